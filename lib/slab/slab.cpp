#include "scatkern/slab.hpp"

#include "numeric/float_environment.hpp"
#include "numeric/limits.hpp"
#include "phase/mixture.hpp"
#include "slab/memory.hpp"
#include "slab/problem.hpp"
#include "slab/settling/settle.hpp"
#include "slab/settling/sizes.hpp"

namespace scatkern {
namespace detail::slab {
namespace {

template <class Real>
void check_options(const Stack<Real>& stack, const SlabOptions& options) {
  if (options.streams && options.tolerance) {
    fail("a tolerance and a number of streams both say how fine to go; give one of them");
  }
  // A tolerance takes at least so many.
  const int streams = options.streams.value_or(24);
  if (streams < 2 || streams % 2 == 1 || streams > limits::streams) {
    fail("{} streams are out of range; choose an even number from 2 to {}", streams, limits::streams);
  }
  if (const int grading = options.grading.value_or(1); grading < 1 || grading > limits::grading) {
    fail("the grading {} is out of range; choose 1, for double-Gauss, to {}", grading, limits::grading);
  }
  if (options.grading && options.form == KernelForm::tapered) {
    fail("the form tapered has its own nodes, which are evenly spaced in angle; leave out the grading");
  }
  const bool is_truncated = options.form != KernelForm::points && options.form != KernelForm::conservative;
  if (is_truncated &&
      (options.n || (options.method != Method::automatic && options.method != Method::legendre))) {
    fail("the form {} is a Legendre series of its own length; leave out the method and n",
         name(options.form));
  }
  if (!(options.work >= 1 / limits::slab_work && options.work <= limits::slab_work)) {
    fail("the work {} is out of range; it is a multiple of the usual limit, from {:g} to {:g}", options.work,
         1 / limits::slab_work, limits::slab_work);
  }
  if (modes_in_memory(stack, streams) < 1) {
    fail("{} streams with {} layers, {} depths and {} cosines would take more than 4 GB; use fewer of one",
         streams, stack.slab.layers.size(), stack.slab.depths.size(), stack.views.size());
  }
}

/// The next of 1, 2, 5, 10, ... times a power of ten.
double rounded_up(double number) {
  const double decade = pow(10, floor(std::log10(number)));
  for (const double digit : {1, 2, 5}) {
    if (digit * decade >= number) return digit * decade;
  }
  return 10 * decade;
}

}  // namespace
}  // namespace detail::slab

template <class Real>
SlabResult<Real> solve_slab(const Slab<Real>& slab, const SlabOptions& options) {
  using namespace detail;        // NOLINT(google-build-using-namespace)
  using namespace detail::slab;  // NOLINT(google-build-using-namespace)
  const FloatEnvironment environment;
  const DigitsScope<Real> scope(slab.layers.empty() ? digits<Real>()
                                                    : Access::mixture(slab.layers[0].phase).digit_count());
  Sized<Real> sized{Stack<Real>(slab), {}};
  check_options(sized.stack, options);
  Tolerance tolerance = options.tolerance.value_or(default_tolerance);
  const bool is_fixed = options.streams || (options.n && !options.tolerance);
  const bool has_errors = options.estimate_error || !is_fixed;
  if (has_errors) sized = with_fine_sizes(std::move(sized.stack), options, exp(tolerance.log()));
  const Stack<Real>& stack = sized.stack;
  Judged<Real> found =
      options.streams ? solve_fixed(stack, options) : settle(stack, options, tolerance.log(), sized.errors);
  // The streams were raised until their error was half that of the sizes.
  if (!options.tolerance && 2 * sized.largest > default_tolerance) {
    tolerance = rounded_up(min(2 * sized.largest, loosest_default_tolerance));
  }
  SlabResult<Real> result{stack.slab.depths,
                          {},
                          {},
                          {},
                          {},
                          found.how.streams,
                          found.how.grading,
                          found.solution.modes,
                          Status::ok,
                          found.how.form,
                          is_fixed ? std::nullopt : std::optional(tolerance)};
  const std::vector<Real>& values = found.solution.values;
  const std::array fluxes = {&result.flux_up, &result.flux_down_diffuse, &result.flux_down_total};
  const Real relative = exp(Real(tolerance.log()));
  for (std::size_t at = 0; at < values.size(); ++at) {
    const double of_sizes = sized.errors.empty() ? 0 : sized.errors[at];
    SlabValue<Real> own{
        values[at], has_errors ? Real(found.errors[at] + of_sizes) : std::numeric_limits<Real>::quiet_NaN()};
    if (!isfinite(own.value)) {
      own = {own.value, infinity, Status::infinite};
    } else if (is_fixed) {
      own.status = Status::fixed_size;
    } else if (own.error > (relative * abs(values[stack.layout.scale_of(at)])) + (4 * tiny<Real>())) {
      own.status = own.error <= 4 * found.solution.noise[at] ? Status::rounding : Status::work_limit;
    }
    result.status = max(result.status, own.status);
    (stack.layout.is_flux(at) ? fluxes.at(at % flux_count) : &result.radiance)->push_back(std::move(own));
  }
  return result;
}

#define SCATKERN_INSTANTIATE(Real) \
  template SlabResult<Real> solve_slab(const Slab<Real>&, const SlabOptions&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
