#include "reference/check/reading/printed_digits.hpp"

#include <charconv>

namespace scatkern::detail::check {
namespace {

/// The power of ten of the last printed place; nothing for a number that is exact.
template <class Number>
std::optional<int> last_place(const Printing& printing, const Number& number) {
  const Printing::Style& plain = printing.plain;
  const Printing::Style& scientific = printing.scientific;
  // Fixed decimals may have lost their last zeros, as by round(6), but then no number shows a finer place.
  std::optional<int> fixed;
  if (plain.count > 0 && printing.digits > 1) fixed = min(plain.finest_place, scientific.finest_place);
  if (number == 0 || !isfinite(number)) {
    return plain.is_known() && plain.has_padded_zero ? plain.finest_place : fixed;
  }
  // The margin keeps a power of ten in its own decade.
  const auto decade = static_cast<int>(floor((log_abs(number) / std::numbers::ln10) + 1e-12));
  int place = decade + 1 - printing.trusted_digits();
  place = max(place, fixed.value_or(place));
  for (const Printing::Style* style : {&plain, &scientific}) {
    if (!style->is_known() || decade < style->least_decade || decade > style->most_decade) continue;
    place = max({place, decade + 1 - style->digits, style->finest_place});
  }
  return place;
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
  Style& style = at < number.size() ? scientific : plain;
  // MPFR's exponents end before 1e9.
  const int place = std::clamp(exponent, -1'000'000'000, 1'000'000'000) - max(decimals, 0);
  style.finest_place = min(style.finest_place, place);
  style.has_padded_zero = style.has_padded_zero || (figures == 0 && decimals >= 3);
  if (figures == 0 || (decimals <= 0 && &style == &plain)) return;
  ++style.count;
  style.digits = max(style.digits, figures);
  style.least_decade = min(style.least_decade, place + figures - 1);
  style.most_decade = max(style.most_decade, place + figures - 1);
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
