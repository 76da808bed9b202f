#pragma once

#include "kernel/estimate.hpp"
#include "phase/polarised/matrix_term.hpp"
#include "scatkern/kernel.hpp"

namespace scatkern::detail {

/// As estimate_term(), with a block for each mode.
template <class Real>
Estimate<Real> estimate_blocks(const Problem<Real>& problem, const MatrixTerm<Real>& matrix, Method method,
                               std::optional<int> n);

/// kernel_modes() for 1 Stokes parameter, and else polarised_modes(), as [mode][row][column].
template <class Real>
std::vector<Result<Real>> entry_results(const Phase<Real>& phase, const Real& x, const Real& y,
                                        const std::vector<int>& modes, int stokes, const Options& options);

}  // namespace scatkern::detail
