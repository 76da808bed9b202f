#pragma once

#include "phase/polarised/elements.hpp"
#include "reference/proof/model.hpp"

/// Z in a form that is a polynomial in cos s and sin s, with no root and no quotient. With
///
///     f = B + (1 + A) cos s + i (x + y) sin s,    b = (1 - A) cos s - B + i (y - x) sin s,
///
/// the sizes of f and b are 1 + t and 1 - t.
/// So (a2 + a3) exp(2i (sigma_1 - sigma_2)) = f^2 (a2 + a3) / (1 + t)^2, and so on.
namespace scatkern::detail::proof {

/// The elements of a regular matrix over their zeros:
/// a1, a4, (a2 + a3)/(1 + t)^2, (a2 - a3)/(1 - t)^2, b1/(1 - t^2) and b2/(1 - t^2).
enum class Reduced : std::size_t { a1, a4, sum, difference, b1, b2 };

/// An entry of Z, given reduced(element). An odd one is divided by sin s, and above the diagonal its sign is
/// changed: so each is a function of cos s, and W^m is its mean with cos(ms), or with sin s sin(ms).
template <class Number, class Elements>
Number rotated_entry(std::size_t entry, const BallGeometry& point, const Number& cosine,
                     const Elements& reduced) {
  // a + i b sin s
  using Turn = std::array<Number, 2>;
  const Number sine_squared = (1 - cosine) * (1 + cosine);
  const auto times = [&](const Turn& a, const Turn& b) {
    return Turn{a[0] * b[0] - sine_squared * a[1] * b[1], a[0] * b[1] + a[1] * b[0]};
  };
  const Turn f = {point.span + cosine * Number(point.backward_gap + point.span), point.x + point.y};
  const Turn b = {cosine * Number(point.forward_gap + point.span) - point.span, point.y - point.x};
  const std::size_t row = entry / 4;
  const std::size_t column = entry % 4;
  if (row % 3 == 0 && column % 3 == 0) {
    return row != column ? Number(0) : reduced(row == 0 ? Reduced::a1 : Reduced::a4);
  }
  const std::size_t part = is_odd_entry(entry) ? 1 : 0;
  if (row % 3 == 0 || column % 3 == 0) {
    const Number turn = times(row % 3 == 0 ? f : Turn{f[0], 0 - f[1]}, b)[part];
    // W13 = -b1 s1 and W43 = -b2 c1; W24 = b2 s2.
    return reduced(row == 0 || column == 0 ? Reduced::b1 : Reduced::b2) * turn *
           (entry == 2 || entry == 14 ? -1 : 1);
  }
  // Z22 + Z33 + i (Z23 - Z32), and Z22 - Z33 + i (Z23 + Z32)
  const Number of_sum = reduced(Reduced::sum) * times(f, f)[part];
  const Number of_difference = reduced(Reduced::difference) * times(b, b)[part];
  return (of_sum + of_difference * (row == 1 ? 1 : -1)) / (part == 1 ? -2 : 2);
}

/// The blocks of ascending modes, for a Z of this degree in s, by a trapezoidal rule that is exact.
/// `elements` gives the reduced elements from 1 - t and 1 + t.
std::vector<Ball> polynomial_blocks(const Point& point, const std::vector<int>& modes, int degree,
                                    const std::function<Six<Ball>(const Ball&, const Ball&)>& elements);

}  // namespace scatkern::detail::proof
