#pragma once

#include "kernel/matrix/region.hpp"
#include "kernel/point.hpp"
#include "kernel/vector/kernels.hpp"
#include "scatkern/fill.hpp"

namespace scatkern::detail {

/// The directions of a grid; in double also as padded arrays for the vector code.
template <class Real>
class Axis {
 public:
  explicit Axis(const std::vector<Real>& cosines) {
    directions_.reserve(cosines.size());
    for (const Real& cosine : cosines) directions_.emplace_back(cosine);
    if constexpr (std::is_same_v<Real, double>) {
      for (std::size_t k = 0; k < cosines.size() + vector::padding; ++k) {
        const Direction<double>& direction = directions_[min(k, cosines.size() - 1)];
        cosine_.push_back(direction.cosine);
        sine_.push_back(direction.sine);
        sine_low_.push_back(direction.sine_low);
      }
    }
  }

  const Direction<Real>& operator[](std::size_t k) const { return directions_[k]; }

  [[nodiscard]] vector::Directions lanes(std::size_t first, std::size_t count) const {
    return {cosine_.data() + first, sine_.data() + first, sine_low_.data() + first, count};
  }

 private:
  std::vector<Direction<Real>> directions_;
  std::vector<double> cosine_, sine_, sine_low_;
};

/// One call's matrices, as every stage sees them.
template <class Real>
struct MatrixJob {
  const Mixture<Real>& mixture;
  const Request& request;
  Region region;
  Axis<Real> x;
  Axis<Real> y;
  /// One for each of the request's modes. That of P_0 is null where it was not asked for.
  std::vector<Real*> planes;
  /// The same, or empty.
  std::vector<Real*> error_planes;
  int threads;
};

/// fill_matrices() for a checked request.
template <class Real>
MatrixReport<Real> fill_planes(const Mixture<Real>& mixture, const std::vector<Real>& x,
                               const std::vector<Real>& y, const Request& request, std::vector<Real*> planes,
                               std::vector<Real*> error_planes, const Options& options);

}  // namespace scatkern::detail
