#include <fmt/format.h>

#include "kernel/request.hpp"
#include "reference/check/causes/candidates.hpp"

// The integral over the azimuth by N equal steps, which is the paper's rule.
namespace scatkern::detail::check {
namespace {

/// (1/n) times the sum of p(t(s_k)) cos(m s_k), with s_k = 2 pi (k + offset) / n. The integrand is even.
double rule_value(const KeptEntry& entry, int n, double offset) {
  const Phase<double>& phase = entry.phases->in<double>();
  const double span = sqrt((1 - (entry.x * entry.x)) * (1 - (entry.y * entry.y)));
  double sum = 0;
  for (int k = 0; 2 * (k + offset) <= n; ++k) {
    const double s = 2 * std::numbers::pi * (k + offset) / n;
    const double weight = k + offset == 0 || 2 * (k + offset) == n ? 1 : 2;
    sum += weight * phase(std::clamp((entry.x * entry.y) + (span * cos(s)), -1.0, 1.0)) * cos(entry.m * s);
  }
  return sum / n;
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
  const KeptEntry& worst = *std::ranges::max_element(
      evidence.sample, {}, [](const KeptEntry& entry) { return entry.passes ? 0 : entry.error; });
  const auto factor = convention_factor<double>(evidence.submission.convention, worst.m);
  // The values may have been cast to single precision.
  const double slack = (worst.scale * ((2 * worst.allowed) + (0.01 * worst.error))) +
                       (std::numeric_limits<float>::epsilon() * abs(worst.given));
  std::vector<Candidate> candidates;
  for (int n = 2; n <= most_points && candidates.size() < 3; ++n) {
    for (const double offset : {0.0, 0.5}) {
      if (!is_usual_size(n) || !(abs((factor * rule_value(worst, n, offset)) - worst.given) < slack)) {
        continue;
      }
      Candidate& candidate = candidates.emplace_back(
          Candidate{{fmt::format("the azimuth has too few points: the values are those of "
                                 "the {} rule with N = {} on the whole period",
                                 offset == 0 ? "trapezoidal" : "midpoint", n)},
                    {},
                    {},
                    true});
      for (const KeptEntry& entry : evidence.sample) candidate.values.push_back(rule_value(entry, n, offset));
    }
  }
  return candidates;
}

}  // namespace scatkern::detail::check
