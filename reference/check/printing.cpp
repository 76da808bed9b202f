#include "reference/check/printing.hpp"

#include <charconv>

namespace scatkern::detail::check {
namespace {

/// The power of ten of the last printed place; nothing for a number that is exact.
template <class Number>
std::optional<int> last_place(const Printing& printing, const Number& number) {
  // Fixed decimals may have lost their last zeros, as by round(6), but then no number shows a finer place.
  std::optional<int> fixed;
  if (printing.has_plain_numbers && printing.digits > 1) fixed = printing.finest_place;
  if (number == 0 || !isfinite(number)) return fixed;
  // The margin keeps a power of ten in its own decade.
  const int floating =
      static_cast<int>(floor((log_abs(number) / std::numbers::ln10) + 1e-12)) + 1 - printing.trusted_digits();
  return max(floating, fixed.value_or(floating));
}

}  // namespace

void Printing::add(std::string_view number) {
  if (number.ends_with('n') || number.ends_with('f')) return;  // nan, inf
  int figures = 0;
  int decimals = -1;
  std::size_t at = 0;
  for (; at < number.size() && number[at] != 'e' && number[at] != 'E'; ++at) {
    const char c = number[at];
    if (c == '.' || decimals >= 0) ++decimals;
    if (c > '0' || (c == '0' && figures > 0)) ++figures;
    if (c > '0') shortest_digits = max(shortest_digits, figures);
  }
  digits = max(digits, figures);
  int exponent = 0;
  if (at + 1 < number.size()) {
    std::from_chars(number.data() + at + (number[at + 1] == '+' ? 2 : 1), number.data() + number.size(),
                    exponent);
  }
  // The least double is 4.9e-324.
  constexpr int most_exponent = 325;
  exceeds_double = exceeds_double || exponent > most_exponent || exponent < -most_exponent;
  has_plain_numbers = has_plain_numbers || (at == number.size() && decimals > 0 && figures > 0);
  // MPFR's exponents end before 1e9.
  finest_place = min(finest_place, max(exponent, -1'000'000'000) - max(decimals, 0));
}

double Printing::half_unit(double number) const {
  const std::optional<int> place = last_place(*this, number);
  return place ? exp(*place * std::numbers::ln10) / 2 : 0;
}

Mpfr Printing::half_unit(const Mpfr& number) const {
  const std::optional<int> place = last_place(*this, number);
  return place ? pow(Mpfr(10), *place) / 2 : Mpfr(0);
}

}  // namespace scatkern::detail::check
