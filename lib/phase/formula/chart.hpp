#pragma once

#include "phase/formula/formula.hpp"

/// Removable singularities. Where a formula is 0/0, a chart is an equal formula that is not.
namespace scatkern::detail {

/// A fraction f, or f pi, or sqrt(|f|) with the sign of f.
struct SimpleNumber {
  enum class Kind { fraction, times_pi, root };
  std::int64_t numerator = 0;
  std::int64_t denominator = 1;
  Kind kind = Kind::fraction;
};

/// A formula written again in a quantity z that passes through 0, with the powers of z that cancel taken out.
/// sin(20 theta)/theta becomes deflate(sin(20 z), 1), where deflate(f, k) is f/z^k for an f that is proven to
/// vanish to that order. It has the values of the formula, and can be bounded at z = 0, where that is 0/0.
struct Chart {
  enum class Variable { forward_angle, backward_angle, node };
  /// z is theta, pi - theta, or the value of a node of the formula less `centre`.
  Variable variable;
  std::size_t node = 0;
  SimpleNumber centre = {};
  /// Its `parameter` leaves are the formula's nodes that z does not determine.
  Formula formula = {};
  /// The most powers of z that are taken out on the way to its value.
  int depth = 0;
};

/// The charts in which something cancels.
std::vector<Chart> find_charts(const Formula& formula);

}  // namespace scatkern::detail
