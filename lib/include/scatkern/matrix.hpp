#pragma once

#include <Eigen/Core>
#include <vector>

#include "scatkern/fill.hpp"

// Eigen's traits for Quad and Mpfr. Matrices of double need no Boost.
#if __has_include(<boost/multiprecision/eigen.hpp>)
#include <boost/multiprecision/eigen.hpp>
#endif

namespace scatkern {

template <class Real>
struct KernelMatrices : MatrixReport<Real> {
  /// modes[k](i, j) is P_m(x[i], y[j]) for the k-th mode asked for.
  std::vector<Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>> modes;
};

template <class Real>
KernelMatrices<Real> kernel_matrices(const Phase<Real>& phase, const std::vector<Real>& x,
                                     const std::vector<Real>& y, const std::vector<int>& modes = {0},
                                     const Options& options = {}) {
  detail::check_matrix_size(x.size(), y.size(), modes.size());
  KernelMatrices<Real> result;
  result.modes.resize(modes.size());
  std::vector<Real*> planes;
  for (auto& matrix : result.modes) {
    matrix.resize(static_cast<Eigen::Index>(x.size()), static_cast<Eigen::Index>(y.size()));
    planes.push_back(matrix.data());
  }
  // Eigen stores by column, and P_m(x, y) = P_m(y, x).
  static_cast<MatrixReport<Real>&>(result) = fill_matrices(phase, y, x, modes, planes, options);
  return result;
}

}  // namespace scatkern
