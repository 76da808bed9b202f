#pragma once

#include "numeric/real.hpp"
#include "scatkern/matrix.hpp"

/// Dense matrices are Eigen's, and so is their elimination in double. The product is ours, since it chooses
/// the vector instructions at run time: it is about 4 times as fast as Eigen's at 64 by 64. In MPFR both are
/// ours, since they make no temporaries, and are about 3 times as fast. tests/timing measures this.
namespace scatkern::detail {

template <class Real>
using Dense = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

using Eigen::Index;

/// What is added to a product. Any part may be null.
template <class Real>
struct Addends {
  const Dense<Real>* z = nullptr;
  const std::vector<Real>* z_scale = nullptr;   ///< for each column of z
  const std::vector<Real>* diagonal = nullptr;  ///< for each row of a
};

/// out = z diag(z_scale) + (diag(diagonal) + a) b, where only the first `depth` columns of a count.
/// `out` is none of the others.
template <class Real>
void multiply(Dense<Real>& out, const Dense<Real>& a, const Dense<Real>& b, Index depth,
              const Addends<Real>& addends = {});

/// Replaces x by the solution y of y = x + q y, where only the first `depth` columns of q count.
template <class Real>
void solve_fixed_point(Dense<Real> q, Dense<Real>& x, Index depth);

/// The largest sum of sizes in a row, over the first `depth` columns. It is NaN if an entry is.
template <class Real>
double row_norm(const Dense<Real>& a, Index depth);

}  // namespace scatkern::detail
