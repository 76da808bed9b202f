#include "slab/layers/symmetric.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "kernel/vector/kernels.hpp"

namespace scatkern::detail::slab {

template <class Real>
bool take_cholesky_factor(Dense<Real>& matrix) {
  const Eigen::LLT<Eigen::Ref<Dense<Real>>> in_place(matrix);
  matrix.template triangularView<Eigen::StrictlyUpper>().setZero();
  return in_place.info() == Eigen::Success;
}

template <class Real>
std::vector<Real> take_eigenvectors(Dense<Real>& matrix) {
  const auto n = static_cast<std::size_t>(matrix.rows());
  if constexpr (std::is_same_v<Real, double>) {
    std::vector<double> values(n);
    vector::Aligned<double> scratch(((2 * n) + 3) * (n + vector::padding));
    if (!vector::symmetric_eigenvectors({matrix.data(), n, values.data(), scratch.data()})) values.clear();
    return values;
  } else {
    // Eigen's one-step solver scales the largest entry to 1, and then takes small ones for converged too
    // soon.
    using Square = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
    const Eigen::Tridiagonalization<Square> reduced(matrix);
    Eigen::SelfAdjointEigenSolver<Square> solver;
    solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal());
    if (solver.info() != Eigen::Success) return {};
    matrix = product(solver.eigenvectors().transpose(), Square(reduced.matrixQ()).transpose());
    return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
  }
}

#define SCATKERN_INSTANTIATE(Real)                  \
  template bool take_cholesky_factor(Dense<Real>&); \
  template std::vector<Real> take_eigenvectors(Dense<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
