#pragma once

#include "kernel/estimate.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {

/// As estimate_term(), with a block for each mode.
template <class Real>
Estimate<Real> estimate_blocks(const Problem<Real>& problem, const MatrixTerm<Real>& matrix, Method method,
                               std::optional<int> n);

}  // namespace scatkern::detail
