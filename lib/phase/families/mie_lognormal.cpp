#include "phase/particles/distribution.hpp"

// Spheres with n(r) = exp(-ln^2(r/rg) / (2 sigma^2)) / r.
namespace scatkern::detail {

Family mie_lognormal_family() {
  return distribution_family("mie_lognormal",
                             {length_parameter("rg"),
                              {"sigma",
                               "1e-5",
                               "3",
                               "1e-5 <= sigma <= 3; it is that of ln r, the logarithm of the geometric one",
                               {}}},
                             "mie_lognormal(0.55,1.5,0.02,0.1,0.4)", [](const std::vector<Exact>& own) {
                               return SizeLaw{own[0], -1, 0, 1, 1 / (2 * own[1] * own[1])};
                             });
}

}  // namespace scatkern::detail
