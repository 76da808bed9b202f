#include "kernel/forms/dense.hpp"

#include <Eigen/LU>

#include "kernel/vector/kernels.hpp"
#include "numeric/in_place.hpp"
#include "numeric/parallel.hpp"

namespace scatkern::detail {
namespace {

/// to[j] += factor from[j]
template <class Real>
void add_multiple(const Real& factor, const Real* from, Index count, Real* to, Real& scratch) {
  for (Index j = 0; j < count; ++j) add_product(to[j], factor, from[j], scratch);
}

template <class Real>
const Real* data_of(const std::vector<Real>* numbers) {
  return numbers == nullptr ? nullptr : numbers->data();
}

/// Gaussian elimination with row pivoting on 1 - q, for the first `depth` rows.
template <class Real>
void eliminate(Dense<Real>& q, Dense<Real>& x, Index depth) {
  Real scratch;
  // q becomes -(1 - q), so that y is found from q y = -x.
  for (Index k = 0; k < depth; ++k) q(k, k) -= 1;
  for (Index k = 0; k < depth; ++k) {
    poll_interrupt();
    Index pivot = k;
    for (Index i = k + 1; i < depth; ++i) pivot = abs(q(i, k)) > abs(q(pivot, k)) ? i : pivot;
    if (pivot != k) {
      std::swap_ranges(&q(k, 0), &q(k, 0) + q.cols(), &q(pivot, 0));
      std::swap_ranges(&x(k, 0), &x(k, 0) + x.cols(), &x(pivot, 0));
    }
    const Real inverse = -1 / q(k, k);
    for (Index i = k + 1; i < depth; ++i) {
      const Real factor = q(i, k) * inverse;
      add_multiple(factor, &q(k, k), depth - k, &q(i, k), scratch);
      add_multiple(factor, &x(k, 0), x.cols(), &x(i, 0), scratch);
    }
  }
  for (Index k = depth; k-- > 0;) {
    for (Index j = k + 1; j < depth; ++j) add_multiple(q(k, j), &x(j, 0), x.cols(), &x(k, 0), scratch);
    const Real inverse = -1 / q(k, k);
    for (Index j = 0; j < x.cols(); ++j) x(k, j) *= inverse;
  }
}

}  // namespace

template <class Real>
void multiply(Dense<Real>& out, const Dense<Real>& a, const Dense<Real>& b, Index depth,
              const Addends<Real>& addends) {
  poll_interrupt();
  out.resize(a.rows(), b.cols());
  const Real* const z = addends.z == nullptr ? nullptr : addends.z->data();
  const Real* const z_scale = data_of(addends.z_scale);
  const Real* const diagonal = data_of(addends.diagonal);
  if constexpr (std::is_same_v<Real, double>) {
    const auto size = [](Index count) { return static_cast<std::size_t>(count); };
    if (size(out.rows()) >= vector::dense_rows && size(out.cols()) >= vector::padding) {
      vector::dense_product({a.data(), size(a.cols()), b.data(), z, z_scale, diagonal, size(out.rows()),
                             size(out.cols()), size(depth), out.data()});
      return;
    }
  }
  Real scratch;
  for (Index i = 0; i < out.rows(); ++i) {
    for (Index j = 0; j < out.cols(); ++j) {
      out(i, j) = 0;
      if (z != nullptr) out(i, j) += z[(i * out.cols()) + j];
      if (z_scale != nullptr) out(i, j) *= z_scale[j];
    }
    if (diagonal != nullptr) add_multiple(diagonal[i], &b(i, 0), out.cols(), &out(i, 0), scratch);
    for (Index k = 0; k < depth; ++k) add_multiple(a(i, k), &b(k, 0), out.cols(), &out(i, 0), scratch);
  }
}

template <class Real>
void solve_fixed_point(Dense<Real> q, Dense<Real>& x, Index depth) {
  if constexpr (std::is_same_v<Real, double>) {
    poll_interrupt();
    const Dense<double> system = Dense<double>::Identity(depth, depth) - q.topLeftCorner(depth, depth);
    x.topRows(depth) = Dense<double>(system.partialPivLu().solve(x.topRows(depth)));
  } else {
    eliminate(q, x, depth);
  }
  // The other rows follow from those.
  Real scratch;
  for (Index i = depth; i < x.rows(); ++i) {
    for (Index k = 0; k < depth; ++k) add_multiple(q(i, k), &x(k, 0), x.cols(), &x(i, 0), scratch);
  }
}

template <class Real>
double row_norm(const Dense<Real>& a, Index depth) {
  double norm = 0;
  for (Index i = 0; i < a.rows() && !isnan(norm); ++i) {
    double sum = 0;
    if constexpr (std::is_same_v<Real, double>) {
      sum = a.row(i).head(depth).cwiseAbs().sum();
    } else {
      for (Index j = 0; j < depth; ++j) sum += abs(to_double(a(i, j)));
    }
    norm = sum <= norm ? norm : sum;
  }
  return norm;
}

#define SCATKERN_INSTANTIATE(Real)                                                                           \
  template void multiply(Dense<Real>&, const Dense<Real>&, const Dense<Real>&, Index, const Addends<Real>&); \
  template void solve_fixed_point(Dense<Real>, Dense<Real>&, Index);                                         \
  template double row_norm(const Dense<Real>&, Index);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
