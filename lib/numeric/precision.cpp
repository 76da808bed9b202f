#include "numeric/precision.hpp"

#include <charconv>

#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {

Precision Precision::parse(std::string_view text) {
  if (text == "double") return {};
  if (text == "quad") return quad();
  int count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != std::to_address(text.end()) || count < limits::least_digits ||
      count > limits::digits) {
    fail("the precision {} is not known; give double, quad, or a number of digits from {} to {}", quote(text),
         limits::least_digits, limits::digits);
  }
  return of_digits(count);
}

Precision Precision::at_least(int count) {
  if (count <= Precision{}.digits) return {};
  return count <= quad().digits ? quad() : of_digits(count);
}

std::string Precision::name() const {
  if (kind == Kind::mpfr) return std::to_string(digits);
  return kind == Kind::binary64 ? "double" : "quad";
}

double Precision::log_epsilon() const {
  return dispatch(*this, []<class Real>() { return detail::log_epsilon<Real>(); });
}

}  // namespace scatkern::detail
