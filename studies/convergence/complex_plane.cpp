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

Plot contact_plot(const Range& range, const Singularity& singularity) {
  const ComplexAzimuth s = range.azimuth_of(singularity);
  // t minus the singularity's real part, from the nearer end, so that a narrow gap keeps its digits.
  const auto offset = [&](std::complex<double> azimuth) {
    const std::complex<double> depth = 2 * range.span * std::pow(std::sin(azimuth / 2.0), 2);
    return s.backward ? range.backward_gap + depth - singularity.from_backward.real()
                      : singularity.from_forward.real() - range.forward_gap - depth;
  };
  Curve covered{"[A \u2212 B, A + B]", colours::black, Stroke::thick};
  Curve ellipse{"ellipse", colours::orange, Stroke::line};
  Curve mark{"singularity z", colours::magenta, Stroke::circles};
  mark.add(0, abs(singularity.from_forward.imag()));
  constexpr int steps = 100;
  for (int k = -steps; k <= steps; ++k) {
    const double along = s.along + (min(3 * s.across, std::numbers::pi) * k / steps);
    const std::complex<double> t = offset({along, s.across});
    covered.add(offset(along).real(), 0.0);
    ellipse.add(t.real(), s.backward ? t.imag() : -t.imag());
  }
  Plot plot{"close-up", {"Re (t \u2212 z)"}, {"Im t"}, {covered, ellipse, mark}};
  const double first = offset(max(0.0, s.along - min(3 * s.across, std::numbers::pi))).real();
  const double last = offset(s.along + min(3 * s.across, std::numbers::pi / 2)).real();
  const double margin = abs(last - first) / 6;
  plot.x.range = {{min({first, last, 0.0}) - margin, max({first, last, 0.0}) + margin}};
  return plot;
}

}  // namespace scatkern::detail
