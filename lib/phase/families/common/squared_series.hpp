#pragma once

#include <vector>

#include "numeric/real.hpp"

namespace scatkern::detail {

/// Up to here they run in two words. Those hold 31 digits, and 40,000 terms lose 9.
constexpr int two_word_digits = 22;

/// The Legendre coefficients of the sum of the squares of some Legendre series of one length.
/// They are right to `digit_count` digits of the largest; the digits in force should be a dozen more.
std::vector<Mpfr> sum_of_squares(const std::vector<std::vector<Mpfr>>& series, int digit_count);

/// The Legendre coefficients of the sum of f_|j| exp(ij theta), on the same terms.
std::vector<Mpfr> legendre_from_fourier(const std::vector<Mpfr>& fourier, int digit_count);

}  // namespace scatkern::detail
