#include "kernel/point.hpp"

#include "kernel/polarised/block_estimate.hpp"
#include "kernel/size_errors.hpp"
#include "numeric/float_environment.hpp"
#include "scatkern/polarised.hpp"

// The modes of a mixture at one point: the weighted sum of its terms, held to the tolerance.
namespace scatkern {
namespace detail {
namespace {

template <class Real>
PointValues<Real> sum_over_terms(const Mixture<Real>& mixture, const Geometry<Real>& geometry,
                                 const Request& request) {
  const std::vector<Part<Real>>& parts = mixture.parts();
  PointValues<Real> total;
  for (std::size_t term = 0; term < parts.size(); ++term) {
    const Part<Real>& part = parts[term];
    const Problem<Real> problem{part, geometry, request.modes, log_working_tolerance<Real>(request)};
    Estimate<Real> own = request.is_polarised
                             ? estimate_blocks(problem, *mixture.matrices()[term], request.method, request.n)
                             : estimate_term(problem, request.method, request.n);
    total.methods.add(own.method);
    total.evaluations += own.evaluations;
    total.hit_limit = total.hit_limit || own.hit_limit;
    if (parts.size() == 1) {
      total.values = std::move(own.values);
      total.errors = std::move(own.errors);
      break;
    }
    total.values.resize(own.values.size(), Real(0));
    total.errors.resize(own.values.size(), Real(0));
    const Real rounding = epsilon<Real>() * mixture_ulps(parts.size());
    for (std::size_t k = 0; k < own.values.size(); ++k) {
      total.values[k] += part.weight * own.values[k];
      total.errors[k] += part.weight * (own.errors[k] + rounding * abs(own.values[k]));
    }
  }
  return total;
}

/// Where p is so steep that rounding t alone defeats the tolerance, the next precision up gives the digits.
template <class Real>
void redo_with_more_digits(const Mixture<Finer<Real>>& finer, const Geometry<Real>& geometry,
                           const Request& request, PointValues<Real>& result) {
  using Fine = Finer<Real>;
  const PointValues<Fine> fine = [&] {
    const DigitsScope<Fine> scope(finer.digit_count());
    return sum_over_terms(finer, Geometry<Fine>(convert<Fine>(geometry.x), convert<Fine>(geometry.y)),
                          request);
  }();
  const double of_terms = size_error_at(finer, geometry);
  for (std::size_t k = 0; k < fine.values.size(); ++k) {
    result.values[k] = convert<Real>(fine.values[k]);
    result.errors[k] =
        convert<Real>(fine.errors[k]) * conversion_factor + epsilon<Real>() * abs(result.values[k]);
    if (fine.errors[k] != 0) result.errors[k] += tiny<Real>() + of_terms;
  }
  result.evaluations += fine.evaluations;
  result.methods = fine.methods;
  result.hit_limit = fine.hit_limit;
}

}  // namespace

std::string MethodSet::text() const {
  std::string names;
  for (unsigned k = 0; (bits_ >> k) != 0; ++k) {
    if (((bits_ >> k) & 1U) != 0) {
      names += (names.empty() ? "" : "+") + std::string(name(static_cast<Method>(k)));
    }
  }
  return names;
}

template <class Real>
void judge_fixed_size(const Mixture<Real>& mixture, const Geometry<Real>& geometry, const Request& request,
                      Estimate<Real>& estimate) {
  if (!request.estimate_error) return;
  Request exact = make_request<Real>({}, request.modes);
  exact.is_polarised = request.is_polarised;
  const PointValues<Real> converged = evaluate_point(mixture, geometry, exact);
  if (isinf(converged.values[0])) {
    estimate.values = converged.values;
    estimate.errors = converged.errors;
  } else {
    estimate.judge_by(converged);
  }
}

template <class Real>
PointValues<Real> evaluate_point(const Mixture<Real>& mixture, const Geometry<Real>& geometry,
                                 const Request& request) {
  PointValues<Real> result = sum_over_terms(mixture, geometry, request);
  if (request.n) judge_fixed_size(mixture, geometry, request, result);
  if (request.method != Method::automatic || result.hit_limit || !is_reachable<Real>(request)) return result;
  if (Acceptance<Real>(mixture, request).accepts(result.largest_error(), result.values[0])) return result;
  if (const auto* finer = mixture.finer()) redo_with_more_digits(*finer, geometry, request, result);
  return result;
}

template <class Real>
std::vector<Result<Real>> entry_results(const Phase<Real>& phase, const Real& x, const Real& y,
                                        const std::vector<int>& modes, int stokes, const Options& options) {
  const FloatEnvironment environment;
  const Mixture<Real>& mixture = Access::mixture(phase);
  const DigitsScope<Real> scope(mixture.digit_count());
  check_cosine(x, "x");
  check_cosine(y, "y");
  Request request = make_request<Real>(options, modes);
  if (stokes > 1) request = polarised(std::move(request));
  const Geometry<Real> geometry(x, y);
  const PointValues<Real> point = evaluate_point(mixture, geometry, request);
  const double of_sizes = size_error_at(mixture, geometry);
  const Acceptance<Real> acceptance(mixture, request);
  const std::string method = point.methods.text();
  const std::vector<std::size_t> entries = corner_entries(stokes);
  std::vector<Result<Real>> results;
  results.reserve(modes.size() * entries.size());
  for (const int m : modes) {
    Status worst = Status::ok;
    for (const std::size_t entry : entries) {
      const std::size_t k = (request.index_of(m) * (stokes > 1 ? block_size : 1)) + entry;
      Result<Real>& result =
          results.emplace_back(Result<Real>{point.values[k], point.errors[k], point.evaluations, method});
      Status status = acceptance.status(result.error, point.values[0], point.hit_limit);
      if (of_sizes > 0 && !PointSymmetry::at(x, y).is_zero(m, entry)) {
        result.error += of_sizes;
        status = status_with_sizes(status, acceptance, request, result.error, point.values[0]);
      }
      worst = max(worst, status);
      apply_convention(options.convention, m, &result.value, &result.error, 1);
    }
    for (Result<Real>& result : std::span(results).last(entries.size())) result.status = worst;
  }
  return results;
}

}  // namespace detail

template <class Real>
std::vector<Result<Real>> kernel_modes(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                                       const typename Phase<Real>::Scalar& y, const std::vector<int>& modes,
                                       const Options& options) {
  return detail::entry_results(phase, x, y, modes, 1, options);
}

template <class Real>
std::vector<PolarisedResult<Real>> polarised_modes(const Phase<Real>& phase,
                                                   const typename Phase<Real>::Scalar& x,
                                                   const typename Phase<Real>::Scalar& y,
                                                   const std::vector<int>& modes, const Options& options) {
  std::vector<PolarisedResult<Real>> blocks;
  for (std::size_t entry = 0; Result<Real> & result : detail::entry_results(phase, x, y, modes, 4, options)) {
    if (entry == 0) blocks.push_back({{}, {}, result.evaluations, result.method, result.status});
    blocks.back().value[entry / 4][entry % 4] = std::move(result.value);
    blocks.back().error[entry / 4][entry % 4] = std::move(result.error);
    entry = (entry + 1) % detail::block_size;
  }
  return blocks;
}

template <class Real>
Result<Real> kernel(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                    const typename Phase<Real>::Scalar& y, int m, const Options& options) {
  return std::move(kernel_modes(phase, x, y, {m}, options).front());
}

#define SCATKERN_INSTANTIATE(Real)                                                                          \
  template detail::PointValues<Real> detail::evaluate_point(                                                \
      const detail::Mixture<Real>&, const detail::Geometry<Real>&, const detail::Request&);                 \
  template void detail::judge_fixed_size(const detail::Mixture<Real>&, const detail::Geometry<Real>&,       \
                                         const detail::Request&, detail::Estimate<Real>&);                  \
  template std::vector<Result<Real>> kernel_modes(const Phase<Real>&, const Real&, const Real&,             \
                                                  const std::vector<int>&, const Options&);                 \
  template std::vector<Result<Real>> detail::entry_results(const Phase<Real>&, const Real&, const Real&,    \
                                                           const std::vector<int>&, int, const Options&);   \
  template std::vector<PolarisedResult<Real>> polarised_modes(const Phase<Real>&, const Real&, const Real&, \
                                                              const std::vector<int>&, const Options&);     \
  template Result<Real> kernel(const Phase<Real>&, const Real&, const Real&, int, const Options&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
