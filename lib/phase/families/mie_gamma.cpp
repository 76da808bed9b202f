#include "phase/particles/distribution.hpp"

// Spheres with n(r) = r^((1-3b)/b) exp(-r/(ab)), whose effective radius and variance are a and b.
namespace scatkern::detail {

Family mie_gamma_family() {
  return distribution_family(
      "mie_gamma",
      {length_parameter("reff"), {"veff", "1e-10", "0.499999", "1e-10 <= veff < 1/2 (by at least 1e-6)", {}}},
      "mie_gamma(0.951,1.44,0,0.2,0.07)",
      [](const std::vector<Exact>& own) { return SizeLaw{own[0], (1 / own[1]) - 3, 1 / own[1]}; });
}

}  // namespace scatkern::detail
