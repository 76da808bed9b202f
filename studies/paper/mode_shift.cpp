#include <fmt/format.h>

#include "studies/convergence/error_by_n.hpp"
#include "studies/paper/sections.hpp"

// The factor cos(ms) costs m points.
namespace scatkern::detail::paper {

Section mode_shift(const Context& context) {
  constexpr int step = 4;
  const std::vector<Trace> traces =
      trapezoid_traces("hg(0.95)", "0.3", "0.4", {0, 16, 32, 64}, context.precision,
                       spread_sizes(step, 60 * step, 60, false), context.threads);
  Plot plain{"against N", {"N"}, {"absolute error", true}};
  Plot shifted{"against N \u2212 m", {"N \u2212 m"}, {"absolute error", true}};
  double least = infinity;
  double largest = 0;
  for (const Trace& trace : traces) {
    plain.curves.push_back(
        trace.error_curve(fmt::format("m = {}", trace.m), colours::nth(plain.curves.size()), Stroke::line));
    Curve& curve = shifted.curves.emplace_back(
        Curve{plain.curves.back().label, plain.curves.back().colour, Stroke::line});
    const auto behind = static_cast<std::size_t>(trace.m / step);
    for (std::size_t k = behind; k < trace.points.size(); ++k) {
      const Measurement& unshifted = traces[0].points[k - behind];
      curve.add(unshifted.n, trace.points[k].error);
      if (trace.m == 0 || unshifted.n < 40 || unshifted.error < 100 * unshifted.floor) continue;
      least = min(least, trace.points[k].error / unshifted.error);
      largest = max(largest, trace.points[k].error / unshifted.error);
    }
  }
  const Claim claim{
      13,
      "The factor $cos(ms)$ acts like $N - m$ points in place of $N$: the error goes as $exp(-alpha (N - "
      "m))$.",
      fmt::format(
          "For $m = 16$, 32 and 64 and $N - m >= 40$, the error is {:.3f} to {:.3f} times that of $m = 0$ "
          "with $N - m$ points. It is a half since one alias, $P_(N-m)$, stands where $m = 0$ has two.",
          least, largest),
      "Holds if the ratio stays between 1/4 and 4.", judge(least > 0.25 && largest < 4 && least <= largest)};
  return {{{"mode_shift",
            "The trapezoidal error of $P_m$ for hg(0.95) at $x = 0.3$, $y = 0.4$. Against $N - m$, the "
            "curves for $m > 0$ fall on one line.",
            {plain, shifted}}},
          {claim}};
}

}  // namespace scatkern::detail::paper
