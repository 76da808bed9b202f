#include <fmt/format.h>

#include "studies/convergence/error_by_n.hpp"
#include "studies/paper/sections.hpp"

// The strips of Examples 1 and 2, as the paper gives them, against measured rates.
namespace scatkern::detail::paper {
namespace {

/// x = 0.3, y = 0.4
constexpr double example_product = 0.3 * 0.4;
constexpr double example_span_squared = (1 - (0.3 * 0.3)) * (1 - (0.4 * 0.4));

double example_one(double g) {
  return acosh(abs(((1 + (g * g)) / (2 * g)) - example_product) / sqrt(example_span_squared));
}

/// (A - x0)^2 / (S^2 + 1) + delta^2 / S^2 = B^2 is a quadratic in S^2.
double example_two(double centre, double delta) {
  const double middle = example_span_squared - pow(example_product - centre, 2) - (delta * delta);
  return asinh(sqrt(2 * delta * delta /
                    (middle + sqrt((middle * middle) + (4 * example_span_squared * delta * delta)))));
}

}  // namespace

Section example_rates(const Context& context) {
  Figure figure{"example_rates",
                "Measured errors of $P_0$ at $x = 0.3$, $y = 0.4$, at 50 digits, beside the estimate with "
                "the paper's $alpha$. For f2 the first poles lie at $x0 +- i pi delta/2$, so the rule "
                "converges faster than the paper's strip promises."};
  const auto fitted_rate = [&](const std::string& spec, double alpha) {
    const Trace trace =
        trapezoid_traces(spec, "0.3", "0.4", {0}, Precision::of_digits(50), {}, context.threads).front();
    const RateFit fit = trace.fit();
    figure.plots.push_back(
        {spec,
         {"N"},
         {"absolute error", true},
         {trace.error_curve(fmt::format("measured, rate {:.4g}", fit.rate), colours::nth(1), Stroke::dots),
          estimate_curve(trace, alpha, fmt::format("paper's \u03b1 = {:.4g}", alpha), colours::black)}});
    return fit.rate;
  };
  const std::array<double, 4> paper = {example_one(0.95), example_one(-0.95), example_two(0.2, 0.01),
                                       example_two(0.6, 0.02)};
  const std::array<double, 4> rate = {fitted_rate("hg(0.95)", paper[0]), fitted_rate("hg(-0.95)", paper[1]),
                                      fitted_rate("f1(0.2, 0.01, 3)", paper[2]),
                                      fitted_rate("f2(0.6, 0.02)", paper[3])};
  const auto matches = [&](std::size_t k) { return abs((rate.at(k) / paper.at(k)) - 1) < 0.03; };
  const Claim first{11,
                    "Example 1: the strip of Henyey-Greenstein is $cosh(alpha) = |((1+g^2)/(2g) - A)/B|$, "
                    "for either sign of $g$.",
                    fmt::format("At $x = 0.3$, $y = 0.4$ it gives {:.12g} for $g = 0.95$ and {:.6g} for $g = "
                                "-0.95$. The fitted rates are {:.5g} and {:.5g}.",
                                paper[0], paper[1], rate[0], rate[1]),
                    "Holds if both fitted rates are within 3% of it.", judge(matches(0) && matches(1))};
  const Claim second{
      12,
      "Example 2: for singularities at $x0 +- i delta$ the strip is $arsinh(S)$, and this covers f1 and f2.",
      fmt::format("For f1 it gives {:.10g}, and the fitted rate is {:.5g}. For f2 it gives {:.4g}, which is "
                  "safe but not sharp: the fitted rate is {:.4g}, and the same formula with the true poles "
                  "at $pi delta/2$ gives {:.4g}.",
                  paper[2], rate[2], paper[3], rate[3], example_two(0.6, 0.01 * std::numbers::pi)),
      "Holds if both fitted rates are within 3% of it; in part if one is, and the other is larger.",
      judge(matches(2) && matches(3), matches(2) && rate[3] > paper[3])};
  return {{figure}, {first, second}};
}

}  // namespace scatkern::detail::paper
