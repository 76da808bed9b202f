#include <fmt/format.h>

#include "kernel/request.hpp"
#include "reference/check/causes/candidates.hpp"

// The integral over the azimuth by N equal steps, which is the paper's rule.
namespace scatkern::detail::check {
namespace {

/// The trapezoidal rule T with 2n points is the mean of that with n and of the midpoint rule with n.
Blocks rule_blocks(const Sample& sample, int n, bool is_midpoint) {
  const Blocks trapezoid = blocks_of(sample, {.trapezoid_points = n});
  return is_midpoint ? Blocks((2 * blocks_of(sample, {.trapezoid_points = 2 * n})) - trapezoid) : trapezoid;
}

/// Every size up to 64, and then the round ones.
bool is_usual_size(int n) {
  return n <= 64 || (n <= 400 && (n % 8 == 0 || n % 10 == 0)) || (n & (n - 1)) == 0 ||
         (n <= 2000 && (n % 500 == 0 || n % 360 == 0));
}

}  // namespace

std::vector<Candidate> coarse_rules(const Evidence& evidence) {
  constexpr int most_points = 4096;
  // Such an error is largest by far at a few entries, so the worst one picks the size.
  const KeptEntry worst = std::ranges::max(first_entries(evidence.sample), {}, [](const KeptEntry& entry) {
    return entry.passes ? 0 : entry.error;
  });
  if (worst.passes) return {};
  const auto factor = convention_factor<double>(evidence.submission.convention, worst.m);
  // The values may have been cast to single precision, unless the error is as small as that rounding.
  const double cast = std::numeric_limits<float>::epsilon() * abs(worst.given);
  const double slack = (worst.scale * ((2 * worst.allowed) + (0.01 * worst.error))) +
                       (cast < worst.error * worst.scale ? cast : 0);
  std::vector<Candidate> candidates;
  for (int n = 2; n <= most_points && candidates.size() < 3; ++n) {
    for (const bool is_midpoint : {false, true}) {
      try {
        if (!is_usual_size(n) || !(abs((factor * rule_blocks({worst}, n, is_midpoint)(0, worst.place.entry)) -
                                       worst.given) < slack)) {
          continue;
        }
        candidates.push_back({{fmt::format("the azimuth has too few points: the values are those of the {} "
                                           "rule with N = {} on the whole period",
                                           is_midpoint ? "midpoint" : "trapezoidal", n)},
                              rule_blocks(evidence.sample, n, is_midpoint),
                              {},
                              true});
      } catch (const InputError&) {
        // The rule would sample p where it is infinite.
        return candidates;
      }
    }
  }
  return candidates;
}

}  // namespace scatkern::detail::check
