#include "reference/check/printing.hpp"

#include <charconv>

namespace scatkern::detail::check {
namespace {

/// The power of ten of the last printed place; nothing for a number that is exact.
template <class Number>
std::optional<int> last_place(const Printing& printing, const Number& number) {
  if (printing.least_decimals == printing.most_decimals && printing.most_decimals >= 0 &&
      printing.digits > 1) {
    return -printing.most_decimals;
  }
  if (number == 0 || !isfinite(number)) return {};
  // The margin keeps a power of ten in its own decade.
  return static_cast<int>(floor((log_abs(number) / std::numbers::ln10) + 1e-12)) + 1 -
         printing.trusted_digits();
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
  if (at < number.size()) decimals = -1;
  least_decimals = min(least_decimals, decimals);
  most_decimals = max(most_decimals, decimals);
  // The least double is 4.9e-324.
  constexpr int most_exponent = 325;
  int exponent = 0;
  if (number.size() > at + 4) {
    std::from_chars(number.data() + at + 2, number.data() + number.size(), exponent);
  }
  exceeds_double = exceeds_double || exponent > most_exponent;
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
