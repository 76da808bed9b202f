#pragma once

#include "kernel/estimate.hpp"
#include "phase/polarised/matrix_term.hpp"

/// W^m as the mean over the azimuth s of the rotated matrix Z, times cos(ms) or +-sin(ms). Estimates hold a
/// block for each mode.
namespace scatkern::detail {

/// With the error of its rounding alone. It is exact for L terms if n >= L + m.
template <class Real>
Estimate<Real> matrix_trapezoid_rule(const Problem<Real>& problem, const MatrixTerm<Real>& matrix, int n);

/// On the Gauss panels of a1: of n points each, or else bisected until two orders agree.
template <class Real>
Estimate<Real> matrix_graded(const Problem<Real>& problem, const MatrixTerm<Real>& matrix,
                             std::optional<int> n);

}  // namespace scatkern::detail
