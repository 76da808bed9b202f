#include "phase/particles/distribution.hpp"

// Spheres with n(r) = exp(-ln^2(r/rg) / (2 sigma^2)) / r.
namespace scatkern::detail {

Family mie_lognormal_family() {
  const Parameter sigma{.name = "sigma",
                        .least = "1e-5",
                        .most = "3",
                        .range_in_words =
                            "1e-5 <= sigma <= 3. It is the standard deviation of ln r; give a geometric "
                            "standard deviation as sigma_g=, which is exp(sigma)",
                        .usual = {},
                        .exponential_name = "sigma_g"};
  return distribution_family(
      "mie_lognormal", {length_parameter("rg"), sigma}, "mie_lognormal(0.55,1.5,0.02,0.1,0.4)",
      [](const std::vector<Exact>& own) { return SizeLaw{own[0], -1, 0, 1, 1 / (2 * own[1] * own[1])}; });
}

}  // namespace scatkern::detail
