#pragma once

#include <vector>

#include "phase/geometry/ellipse.hpp"

namespace scatkern::detail {

/// The edges of the bands of the scattering angle in which the error of a size integral is kept, from 0 to
/// pi. They narrow toward the forward peak and the glory.
const std::vector<double>& band_edges();

/// How far the phase function of a rule in the size may be from that of the integral. It is an estimate.
struct SizeError {
  std::vector<double> bands;  ///< absolute, for each element of the matrix
  double relative = 0;        ///< at any angle, of a1
  double moment = 0;          ///< of any chi_l, and of any other coefficient over 2l+1

  /// As a term of a mixture.
  void add(double weight, const SizeError& other);

  /// The mean of `bands` over the azimuth, which covers any mode, and any entry of a polarised one.
  [[nodiscard]] double of_kernel(const Range& range) const;
};

}  // namespace scatkern::detail
