#pragma once

#include <cfenv>

namespace scatkern::detail {

/// Every public entry has one. While it lives, this thread has the environment that the error model assumes:
/// rounding to nearest, subnormal numbers, and no traps. The host then gets its own back, with its flags as
/// they were.
class FloatEnvironment {
 public:
  FloatEnvironment();
  ~FloatEnvironment();
  FloatEnvironment(const FloatEnvironment&) = delete;
  FloatEnvironment& operator=(const FloatEnvironment&) = delete;

 private:
  std::fenv_t host_{};
};

}  // namespace scatkern::detail
