#include "reference/check/check.hpp"

#include <set>

#include "cli/particles.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "entry/options.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

/// A map of the worst error over the modes where the points fill a grid, and the points themselves where not.
Figure error_figure(const check::ErrorMap& worst, const std::string& scale) {
  std::array<std::set<double>, 2> axes;
  for (const auto& [point, pixel] : worst) {
    axes[0].insert(point.first);
    axes[1].insert(point.second);
  }
  if (axes[0].size() * axes[1].size() == worst.size()) {
    HeatMap map{"error / " + scale + ", the worst of the modes",
                Scale::logarithmic,
                {axes[0].begin(), axes[0].end()},
                {axes[1].begin(), axes[1].end()}};
    for (const auto& point : worst) map.z.push_back(point.second.error);
    return {"errors", "", {map_plot("", std::move(map))}};
  }
  const std::array<double, 2> whole = {-1.05, 1.05};
  Plot places{"where",
              {"x", false, whole},
              {"y", false, whole},
              {{"passes", colours::nth(1), Stroke::dots}, {"fails", colours::nth(0), Stroke::circles}}};
  Plot sizes{"how much", {"x \u2212 y"}, {"error / " + scale, true}, places.curves};
  for (const auto& [point, pixel] : worst) {
    places.curves[pixel.passes ? 0 : 1].add(point.first, point.second);
    sizes.curves[pixel.passes ? 0 : 1].add(point.first - point.second, pixel.error);
  }
  return {"errors", "", {places, sizes}};
}

Exit run_check(const Arguments& arguments) {
  const std::string path = arguments.require("file", "scatkern check mine.csv --phase 'hg(0.85)'");
  const std::optional<std::string> phase = arguments.get("phase");
  const auto phases = [&] {
    ProgressLine line;
    return std::make_shared<check::Phases>(Spec(*phase), std::nullopt,
                                           size_request(arguments, Held::kernel, line));
  };
  check::CheckOptions options{
      phase ? phases() : nullptr, arguments.get("grid"), arguments.get("grid-y"), modes_of(arguments), {}, {},
      threads_of(arguments),      arguments.has("plot")};
  if (const auto text = arguments.get("convention")) options.convention = parse_convention(*text);
  if (const auto text = arguments.get("tol")) options.tolerance = parse_tolerance(*text);
  options.stokes = stokes_of(arguments);
  options.form = check::solver_form(arguments.get("kernel", "points"), options.grid);
  const std::optional<std::string> picture = arguments.get("plot");
  if (picture) check_picture_path(*picture);
  ProgressLine line;
  const check::CheckReport report = check::check_file(path, options, line.ticking_callback());
  line.clear();
  announce(report.notes);
  print_result(report.text);
  if (picture && report.map.empty()) {
    announce(
        {Note("there are no errors of a kernel to draw; for a reference table, pass --tol to compare its "
              "numbers")});
  }
  if (picture && !report.map.empty()) draw_picture(error_figure(report.map, report.scale_name), *picture);
  return report.passed ? Exit::done : Exit::not_met;
}

}  // namespace

Command check_command() {
  return {"check",
          "Check another code's values, and say why they differ",
          {"check mine.csv --phase 'hg(0.85)' --tol 1e-10",
           "check mine.npy --phase 'hg(0.85)' --grid double-gauss:16 --plot errors.png", "check table.csv"},
          options_with({"phase", "grid", "grid-y", "m", "tol", "convention", "stokes", "threads"},
                       {{"file", "FILE",
                         "rows of x, y, m, value; a matrix or .npy with --grid; or a table of scatkern's"},
                        {"--kernel", "FORM",
                         "what the values should be: points (default), conservative, delta-m or galerkin"},
                        {"--plot", "FILE", "a map of the error, as .png, .svg or .pdf"}}),
          run_check};
}

}  // namespace scatkern::detail::cli
