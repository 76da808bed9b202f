#pragma once

#include <string>

#include "numeric/real.hpp"

namespace scatkern::detail {

/// `count` significant digits, as in -1.250e-03. Zero is "0".
std::string significant_text(const Mpfr& x, int count, mpfr_rnd_t rounding = MPFR_RNDN);

/// "1 term" or "3 terms".
std::string counted(double count, std::string_view thing);

/// Text that reads back to the same number.
std::string value_text(double x);
std::string value_text(const Quad& x);
std::string value_text(const Mpfr& x);

/// Every digit of its binary value, so that an array read as text has the numbers that it has in memory.
std::string full_text(double x);

/// Three digits, rounded up so that the printed error still covers.
template <class Real>
std::string error_text(const Real& error) {
  const ScopedDigits scope(36);
  return significant_text(convert<Mpfr>(error), 3, MPFR_RNDU);
}

}  // namespace scatkern::detail
