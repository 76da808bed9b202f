#include "slab/settling/sizes.hpp"

#include "phase/mixture.hpp"
#include "phase/particles/resolve_sizes.hpp"
#include "phase/particles/size_variations.hpp"
#include "slab/ordinates.hpp"
#include "slab/solution.hpp"

// The error of an integral over sizes is carried through the slab: it is solved again with variations of each
// integral, which are as far from it as it is from the truth.
namespace scatkern::detail::slab {
namespace {

/// The differences need a digit or two.
constexpr int rough_streams = 32;

/// Calls change(component, its integral) for each distribution that has no fixed rule.
template <class Real, class Change>
Spec changed_spec(const Mixture<Real>& mixture, const Change& change) {
  Description description = Access::description(*mixture.spec());
  for (std::size_t k = 0; k < mixture.parts().size(); ++k) {
    Component& component = description.components[k];
    const std::optional<SizeDistribution> sizes = SizeDistribution::of(component);
    if (sizes && !sizes->rule && !component.pinned) change(component, mixture.parts()[k].term->sizes());
  }
  return Access::make_spec(std::move(description));
}

template <class Real>
std::vector<std::shared_ptr<const SizeAverage>> integrals_of(const Phase<Real>& phase) {
  std::vector<std::shared_ptr<const SizeAverage>> found;
  if (Access::mixture(phase).size_error().relative == 0) return found;
  changed_spec(Access::mixture(phase),
               [&](Component& /*component*/, const auto& own) { found.push_back(own); });
  return found;
}

/// The slab in the precision To, with each phase function that has such integrals changed.
template <class To, class Real, class Change>
Slab<To> changed_slab(Slab<To> slab, const Slab<Real>& given, const Change& change) {
  std::map<const Mixture<Real>*, Phase<To>> made;
  for (std::size_t k = 0; k < slab.layers.size(); ++k) {
    if (integrals_of(given.layers[k].phase).empty()) continue;
    const Mixture<Real>& mixture = Access::mixture(given.layers[k].phase);
    if (!made.contains(&mixture)) made.emplace(&mixture, Phase<To>(changed_spec(mixture, change)));
    slab.layers[k].phase = made.at(&mixture);
  }
  return slab;
}

template <class Real>
void set_errors(Sized<Real>& sized, const SlabOptions& options) {
  const Stack<Real>& stack = sized.stack;
  const Slab<double> rough = slab_in_double(stack);
  const Discretisation how{
      rough_streams, even_in_angle, KernelForm::tapered, {.threads = options.threads}, log(1e-13)};
  const auto solved = [&](std::optional<std::size_t> variation) {
    const auto vary = [&](Component& component, const std::shared_ptr<const SizeAverage>& own) {
      component.pinned = variation ? size_variation(*own, *variation, stack.slab.stokes > 1) : own;
    };
    return solve_at(Stack<double>(changed_slab(rough, stack.slab, vary)), how).values;
  };
  const std::vector<double> values = solved({});
  std::vector<double> squares(values.size());
  sized.errors.assign(values.size(), 0);
  for (std::size_t k = 0; k <= null_variations; ++k) {
    const std::vector<double> other = solved(k);
    for (std::size_t at = 0; at < values.size(); ++at) {
      const double change = other[at] == values[at] ? 0 : abs(other[at] - values[at]);
      if (k < null_variations) squares[at] = std::hypot(squares[at], change);
      if (k == null_variations) {
        sized.errors[at] = change + (slab_size_factor * squares[at] / sqrt(null_variations));
      }
    }
  }
  sized.largest = 0;
  for (std::size_t at = 0; at < values.size(); ++at) {
    if (sized.errors[at] > 0) {
      sized.largest = max(sized.largest, sized.errors[at] / abs(values[stack.layout.scale_of(at)]));
    }
  }
}

}  // namespace

template <class Real>
Sized<Real> with_fine_sizes(Stack<Real> stack, const SlabOptions& options, double tolerance) {
  Sized<Real> sized{std::move(stack), {}};
  // Each round aims at a quarter of the tolerance, and a second is rare.
  for (int round = 0;; ++round) {
    double work = 0;
    for (const Phase<Real>& phase : sized.stack.phases) {
      for (const auto& own : integrals_of(phase)) work = max({work, own->work, tiny<double>()});
    }
    if (work == 0) return sized;
    set_errors(sized, options);
    const double excess = sized.largest / (tolerance / 2);
    // Clear spheres converge as 1/N at best. A tolerance that was asked for buys more work, unless it is far
    // out of reach.
    const double long_work = options.work * size_work_for_a_tolerance;
    const double most_work =
        options.tolerance && work * excess < 2 * long_work ? long_work : options.work * default_size_work;
    if (excess <= 1 || options.streams || round == 3 || 2 * work > most_work) return sized;
    const auto refine = [&](Component& component, const std::shared_ptr<const SizeAverage>& own) {
      ask_for_moments(component, own->error.moment / (2 * excess), most_work);
      size_average(component, digits<Real>(), {options.threads, options.progress});
    };
    sized.stack = Stack<Real>(changed_slab(sized.stack.slab, sized.stack.slab, refine));
  }
}

#define SCATKERN_INSTANTIATE(Real) \
  template Sized<Real> with_fine_sizes(Stack<Real>, const SlabOptions&, double);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
