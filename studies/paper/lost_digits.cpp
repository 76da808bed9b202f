#include <fmt/format.h>

#include "studies/convergence/parameter_sweep.hpp"
#include "studies/paper/sections.hpp"

// The closed form as g goes to 1.
namespace scatkern::detail::paper {

Section lost_digits(const Context& context) {
  const ParameterSweep sweep = ParameterSweep::parse("1-g=1e-1:1e-14:27:log");
  const double eps = exp(context.precision.log_epsilon());
  Figure figure{"lost_digits",
                fmt::format("The relative error of $P_0$ as $g$ goes to 1, at precision {}, with an error of "
                            "1 or more drawn as 1. The printed form keeps the paper's promise off the "
                            "diagonal and loses twice the digits on it. The stable form loses none.",
                            context.precision.name())};
  std::array<double, 2> over_promise = {};  // the largest error over epsilon_0 / epsilon
  double stable_ulps = 0;
  double at_a_millionth = 0;
  for (const std::size_t side : {0U, 1U}) {
    const std::string x = side == 0 ? "0.4" : "0.3";
    const DigitsSweep measured =
        measure_digits(study::Subject(Spec("hg(0.5)")), sweep, parse_cosine(x, "x"), parse_cosine("0.4", "y"),
                       0, {Scheme::printed, Scheme::closed_form}, {context.precision}, context.threads);
    Curve printed{"as printed", colours::nth(0), Stroke::line_and_dots};
    Curve stable{"stable form", colours::nth(1), Stroke::line_and_dots};
    Curve promise{"\u03b5_0/\u03b5", colours::black, Stroke::dashed};
    Curve square{"\u03b5_0/\u03b5^2", colours::grey, Stroke::dotted};
    for (const DigitsMeasured& point : measured.points) {
      (point.scheme == Scheme::printed ? printed : stable)
          .add(point.value, std::clamp(point.error, eps / 100, 1.0));
      if (point.scheme == Scheme::closed_form) {
        stable_ulps = max(stable_ulps, point.error / eps);
        continue;
      }
      promise.add(point.value, min(1.0, eps / point.value));
      square.add(point.value, min(1.0, eps / point.value / point.value));
      if (point.value < 2e-3) {
        over_promise.at(side) = max(over_promise.at(side), min(point.error, 1.0) * point.value / eps);
      }
      if (side == 0 && abs((point.value / 1e-6) - 1) < 0.01) at_a_millionth = point.error;
    }
    figure.plots.push_back({fmt::format("x = {}, y = 0.4", x),
                            {"\u03b5 = 1 \u2212 g", true},
                            {"relative error", true},
                            {printed, stable, promise, square}});
  }
  const Claim claim{
      7,
      "At $g = 1 - epsilon$, the closed form has the relative accuracy $epsilon_0/epsilon$, where "
      "$epsilon_0$ is the machine $epsilon$.",
      fmt::format("For $epsilon$ from 1e-3 to 1e-14, the printed form errs by up to {:.2g} times "
                  "$epsilon_0/epsilon$ at $x = 0.3$, $y = 0.4$, but by up to {:.2g} times on $x = y$, where "
                  "it loses $epsilon_0/epsilon^2$: {:.1e} at $epsilon = 1e-6$. A form without cancellation "
                  "stays within ${:.2g} epsilon_0$.",
                  over_promise[1], over_promise[0], at_a_millionth, stable_ulps),
      "Holds if the error is within $10 epsilon_0/epsilon$ on and off the diagonal; in part if only off it.",
      judge(max(over_promise[0], over_promise[1]) < 10, over_promise[1] < 10)};
  return {{figure}, {claim}};
}

}  // namespace scatkern::detail::paper
