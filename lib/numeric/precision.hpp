#pragma once

#include <string>
#include <string_view>

#include "numeric/real.hpp"

namespace scatkern::detail {

/// A working precision as a value.
struct Precision {
  enum class Kind { binary64, binary128, mpfr };
  Kind kind = Kind::binary64;
  int digits = 16;

  /// "double", "quad", or a number of digits.
  static Precision parse(std::string_view text);
  static Precision quad() { return {Kind::binary128, 34}; }
  static Precision of_digits(int count) { return {Kind::mpfr, count}; }
  /// The cheapest precision with at least `count` digits.
  static Precision at_least(int count);

  [[nodiscard]] std::string name() const;
  [[nodiscard]] double log_epsilon() const;
  bool operator==(const Precision&) const = default;
};

/// The one place where a precision becomes a type: calls `generic.operator()<Real>()`.
template <class Generic>
auto dispatch(const Precision& precision, const Generic& generic) {
  if (precision.kind == Precision::Kind::binary64) return generic.template operator()<double>();
  if (precision.kind == Precision::Kind::binary128) return generic.template operator()<Quad>();
  const ScopedDigits scope(precision.digits);
  return generic.template operator()<Mpfr>();
}

}  // namespace scatkern::detail
