#include "phase/particles/distribution.hpp"

// Deirmendjian's Haze L, with lengths in micrometres.
namespace scatkern::detail {

Family haze_l_family() {
  return model_family("haze_l", [](const std::vector<Exact>& /*own*/) {
    return modified_gamma_law(2, Exact(7, 100), Exact(1, 2));
  });
}

}  // namespace scatkern::detail
