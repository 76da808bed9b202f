#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>
#include <string>
#include <type_traits>

#include "scatkern/multiprecision.hpp"

/// Expands a macro once for each working precision.
#define SCATKERN_EACH_REAL(X) X(double) X(::scatkern::Quad) X(::scatkern::Mpfr)

/// What generic code needs to know of double, Quad and Mpfr.
namespace scatkern::detail {

using std::abs, std::sqrt, std::exp, std::expm1, std::log, std::log1p, std::pow, std::ldexp, std::frexp;
using std::isfinite, std::isinf, std::isnan, std::max, std::min, std::floor, std::ceil;
using std::sin, std::cos, std::tan, std::asin, std::acos, std::atan;
using std::sinh, std::cosh, std::tanh, std::asinh, std::acosh, std::atanh;

constexpr double infinity = std::numeric_limits<double>::infinity();

template <class Real>
constexpr bool is_mpfr = std::is_same_v<Real, Mpfr>;

inline mpfr_ptr raw(Mpfr& x) { return x.backend().data(); }
inline mpfr_srcptr raw(const Mpfr& x) { return x.backend().data(); }

template <class Real>
int bits() {
  if constexpr (is_mpfr<Real>) {
    return static_cast<int>(boost::multiprecision::detail::digits10_2_2(Mpfr::thread_default_precision()));
  } else {
    return std::numeric_limits<Real>::digits;
  }
}

/// 16 for double, 34 for Quad, and the digits in force for Mpfr.
template <class Real>
int digits() {
  if constexpr (is_mpfr<Real>) {
    return static_cast<int>(Mpfr::thread_default_precision());
  } else {
    return std::numeric_limits<Real>::digits10 + 1;
  }
}

/// 10^(1-D) at D digits. The arithmetic itself is a few bits finer.
Mpfr mpfr_epsilon();

template <class Real>
Real epsilon() {
  if constexpr (is_mpfr<Real>) {
    return mpfr_epsilon();
  } else {
    return std::numeric_limits<Real>::epsilon();
  }
}

template <class Real>
double log_epsilon() {
  return is_mpfr<Real> ? (1 - digits<Real>()) * std::numbers::ln10 : (1 - bits<Real>()) * std::numbers::ln2;
}

/// The smallest normal number: no error of a computed value is stated below it.
template <class Real>
Real tiny() {
  if constexpr (is_mpfr<Real>) {
    return ldexp(Mpfr(1), static_cast<int>(mpfr_get_emin()));
  } else {
    return std::numeric_limits<Real>::min();
  }
}

template <class Real>
Real pi() {
  if constexpr (is_mpfr<Real>) {
    Mpfr value;
    mpfr_const_pi(raw(value), MPFR_RNDN);
    return value;
  } else {
    return boost::math::constants::pi<Real>();
  }
}

template <class Real>
double to_double(const Real& x) {
  return static_cast<double>(x);
}

/// log|x|, also where x is beyond the range of double.
template <class Real>
double log_abs(const Real& x) {
  int exponent = 0;
  const double fraction = to_double(frexp(x, &exponent));
  return log(abs(fraction)) + (exponent * std::numbers::ln2);
}

/// Rounded to the digits in force.
Mpfr quad_to_mpfr(const Quad& x);
Quad mpfr_to_quad(const Mpfr& x);

/// Rounds to nearest, between any two of the types here.
template <class To, class From>
To convert(const From& x) {
  if constexpr (is_mpfr<To> && std::is_same_v<From, Quad>) {
    return quad_to_mpfr(x);
  } else if constexpr (is_mpfr<From> && std::is_same_v<To, Quad>) {
    return mpfr_to_quad(x);
  } else if constexpr (is_mpfr<From> && is_mpfr<To>) {
    Mpfr rounded;
    mpfr_set(raw(rounded), raw(x), MPFR_RNDN);
    return rounded;
  } else {
    return static_cast<To>(x);
  }
}

/// ScopedDigits for Mpfr, and nothing for the fixed types.
template <class Real>
class DigitsScope {
 public:
  explicit DigitsScope(int count) {
    if constexpr (is_mpfr<Real>) scope_.emplace(count);
  }

 private:
  std::optional<ScopedDigits> scope_;
};

/// The cheapest type with a few digits more than Real, for sums that cancel. Use it within a WideScope.
template <class Real>
using Wide = std::conditional_t<
    std::is_same_v<Real, double>,
    std::conditional_t<(std::numeric_limits<long double>::digits >= 64), long double, Quad>, Mpfr>;

template <class Real>
class WideScope : DigitsScope<Wide<Real>> {
 public:
  /// `working_digits` is digits<Real>() outside this scope.
  explicit WideScope(int working_digits) : DigitsScope<Wide<Real>>(working_digits + 10) {}
};

/// Runs `compute` in Mpfr with digits to spare, and rounds its result once.
template <class Real, class Compute>
Real with_guard_digits(const Compute& compute) {
  const Mpfr value = [&] {
    const ScopedDigits guard(digits<Real>() + 25);
    return Mpfr(compute());
  }();
  return convert<Real>(value);
}

}  // namespace scatkern::detail
