#pragma once

#include "phase/particles/size_average.hpp"
#include "scatkern/options.hpp"

/// From a spec to the size integrals of its terms. Any other term stays as it is.
namespace scatkern::detail {

/// What the tolerance of a call is about.
enum class Held { kernel, slab, moments };

struct SizeRequest {
  int digit_count = digits<double>();
  /// For a distribution that has no tolerance or rule of its own: the error allowed, or 0.
  double tolerance = 0;
  bool is_for_moments = false;
  SizeRun run = {};

  /// A size integral gets half the tolerance, and for a slab a quarter.
  static SizeRequest of(const Options& options, int digit_count, Held held);
};

bool has_distribution(const Spec& spec);

/// Takes each integral, and adds a note on what it reached.
Spec resolve_sizes(const Spec& spec, const SizeRequest& request);

/// Each distribution becomes the finite series of its rule: the same in every precision, and with no error.
Spec pin_sizes(const Spec& spec, const SizeRequest& request = {});

/// How far the series of a pinned spec may be from what the spec means.
struct PinnedError {
  double relative = 0;
  double moment = 0;

  /// With `means_rule`, a fixed rule is meant as it is, and not as an approximation.
  static PinnedError of(const Spec& spec, bool means_rule);
};

}  // namespace scatkern::detail
