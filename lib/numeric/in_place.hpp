#pragma once

#include "numeric/real.hpp"

/// Arithmetic for inner loops. Each Mpfr temporary is an allocation; these make none.
namespace scatkern::detail {

template <class Real>
void set_product(Real& out, const Real& a, const Real& b) {
  if constexpr (is_mpfr<Real>) {
    mpfr_mul(raw(out), raw(a), raw(b), MPFR_RNDN);
  } else {
    out = a * b;
  }
}

/// out = a, rounded to the precision that `out` has.
template <class Real, class From>
void set_rounded(Real& out, const From& a) {
  if constexpr (is_mpfr<Real> && is_mpfr<From>) {
    mpfr_set(raw(out), raw(a), MPFR_RNDN);
  } else {
    out = convert<Real>(a);
  }
}

/// out = a * factor
template <class Real>
void set_scaled(Real& out, const Real& a, double factor) {
  if constexpr (is_mpfr<Real>) {
    mpfr_mul_d(raw(out), raw(a), factor, MPFR_RNDN);
  } else {
    out = a * factor;
  }
}

/// sum += a * b
template <class Real>
void add_product(Real& sum, const Real& a, const Real& b, Real& scratch) {
  set_product(scratch, a, b);
  sum += scratch;
}

/// sum += |a|
template <class Real>
void add_abs(Real& sum, const Real& a) {
  if (a < 0) {
    sum -= a;
  } else {
    sum += a;
  }
}

template <class Real>
void set_quotient(Real& out, const Real& a, const Real& b) {
  if constexpr (is_mpfr<Real>) {
    mpfr_div(raw(out), raw(a), raw(b), MPFR_RNDN);
  } else {
    out = a / b;
  }
}

template <class Real>
void set_sqrt(Real& out, const Real& a) {
  if constexpr (is_mpfr<Real>) {
    mpfr_sqrt(raw(out), raw(a), MPFR_RNDN);
  } else {
    out = sqrt(a);
  }
}

template <class Real>
void set_exp(Real& out, const Real& a) {
  if constexpr (is_mpfr<Real>) {
    mpfr_exp(raw(out), raw(a), MPFR_RNDN);
  } else {
    out = exp(a);
  }
}

template <class Real>
void set_sin(Real& out, const Real& a) {
  if constexpr (is_mpfr<Real>) {
    mpfr_sin(raw(out), raw(a), MPFR_RNDN);
  } else {
    out = sin(a);
  }
}

template <class Real>
void set_cos(Real& out, const Real& a) {
  if constexpr (is_mpfr<Real>) {
    mpfr_cos(raw(out), raw(a), MPFR_RNDN);
  } else {
    out = cos(a);
  }
}

}  // namespace scatkern::detail
