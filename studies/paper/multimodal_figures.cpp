#include <fmt/format.h>

#include <chrono>

#include "studies/convergence/engine.hpp"
#include "studies/paper/sections.hpp"
#include "studies/report/report.hpp"

// Figures 4, 5 and 6: the multimodal function and its kernels.
namespace scatkern::detail::paper {
namespace {

Figure function_figure(const Context& context) {
  Curve curve{"", colours::black, Stroke::line};
  dispatch(context.precision, [&]<class Real>() {
    const Phase<Real> phase("multimodal");
    constexpr int steps = 1000;
    for (int k = -steps; k <= steps; ++k) curve.add(static_cast<double>(k) / steps, phase(Real(k) / steps));
  });
  return {"figure4",
          "The multimodal phase function 0.8 hg(0.9) + 0.1 hg(-0.6) + 0.04 f1(0.2, 0.01, 3) + 0.06 f2(0.6, "
          "0.02), each term normalised. "
          "The logarithmic scale is chosen here, so that all four peaks show.",
          {{"", {"t, the cosine of the scattering angle", false, {{-1, 1}}}, {"p(t)", true}, {curve}}}};
}

}  // namespace

Section multimodal_figures(const Context& context) {
  Notes notes;
  const std::vector<Node> nodes = parse_grid("uniform:200", notes);
  const Site site = Site::of(nodes, nodes, {0, 7}, context.precision);
  const auto engine = Engine::make(study::Subject(Spec("multimodal")), context.precision);
  const auto start = std::chrono::steady_clock::now();
  const Run run = engine->run(site, {Scheme::trapezoid, 128, {}, context.threads});
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  const auto kernel_figure = [&](std::size_t index, const std::string& name, std::string_view scale) {
    std::vector<double> values;
    for (std::size_t k = 0; k < site.size(); ++k) {
      values.push_back(to_double(run.values[(index * site.size()) + k]));
    }
    return Figure{
        name,
        fmt::format("$P_{}$ of the multimodal function, {}, by the trapezoidal rule with $N = 128$ at 200 by "
                    "200 points. The paper does not say which points; chosen here: even steps, with the "
                    "ends. The stripes are the rule's own error, as the next figure shows.",
                    site.modes[index], scale),
        {kernel_plot(site.modes[index], round_nodes<double>(nodes), round_nodes<double>(nodes),
                     std::move(values))}};
  };
  // The errors are far above the rounding of double.
  const Run converged =
      Engine::make(study::Subject(Spec("multimodal")), {})->run(site, {.threads = context.threads});
  const auto converged_figure = [&](std::size_t index, const std::string& name) {
    const std::vector<double> cosines = round_nodes<double>(nodes);
    std::vector<double> values;
    HeatMap errors{"error / P_0", Scale::diverging, cosines, cosines};
    for (std::size_t k = 0; k < site.size(); ++k) {
      values.push_back(to_double(converged.values[(index * site.size()) + k]));
      errors.z.push_back((to_double(run.values[(index * site.size()) + k]) - values.back()) /
                         to_double(converged.values[k]));
    }
    Plot kernel = kernel_plot(site.modes[index], cosines, cosines, std::move(values));
    kernel.title = "converged";
    return Figure{name + "_converged",
                  fmt::format("Left: the same $P_{}$, converged to 1e-12 of $P_0$. What is seen here is "
                              "real. Right: the figure above less this one, over $P_0$. The stripes are the "
                              "rule's aliasing of the narrow peaks.",
                              site.modes[index]),
                  {kernel, map_plot("the error of N = 128", std::move(errors))}};
  };
  const double least = predicted_rate(engine->traits(), site).value_or(0);
  const double at_point = predicted_rate(engine->traits(), Site::at("0.3", "0.4", {0}, {})).value_or(0);
  const Claim strip{15, "The multimodal integrand is analytic in a strip with $alpha$ about 1e-2.",
                    fmt::format("The least $alpha$ on the grid is {:.4g}, and at $x = 0.3$, $y = 0.4$ it is "
                                "{:.6g}. The branch points of f1 set it.",
                                least, at_point),
                    "Holds if the least $alpha$ is within a factor 2 of 1e-2.",
                    judge(least > 0.005 && least < 0.02)};
  // The verdict counts work, so that it is the same on any machine, under any load and in any precision.
  // A sample of p is four terms with a few elementary functions each: some hundreds of cycles in double.
  constexpr double cycles_a_sample = 1000;
  const Claim time{
      17, "A kernel takes about 10 s on a dual-core laptop at 1.4 GHz.",
      fmt::format("The rule took {:.0f} samples of $p$ for both kernels, in {:.3g} s at precision {} on this "
                  "machine ({}). The paper's own machine and code cannot be timed here.",
                  run.evaluations, elapsed.count(), context.precision.name(), machine_description()),
      "Holds if those samples take at most 10 s at 1.4 GHz, allowing 1000 cycles for each.",
      judge(run.evaluations * cycles_a_sample / 1.4e9 <= 10)};
  return {
      {function_figure(context), kernel_figure(0, "figure5", "on a logarithmic scale"),
       converged_figure(0, "figure5"),
       kernel_figure(1, "figure6", "on a scale centred at zero whose colour goes as the root of the value"),
       converged_figure(1, "figure6")},
      {strip, time}};
}

}  // namespace scatkern::detail::paper
