#include "slab/kernels/matrix_modes.hpp"

#include <numeric>

#include "kernel/request.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail::slab {

template <class Real>
MatrixModes<Real>::MatrixModes(const Phase<Real>& phase, const Ordinates<Real>& ordinates,
                               const Discretisation& how, int stokes)
    : ordinates_(ordinates),
      how_(how),
      kernel_(phase, ordinates.whole_rule(), how.form, how.kernel, false, stokes),
      shape_{ordinates.rows.size(), 2, ordinates.columns.size(), static_cast<std::size_t>(stokes),
             static_cast<std::size_t>(stokes)} {}

template <class Real>
void MatrixModes<Real>::prepare(int first, int end) {
  if (first > last_mode()) return;
  std::vector<int> modes(static_cast<std::size_t>(min(end, last_mode() + 1) - first));
  std::iota(modes.begin(), modes.end(), first_ = first);
  Streams<Real> both_ways = ordinates_.columns;
  for (const Stream<Real>& column : ordinates_.columns) both_ways.push_back({-column.cosine, column.is_node});
  planes_.resize(modes.size() * shape_.size());
  const MatrixReport<Real> report =
      kernel_.fill_blocks(ordinates_.rows, both_ways, modes, planes_of(planes_, shape_.size()));
  if (report.status == Status::infinite) {
    fail("the kernel is infinite on the diagonal, so its points give no slab; use the form conservative");
  }
  // In multiply-adds of a dense product, a value of p takes about 128, and its term in a mode's sum 4.
  work_ += static_cast<double>(report.evaluations) *
           (128 + (4 * static_cast<double>(modes.size() * shape_.lengths[3] * shape_.lengths[4])));
  if (how_.kernel.n) return;
  // A series' errors are absolute, and its bound relative to a small P_0 would overstate them. Galerkin's
  // tail averages out.
  const Real allowed = exp(Real(make_request<Real>(how_.kernel, {}).log_tolerance));
  const bool is_met = report.converged() || is_series(how_.form);
  error_ = max(error_, is_met ? min(report.relative_error, allowed) : report.relative_error);
}

// In the light that goes up, U and V have the other sign, which makes a layer the same from both sides.
template <class Real>
Dense<Real> MatrixModes<Real>::scattering(int m, std::size_t stokes, const Real& omega,
                                          std::size_t parity) const {
  const Real* const plane = &planes_[static_cast<std::size_t>(m - first_) * shape_.size()];
  Dense<Real> matrix(ordinates_.rows.size() * stokes, (ordinates_.nodes * stokes) + ordinates_.suns);
  Real* out = matrix.data();
  for (std::size_t row = 0; row < ordinates_.rows.size() * stokes; ++row) {
    const std::size_t i = row / stokes;
    const Real of_row = omega * ordinates_.row_factors[i];
    for (std::size_t j = 0; j < ordinates_.columns.size(); ++j) {
      const Real* const onward = &plane[shape_(i, 0U, j, row - (i * stokes), 0U)];
      const Real* const backward = &plane[shape_(i, 1U, j, row - (i * stokes), 0U)];
      // A beam has I alone.
      for (std::size_t s = 0; s < (j < ordinates_.nodes ? stokes : 1); ++s) {
        *out++ = of_row * ordinates_.column_factors[j] *
                 (s / 2 == parity ? Real(onward[s] + backward[s]) : Real(onward[s] - backward[s]));
      }
    }
  }
  return matrix;
}

#define SCATKERN_INSTANTIATE(Real) template class MatrixModes<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
