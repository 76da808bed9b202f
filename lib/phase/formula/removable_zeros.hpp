#pragma once

#include "phase/formula/chart.hpp"

/// Guesses of where a formula may be 0/0, as charts without their formulas. Nothing rests on a guess: it is
/// used only if exact series confirm it, and a zero that is missed leaves the formula to be refused.
namespace scatkern::detail {

/// The ends, and the parts of each denominator, root and logarithm.
std::vector<Chart> suspect_places(const Formula& formula);

/// For each root of a place that is a sum: the nodes that seem to be a simple number there, innermost first.
std::vector<std::vector<Chart>> roots_of_sum(const Formula& formula, const Chart& place);

}  // namespace scatkern::detail
