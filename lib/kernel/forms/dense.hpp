#pragma once

#include "numeric/real.hpp"
#include "scatkern/matrix.hpp"

/// Dense matrices are Eigen's. Their product and inverse are ours: in double they choose the vector
/// instructions at run time, and in MPFR they make no temporaries. docs/performance.md has the times of both.
namespace scatkern::detail {

template <class Real>
using Dense = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

using Eigen::Index;

/// A matrix, a block of one, or the transpose of either.
template <class Number>
struct Strided {
  Number* data;
  Index rows;
  Index columns;
  Index row_step;
  Index column_step;

  template <class Matrix>
  static Strided of(
      Matrix&& matrix) {  // NOLINT(*-missing-std-forward): a block is a temporary, and is not moved
    return {matrix.data(), matrix.rows(), matrix.cols(), matrix.rowStride(), matrix.colStride()};
  }

  Number& operator()(Index i, Index j) const { return data[(i * row_step) + (j * column_step)]; }
};

/// What is added to a product. Any part may be null.
template <class Real>
struct Addends {
  const Real* z = nullptr;         ///< laid out as the result is, and may be the result itself
  const Real* z_scale = nullptr;   ///< for each column of z
  const Real* diagonal = nullptr;  ///< for each row of a
};

/// out = z diag(z_scale) + diag(diagonal) b + a b, where a takes as many rows of b as it has columns.
/// `out` is apart from a and b, and is no transpose.
template <class Real>
void multiply(Strided<Real> out, Strided<const Real> a, Strided<const Real> b, const Addends<Real>& addends);

template <class A, class B, class Real = typename A::Scalar>
Dense<Real> product(const A& a, const B& b) {
  Dense<Real> out(a.rows(), b.cols());
  multiply<Real>(Strided<Real>::of(out), Strided<const Real>::of(a), Strided<const Real>::of(b), {});
  return out;
}

/// out += a b
template <class Out, class A, class B, class Real = typename A::Scalar>
void accumulate(Out&& out, const A& a, const B& b) {  // NOLINT(*-missing-std-forward): as above
  multiply<Real>(Strided<Real>::of(out), Strided<const Real>::of(a), Strided<const Real>::of(b),
                 {out.data()});
}

/// By Gauss-Jordan elimination with row pivoting.
template <class Real>
Dense<Real> inverse(Dense<Real> matrix);

/// (1 - q)^-1
template <class Real>
Dense<Real> geometric_sum(Dense<Real> q) {
  q = -q;
  q.diagonal().array() += Real(1);
  return inverse(std::move(q));
}

/// The largest sum of sizes in a row, over the first `depth` columns. It is NaN if an entry is.
template <class Real>
double row_norm(const Dense<Real>& a, Index depth);

}  // namespace scatkern::detail
