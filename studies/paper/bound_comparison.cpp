#include "studies/convergence/error_by_n.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/paper/sections.hpp"

// The measured error against the estimate with M = 1 and the rigorous bound.
namespace scatkern::detail::paper {

Section bound_comparison(const Context& context) {
  Figure figure{
      "bounds",
      "The trapezoidal rule's error for $P_0$ at $x = 0.3$, $y = 0.4$, in three precisions, each down to its "
      "rounding floor. Left: hg(0.95). Right: the multimodal function. The estimate with $M = 1$ has the "
      "right slope. The rigorous bound covers truncation alone, so only the rounding floors cross it."};
  double tightest = 0;
  int compared = 0;
  for (const std::string spec : {"hg(0.95)", "multimodal"}) {
    Plot& plot = figure.plots.emplace_back(Plot{spec, {"N"}, {"absolute error", true}});
    std::vector<Precision> precisions = context.three_precisions();
    std::ranges::sort(precisions, std::greater(), &Precision::digits);
    std::vector<Curve> theory;
    for (const Precision& precision : precisions) {
      const Trace trace = trapezoid_traces(spec, "0.3", "0.4", {0}, precision, {}, context.threads).front();
      plot.curves.push_back(
          trace.error_curve(precision_words(precision), colours::nth(plot.curves.size()), Stroke::dots));
      for (const Measurement& point : trace.points) {
        if (point.error < 100 * point.floor) continue;
        tightest = max(tightest, point.error / point.bound.value_or(0));
        ++compared;
      }
      if (!theory.empty()) continue;
      const double alpha = predicted_rate(Engine::make(study::Subject(Spec(spec)), {})->traits(),
                                          Site::at("0.3", "0.4", {0}, {}))
                               .value_or(0);
      theory = {trace.bound_curve("rigorous bound", colours::black),
                estimate_curve(trace, alpha, "estimate, M = 1", colours::black)};
    }
    plot.curves.insert(plot.curves.end(), theory.begin(), theory.end());
  }
  const Claim claim{
      9,
      "The trapezoidal error is at most $4 pi M/(exp(alpha N) - 1)$, where $M$ bounds the integrand on the "
      "strip.",
      fmt::format("For $P_m$ the factor $1/(2 pi)$ makes it $2M/(exp(a N) - 1)$. At the best $a < alpha$, "
                  "the largest of {} errors above rounding is {:.2g} of its bound.",
                  compared, tightest),
      "Holds if no error above the rounding floor exceeds the bound.", judge(compared > 0 && tightest <= 1)};
  return {{figure}, {claim}};
}

}  // namespace scatkern::detail::paper
