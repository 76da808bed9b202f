#pragma once

#include "phase/formula/formula.hpp"

/// Formulas that do not depend on t, such as a parameter pi/4, or the mean of two cells of a file.
namespace scatkern::detail {

struct Constant {
  Exact value;
  bool is_rounded;  ///< it is not known to be a fraction
};

/// Exact if its form shows that it is a fraction, and otherwise right to so many digits. It refuses a formula
/// in t, and one that is not finite.
Constant constant_of(const Formula& formula, int digit_count);

}  // namespace scatkern::detail
