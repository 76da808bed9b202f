#include "kernel/forms/form_kernel.hpp"

#include "kernel/forms/galerkin.hpp"
#include "kernel/matrix/job.hpp"
#include "kernel/moments.hpp"
#include "kernel/polarised/block_matrices.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "phase/families/common/series_term.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {
namespace {

/// The smooth part of delta-M: chi_l - f for l < N, where f = chi_N.
template <class Real>
struct SmoothMoments {
  std::vector<Wide<Real>> chi;
  Real fraction;  ///< f
  Real error;     ///< of the series at any point

  /// `mixture` may be in a finer precision than Real.
  template <class Fine>
  static SmoothMoments of(const Mixture<Fine>& mixture, int count) {
    const int own_digits = digits<Real>();
    const DigitsScope<Fine> fine(mixture.digit_count());
    GuardedMoments<Fine> moments = moments_of(mixture, count + 1);
    const bool is_finite = std::ranges::all_of(
        mixture.parts(), [](const Part<Fine>& part) { return part.term->finite_series().has_value(); });
    const Fine own_epsilon = epsilon<Fine>();
    const WideScope<Fine> wide(mixture.digit_count());
    // Each of chi_l and f may be off by this, and the sum of l + 1/2 is N^2 / 2.
    const Wide<Fine> error = count * count *
                             (moments.ulps * convert<Wide<Fine>>(own_epsilon) +
                              exact_moment_ulps(is_finite ? 0 : count) * epsilon<Wide<Fine>>());
    const Wide<Fine> fraction = moments.chi.back();
    moments.chi.pop_back();
    for (Wide<Fine>& moment : moments.chi) moment -= fraction;
    const DigitsScope<Real> own(own_digits);
    SmoothMoments smooth{{}, convert<Real>(fraction), convert<Real>(error)};
    const WideScope<Real> own_wide(own_digits);
    for (const Wide<Fine>& moment : moments.chi) smooth.chi.push_back(convert<Wide<Real>>(moment));
    return smooth;
  }
};

/// As f nears 1, chi_l - f cancels more digits than the guard digits have.
template <class Real>
SmoothMoments<Real> smooth_moments(const Mixture<Real>& mixture, int count) {
  auto smooth = SmoothMoments<Real>::of(mixture, count);
  const bool are_exact = std::ranges::all_of(
      mixture.parts(), [](const Part<Real>& part) { return has_exact_moments(*part.term); });
  if (!are_exact || smooth.error <= delta_m_ulps * epsilon<Real>() * (1 - smooth.fraction) ||
      mixture.finer() == nullptr) {
    return smooth;
  }
  return SmoothMoments<Real>::of(*mixture.finer(), count);
}

}  // namespace

template <class Real>
FormKernel<Real>::FormKernel(Phase<Real> phase, Quadrature<Real> rule, KernelForm form, Options options,
                             bool judges_fixed_size, int stokes)
    : phase_(std::move(phase)),
      rule_(std::move(rule)),
      form_(form),
      options_(std::move(options)),
      judges_fixed_size_(judges_fixed_size),
      stokes_(stokes) {
  options_.convention = Convention::mean;
  require_matrices(form);
  if (is_series(form) &&
      (options_.n || (options_.method != Method::automatic && options_.method != Method::legendre))) {
    fail("the form {} is a Legendre series of its own length; leave out the method and n", name(form));
  }
  if (is_series(form) && stokes > 1) {
    fail("the form {} is scalar; with polarisation use conservative or points", name(form));
  }
  if (form == KernelForm::delta_m) take_delta_m();
  if (form == KernelForm::galerkin) {
    galerkin_ = std::make_shared<const GalerkinKernel<Real>>(phase_, rule_,
                                                             make_request<Real>(options_, {}).log_tolerance);
  }
}

template <class Real>
void FormKernel<Real>::take_delta_m() {
  SmoothMoments<Real> moments = smooth_moments(Access::mixture(phase_), static_cast<int>(rule_.nodes.size()));
  fraction_ = moments.fraction;
  series_error_ = moments.error;
  const auto smooth = std::make_shared<const SeriesTerm<Real>>([&] { return std::move(moments.chi); });
  phase_ = Access::make_phase(std::make_shared<const Mixture<Real>>(TermPointer<Real>(smooth)));
  // The series passes through 0, so no tolerance relative to it can be met.
  options_.tolerance.reset();
}

template <class Real>
MatrixReport<Real> FormKernel<Real>::fill_galerkin(const Streams<Real>& rows, const Streams<Real>& columns,
                                                   const std::vector<int>& modes,
                                                   const std::vector<Real*>& planes,
                                                   const std::vector<Real*>& error_planes) const {
  std::vector<Real> errors(modes.size());
  parallel_for(
      modes.size(), options_.threads,
      [&](std::size_t k) {
        errors[k] = galerkin_->fill(rows, columns, modes[k], planes[k]);
        if (!error_planes.empty()) std::fill_n(error_planes[k], rows.size() * columns.size(), errors[k]);
      },
      options_.progress);
  return {std::ranges::max(errors), galerkin_->terms(), "legendre",
          galerkin_->is_cut() ? Status::work_limit : Status::ok};
}

template <class Real>
MatrixReport<Real> FormKernel<Real>::fill(const Streams<Real>& rows, const Streams<Real>& columns,
                                          const std::vector<int>& modes, const std::vector<Real*>& planes,
                                          const std::vector<Real*>& error_planes) const {
  if (galerkin_) return fill_galerkin(rows, columns, modes, planes, error_planes);
  Request request = make_request<Real>(options_, modes);
  request.estimate_error = judges_fixed_size_;
  // The request always has the mode 0.
  const auto from_zero = [&](std::vector<Real*> given) {
    if (!given.empty() && modes.front() > 0) given.insert(given.begin(), nullptr);
    return given;
  };
  MatrixReport<Real> report = fill_planes(Access::mixture(phase_), cosines_in(rows), cosines_in(columns),
                                          request, from_zero(planes), from_zero(error_planes), options_);
  const bool drops_infinite = form_ == KernelForm::conservative && report.status == Status::infinite;
  for (std::size_t k = 0; k < modes.size() && (drops_infinite || series_error_ > 0); ++k) {
    for (std::size_t at = 0; at < rows.size() * columns.size(); ++at) {
      const bool is_dropped = drops_infinite && isinf(planes[k][at]);
      if (is_dropped) planes[k][at] = 0;
      if (!error_planes.empty()) {
        error_planes[k][at] = is_dropped ? Real(0) : Real(error_planes[k][at] + series_error_);
      }
    }
  }
  if (drops_infinite) report.status = options_.n ? Status::fixed_size : Status::ok;
  return report;
}

template <class Real>
MatrixReport<Real> FormKernel<Real>::fill_blocks(const Streams<Real>& rows, const Streams<Real>& columns,
                                                 const std::vector<int>& modes,
                                                 std::vector<Real*> planes) const {
  if (stokes_ == 1) return fill(rows, columns, modes, planes);
  Request request = make_request<Real>(options_, modes);
  request.estimate_error = judges_fixed_size_;
  if (modes.front() > 0) planes.insert(planes.begin(), nullptr);
  return fill_block_planes(Access::mixture(phase_), cosines_in(rows), cosines_in(columns), request, stokes_,
                           planes, {}, options_);
}

template <class Real>
std::vector<Real> FormKernel<Real>::shortfalls(const Streams<Real>& rows, std::vector<Real>* errors) const {
  const std::size_t count = rule_.nodes.size();
  std::vector<Real> values(rows.size() * count);
  std::vector<Real> own_errors(errors == nullptr ? 0 : values.size());
  fill(rows, streams_of(rule_.nodes, true), {0}, {values.data()},
       errors == nullptr ? std::vector<Real*>() : std::vector{own_errors.data()});
  std::vector<Real> left(rows.size(), Real(1));
  if (errors != nullptr) errors->assign(rows.size(), Real(0));
  for (std::size_t at = 0; at < values.size(); ++at) {
    const Real term = rule_.weights[at % count] * values[at];
    left[at / count] -= term;
    // The weight, the product and the difference round.
    if (errors != nullptr) {
      (*errors)[at / count] += rule_.weights[at % count] * own_errors[at] +
                               epsilon<Real>() * (abs(term) + abs(left[at / count]) / 2);
    }
  }
  return left;
}

template <class Real>
std::vector<Real> FormKernel<Real>::forward(const Streams<Real>& rows) const {
  return form_ == KernelForm::conservative ? shortfalls(rows) : std::vector<Real>(rows.size(), fraction_);
}

template <class Real>
int FormKernel<Real>::last_mode() const {
  if (galerkin_) return galerkin_->terms() - 1;
  int last = 0;
  for (const Part<Real>& part : Access::mixture(phase_).parts()) {
    last = max(last, part.term->finite_series() ? series_frequency(*part.term) : limits::mode);
  }
  for (std::size_t k = 0; stokes_ > 1 && k < Access::mixture(phase_).parts().size(); ++k) {
    const auto series = Access::mixture(phase_).matrices()[k]->finite_series();
    last = max(last, series ? static_cast<int>(series->terms.size()) - 1 : limits::mode);
  }
  const Method method = make_request<Real>(options_, {}).method;
  if (options_.n && method == Method::legendre) return min(last, *options_.n - 1);
  return options_.n && method == Method::trapezoid ? min(last, (*options_.n - 1) / 2) : last;
}

#define SCATKERN_INSTANTIATE(Real) template class FormKernel<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
