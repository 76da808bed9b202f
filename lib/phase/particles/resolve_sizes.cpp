#include "phase/particles/resolve_sizes.hpp"

#include "numeric/float_environment.hpp"
#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "scatkern/particle.hpp"

namespace scatkern {
namespace detail {
namespace {

void add_notes(const std::string& name, const SizeDistribution& sizes, const SizeAverage& average,
               const SizeRequest& asked, Notes& notes) {
  const auto add = [&](const Note& note) {
    if (std::ranges::count(notes, note) == 0) notes.push_back(note);
  };
  // Enough digits to tell the ends of a narrow distribution apart.
  const int shown =
      4 + max(0, static_cast<int>(std::log10(average.ends[1] / (average.ends[1] - average.ends[0]))));
  add(fmt::format(
      "{}: {} from r = {:.{}g} to {:.{}g} give the integral within about {} of the phase "
      "function at any "
      "angle, and {} in any chi. The errors include this estimate",
      name, counted(static_cast<double>(average.sizes), "size"), average.ends[0], shown, average.ends[1],
      shown, error_text(average.error.relative), error_text(average.error.moment)));
  if (average.error.relative > 1) {
    add(warning("{}: the rule in the size is too coarse to judge its own error well; {}", name,
                sizes.rule ? "give it more panels" : "give a tolerance, which buys more work"));
  }
  const double goal = sizes.rule ? asked.tolerance : sizes.goal();
  const bool is_for_moments = sizes.rule ? asked.is_for_moments : sizes.is_for_moments();
  if (goal == 0 || (is_for_moments ? average.error.moment : average.error.relative) <= goal) return;
  std::string cause = "it stopped at its limit of work or of size; loosen the tolerance";
  if (average.error.relative < 16 * average.rounding) {
    cause = "that is below its rounding; raise the precision, or loosen the tolerance";
  }
  add(warning("{}: the size integral missed its tolerance: {}", name,
              sizes.rule ? "a fixed rule is not refined; give it more panels, or leave it out" : cause));
}

}  // namespace

SizeRequest SizeRequest::of(const Options& options, int digit_count, Held held) {
  const double least = pow(10.0, -limits::size_digits);
  return {digit_count,
          options.tolerance ? max(exp(options.tolerance->log()) / 2, least) : 0,
          held == Held::moments,
          {options.threads, options.progress}};
}

bool has_distribution(const Spec& spec) {
  return std::ranges::any_of(Access::description(spec).components, [](const Component& component) {
    return find_family(component.family).size_law != nullptr;
  });
}

Spec resolve_sizes(const Spec& spec, const SizeRequest& request) {
  if (!has_distribution(spec)) return spec;
  Description description = Access::description(spec);
  const std::size_t count = description.components.size();
  for (std::size_t k = 0; k < count; ++k) {
    Component& component = description.components[k];
    std::optional<SizeDistribution> sizes = SizeDistribution::of(component);
    if (!sizes || component.pinned) continue;
    if (request.tolerance > 0 && !sizes->rule && (sizes->goal() == 0 || request.tolerance < sizes->goal())) {
      SizeDistribution::option(component, SizeDistribution::tol) = 0;
      SizeDistribution::option(component, SizeDistribution::moment_tol) = 0;
      SizeDistribution::option(
          component, request.is_for_moments ? SizeDistribution::moment_tol : SizeDistribution::tol) =
          to_exact(request.tolerance);
      sizes = SizeDistribution::of(component);
    }
    const auto share = [&](std::size_t done) {
      return static_cast<double>(done) / static_cast<double>(count);
    };
    const auto average =
        size_average(component, request.digit_count,
                     {request.run.threads, progress_between(request.run.progress, share(k), share(k + 1))});
    if (sizes) add_notes(term_name(description, k), *sizes, *average, request, description.notes);
  }
  return Access::make_spec(std::move(description));
}

void ask_for_moments(Component& component, double tolerance, double work) {
  SizeDistribution::option(component, SizeDistribution::tol) = 0;
  SizeDistribution::option(component, SizeDistribution::moment_tol) = to_exact(tolerance);
  component.size_work = work;
}

Spec with_slab_request(const Spec& spec, const SizeRequest& request) {
  if (!has_distribution(spec)) return spec;
  Description description = Access::description(spec);
  for (Component& component : description.components) {
    const std::optional<SizeDistribution> sizes = SizeDistribution::of(component);
    if (!sizes || component.pinned) continue;
    if (!sizes->rule && sizes->goal() == 0) ask_for_moments(component, request.tolerance, default_size_work);
    size_average(component, request.digit_count, request.run);
  }
  return Access::make_spec(std::move(description));
}

Spec without_slab_request(const Spec& spec) {
  Description description = Access::description(spec);
  for (Component& component : description.components) {
    if (component.size_work > 0) ask_for_moments(component, 0, 0);
  }
  return Access::make_spec(std::move(description));
}

Spec pin_sizes(const Spec& spec, const SizeRequest& request) {
  if (!has_distribution(spec)) return spec;
  Description description = Access::description(resolve_sizes(spec, request));
  // The errors no longer include that estimate.
  description.notes = notes_of(spec);
  for (Component& component : description.components) {
    if (SizeDistribution::of(component) && !component.pinned) {
      component.pinned = size_average(component, request.digit_count);
    }
  }
  return Access::make_spec(std::move(description));
}

Spec pin_fixed_rules(const Spec& spec, const SizeRequest& request) {
  if (!has_distribution(spec)) return spec;
  Description description = Access::description(spec);
  for (Component& component : description.components) {
    if (const auto sizes = SizeDistribution::of(component); sizes && sizes->rule && !component.pinned) {
      component.pinned = size_average(component, request.digit_count, request.run);
    }
  }
  return resolve_sizes(Access::make_spec(std::move(description)), request);
}

PinnedError PinnedError::of(const Spec& spec) {
  PinnedError error;
  for (const Component& component : Access::description(spec).components) {
    if (!component.pinned) continue;
    error.from_integral = max(error.from_integral, component.pinned->error.relative);
    error.from_rule = max(error.from_rule, component.pinned->rounding);
  }
  return error;
}

}  // namespace detail

template <class Real>
Spec integrate_over_sizes(const Spec& spec, const Options& options) {
  const detail::FloatEnvironment environment;
  return detail::resolve_sizes(
      spec, detail::SizeRequest::of(options, detail::digits<Real>(), detail::Held::kernel));
}

#define SCATKERN_INSTANTIATE(Real) template Spec integrate_over_sizes<Real>(const Spec&, const Options&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
