#include "scatkern/solver_kernel.hpp"

#include "kernel/forms/form_kernel.hpp"
#include "kernel/point.hpp"
#include "kernel/request.hpp"
#include "kernel/size_errors.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/limits.hpp"

// The forms as whole matrices on a rule, with the diagonal correction put into them.
namespace scatkern {
namespace detail {
namespace {

template <class Real>
void check_rule(const Quadrature<Real>& rule) {
  const std::size_t count = rule.nodes.size();
  if (count == 0 || count > limits::solver_nodes || rule.weights.size() != count) {
    fail("a rule of {} nodes and {} weights is out of range; give as many of each, from 1 to {}", count,
         rule.weights.size(), limits::solver_nodes);
  }
  Real sum = 0;
  for (std::size_t k = 0; k < count; ++k) {
    check_cosine(rule.nodes[k], "a node");
    if (!(rule.weights[k] > 0)) {
      fail("the weight at mu = {} is {}; each must be positive", to_double(rule.nodes[k]),
           to_double(rule.weights[k]));
    }
    sum += rule.weights[k];
  }
  // Tables of weights may have only four digits.
  if (!(abs(sum - 2) < 1e-3)) {
    fail("the weights sum to {:.6g}; give the nodes of both hemispheres, with weights that sum to 2",
         to_double(sum));
  }
}

/// A form on a whole rule, with an error for each entry of P_0 and of the modes that are wanted.
template <class Real>
class WholeForm {
 public:
  WholeForm(const Phase<Real>& phase, const Quadrature<Real>& rule, KernelForm form, const Options& options)
      : rule_(rule),
        form_(form),
        kernel_(phase, rule, form, options, true),
        nodes_(streams_of(rule.nodes, true)),
        shortfalls_(kernel_.shortfalls(nodes_, &shortfall_errors_)) {}

  [[nodiscard]] SolverKernelReport<Real> fill(const std::vector<int>& modes, const std::vector<Real*>& planes,
                                              const std::vector<Real*>& error_planes) const {
    SolverKernelReport<Real> report{kernel_.fill(nodes_, nodes_, modes, planes, error_planes)};
    if (form_ == KernelForm::delta_m) report.forward_fraction = kernel_.forward({nodes_[0]})[0];
    const std::size_t count = nodes_.size();
    for (std::size_t i = 0; i < count; ++i) {
      const bool is_corrected = form_ == KernelForm::conservative;
      report.energy_defect =
          max<Real>(report.energy_defect, is_corrected ? shortfall_errors_[i]
                                                       : Real(abs(shortfalls_[i] - report.forward_fraction)));
      for (std::size_t k = 0; is_corrected && k < modes.size(); ++k) {
        const std::size_t at = (i * count) + i;
        const Real added = shortfalls_[i] / rule_.weights[i];
        planes[k][at] += added;
        error_planes[k][at] +=
            shortfall_errors_[i] / rule_.weights[i] + epsilon<Real>() * (abs(added) + abs(planes[k][at]));
      }
    }
    return report;
  }

 private:
  const Quadrature<Real>& rule_;
  KernelForm form_;
  FormKernel<Real> kernel_;
  Streams<Real> nodes_;
  std::vector<Real> shortfall_errors_;
  std::vector<Real> shortfalls_;
};

/// The errors relative to P_0, or to 1 if that is more for a series. A corrected diagonal has the errors of
/// its whole row, and is not held to the tolerance.
template <class Real>
void judge_form(const Real* p0, const std::vector<Real*>& errors, std::size_t size, KernelForm form,
                const Request& request, SolverKernelReport<Real>& report) {
  if (form == KernelForm::points) return;
  const bool is_series = form != KernelForm::conservative;
  report.relative_error = 0;
  for (const Real* plane : errors) {
    for (std::size_t at = 0; at < size; ++at) {
      const Real scale = max<Real>(abs(p0[at]), is_series ? Real(1) : 4 * tiny<Real>());
      if (plane[at] > report.relative_error * scale + 4 * tiny<Real>()) {
        report.relative_error = plane[at] / scale;
      }
    }
  }
  if (!is_series) return;
  const bool is_met = log_abs(report.relative_error) <= request.log_tolerance;
  report.status = is_met ? Status::ok : max(report.status, Status::rounding);
}

/// The error of a size integral, in the planes of the request's modes.
template <class Real>
void add_form_size_errors(const Mixture<Real>& mixture, const Quadrature<Real>& rule, KernelForm form,
                          const Request& request, const Real* p0, const std::vector<Real*>& errors,
                          SolverKernelReport<Real>& report) {
  const SizeError& error = mixture.size_error();
  if (error.relative == 0) return;
  const std::size_t count = rule.nodes.size();
  if (is_series(form)) {
    // These are about N terms (l + 1/2) chi_l, less the forward fraction.
    const double of_moments = error.moment * static_cast<double>(count * count);
    for (Real* plane : errors) std::for_each_n(plane, count * count, [&](Real& own) { own += of_moments; });
    add_size_error(of_moments, request, report);
    return;
  }
  add_size_errors(mixture, rule.nodes, rule.nodes, request.modes, errors, 1, {.threads = 1});
  add_size_error(error.relative, request, report);
  // A corrected diagonal has the errors of its whole row.
  for (std::size_t i = 0; i < count && form == KernelForm::conservative; ++i) {
    Real of_row = 0;
    for (std::size_t j = 0; j < count; ++j) {
      of_row += rule.weights[j] * size_error_at(mixture, Geometry<Real>(rule.nodes[i], rule.nodes[j]));
    }
    for (Real* plane : errors) plane[(i * count) + i] += of_row / rule.weights[i];
    report.relative_error =
        max<Real>(report.relative_error, errors[0][(i * count) + i] / abs(p0[(i * count) + i]));
  }
}

}  // namespace
}  // namespace detail

template <class Real>
SolverKernelReport<Real> fill_solver_matrices(const Phase<Real>& phase, const Quadrature<Real>& rule,
                                              KernelForm form, const std::vector<int>& modes,
                                              const std::vector<Real*>& planes, const Options& options,
                                              const std::vector<Real*>& error_planes) {
  const detail::FloatEnvironment environment;
  const detail::DigitsScope<Real> scope(detail::Access::mixture(phase).digit_count());
  detail::check_rule(rule);
  const detail::Request request = detail::make_request<Real>(options, modes);
  if (planes.size() != modes.size() || (!error_planes.empty() && error_planes.size() != modes.size()) ||
      std::ranges::count(planes, nullptr) > 0) {
    detail::fail("there are {} modes but {} planes; give one for each mode", modes.size(), planes.size());
  }
  const std::size_t size = rule.nodes.size() * rule.nodes.size();
  std::vector<Real> values(request.modes.size() * size);
  std::vector<Real> errors = values;
  const std::array own = {detail::planes_of(values, size), detail::planes_of(errors, size)};
  SolverKernelReport<Real> report =
      detail::WholeForm<Real>(phase, rule, form, options).fill(request.modes, own[0], own[1]);
  detail::judge_form(own[0][0], own[1], size, form, request, report);
  detail::add_form_size_errors(detail::Access::mixture(phase), rule, form, request, own[0][0], own[1],
                               report);
  for (std::size_t k = 0; k < request.modes.size(); ++k) {
    detail::apply_convention(options.convention, request.modes[k], own[0][k], own[1][k], size);
  }
  for (std::size_t k = 0; k < modes.size(); ++k) {
    // A move keeps an Mpfr's own precision, whatever that of the caller's memory.
    const auto copy = [](const Real& number) { return Real(number); };
    const std::size_t index = request.index_of(modes[k]);
    std::transform(own[0][index], own[0][index] + size, planes[k], copy);
    if (!error_planes.empty() && error_planes[k] != nullptr) {
      std::transform(own[1][index], own[1][index] + size, error_planes[k], copy);
    }
  }
  return report;
}

#define SCATKERN_INSTANTIATE(Real)                                                      \
  template SolverKernelReport<Real> fill_solver_matrices(                               \
      const Phase<Real>&, const Quadrature<Real>&, KernelForm, const std::vector<int>&, \
      const std::vector<Real*>&, const Options&, const std::vector<Real*>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
