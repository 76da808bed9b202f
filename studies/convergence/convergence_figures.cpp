#include "studies/convergence/convergence_findings.hpp"

namespace scatkern::detail {
namespace {

/// A page with more panels than this is not read; data.csv has the rest.
constexpr std::size_t most_plots = 12;

const std::string& scheme_colour(Scheme scheme) {
  return colours::nth(static_cast<std::size_t>(scheme) - static_cast<std::size_t>(Scheme::trapezoid));
}

std::string error_label(Norm norm) {
  constexpr std::array labels = {"absolute error", "largest error / P_0 at its point",
                                 "largest error / largest entry", "relative error, Frobenius norm"};
  return labels.at(static_cast<std::size_t>(norm));
}

/// The traces that share a panel: those of one precision, mode and norm.
std::vector<std::vector<const FittedTrace*>> panels_of(const ConvergenceFindings& findings) {
  std::vector<std::vector<const FittedTrace*>> panels;
  for (const FittedTrace& trace : findings.traces) {
    const auto found = std::ranges::find_if(panels, [&](const auto& panel) {
      return panel[0]->precision == trace.precision && panel[0]->m == trace.m && panel[0]->norm == trace.norm;
    });
    if (found != panels.end()) {
      found->push_back(&trace);
    } else if (panels.size() < most_plots) {
      panels.push_back({&trace});
    }
  }
  return panels;
}

Plot empty_plot(const FittedTrace& trace, std::string x_label, bool logarithmic) {
  return {fmt::format("P_{{{}}} in {}", trace.m, precision_words(trace.precision)),
          {std::move(x_label), logarithmic},
          {error_label(trace.norm), true}};
}

void add_theory(const ConvergenceFindings& findings, const FittedTrace& trace, Plot& plot) {
  const std::string& colour = scheme_colour(trace.scheme);
  Curve bound = trace.bound_curve(trace.scheme == Scheme::legendre ? "tail bound" : "rigorous bound", colour);
  if (!bound.points.empty()) plot.curves.push_back(std::move(bound));
  if (trace.scheme != Scheme::trapezoid) return;
  if (findings.site.is_point() && findings.alpha && isfinite(*findings.alpha)) {
    plot.curves.push_back(estimate_curve(trace, *findings.alpha, "paper's estimate, M = 1", colours::black));
  }
  Curve aliasing{"exact aliasing error", colours::black, Stroke::circles};
  Curve fitted{"fitted envelope", colours::grey, Stroke::dotted};
  for (std::size_t k = 0; k < trace.points.size(); ++k) {
    const Measurement& point = trace.points[k];
    if (k < trace.aliasing.size() && k % 4 == 0 && trace.aliasing[k] > point.floor / 100) {
      aliasing.add(point.n, trace.aliasing[k].value_or(0));
    }
    if (trace.rate.kind != RateFit::Kind::undetermined && trace.rate.at(point.n) > point.floor) {
      fitted.add(point.n, trace.rate.at(point.n));
    }
  }
  if (!aliasing.points.empty() || !fitted.points.empty()) {
    plot.curves.push_back(aliasing.points.empty() ? fitted : aliasing);
  }
}

}  // namespace

std::vector<Figure> convergence_figures(const ConvergenceFindings& findings) {
  Figure by_size{"error_by_n",
                 "Error against N: points on the period for trapezoid and mapped, terms for legendre and "
                 "delta-m, points a panel for graded. "
                 "Each curve ends at its rounding floor, or where the study stops paying for more. The "
                 "bounds cover truncation, not rounding."};
  Figure by_work{"error_by_evaluations",
                 "The same errors against the evaluations of p, or the terms summed."};
  for (const std::vector<const FittedTrace*>& panel : panels_of(findings)) {
    const bool algebraic = std::ranges::any_of(
        panel, [](const FittedTrace* trace) { return trace->rate.kind == RateFit::Kind::algebraic; });
    Plot sizes = empty_plot(*panel[0], "N", algebraic);
    Plot work = empty_plot(*panel[0], "evaluations", true);
    for (const FittedTrace* trace : panel) {
      const std::string label(scheme_name(trace->scheme));
      sizes.curves.push_back(trace->error_curve(label, scheme_colour(trace->scheme)));
      Curve& curve =
          work.curves.emplace_back(Curve{label, scheme_colour(trace->scheme), Stroke::line_and_dots});
      for (const Measurement& point : trace->points) curve.add(point.evaluations, point.error);
    }
    for (const FittedTrace* trace : panel) add_theory(findings, *trace, sizes);
    by_size.plots.push_back(std::move(sizes));
    by_work.plots.push_back(std::move(work));
  }
  std::vector<Figure> figures = {std::move(by_size), std::move(by_work)};
  if (findings.moment_sizes.empty()) return figures;
  Curve decay{"", scheme_colour(Scheme::legendre), Stroke::dots};
  const std::size_t stride = 1 + (findings.moment_sizes.size() / 2000);
  for (std::size_t l = 0; l < findings.moment_sizes.size(); l += stride) {
    decay.add(static_cast<double>(l), findings.moment_sizes[l]);
  }
  figures.push_back({"coefficients",
                     "The decay of the Legendre moments, which sets the rate of the series. Computed moments "
                     "level off at their rounding error.",
                     {{"", {"degree l"}, {"|\u03c7_l|", true}, {decay}}}});
  return figures;
}

}  // namespace scatkern::detail
