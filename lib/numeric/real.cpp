#include "numeric/real.hpp"

#include "numeric/fail.hpp"

namespace scatkern {

ScopedDigits::ScopedDigits(int digits)
    : outer_digits_(Mpfr::thread_default_precision()),
      outer_options_(Mpfr::thread_default_variable_precision_options()) {
  constexpr int most = 1'000'000;
  if (digits < 1 || digits > most) detail::fail("{} digits are out of range; choose 1 to {}", digits, most);
  Mpfr::thread_default_precision(static_cast<unsigned>(digits));
  Mpfr::thread_default_variable_precision_options(
      boost::multiprecision::variable_precision_options::assume_uniform_precision);
}

ScopedDigits::~ScopedDigits() {
  Mpfr::thread_default_precision(outer_digits_);
  Mpfr::thread_default_variable_precision_options(outer_options_);
}

namespace detail {

Mpfr mpfr_epsilon() {
  // An upper bound with 53 bits is as good as the power itself, and far cheaper.
  const double log2 = (1 - digits<Mpfr>()) * (std::numbers::ln10 / std::numbers::ln2);
  const double whole = floor(log2);
  return ldexp(Mpfr(std::exp2(log2 - whole)), static_cast<int>(whole));
}

// Debian's MPFR may lack float128 support, and Quad may be another type: go through three doubles.
Mpfr quad_to_mpfr(const Quad& x) {
  if (!isfinite(x)) return {to_double(x)};
  int exponent = 0;
  Quad rest = frexp(x, &exponent);
  Mpfr sum;
  for (int part = 0; part < 3; ++part) {
    const double leading = to_double(rest);
    sum += leading;
    rest -= leading;
  }
  return ldexp(sum, exponent);
}

Quad mpfr_to_quad(const Mpfr& x) {
  if (mpfr_regular_p(raw(x)) == 0) return {to_double(x)};
  MPFR_DECL_INIT(rest, 113);
  mpfr_set(rest, raw(x), MPFR_RNDN);
  const auto exponent = static_cast<int>(mpfr_get_exp(rest));
  mpfr_set_exp(rest, 0);
  Quad sum = 0;
  for (int part = 0; part < 3; ++part) {
    const double leading = mpfr_get_d(rest, MPFR_RNDN);
    sum += leading;
    mpfr_sub_d(rest, rest, leading, MPFR_RNDN);
  }
  return ldexp(sum, exponent);
}

}  // namespace detail
}  // namespace scatkern
