#include "phase/particles/distribution.hpp"

// Spheres with n(r) = r^(-slope) between rmin and rmax.
namespace scatkern::detail {

Family mie_power_law_family() {
  return distribution_family(
      "mie_power_law", {{"slope", "-10", "20", "-10 <= slope <= 20", {}}},
      "mie_power_law(0.63,1.53,0.008,3,0.25,1.2)",
      [](const std::vector<Exact>& own) { return SizeLaw{own[1], -own[0]}; }, true);
}

}  // namespace scatkern::detail
