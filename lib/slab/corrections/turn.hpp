#pragma once

#include "phase/geometry/rotation.hpp"

namespace scatkern::detail::slab {

template <class Real>
Real radians_of(const Real& degrees) {
  return fmod(degrees, Real(360)) * pi<Real>() / 180;
}

/// How a beam is turned into a direction.
template <class Real>
struct Turn {
  Cosine<Real> cosine;
  /// What the element b1 of the scattering matrix is multiplied by, to give Q and U.
  std::array<Real, 2> into_linear;

  Turn(const Geometry<Real>& geometry, const Real& degrees) {
    const Real azimuth = radians_of(degrees);
    const Real sine_squared = pow(sin(azimuth / 2), 2);
    const Real cosine_squared = pow(cos(azimuth / 2), 2);
    // From the nearer end, so that a peak there keeps its digits.
    const Real below = geometry.forward_gap + (2 * geometry.span * sine_squared);
    const Real above = geometry.backward_gap + (2 * geometry.span * cosine_squared);
    cosine = Cosine<Real>::from_end(above < below, min(above, below));
    const Rotation<Real> rotation(geometry, sine_squared, cosine_squared);
    const int side = fmod(degrees, Real(180)) == 0 ? 0 : (sin(azimuth) < 0 ? -1 : 1);
    into_linear = {rotation.c2, side * rotation.s2};
  }
};

}  // namespace scatkern::detail::slab
