#pragma once

#include <array>

#include "phase/geometry/geometry.hpp"

namespace scatkern::detail {

/// The turns sigma_1 and sigma_2 between the plane of scattering and the meridians of y and of x. With
///
///     f = (B + (1 + A) cos s + i (x + y) sin s) / (1 + t),
///     b = ((1 - A) cos s - B + i (y - x) sin s) / (1 - t),
///
/// both of size 1, exp(2i sigma_1) = f b and exp(2i sigma_2) = conj(f) b. That holds at the poles too.
template <class Real>
struct Rotation {
  Real c1, s1, c2, s2;  ///< cos and sin of 2 sigma_1, and of 2 sigma_2

  /// At an azimuth s in [0, pi], given sin^2(s/2) and cos^2(s/2).
  Rotation(const Geometry<Real>& geometry, const Real& sine_squared, const Real& cosine_squared) {
    const Real sine = 2 * sqrt(sine_squared * cosine_squared);
    const Real width = 2 * geometry.span;
    // The real part is the difference of two numbers whose sum is the size. Where that is 0, a regular matrix
    // does not depend on the turn.
    const auto unit = [](const Real& plus, const Real& minus, const Real& imaginary) {
      const Real size = plus + minus;
      return size > tiny<Real>() ? std::array<Real, 2>{(plus - minus) / size, imaginary / size}
                                 : std::array<Real, 2>{1, 0};
    };
    const auto [f_real, f_imaginary] =
        unit((geometry.backward_gap + width) * cosine_squared, geometry.backward_gap * sine_squared,
             (geometry.x + geometry.y) * sine);
    const auto [b_real, b_imaginary] =
        unit(geometry.forward_gap * cosine_squared, (geometry.forward_gap + width) * sine_squared,
             (geometry.y - geometry.x) * sine);
    c1 = f_real * b_real - f_imaginary * b_imaginary;
    s1 = f_real * b_imaginary + f_imaginary * b_real;
    c2 = f_real * b_real + f_imaginary * b_imaginary;
    s2 = f_real * b_imaginary - f_imaginary * b_real;
  }

  /// Z = L(-sigma_2) F L(sigma_1) by rows, from the elements a1, a2, a3, a4, b1 and b2 of F.
  [[nodiscard]] std::array<Real, 16> phase_matrix(const std::array<Real, 6>& elements) const {
    const auto& [a1, a2, a3, a4, b1, b2] = elements;
    // clang-format off
    return {a1,      b1 * c1,                     b1 * s1,                     Real(0),
            b1 * c2, a2 * c1 * c2 + a3 * s1 * s2, a2 * s1 * c2 - a3 * c1 * s2, -b2 * s2,
            b1 * s2, a2 * c1 * s2 - a3 * s1 * c2, a2 * s1 * s2 + a3 * c1 * c2, b2 * c2,
            Real(0), b2 * s1,                     -b2 * c1,                    a4};
    // clang-format on
  }
};

}  // namespace scatkern::detail
