#include "phase/particles/distribution.hpp"

// Deirmendjian's Cloud C.1, with lengths in micrometres.
namespace scatkern::detail {

Family cloud_c1_family() {
  return model_family("cloud_c1",
                      [](const std::vector<Exact>& /*own*/) { return modified_gamma_law(6, 4, 1); });
}

}  // namespace scatkern::detail
