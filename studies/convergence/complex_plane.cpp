#include "studies/convergence/complex_plane.hpp"

#include <fmt/format.h>

namespace scatkern::detail {

Plot complex_plane(const Range& range, double alpha, std::array<double, 2> real_extent,
                   double imaginary_extent) {
  const double from = range.backward_gap - 1;
  const double to = 1 - range.forward_gap;
  Curve interval{"[\u22121, 1]", colours::black, Stroke::thin};
  Curve ends{"ends of [A \u2212 B, A + B]", colours::black, Stroke::circles};
  Curve covered{"", colours::black, Stroke::thick};
  for (const double t : {-1.0, 1.0}) interval.add(t, 0.0);
  for (const double t : {from, to}) {
    ends.add(t, 0.0);
    covered.add(t, 0.0);
  }
  Plot plot{"",
            {"Re t", false, real_extent},
            {"Im t", false, {{-imaginary_extent, imaginary_extent}}},
            {interval, covered, ends}};
  if (!isfinite(alpha)) return plot;
  Curve ellipse{fmt::format("ellipse, \u03b1 = {:.4g}", alpha), colours::orange, Stroke::line};
  constexpr int steps = 720;
  for (int k = 0; k <= steps; ++k) {
    const std::complex<double> t =
        ((from + to) / 2) + (range.span * std::cos(std::complex(2 * std::numbers::pi * k / steps, alpha)));
    ellipse.add(t.real(), t.imag());
  }
  plot.curves.push_back(std::move(ellipse));
  return plot;
}

}  // namespace scatkern::detail
