#pragma once

#include <optional>

#include "scatkern/phase.hpp"

/// Error bounds of the n-point trapezoidal rule. All are absolute, and leave rounding out.
namespace scatkern {

/// The half-width alpha of the strip in which the integrand is analytic: infinite for an entire p,
/// and nothing where the singularities of p are not known.
template <class Real>
std::optional<double> strip_half_width(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                                       const typename Phase<Real>::Scalar& y);

/// The paper's estimate with M = 1: 4 pi / (exp(alpha n) - 1). It has the right rate, and is no bound.
double paper_estimate(double alpha, int n);

/// The rigorous bound: the least 2 M(a) / (exp(a n) - 1) over a < alpha, where M(a) bounds the integrand
/// on |Im s| = a. Nothing where no M is known.
template <class Real>
std::optional<Real> trapezoid_bound(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                                    const typename Phase<Real>::Scalar& y, int m, int n);

/// The bound pi^2 max|h''| / (3 n^2) for an integrand h with two derivatives. The maximum is sampled.
template <class Real>
Real c2_bound(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
              const typename Phase<Real>::Scalar& y, int m, int n);

}  // namespace scatkern
