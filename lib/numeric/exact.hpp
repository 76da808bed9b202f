#pragma once

#include <boost/multiprecision/gmp.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "numeric/real.hpp"

/// Typed numbers are kept as fractions, so that each precision rounds them once.
namespace scatkern::detail {

using Exact =
    boost::multiprecision::number<boost::multiprecision::gmp_rational, boost::multiprecision::et_off>;

/// The length of the unsigned decimal number with which `text` starts, or 0.
std::size_t decimal_length(std::string_view text);

/// Whether all of `text` is a decimal number, such as -1.5e-3.
bool is_decimal(std::string_view text);

/// Nothing if `text` is no decimal number, or if its exponent is absurd.
std::optional<Exact> parse_exact(std::string_view text);

/// The same, with a refusal that names `what`.
Exact require_exact(std::string_view text, std::string_view what);

/// Every digit of a fraction whose decimal expansion ends; otherwise `most_digits` significant ones.
std::string exact_text(const Exact& x, int most_digits = 17);

bool is_integer(const Exact& x);

Exact mpfr_to_exact(const Mpfr& x);

template <class Real>
Exact to_exact(const Real& x) {
  const ScopedDigits scope(digits<Real>() + 2);
  if constexpr (is_mpfr<Real>) {
    return mpfr_to_exact(x);
  } else {
    return mpfr_to_exact(convert<Mpfr>(x));
  }
}

/// An Mpfr with exactly `bit_count` bits.
Mpfr round_to_bits(const Exact& x, int bit_count);

template <class Real>
Real round_to(const Exact& x) {
  return convert<Real>(round_to_bits(x, bits<Real>()));
}

}  // namespace scatkern::detail
