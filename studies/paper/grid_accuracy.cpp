#include <fmt/format.h>

#include "studies/convergence/error_by_n.hpp"
#include "studies/paper/sections.hpp"

// The true error of figures 5 and 6.
namespace scatkern::detail::paper {

Section grid_accuracy(const Context& context) {
  Notes notes;
  const std::vector<Node> nodes = parse_grid("uniform:200", notes);
  const Site site = Site::of(nodes, nodes, {0, 7}, {});
  const auto engine = Engine::make(study::Subject(Spec("multimodal")), {});
  // These errors stay far above 1e-12, so converged panels in double are truth enough.
  const Truth truth(site, engine->run(site, {Scheme::graded, {}, {}, context.threads}));
  const std::vector<int> sizes = {32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048};
  const std::vector<Norm> norms = {Norm::entrywise, Norm::largest, Norm::frobenius};
  const std::array labels = {"entry by entry, over P_0", "over the largest entry", "Frobenius norm"};
  const std::vector<Trace> traces =
      measure_sizes(*engine, truth, site, Scheme::trapezoid, sizes, norms, context.threads, {}, false);
  Figure figure{"grid_accuracy",
                "The true error of Figures 5 and 6 as $N$ grows, in three norms, in double, against graded "
                "panels converged to 1e-12. The paper has $N = 128$."};
  for (std::size_t k = 0; k < traces.size(); ++k) {
    if (k % norms.size() == 0) {
      Curve stated{"the paper's 10^{\u22123}", colours::black, Stroke::dashed};
      for (const int n : {sizes.front(), sizes.back()}) stated.add(n, 1e-3);
      figure.plots.push_back(
          {fmt::format("P_{}", traces[k].m), {"N", true}, {"relative error", true}, {stated}});
    }
    figure.plots.back().curves.push_back(
        traces[k].error_curve(labels.at(k % norms.size()), colours::nth(k % norms.size())));
  }
  const auto at_128 = [&](std::size_t k) {
    return std::ranges::find(traces[k].points, 128, &Measurement::n)->error;
  };
  const auto enough =
      std::ranges::find_if(traces[0].points, [](const Measurement& point) { return point.error <= 1e-3; });
  const Claim claim{
      16, "$N = 128$ gives a relative accuracy of about 1e-3 on the 200 by 200 grid.",
      fmt::format(
          "Against its own largest entry the error is {:.2g} for $P_0$ and {:.2g} for $P_7$. Entry by entry, "
          "$P_0$ is up to {:.0f}% wrong, and of the sizes tried $N = {:.0f}$ is the first to reach 1e-3.",
          at_128(1), at_128(4), 100 * at_128(0), enough == traces[0].points.end() ? infinity : enough->n),
      "Holds if $P_0$ is within 2e-3 entry by entry; in part if it is within 2e-3 of its largest entry.",
      judge(at_128(0) < 2e-3, at_128(1) < 2e-3)};
  return {{figure}, {claim}};
}

}  // namespace scatkern::detail::paper
