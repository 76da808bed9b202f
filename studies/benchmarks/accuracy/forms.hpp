#pragma once

#include "studies/benchmarks/accuracy/dice.hpp"
#include "studies/benchmarks/accuracy/sweep.hpp"

namespace scatkern::detail::accuracy {

/// Draws a solver's form, a Gauss or double-Gauss rule and a phase function, and judges one row of the
/// matrices.
void try_form(Dice& dice, const Precision& precision, SweepResult& result);

}  // namespace scatkern::detail::accuracy
