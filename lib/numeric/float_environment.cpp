#include "numeric/float_environment.hpp"

namespace scatkern::detail {
namespace {

/// Switching takes a good part of the time of a closed form, so only the outermost entry does it.
thread_local int open_environments = 0;

}  // namespace

FloatEnvironment::FloatEnvironment() {
  if (open_environments++ > 0) return;
  std::fegetenv(&host_);
  std::fesetenv(FE_DFL_ENV);
}

FloatEnvironment::~FloatEnvironment() {
  if (--open_environments == 0) std::fesetenv(&host_);
}

}  // namespace scatkern::detail
