#pragma once

#include "numeric/real.hpp"

/// Convolutions of exponentials over one length h, which are divided differences of exp(-k h) in the rate k.
/// They keep their digits where two rates meet, and where a rate is 0.
namespace scatkern::detail::slab {

/// exp(-rate length). Nothing comes through a half-space.
template <class Real>
Real surviving(const Real& rate, const Real& length) {
  return isinf(length) ? Real(0) : Real(exp(-rate * length));
}

template <class Real>
struct Decay {
  Real rate;
  Real length;
  Real left;  ///< exp(-k h)
  Real lost;  ///< 1 - exp(-k h)

  static Decay over(const Real& rate, const Real& length) {
    if (!(abs(rate) * length < 0.5)) {
      const Real left = surviving(rate, length);
      return {rate, length, left, 1 - left};
    }
    const Real lost = -expm1(-rate * length);
    return {rate, length, 1 - lost, lost};
  }

  /// The integral of exp(-k t) from 0 to h.
  [[nodiscard]] Real integral() const { return rate == 0 ? length : Real(lost / rate); }

  friend Decay operator*(const Decay& a, const Decay& b) {
    return {a.rate + b.rate, a.length, a.left * b.left, a.lost + (a.left * b.lost)};
  }
};

/// C(a, b) = the integral of exp(-a t) exp(-b (h - t)) from 0 to h.
template <class Real>
Real convolution(const Decay<Real>& a, const Decay<Real>& b) {
  if (isinf(a.length)) return 0;
  const Real gap = b.rate - a.rate;
  // Each of the two quotients loses two or three bits at most where it is used.
  if (abs(gap) * a.length > 0.5) return (a.left - b.left) / gap;
  if (4 * abs(gap) > max(abs(a.rate), abs(b.rate))) return (b.lost - a.lost) / gap;
  return max(a.left, b.left) * Decay<Real>::over(abs(gap), a.length).integral();
}

/// C(a, b, c), from the three convolutions of two. Its error is a few epsilon of those over the rate a.
template <class Real>
Real convolution(const Decay<Real>& a, const Real& b, const Real& c, const Real& ab, const Real& ac,
                 const Real& bc) {
  const Real x = (a.rate - b) * a.length;
  const Real y = (a.rate - c) * a.length;
  if (!(8 * max(abs(x), abs(y)) < min<Real>(1, a.rate * a.length))) {
    return abs(a.rate - b) > abs(a.rate - c) ? Real((bc - ac) / (a.rate - b))
                                             : Real((bc - ab) / (a.rate - c));
  }
  // exp(-a h) h^2 times the sum over j of (x^j + x^(j-1) y + ... + y^j) / (j + 2)!
  Real power = 0.5;
  Real term = 0.5;
  Real sum = 0.5;
  Real bound = 1;
  for (int j = 3; bound > epsilon<Real>(); ++j) {
    power *= x / j;
    term = (term * y / j) + power;
    sum += term;
    bound *= max(abs(x), abs(y)) / (j - 2);
  }
  return a.left * a.length * a.length * sum;
}

}  // namespace scatkern::detail::slab
