#include "studies/convergence/point_figures.hpp"

#include <numeric>

#include "scatkern/kernel.hpp"
#include "studies/convergence/complex_plane.hpp"

namespace scatkern::detail {

Figure singularity_figure(const Traits& traits, const Site& point, double alpha) {
  const Range range = range_at(point.x[0], point.y[0]);
  const double height = range.span * sinh(alpha);
  const double half_width = 1.15 * max(1.0, Ellipse{range, alpha}.radius());
  double highest = height;
  Curve marks{"nearest singularities", colours::magenta, Stroke::circles};
  for (const Singularity& singularity : traits.singularities) {
    const std::complex<double> z = singularity.position();
    marks.add(z.real(), z.imag());
    if (z.imag() != 0) marks.add(z.real(), -z.imag());
    if (abs(z.real()) < half_width && abs(z.imag()) < 5 * height) highest = max(highest, abs(z.imag()));
  }
  Plot plot = complex_plane(range, alpha, {-half_width, half_width}, highest > 0 ? 1.4 * highest : 1);
  plot.curves.push_back(std::move(marks));
  std::vector<Plot> plots = {plot};
  if (alpha > 0 && alpha < 1) {
    const auto width = [&](const Singularity& singularity) { return range.azimuth_of(singularity).across; };
    const Singularity nearest = std::ranges::min(traits.singularities, {}, width);
    // One off the real axis shows well enough in the stretched frame.
    if (nearest.from_forward.imag() == 0) {
      plots[0].title = "the whole ellipse";
      plots.push_back(contact_plot(range, nearest));
    }
  }
  return {"singularities",
          "The plane of $t$ at the point, with the imaginary axis stretched. The integral runs over the "
          "thick segment, and the largest ellipse about it that holds no singularity sets the rate $alpha$. "
          "Singularities far outside the frame are not shown.",
          plots};
}

Figure integrand_figure(const Phase<double>& phase, const Traits& traits, const Site& point) {
  const Range range = range_at(point.x[0], point.y[0]);
  Curve integrand{"", colours::black, Stroke::line};
  const int steps = std::clamp(4 * traits.degree, 720, 4000);
  for (int k = 0; k <= steps; ++k) {
    const double depth = 2 * range.span * pow(sin(std::numbers::pi * k / (2 * steps)), 2);
    integrand.add(180.0 * k / steps, phase(max(-1.0, 1 - range.forward_gap - depth)));
  }
  // Up to a polynomial's degree, and a few hundred otherwise.
  std::vector<int> modes(
      static_cast<std::size_t>(traits.is_finite_series ? min(traits.degree, 2000) + 1 : 257));
  std::iota(modes.begin(), modes.end(), 0);
  const std::vector<Result<double>> results =
      kernel_modes(phase, round_to<double>(point.x[0]), round_to<double>(point.y[0]), modes);
  Curve sizes{"", colours::nth(1), Stroke::dots};
  for (std::size_t k = 0; k < results.size(); ++k) {
    const double size = abs(results[k].value);
    if (size > max(results[k].error, epsilon<double>() * results[0].value)) {
      sizes.add(static_cast<double>(k), size / results[0].value);
    }
  }
  return {"integrand",
          "The integrand at the point, and those of its Fourier modes that are above rounding. The error of "
          "the trapezoidal rule with $N$ points is about twice the mode $k = N$.",
          {{"", {"azimuth s (degrees)", false, {{0, 180}}}, {"p(A + B cos s)", true}, {integrand}},
           {"", {"mode k"}, {"|P_k| / P_0", true}, {sizes}}}};
}

}  // namespace scatkern::detail
