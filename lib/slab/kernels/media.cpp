#include "slab/kernels/media.hpp"

#include "numeric/fail.hpp"
#include "slab/memory.hpp"

namespace scatkern::detail::slab {
namespace {

/// A longer series may have a peak whose rounding would reach every angle. The library's methods guard that.
constexpr int longest_plain_series = 128;

/// The matrices of so many bytes of modes are made at a time.
constexpr double bytes_a_run = 256e6;

bool is_truncation(KernelForm form) {
  return form == KernelForm::delta_m || form == KernelForm::tms || form == KernelForm::tapered;
}

}  // namespace

template <class Real>
Media<Real>::Media(const Stack<Real>& stack, const Ordinates<Real>& ordinates, const Discretisation& how)
    : stack_(stack), ordinates_(ordinates), how_(how) {
  kernels_.reserve(stack.phases.size());
  for (const Phase<Real>& phase : stack.phases) {
    const Kernel& kernel = kernels_.emplace_back(make_kernel(phase));
    last_mode_ = max(last_mode_, kernel.last_mode);
    if (const auto* const own = std::get_if<Truncation<Real>>(&kernel.source)) {
      terms_ = max(terms_, own->terms());
    }
  }
  // A pole, as sun or as view, has the mode 0 alone; but a view there sees Q and U in the mode 2.
  const auto are_poles = [](const std::vector<Real>& cosines) {
    return std::ranges::count(cosines, 1) == std::ssize(cosines);
  };
  if (are_poles(stack.views)) last_mode_ = min(last_mode_, stack.slab.stokes > 1 ? 2 : 0);
  if (stack.slab.phi.empty() || stack.views.empty() || are_poles(stack.suns)) last_mode_ = 0;
  prepare(0, 1);
  set_forward_deltas();
}

template <class Real>
typename Media<Real>::Kernel Media<Real>::make_kernel(const Phase<Real>& phase) const {
  const Mixture<Real>& mixture = Access::mixture(phase);
  const int stokes = stack_.slab.stokes;
  const bool has_rule = how_.kernel.n || how_.kernel.method != Method::automatic;
  const int length =
      is_truncation(how_.form) ? 0 : series_length(mixture, stokes).value_or(longest_plain_series + 1);
  const bool is_short = !has_rule && how_.form != KernelForm::galerkin && length <= longest_plain_series;
  if (!is_truncation(how_.form) && !is_short) {
    MatrixModes<Real> modes(phase, ordinates_, how_, stokes);
    const int last = modes.last_mode();
    return {std::move(modes), last};
  }
  Truncation<Real> own = is_truncation(how_.form) ? truncated(mixture, how_.form, how_.streams, stokes)
                                                  : leading_terms(mixture, length, stokes);
  const int last = static_cast<int>(own.terms()) - 1;
  return {std::move(own), last};
}

template <class Real>
void Media<Real>::prepare(int first, int end) {
  if (end <= prepared_) return;
  double bytes = 1;
  for (Kernel& kernel : kernels_) {
    const auto* const modes = std::get_if<MatrixModes<Real>>(&kernel.source);
    if (modes != nullptr) bytes += bytes_each<Real>() * static_cast<double>(modes->numbers_a_mode());
  }
  // The runs grow, since it is not known how many modes it will take.
  const int run = static_cast<int>(min(bytes_a_run / bytes, max(32.0, first / 2.0)));
  prepared_ = min(max(end, first + run), last_mode_ + 1);
  for (Kernel& kernel : kernels_) {
    if (auto* const modes = std::get_if<MatrixModes<Real>>(&kernel.source)) modes->prepare(first, prepared_);
  }
}

template <class Real>
SeriesMode<Real> Media<Real>::tables(int m) const {
  return {ordinates_, m, stokes_in_mode(stack_.layout.stokes(), m), terms_};
}

template <class Real>
Dense<Real> Media<Real>::scattering(const Kernel& kernel, int m, const SeriesMode<Real>& tables,
                                    const Real& omega, std::size_t parity) const {
  if (const auto* const own = std::get_if<Truncation<Real>>(&kernel.source)) {
    return tables.scattering(*own, omega, parity);
  }
  return std::get<MatrixModes<Real>>(kernel.source)
      .scattering(m, stokes_in_mode(stack_.layout.stokes(), m), omega, parity);
}

/// The sum of w_j P_0(mu_i, +-mu_j) for each direction.
template <class Real>
typename Media<Real>::ByDirection Media<Real>::row_sums(const Kernel& kernel,
                                                        const SeriesMode<Real>& tables) const {
  const Dense<Real> even = scattering(kernel, 0, tables, 1, 0);
  const std::size_t stokes = stokes_in_mode(stack_.layout.stokes(), 0);
  const auto of_i = [&](std::size_t direction) { return static_cast<Index>(direction * stokes); };
  ByDirection sums{Column<Real>::Zero(std::ssize(ordinates_.rows)),
                   Column<Real>::Zero(static_cast<Index>(ordinates_.suns))};
  for (std::size_t j = 0; j < ordinates_.nodes; ++j) {
    for (std::size_t i = 0; i < ordinates_.rows.size(); ++i) {
      sums.rows[static_cast<Index>(i)] += even(of_i(i), of_i(j)) * ordinates_.isotropic[j];
    }
    sums.suns += ordinates_.isotropic[j] * even.row(of_i(j)).tail(sums.suns.size()).transpose();
  }
  Index k = 0;
  for (const Real& factor : ordinates_.row_factors) sums.rows[k++] /= factor;
  k = 0;
  for (const Real& factor : std::span(ordinates_.column_factors).last(ordinates_.suns)) {
    sums.suns[k++] /= factor;
  }
  return sums;
}

template <class Real>
void Media<Real>::set_forward_deltas() {
  const KernelForm form = how_.form;
  const bool is_corrected = form == KernelForm::conservative || form == KernelForm::tapered;
  const std::optional<SeriesMode<Real>> first =
      is_corrected || form == KernelForm::points ? std::optional(tables(0)) : std::nullopt;
  for (Kernel& kernel : kernels_) {
    if (is_corrected) {
      kernel.turned = row_sums(kernel, *first);
      continue;
    }
    const auto* const own = std::get_if<Truncation<Real>>(&kernel.source);
    const Real turned = own == nullptr ? Real(1) : own->moments[element::a1][0];
    kernel.turned = {Column<Real>::Constant(std::ssize(ordinates_.rows), turned),
                     Column<Real>::Constant(static_cast<Index>(ordinates_.suns), turned)};
    // Delta-M has N moments, which only double-Gauss integrates exactly. The points conserve energy too,
    // where the nodes integrate p to rounding.
    kernel.conserves = !is_truncation(form) || how_.grading == 1;
    if (form == KernelForm::points) {
      const Column<Real> sums = row_sums(kernel, *first).rows.head(static_cast<Index>(ordinates_.nodes));
      kernel.conserves =
          (sums.array() - Real(1)).abs().maxCoeff() <= row_summation_ulps(how_.streams) * epsilon<Real>();
    }
  }
  rates_.reserve(stack_.layers.size());
  for (const auto& layer : stack_.layers) {
    ByDirection& rates = rates_.emplace_back(kernels_[layer.phase].turned);
    const auto set = [&](Real& rate, const Real& cosine) {
      rate = ((1 - layer.omega) + (layer.omega * rate)) / cosine;
    };
    for (Index i = 0; i < rates.rows.size(); ++i) {
      set(rates.rows[i], ordinates_.rows[static_cast<std::size_t>(i)].cosine);
    }
    for (Index j = 0; j < rates.suns.size(); ++j) {
      set(rates.suns[j], stack_.suns[static_cast<std::size_t>(j)]);
    }
  }
}

template <class Real>
void Media<Real>::keep_energy(Medium<Real>& medium, const Real& omega) const {
  const Index stokes = medium.nodes / static_cast<Index>(ordinates_.nodes);
  medium.isotropic.setZero(medium.nodes);
  medium.loss.setZero(medium.nodes);
  for (std::size_t k = 0; k < ordinates_.nodes; ++k) {
    medium.isotropic[static_cast<Index>(k) * stokes] = ordinates_.isotropic[k];
    medium.loss[static_cast<Index>(k) * stokes] = (1 - omega) * ordinates_.row_factors[k];
  }
  // Isotropic light makes no Q, and by reciprocity Q makes no energy. What the nodes miss of that is put on
  // the diagonal.
  for (Index i = 0; stokes > 1 && i < medium.nodes; i += stokes) {
    const Real excess = medium.even.row(i + 1).head(medium.nodes).dot(medium.isotropic) / medium.isotropic[i];
    for (Dense<Real>* const matrix : {&medium.even, &medium.odd}) {
      (*matrix)(i + 1, i) -= excess;
      (*matrix)(i, i + 1) -= excess;
    }
  }
}

template <class Real>
Medium<Real> Media<Real>::medium(std::size_t layer, int m, const SeriesMode<Real>& tables) const {
  const Real& omega = stack_.layers[layer].omega;
  const Kernel& kernel = kernels_[stack_.layers[layer].phase];
  const auto stokes = static_cast<Index>(stokes_in_mode(stack_.layout.stokes(), m));
  const ByDirection& rates = rates_[layer];
  Medium<Real> medium{static_cast<Index>(ordinates_.nodes) * stokes,
                      Column<Real>(rates.rows.size() * stokes),
                      {},
                      {},
                      {},
                      {}};
  for (Index i = 0; i < rates.rows.size(); ++i) {
    medium.row_rates.segment(i * stokes, stokes).setConstant(rates.rows[i]);
  }
  medium.column_rates.resize(medium.nodes + rates.suns.size());
  medium.column_rates << medium.row_rates.head(medium.nodes), rates.suns;
  if (omega == 0 || m > kernel.last_mode) return medium;
  medium.even = scattering(kernel, m, tables, omega, 0);
  medium.odd = scattering(kernel, m, tables, omega, 1);
  if (m == 0 && kernel.conserves) keep_energy(medium, omega);
  if (how_.has_exact_first_order()) {
    medium.even.bottomRightCorner(medium.views(), medium.suns()).setZero();
    medium.odd.bottomRightCorner(medium.views(), medium.suns()).setZero();
  }
  return medium;
}

template <class Real>
Real Media<Real>::series_error() const {
  Real largest = 0;
  for (const Kernel& kernel : kernels_) {
    if (const auto* const own = std::get_if<Truncation<Real>>(&kernel.source)) {
      // The errors of the moments add as noise does, beside what is not in the delta.
      largest = max<Real>(largest, own->error * sqrt(static_cast<double>(own->terms())) * epsilon<Real>() /
                                       own->moments[element::a1][0]);
    }
  }
  return largest;
}

template <class Real>
Real Media<Real>::matrix_error() const {
  Real largest = 0;
  for (const Kernel& kernel : kernels_) {
    if (const auto* const modes = std::get_if<MatrixModes<Real>>(&kernel.source)) {
      largest = max(largest, modes->error());
    }
  }
  return largest;
}

template <class Real>
double Media<Real>::work() const {
  double sum = 0;
  for (const Kernel& kernel : kernels_) {
    if (const auto* const modes = std::get_if<MatrixModes<Real>>(&kernel.source)) sum += modes->work();
  }
  return sum;
}

#define SCATKERN_INSTANTIATE(Real) template class Media<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
