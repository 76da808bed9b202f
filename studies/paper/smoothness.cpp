#include <fmt/format.h>

#include "scatkern/bounds.hpp"
#include "studies/convergence/error_by_n.hpp"
#include "studies/paper/sections.hpp"

// Analytic integrands against ones with few derivatives.
namespace scatkern::detail::paper {

Section smoothness(const Context& context) {
  const std::string kinked = "formula(abs(t-0.2))";
  const std::string twice_smooth = "formula(abs(t-0.2)^3)";
  const auto traces = [&](const std::string& spec, const std::vector<int>& modes,
                          const std::vector<int>& sizes) {
    return trapezoid_traces(spec, "0.3", "0.4", modes, {}, sizes, context.threads);
  };
  const std::vector<int> sizes = spread_sizes(8, 4096, 90, true);
  const std::vector<Trace> smooth = traces(twice_smooth, {0, 8}, sizes);
  Plot errors{"error of P_0", {"N", true}, {"absolute error", true}};
  errors.curves = {
      traces(kinked, {0}, sizes)[0].error_curve("|t \u2212 0.2|", colours::nth(0), Stroke::line),
      smooth[0].error_curve("|t \u2212 0.2|^3", colours::nth(1), Stroke::line),
      traces("hg(0.95)", {0}, sizes)[0].error_curve("hg(0.95), analytic", colours::nth(2), Stroke::line)};
  Curve& bound =
      errors.curves.emplace_back(Curve{"C^2 bound, |t \u2212 0.2|^3", colours::nth(1), Stroke::dashed});
  const Phase<double> phase(twice_smooth);
  double tightest = 0;
  for (const Trace& trace : smooth) {
    const double constant = c2_bound(phase, 0.3, 0.4, trace.m, 1);
    for (const Measurement& point : trace.points) {
      tightest = max(tightest, point.error * point.n * point.n / constant);
      if (trace.m == 0) bound.add(point.n, constant / (point.n * point.n));
    }
  }

  Curve measured{"|t \u2212 0.2|, largest for N = 496 to 527", colours::nth(0), Stroke::line_and_dots};
  Curve square{"growth like m^2", colours::black, Stroke::dashed};
  std::vector<double> scaled;
  for (const Trace& trace : traces(kinked, {1, 2, 4, 8, 16, 32}, spread_sizes(496, 527, 32, false))) {
    scaled.push_back(0);
    for (const Measurement& point : trace.points) {
      scaled.back() = max(scaled.back(), point.error * point.n * point.n);
    }
    measured.add(trace.m, scaled.back());
    square.add(trace.m, scaled.front() * trace.m * trace.m);
  }
  const double growth = std::ranges::max(scaled) / scaled.front();
  const Claim claim{
      14,
      "For an integrand with two derivatives the error is $2 pi^3 |f''|/(3 N^2)$, and so grows like "
      "$m^2/N^2$.",
      fmt::format("It is a true bound: for $|t - 0.2|^3$ and $m = 0$ and 8, the error is at most {:.2g} of "
                  "it. It is not sharp for periodic integrands: for $|t - 0.2|$ near $N = 512$, $N^2$ times "
                  "the error is at most {:.3g} times its value at $m = 0$ for $m$ up to 32, where $m^2$ "
                  "would give 1024. A kink's share is weighted by $cos(ms)$ at the kink.",
                  tightest, growth),
      "Holds if it bounds the error and that factor exceeds 100; in part if it only bounds the error.",
      judge(tightest <= 1 && growth > 100, tightest <= 1)};
  return {
      {{"smoothness",
        "Analytic against non-smooth integrands at $x = 0.3$, $y = 0.4$, in double. Left: a kink gives order "
        "2, and two derivatives order 4, well under the $C^2$ bound. Right: the error at a kink does not "
        "grow like $m^2$. The two test functions are chosen here.",
        {errors,
         {"dependence on m", {"m", true, {{0.9, 101}}}, {"N^2 \u00d7 error", true}, {measured, square}}}}},
      {claim}};
}

}  // namespace scatkern::detail::paper
