#pragma once

#include "kernel/forms/dense.hpp"

/// Decompositions of symmetric matrices, by Eigen. In double the eigenvectors come from the vector code.
namespace scatkern::detail::slab {

/// Replaces the matrix by the lower triangular L of L L^T. Returns false if it is not positive definite.
template <class Real>
bool take_cholesky_factor(Dense<Real>& matrix);

/// Replaces the matrix by its eigenvectors, as rows, and gives the eigenvalues; or none if the iteration
/// fails. If the entries fall from the first row to the last, the small eigenvalues keep their digits.
template <class Real>
std::vector<Real> take_eigenvectors(Dense<Real>& matrix);

}  // namespace scatkern::detail::slab
