#include "cli/point_source.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "cli/verdict.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"

namespace scatkern::detail::cli {
namespace {

/// `phases` are those of the first specs, from earlier parts of the file.
template <class Real>
void evaluate_part(const PointSet& points, std::vector<std::optional<Phase<Real>>>& phases,
                   const Options& options, const std::function<void(Cells, Status)>& emit) {
  const std::size_t known = phases.size();
  phases.resize(points.specs().size());
  showing_seconds([&] {
    parallel_for(phases.size() - known, options.threads,
                 [&](std::size_t k) { phases[known + k].emplace(points.specs()[known + k]); });
  });
  const auto fraction = [&](std::size_t point) {
    return static_cast<double>(point) / static_cast<double>(points.size());
  };
  constexpr std::size_t batch_rows = 1U << 15U;
  for (std::size_t first = 0, end = 0; first < points.size(); first = end) {
    while (end < points.size() && points.rows_before(end) < points.rows_before(first) + batch_rows) ++end;
    std::vector<std::vector<std::pair<Cells, Status>>> rows(end - first);
    const auto evaluate = [&](std::size_t k) {
      const PointRequest point = points.at(first + k);
      const auto results = entry_results(*phases[point.phase], point.x.node.rounded<Real>(),
                                         point.y.node.rounded<Real>(), point.modes, points.stokes(), options);
      for (std::size_t i = 0; i < results.size(); ++i) {
        const Result<Real>& result = results[i];
        Cells& cells = rows[k].emplace_back(points.key(point, i), result.status).first;
        cells.insert(cells.end(), {value_text(result.value), error_text(result.error), result.method,
                                   std::to_string(result.evaluations), std::string(name(result.status))});
      }
    };
    parallel_for(rows.size(), options.threads, evaluate,
                 progress_between(options.progress, fraction(first), fraction(end)));
    for (auto& own : rows) {
      for (auto& [cells, status] : own) emit(std::move(cells), status);
    }
  }
}

template <class Real>
Exit evaluate_points(const PointSource& source, std::size_t parts, Options options, RowWriter& writer) {
  std::vector<std::optional<Phase<Real>>> phases;
  Misses misses;
  Choices choices{.precision = true};
  ProgressLine line;
  double done = 0;
  source.for_each_part([&](const PointSet& points, bool keeps_specs) {
    if (!keeps_specs) phases.clear();
    const double share = 1 / static_cast<double>(parts);
    options.progress = progress_between(line.callback(), done, done + share);
    done += share;
    evaluate_part<Real>(points, phases, options, [&](Cells cells, Status status) {
      line.clear();
      misses.count(status);
      writer.add(std::move(cells));
    });
    for (const auto& phase : phases) {
      choices.has_edges = choices.has_edges || (phase && choices_of(*phase).has_edges);
    }
  });
  line.clear();
  writer.commit();
  return misses.report(options, choices);
}

Exit run_eval(const Arguments& arguments) {
  const Precision precision = precision_of(arguments);
  const Options options = kernel_options(arguments);
  const Format format = format_of(arguments);
  const PointSource source(arguments);
  // A first pass finds a bad row before any is written, and the notes for the header.
  std::size_t parts = 0;
  const Notes notes =
      source.for_each_part([&](const PointSet& /*points*/, bool /*keeps_specs*/) { ++parts; });
  Settings settings = kernel_settings(arguments);
  std::ranges::copy(announce(notes), std::back_inserter(settings));
  const bool long_numbers = precision != Precision{};
  RowWriter writer(arguments.get("output", ""), with_stokes({format,
                                                             "scatkern-eval",
                                                             settings,
                                                             {{"phase", true},
                                                              {"x", true},
                                                              {"y", true},
                                                              {"m"},
                                                              {"value", long_numbers},
                                                              {"error", long_numbers},
                                                              {"method", true},
                                                              {"evaluations"},
                                                              {"status", true}}},
                                                            stokes_of(arguments)));
  return dispatch(precision,
                  [&]<class Real>() { return evaluate_points<Real>(source, parts, options, writer); });
}

}  // namespace

Command eval_command() {
  return {"eval",
          "P_m(x,y) at points, each with an error that covers it",
          {"eval --phase 'hg(0.95)' --x 0.4 --y 0.4",
           "eval --phase '0.9*hg(0.85) + 0.1*rayleigh' --x 0.3 --y -0.4 --m 0:7 --precision 50",
           "eval --phase multimodal --x 0.3 --y 0.4 --method trapezoid --n 128",
           "eval --phase 'mie(10,1.33)' --x 0.3 --y 0.4 --m 2 --stokes 4"},
          options_with({"phase", "x", "y", "points", "m", "method", "n", "tol", "precision", "convention",
                        "stokes", "format", "output", "threads"}),
          run_eval};
}

}  // namespace scatkern::detail::cli
