#include "phase/particles/distribution.hpp"

// Spheres with n(r) = r^alpha exp(-(alpha/gamma) (r/rc)^gamma), which is largest at rc.
namespace scatkern::detail {

Family mie_modified_gamma_family() {
  return distribution_family("mie_modified_gamma",
                             {{"alpha", "0.001", "1e6", "0.001 <= alpha <= 1e6", {}},
                              length_parameter("rc"),
                              {"gamma", "0.05", "20", "0.05 <= gamma <= 20", {}}},
                             "mie_modified_gamma(10,1.2,0.05,6,4,1)", [](const std::vector<Exact>& own) {
                               return modified_gamma_law(own[0], own[1], own[2]);
                             });
}

}  // namespace scatkern::detail
