#include <fmt/format.h>

#include "entry/numbers.hpp"
#include "scatkern/bounds.hpp"
#include "scatkern/kernel.hpp"
#include "studies/paper/sections.hpp"

// Figures 1 and 2: H(x, 0.4; 0.95) by the three methods.
namespace scatkern::detail::paper {
namespace {

struct Approximation {
  Approximation(Method its_method, int size, const std::string& colour) : method(its_method), n(size) {
    const std::string label =
        fmt::format("{}, N = {}", method == Method::legendre ? "series" : "trapezoid", n);
    values = {label, method == Method::legendre ? colours::blue : colours::red, Stroke::line};
    errors = {label, colour, Stroke::thick};
    estimates = {fmt::format("estimate, N = {}", n), colour, Stroke::thin};
  }

  Method method;
  int n;
  Curve values, errors, estimates;
  double least_value = infinity;
  double largest_error = 0;
  double worst_x = 0;
  double least_ratio = infinity;  ///< of the error to the estimate, above rounding
  double largest_ratio = 0;
};

template <class Real>
Curve trace_kernel(std::vector<Approximation>& approximations) {
  const Phase<Real> phase("hg(0.95)");
  const Real y = round_to<Real>(Exact(2, 5));
  Curve exact{"closed form", colours::black, Stroke::thick};
  constexpr int steps = 400;
  for (int k = -steps; k <= steps; ++k) {
    const Real x = Real(k) / steps;
    const double place = to_double(x);
    const Real truth = kernel(phase, x, y).value;
    exact.add(place, truth);
    for (Approximation& own : approximations) {
      const Real value = kernel(phase, x, y, 0, {.method = own.method, .n = own.n}).value;
      const double error = to_double(abs(value - truth));
      own.values.add(place, value);
      own.errors.add(place, max(error, to_double(epsilon<Real>() * truth) / 4));
      own.least_value = min(own.least_value, to_double(value));
      if (error > own.largest_error) std::tie(own.largest_error, own.worst_x) = std::pair(error, place);
      const double estimate = paper_estimate(strip_half_width(phase, x, y).value_or(0), own.n);
      own.estimates.add(place, estimate);
      // The same range in every precision, so that the verdict is too.
      if (error < max(1e-13, 1000 * to_double(epsilon<Real>()))) continue;
      own.least_ratio = min(own.least_ratio, error / estimate);
      own.largest_ratio = max(own.largest_ratio, error / estimate);
    }
  }
  return exact;
}

/// The largest (2l+1)/2 L_l(0.4)^2 for l from `first` to `first` + 50.
double product_envelope(int first) {
  double largest = 0;
  LegendreRecurrence<double>(0, first + 50).run(0.6, [&](int l, double value, double /*difference*/) {
    if (l >= first) largest = max(largest, (l + 0.5) * value * value);
  });
  return largest;
}

Claim series_claim(const Approximation& series, const Approximation& rule) {
  const double early = product_envelope(100);
  const double late = product_envelope(10000);
  return {8, "$|L_l(x) L_l(y)| ~ 2/(2l+1)$, so the series converges slowly when $g$ is near 1.",
          fmt::format("At $x = y = 0.4$ the envelope of $(2l+1)/2 |L_l L_l|$ is {:.3f} near $l = 100$ and "
                      "{:.3f} near $l = 10000$. In Figure 1, 40 terms err by up to {:.3g} and dip to {:.3g}. "
                      "The trapezoidal rule with $N = 40$ is worse at the peak: {:.3g}.",
                      early, late, series.largest_error, series.least_value, rule.largest_error),
          "Holds if the envelope changes by under 5% and 40 terms err by more than 0.1.",
          judge(abs((late / early) - 1) < 0.05 && series.largest_error > 0.1)};
}

Claim estimate_claim(const std::vector<Approximation>& rules) {
  double least = infinity;
  double largest = 0;
  double farthest = 0;
  for (const Approximation& rule : rules) {
    least = min(least, rule.least_ratio);
    largest = max(largest, rule.largest_ratio);
    farthest = max(farthest, abs(rule.worst_x - 0.4));
  }
  const bool tracks = least > 0.01 && largest < 100 && farthest < 0.05;
  return {10, "With $M = 1$ the estimate tracks the error very closely, and the error peaks near $x = y0$.",
          fmt::format("In Figure 2, down to 1e-13, the error is {:.2g} to {:.2g} times $4 pi/(exp(alpha N) - "
                      "1)$. So the estimate has the right rate, as claimed, and is no bound, which is not "
                      "claimed. The peaks are {:.3g}, {:.3g} and {:.3g}, and lie within {:.3f} of $y0$.",
                      least, largest, rules[0].largest_error, rules[1].largest_error, rules[2].largest_error,
                      max(farthest, 1e-3)),
          "Holds if the ratio stays within a factor 100 of 1 and each peak lies within 0.05 of $y0$.",
          judge(tracks)};
}

}  // namespace

Section kernel_figures(const Context& context) {
  std::vector<Approximation> all = {{Method::legendre, 40, colours::blue},
                                    {Method::trapezoid, 40, colours::black},
                                    {Method::trapezoid, 80, colours::red},
                                    {Method::trapezoid, 160, colours::green}};
  const Curve exact = dispatch(context.precision, [&]<class Real>() { return trace_kernel<Real>(all); });
  const PlotAxis x{"x", false, {{-1, 1}}};
  const Figure first{
      "figure1",
      "The Henyey-Greenstein kernel $H(x, y0; g)$ for $g = 0.95$ and $y0 = 0.4$. Black: the closed form. "
      "Blue: the Legendre series with 40 terms. Red: the trapezoidal rule with $N = 40$.",
      {{"", x, {"H(x, 0.4; 0.95)", false, {{-1, 11}}}, {exact, all[0].values, all[1].values}}}};
  const double lowest = max(1e-60, exp(context.precision.log_epsilon()) / 1000);
  Plot errors{"", x, {"absolute error", true, {{lowest, 100}}}};
  for (const Approximation& own : all) errors.curves.push_back(own.errors);
  for (std::size_t k = 1; k < all.size(); ++k) errors.curves.push_back(all[k].estimates);
  const Figure second{"figure2",
                      "The errors of Figure 1. Blue: the series with 40 terms. Black, red and green: the "
                      "trapezoidal rule with $N = 40$, 80 and 160. Thick: measured, and drawn no lower than "
                      "a quarter of $epsilon$. Thin: the estimate $4 pi/(exp(alpha N) - 1)$, with $M = 1$.",
                      {errors}};
  return {{first, second}, {series_claim(all[0], all[1]), estimate_claim({all.begin() + 1, all.end()})}};
}

}  // namespace scatkern::detail::paper
