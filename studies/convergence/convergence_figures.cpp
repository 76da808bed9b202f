#include <numeric>
#include <set>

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
                                 "largest error / largest entry", "relative error, Frobenius norm",
                                 "error / max(P_0, 1)"};
  return labels.at(static_cast<std::size_t>(norm));
}

/// The traces that share a panel: those of one precision, mode and norm.
std::vector<std::vector<const FittedTrace*>> panels_of(const ConvergenceFindings& findings) {
  std::vector<std::vector<const FittedTrace*>> panels;
  for (const FittedTrace& trace : findings.traces) {
    // A logarithmic axis has no place for an error of 0.
    if (std::ranges::none_of(trace.points, [](const Measurement& point) { return point.error > 0; })) {
      continue;
    }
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
  if (const auto& range = plot.y.range) {
    std::erase_if(bound.points, [&](const auto& point) { return number_value(point[1]) > (*range)[1]; });
  }
  if (bound.points.size() > 1) plot.curves.push_back(std::move(bound));
  if (trace.scheme != Scheme::trapezoid) return;
  if (findings.site.is_point() && findings.alpha && isfinite(*findings.alpha) && *findings.alpha > 0) {
    plot.curves.push_back(estimate_curve(trace, *findings.alpha, "paper's estimate, M = 1", colours::black));
  }
  Curve aliasing{"exact aliasing error", colours::black, Stroke::circles};
  Curve fitted{"fitted envelope", colours::black, Stroke::dotted};
  for (std::size_t k = 0; k < trace.points.size(); ++k) {
    const Measurement& point = trace.points[k];
    if (k < trace.aliasing.size() && k % 4 == 0 && trace.aliasing[k] > point.floor / 100) {
      aliasing.add(point.n, trace.aliasing[k].value_or(0));
    }
    if (point.n >= trace.rate.first_n && point.n <= trace.rate.last_n) {
      fitted.add(point.n, trace.rate.at(point.n));
    }
  }
  if (!aliasing.points.empty() || !fitted.points.empty()) {
    plot.curves.push_back(aliasing.points.empty() ? fitted : aliasing);
  }
}

using Panels = std::vector<std::vector<const FittedTrace*>>;

/// Whether one method's sizes would leave another's no room on an even scale.
bool has_unlike_sizes(const std::vector<const FittedTrace*>& panel) {
  const auto [least, most] =
      std::ranges::minmax(panel, {}, [](const FittedTrace* trace) { return trace->points.back().n; });
  return most->points.back().n > 5 * least->points.back().n;
}

/// For the errors of all methods in the precision, mode and norm of `model`, with room for a bound above
/// them.
std::optional<std::array<double, 2>> shared_range(const ConvergenceFindings& findings,
                                                  const FittedTrace& model) {
  std::array<double, 2> range = {infinity, 0};
  for (const FittedTrace& trace : findings.traces) {
    if (trace.precision != model.precision || trace.m != model.m || trace.norm != model.norm) continue;
    for (const Measurement& point : trace.points) {
      if (point.error > 0 && isfinite(point.error)) {
        range = {min(range[0], point.error / 3), max(range[1], 1e4 * point.error)};
      }
    }
  }
  return range[1] > 0 ? std::optional(range) : std::nullopt;
}

/// A law is a straight line against N if it is exponential, and against log N if it is algebraic. All panels
/// get the same kind of axis; on an even one, methods of unlike sizes get a panel each.
std::vector<Plot> size_plots(const ConvergenceFindings& findings, Panels panels) {
  bool logarithmic = std::ranges::any_of(findings.traces, [](const FittedTrace& trace) {
    const std::vector<Measurement>& points = trace.points;
    // Such sizes were spread in even ratios.
    return trace.rate.kind == RateFit::Kind::algebraic || points.back().n > 8 * points[points.size() / 2].n;
  });
  const bool are_unlike = std::ranges::any_of(panels, has_unlike_sizes);
  logarithmic = logarithmic || (are_unlike && std::accumulate(panels.begin(), panels.end(), std::size_t{0},
                                                              [](std::size_t sum, const auto& panel) {
                                                                return sum + panel.size();
                                                              }) > most_plots);
  if (are_unlike && !logarithmic) {
    for (const std::vector<const FittedTrace*>& panel : std::exchange(panels, {})) {
      for (const FittedTrace* trace : panel) panels.push_back({trace});
    }
  }
  std::vector<Plot> plots;
  for (const std::vector<const FittedTrace*>& panel : panels) {
    Plot& plot = plots.emplace_back(empty_plot(*panel[0], "N", logarithmic));
    if (are_unlike && !logarithmic) {
      plot.title = fmt::format("{}: {}", scheme_name(panel[0]->scheme), plot.title);
      plot.y.range = shared_range(findings, *panel[0]);
    }
    for (const FittedTrace* trace : panel) {
      plot.curves.push_back(
          trace->error_curve(std::string(scheme_name(trace->scheme)), scheme_colour(trace->scheme)));
    }
    for (const FittedTrace* trace : panel) add_theory(findings, *trace, plot);
  }
  return plots;
}

/// Three where each mode has three panels, such as its norms, so that no row mixes modes.
std::size_t columns_for(std::size_t plots, const ConvergenceFindings& findings) {
  std::set<std::pair<int, int>> groups;
  for (const FittedTrace& trace : findings.traces) groups.emplace(trace.precision.digits, trace.m);
  return plots % (3 * groups.size()) == 0 ? 3 : 2;
}

/// The entries of one polarised mode, with a panel for each method, precision and row of the block.
Figure block_figure(const ConvergenceFindings& findings, int m) {
  Figure figure{fmt::format("error_m{}", m),
                fmt::format("The error of each entry for $m = {}$, a panel for each row of the block. The "
                            "dashed line has the predicted rate. Errors of 0 are not drawn.",
                            m)};
  std::map<std::tuple<int, Scheme, std::size_t>, std::vector<const FittedTrace*>> panels;
  for (const FittedTrace& trace : findings.traces) {
    if (trace.m == m) panels[{trace.precision.digits, trace.scheme, trace.entry / 4}].push_back(&trace);
  }
  for (const auto& [key, panel] : panels) {
    const FittedTrace& last = *panel.back();
    Plot& plot = figure.plots.emplace_back(empty_plot(last, "N", !findings.traits.singularities_known));
    plot.title = fmt::format("row {}: {} in {}", "IQUV"[last.entry / 4], scheme_name(last.scheme),
                             precision_words(last.precision));
    for (const FittedTrace* trace : panel) {
      plot.curves.push_back(trace->error_curve(entry_name(trace->entry), colours::nth(trace->entry % 4)));
    }
    if (!last.predicted_rate) continue;
    Curve& law = plot.curves.emplace_back(
        Curve{fmt::format("rate {:.3g}", *last.predicted_rate), colours::black, Stroke::dashed});
    for (const Measurement& point : last.points) {
      if (const double size = exp(-*last.predicted_rate * point.n); size > point.floor / 100) {
        law.add(point.n, size);
      }
    }
  }
  return figure;
}

}  // namespace

std::vector<Figure> convergence_figures(const ConvergenceFindings& findings) {
  if (findings.site.stokes > 1) {
    std::vector<Figure> figures;
    for (const int m : findings.modes) figures.push_back(block_figure(findings, m));
    return figures;
  }
  Figure by_size{
      "error_by_n",
      "Error against $N$: points on the period for trapezoid and mapped, terms for legendre and delta-m, "
      "points a panel for graded. Errors of 0 are not drawn. Each curve ends at its rounding floor, or where "
      "the study stops paying for more. The bounds cover truncation, not rounding."};
  Figure by_work{"error_by_evaluations",
                 "The same errors against the evaluations of $p$, or the terms summed."};
  const Panels panels = panels_of(findings);
  by_size.plots = size_plots(findings, panels);
  for (const std::vector<const FittedTrace*>& panel : panels) {
    Plot& work = by_work.plots.emplace_back(empty_plot(*panel[0], "evaluations", true));
    for (const FittedTrace* trace : panel) {
      Curve& curve = work.curves.emplace_back(Curve{std::string(scheme_name(trace->scheme)),
                                                    scheme_colour(trace->scheme), Stroke::line_and_dots});
      for (const Measurement& point : trace->points) curve.add(point.evaluations, point.error);
    }
  }
  by_size.columns = columns_for(by_size.plots.size(), findings);
  by_work.columns = columns_for(by_work.plots.size(), findings);
  std::vector<Figure> figures = {std::move(by_size), std::move(by_work)};
  if (panels.empty()) figures.clear();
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
