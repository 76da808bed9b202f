#pragma once

#include "phase/particles/size_average.hpp"
#include "scatkern/options.hpp"

/// From a spec to the size integrals of its terms. Any other term stays as it is.
namespace scatkern::detail {

/// What the tolerance of a call is about.
enum class Held { kernel, moments };

struct SizeRequest {
  int digit_count = digits<double>();
  /// The error allowed, or 0. A lower tolerance in the spec goes before it.
  double tolerance = 0;
  bool is_for_moments = false;
  SizeRun run = {};

  /// A size integral gets half the tolerance.
  static SizeRequest of(const Options& options, int digit_count, Held held);
};

bool has_distribution(const Spec& spec);

/// Takes each integral, and adds a note on what it reached.
Spec resolve_sizes(const Spec& spec, const SizeRequest& request);

/// The distribution is to be integrated until its moments are within the tolerance, or the work is spent.
void ask_for_moments(Component& component, double tolerance, double work);

/// A slab refines its integrals as far as its answer needs. They begin with the tolerance for their moments,
/// and the default work, unless the spec has a tolerance of its own. A fixed rule is meant as it is.
Spec with_slab_request(const Spec& spec, const SizeRequest& request);
Spec without_slab_request(const Spec& spec);

/// Each distribution becomes the finite series of its rule: the same in every precision, and with no error.
Spec pin_sizes(const Spec& spec, const SizeRequest& request = {});

/// The same for fixed rules alone, which are then meant as they are. The others are resolved.
Spec pin_fixed_rules(const Spec& spec, const SizeRequest& request);

/// The largest relative error of the pinned series of a spec: from their integrals, and from their own rules.
struct PinnedError {
  double from_integral = 0;
  double from_rule = 0;

  static PinnedError of(const Spec& spec);
};

}  // namespace scatkern::detail
