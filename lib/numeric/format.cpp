#include "numeric/format.hpp"

#include <fmt/format.h>

namespace scatkern::detail {
namespace {

/// Drops the zeros that end a mantissa, and an exponent of zero.
std::string shortened(std::string text) {
  const std::size_t mark = text.find('e');
  if (mark == std::string::npos) return text;
  if (text.ends_with("e+00")) text.erase(mark);
  std::size_t end = text.find_last_not_of('0', mark - 1);
  if (text[end] == '.') --end;
  return text.erase(end + 1, mark - end - 1);
}

}  // namespace

std::string significant_text(const Mpfr& x, int count, mpfr_rnd_t rounding) {
  if (mpfr_zero_p(raw(x)) != 0) return "0";
  if (mpfr_number_p(raw(x)) == 0) return fmt::format("{}", to_double(x));
  // mpfr_get_str, unlike mpfr_printf, does not heed the locale.
  std::string text(static_cast<std::size_t>(count) + 8, '\0');
  mpfr_exp_t exponent = 0;
  mpfr_get_str(text.data(), &exponent, 10, static_cast<std::size_t>(count), raw(x), rounding);
  text.resize(text.find('\0'));
  const std::size_t lead = text.starts_with('-') ? 2 : 1;
  return fmt::format("{}{}{}e{:+03}", text.substr(0, lead), count > 1 ? "." : "", text.substr(lead),
                     exponent - 1);
}

std::string counted(double count, std::string_view thing) {
  return fmt::format("{:.0f} {}{}", count, thing, count == 1 ? "" : "s");
}

// No double has more than 767 significant digits.
std::string full_text(double x) { return fmt::format("{:.770g}", x); }

std::string value_text(double x) { return fmt::format("{}", x == 0 ? 0.0 : x); }

std::string value_text(const Quad& x) {
  const ScopedDigits scope(36);
  return shortened(significant_text(convert<Mpfr>(x), 36));
}

std::string value_text(const Mpfr& x) {
  return shortened(significant_text(x, static_cast<int>(mpfr_get_str_ndigits(10, mpfr_get_prec(raw(x))))));
}

}  // namespace scatkern::detail
