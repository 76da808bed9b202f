#pragma once

#include "phase/families/common/interpolant.hpp"
#include "phase/polarised/conversion.hpp"

/// The scattering matrices that are given by exact numbers, in our order and signs. Each function refuses a
/// file that has no matrix, or whose signs are not known.
namespace scatkern::detail {

/// Of a file or an array of coefficients. It has at least three terms, and adds what was assumed to the
/// notes.
ExactSeries given_series(const Component& component, Notes& notes);

/// A table's elements over a1, which are interpolated apart from a1. Each is a monotone cubic in t, from t =
/// 1 to t = -1, with the zeros at the ends that make the matrix regular.
struct RatioTables {
  enum Index : std::size_t { sum, difference, a4, b1, b2 };  ///< the first two are of a2 and a3

  std::array<AngleTable, 5> ratios;

  /// a2 - a3 has a double zero at t = 1, and a2 + a3 at t = -1.
  static InterpolantShape shape(std::size_t ratio) { return {false, {ratio == difference, ratio == sum}}; }
};

RatioTables given_ratios(const Component& component, Notes& notes);

}  // namespace scatkern::detail
