#include "entry/probe.hpp"

#include "kernel/matrix/job.hpp"
#include "kernel/methods/common/truncation.hpp"
#include "kernel/moments.hpp"
#include "phase/families/common/series_term.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {

Range range_at(double x, double y) { return Geometry<double>(x, y).range(); }

Phase<double> mixed_phase(const std::vector<std::pair<Exact, Phase<double>>>& terms) {
  std::vector<Part<double>> parts;
  for (const auto& [weight, phase] : terms) {
    for (Part<double> part : Access::mixture(phase).parts()) {
      part.exact_weight *= weight;
      part.weight = round_to<double>(part.exact_weight);
      parts.push_back(std::move(part));
    }
  }
  return Access::make_phase(std::make_shared<const Mixture<double>>(std::move(parts)));
}

template <class Real>
Probe<Real> Probe<Real>::of_series(const std::vector<Wide<Real>>& chi) {
  const auto term = std::make_shared<const SeriesTerm<Real>>([&] { return chi; });
  return Probe(Access::make_phase(std::make_shared<const Mixture<Real>>(term)));
}

template <class Real>
Traits Probe<Real>::traits(int stokes) const {
  const Mixture<Real>& mixture = Access::mixture(phase_);
  Traits traits;
  traits.terms = mixture.parts().size();
  traits.series_weight = to_double(mixture.series_weight());
  for (const Part<Real>& part : mixture.parts()) {
    const Term<Real>& term = *part.term;
    traits.has_closed_form = traits.has_closed_form && term.closed_form() != nullptr;
    traits.is_finite_series = traits.is_finite_series && term.finite_series();
    traits.has_exact_moments = traits.has_exact_moments && has_exact_moments(term);
    traits.has_strip_bound = traits.has_strip_bound && term.has_strip_bound();
    traits.singularities_known = traits.singularities_known && !term.has_local_bound();
    traits.infinite_at_end = traits.infinite_at_end || term.features().forward_power;
    traits.infinite_on_diagonal =
        traits.infinite_on_diagonal || term.features().forward_power.value_or(Real(1)) <= 0;
    traits.degree = max(traits.degree, series_frequency(term));
    traits.is_cut = traits.is_cut || isfinite(term.finite_series().value_or(FiniteSeries{}).log_remainder);
    traits.has_sizes = traits.has_sizes || term.sizes();
    traits.steepness = max(traits.steepness, term.features().steepness);
    // A callable's knots only divide its polynomial pieces.
    for (const Cosine<Real>& knot : term.features().knots) {
      if (!mixture.is_callable()) traits.knots.push_back(to_double(knot.t));
    }
    for (const Singularity& singularity : term.features().singularities) {
      traits.singularities.push_back(singularity);
      traits.has_end_peak = traits.has_end_peak || singularity.from_forward.imag() == 0;
    }
  }
  if (stokes == 1) return traits;
  traits.has_closed_form = traits.has_strip_bound = false;
  for (const auto& matrix : mixture.matrices()) {
    const auto series = matrix->finite_series();
    traits.is_finite_series = traits.is_finite_series && series;
    if (series) traits.degree = max(traits.degree, static_cast<int>(series->terms.size()) - 1);
    std::ranges::copy(matrix->own_singularities(), std::back_inserter(traits.matrix_singularities));
  }
  return traits;
}

template <class Real>
Probe<Real> Probe<Real>::afresh() const {
  return Probe(Access::make_phase(Access::mixture(phase_).without_caches()));
}

template <class Real>
BareRun<Real> Probe<Real>::run(const std::vector<Real>& x, const std::vector<Real>& y,
                               const std::vector<int>& modes, const Options& options, bool with_errors,
                               int stokes) const {
  const Mixture<Real>& mixture = Access::mixture(phase_);
  Request request = make_request<Real>(options, modes);
  if (stokes > 1) request = polarised(request);
  request.estimate_error = false;
  const std::size_t size = x.size() * y.size();
  if (size == 1) {
    PointValues<Real> point = evaluate_point(mixture, Geometry<Real>(x[0], y[0]), request);
    const bool accepted = Acceptance<Real>(mixture, request).accepts(point.largest_error(), point.values[0]);
    MatrixReport<Real> report;
    report.relative_error = point.largest_error() / max<Real>(abs(point.values[0]), stokes > 1 ? 1 : 0);
    report.evaluations = point.evaluations;
    report.method = point.methods.text();
    report.status = accepted ? Status::ok : (point.hit_limit ? Status::work_limit : Status::rounding);
    return {std::move(point.values), std::move(report), std::move(point.errors)};
  }
  BareRun<Real> result{std::vector<Real>(modes.size() * size), {}};
  if (with_errors) result.errors = result.values;
  result.report = fill_planes<Real>(mixture, x, y, request, planes_of(result.values, size),
                                    planes_of(result.errors, size), options);
  return result;
}

template <class Real>
GuardedMoments<Real> Probe<Real>::moments(int count) const {
  return moments_of(Access::mixture(phase_), count);
}

template <class Real>
double Probe<Real>::trapezoid_truncation(const Range& range, int m, int n) const {
  double sum = 0;
  for (const Part<Real>& part : Access::mixture(phase_).parts()) {
    sum += to_double(part.weight) * exp(log_trapezoid_error(*part.term, range, m, n));
  }
  return sum;
}

template <class Real>
double Probe<Real>::series_truncation(int n) const {
  double sum = 0;
  for (const Part<Real>& part : Access::mixture(phase_).parts()) {
    sum += to_double(part.weight) * exp(log_series_tail(*part.term, n));
  }
  return sum;
}

template <class Real>
auto Probe<Real>::status_rule(const Options& options, int stokes) const -> StatusRule {
  Request request = make_request<Real>(options, {});
  request.is_polarised = stokes > 1;
  const Acceptance<Real> acceptance(Access::mixture(phase_), request);
  return [acceptance](const Real& error, const Real& p0, bool hit_limit) {
    return acceptance.status(error, p0, hit_limit);
  };
}

#define SCATKERN_INSTANTIATE(Real) template class Probe<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
