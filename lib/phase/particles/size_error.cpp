#include "phase/particles/size_error.hpp"

#include "numeric/real.hpp"

namespace scatkern::detail {
namespace {

/// 1 - t at each edge.
const std::vector<double>& band_distances() {
  static const std::vector<double> distances = [] {
    std::vector<double> own;
    for (const double angle : band_edges()) own.push_back(2 * pow(sin(angle / 2), 2));
    return own;
  }();
  return distances;
}

}  // namespace

const std::vector<double>& band_edges() {
  static const std::vector<double> edges = [] {
    // Diffraction falls as the cube of the angle, and so by less than 2 across a band. The first band is
    // within the peak of the largest sphere.
    std::vector<double> own = {0, 5e-5};
    const double widest = std::numbers::pi / 60;
    while (own.back() + widest < std::numbers::pi / 2) {
      own.push_back(own.back() + min(own.back() / 5, widest));
    }
    for (std::size_t k = own.size(); k-- > 0;) own.push_back(std::numbers::pi - own[k]);
    return own;
  }();
  return edges;
}

void SizeError::add(double weight, const SizeError& other) {
  bands.resize(other.bands.size());
  for (std::size_t band = 0; band < bands.size(); ++band) bands[band] += weight * other.bands[band];
  relative = max(relative, other.relative);
  moment += weight * other.moment;
}

double SizeError::of_kernel(const Range& range) const {
  // 1 - t = gap + 2B sin^2(s/2)
  const std::vector<double>& distances = band_distances();
  const auto after = std::ranges::upper_bound(distances, range.forward_gap) - distances.begin();
  double mean = 0;
  double done = 0;
  for (std::size_t band = min(static_cast<std::size_t>(after), bands.size()) - 1; done < 1; ++band) {
    const double depth = distances[band + 1] - range.forward_gap;
    const double share = band + 1 == bands.size() || depth >= 2 * range.span
                             ? 1
                             : asin(sqrt(depth / (2 * range.span))) * 2 / std::numbers::pi;
    mean += (share - done) * bands[band];
    done = share;
  }
  return mean;
}

}  // namespace scatkern::detail
