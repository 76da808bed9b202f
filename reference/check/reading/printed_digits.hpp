#pragma once

#include <optional>
#include <string_view>

#include "numeric/real.hpp"

namespace scatkern::detail::check {

/// How some numbers were printed, which says how much rounding they may carry.
struct Printing {
  int digits = 0;               ///< significant ones, at most
  int shortest_digits = 0;      ///< the same, without zeros at the end
  bool exceeds_double = false;  ///< in its range

  /// Of numbers that were never printed. Half a unit in the sixth digit covers the rounding to float32,
  /// whatever the leading digit.
  static Printing of_binary(bool is_single) { return {is_single ? 6 : 17, 17}; }

  void add(std::string_view number);

  /// A file of numbers such as 0.5 and 1 alone is from a format like %g, which drops zeros.
  [[nodiscard]] int trusted_digits() const { return digits > 1 ? digits : 6; }

  /// NumPy prints doubles with 19 digits, and some programs with a few more.
  [[nodiscard]] bool is_of_double() const { return digits <= 21; }

  /// Whether the digits and the exponents are those of single precision, which ends near 1e-45.
  [[nodiscard]] bool may_be_single() const {
    return digits <= 9 && min(plain.least_decade, scientific.least_decade) >= -45;
  }

  /// Half a unit in the last place of `number`; an Mpfr has the digits in force.
  [[nodiscard]] double half_unit(double number) const;
  [[nodiscard]] Mpfr half_unit(const Mpfr& number) const;

  /// What printing may have changed. A float32 .npy file counts as 6 digits, but was not printed.
  [[nodiscard]] double rounding(double number) const {
    return shortest_digits > digits ? 0 : half_unit(number);
  }

  /// The numbers with an exponent, or those without. A file may have a format for each.
  struct Style {
    std::size_t count = 0;  ///< of those that are not 0
    int digits = 0;
    // Powers of ten: of the finest place that any number shows, and of the first digits.
    int finest_place = std::numeric_limits<int>::max();
    int least_decade = std::numeric_limits<int>::max();
    int most_decade = std::numeric_limits<int>::min();
    bool has_padded_zero = false;  ///< such as 0.000

    /// Fewer or shorter numbers may have lost zeros by chance.
    [[nodiscard]] bool is_known() const { return count >= 4 && digits >= 3; }
  };
  Style plain = {};
  Style scientific = {};
};

}  // namespace scatkern::detail::check
