#include "kernel/forms/dense.hpp"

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
void multiply_by_rows(Strided<Real> out, Strided<const Real> a, Strided<const Real> b,
                      const Addends<Real>& addends) {
  Real scratch;
  for (Index i = 0; i < out.rows; ++i) {
    poll_interrupt();
    for (Index j = 0; j < out.columns; ++j) {
      out(i, j) = addends.z == nullptr ? Real(0) : addends.z[(i * out.row_step) + j];
      if (addends.z_scale != nullptr) out(i, j) *= addends.z_scale[j];
    }
    if (addends.diagonal != nullptr) {
      add_multiple(addends.diagonal[i], &b(i, 0), out.columns, &out(i, 0), scratch);
    }
    for (Index k = 0; k < a.columns; ++k) add_multiple(a(i, k), &b(k, 0), out.columns, &out(i, 0), scratch);
  }
}

/// Each step turns one column into that of the inverse. The rows' swaps are undone on the columns at the end.
template <class Real>
void invert_by_rows(Dense<Real>& a) {
  const Index n = a.rows();
  std::vector<Index> pivots;
  Real scratch;
  for (Index k = 0; k < n; ++k) {
    poll_interrupt();
    Index& pivot = pivots.emplace_back(k);
    for (Index i = k + 1; i < n; ++i) pivot = abs(a(i, k)) > abs(a(pivot, k)) ? i : pivot;
    if (pivot != k) a.row(k).swap(a.row(pivot));
    const Real reciprocal = 1 / std::exchange(a(k, k), Real(1));
    a.row(k) *= reciprocal;
    for (Index i = 0; i < n; ++i) {
      if (i != k) add_multiple<Real>(-std::exchange(a(i, k), Real(0)), &a(k, 0), n, &a(i, 0), scratch);
    }
  }
  for (Index k = n; k-- > 0; pivots.pop_back()) {
    if (pivots.back() != k) a.col(k).swap(a.col(pivots.back()));
  }
}

}  // namespace

template <class Real>
void multiply(Strided<Real> out, Strided<const Real> a, Strided<const Real> b, const Addends<Real>& addends) {
  if (out.rows == 0 || out.columns == 0) return;
  if (b.column_step != 1 && b.columns > 1) {
    const Dense<Real> by_rows =
        Dense<Real>::NullaryExpr(b.rows, b.columns, [&](Index i, Index j) { return b(i, j); });
    multiply(out, a, Strided<const Real>::of(by_rows), addends);
  } else if constexpr (std::is_same_v<Real, double>) {
    const auto size = [](Index count) { return static_cast<std::size_t>(count); };
    // A smaller product takes microseconds.
    if (out.rows > 32) poll_interrupt();
    vector::dense_product({a.data, size(a.row_step), size(a.column_step), b.data, size(b.row_step), addends.z,
                           addends.z_scale, addends.diagonal, size(out.rows), size(out.columns),
                           size(a.columns), out.data, size(out.row_step)});
  } else {
    multiply_by_rows(out, a, b, addends);
  }
}

template <class Real>
Dense<Real> inverse(Dense<Real> matrix) {
  if constexpr (std::is_same_v<Real, double>) {
    const auto n = static_cast<std::size_t>(matrix.rows());
    std::vector<double> scratch(2 * n * vector::padding);
    std::vector<std::size_t> pivots(n);
    vector::invert({matrix.data(), n, scratch.data(), pivots.data()});
  } else {
    invert_by_rows(matrix);
  }
  return matrix;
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

#define SCATKERN_INSTANTIATE(Real)                                                                       \
  template void multiply(Strided<Real>, Strided<const Real>, Strided<const Real>, const Addends<Real>&); \
  template Dense<Real> inverse(Dense<Real>);                                                             \
  template double row_norm(const Dense<Real>&, Index);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
