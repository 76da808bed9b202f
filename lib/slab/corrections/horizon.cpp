#include "slab/corrections/horizon.hpp"

#include "numeric/real.hpp"

namespace scatkern::detail::slab {

// (16). The moments of a step at the horizon are about L_(l-1)(0) / l, for odd l; those of a kink L_l(0) /
// l^2, for even l. Light that is scattered within the depth `scale` of a face has a step for the degrees
// below 1 / scale. The two sums are a quarter of a wave apart, so they do not vanish together.
double horizon_error(const PeakMoments& moments, const std::vector<double>& weights, double mu, double tau) {
  const double scale = min(mu, tau);
  std::array<double, 2> sums = {};
  double before = 1;
  double legendre = mu;
  double at_horizon = 1;
  for (std::size_t k = 1; k < weights.size(); ++k) {
    const auto l = static_cast<double>(k);
    if (k % 2 == 0) at_horizon *= (1 - l) / l;
    const double missing = moments.whole.first[k] - moments.kept.first[k];
    sums[k % 2] += weights[k] * missing * legendre * at_horizon / (l * (1 + (l * scale)));
    before = std::exchange(legendre, ((((2 * l) + 1) * mu * legendre) - (l * before)) / (l + 1));
  }
  return std::hypot(sums[0], sums[1]);
}

}  // namespace scatkern::detail::slab
