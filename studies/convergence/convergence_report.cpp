#include "scatkern/bounds.hpp"
#include "studies/convergence/convergence_findings.hpp"

// The folder of a convergence study. Scalar and polarised studies have the same facts under other columns and
// keys, since both formats are released.
namespace scatkern::detail {
namespace {

/// A row of a table, by the names of its columns.
using NamedCells = std::map<std::string, std::string>;

std::vector<Cells> in_columns(const std::vector<NamedCells>& rows, const Cells& header) {
  std::vector<Cells> table;
  for (const NamedCells& row : rows) {
    Cells& cells = table.emplace_back();
    for (const std::string& column : header) cells.push_back(row.contains(column) ? row.at(column) : "");
  }
  return table;
}

Json fit_summary(const RateFit& fit) {
  return {{"fitted_rate", fit.kind == RateFit::Kind::exponential ? Json(fit.rate) : Json()},
          {"fitted_order", fit.kind == RateFit::Kind::algebraic ? Json(-fit.power) : Json()},
          {"convergence", fit.kind_name()}};
}

Json trace_summary(const FittedTrace& trace, bool is_polarised) {
  Json entry = {{"method", scheme_name(trace.scheme)},
                {"precision", trace.precision.name()},
                {"m", trace.m},
                {"norm", norm_name(trace.norm)}};
  const RateFit& fit = trace.rate;
  entry.update(fit_summary(fit));
  entry["n_needed"] = trace.needed.kind <= SizeNeeded::Kind::extrapolated ? Json(trace.needed.n) : Json();
  entry["n_needed_is_measured"] = trace.needed.is_measured();
  entry["law"] = fit.kind == RateFit::Kind::undetermined
                     ? Json()
                     : Json{{"log_constant", fit.constant}, {"rate", fit.rate},
                            {"power", fit.power},           {"first_n", fit.first_n},
                            {"last_n", fit.last_n},         {"closeness", fit.closeness},
                            {"exponent", fit.exponent},     {"oscillates", fit.oscillates}};
  if (!is_polarised) return entry;
  entry.update({{"row", 1 + (trace.entry / 4)},
                {"column", 1 + (trace.entry % 4)},
                {"predicted_rate", trace.predicted_rate ? Json(*trace.predicted_rate) : Json()},
                {"n_for_tol", trace.needed.is_measured() ? Json(static_cast<int>(trace.needed.n)) : Json()}});
  return entry;
}

NamedCells key_of(const FittedTrace& trace) {
  return {{"method", std::string(scheme_name(trace.scheme))},
          {"precision", trace.precision.name()},
          {"m", std::to_string(trace.m)},
          {"norm", std::string(norm_name(trace.norm))},
          {"entry", entry_name(trace.entry)},
          {"row", std::to_string(1 + (trace.entry / 4))},
          {"column", std::to_string(1 + (trace.entry % 4))}};
}

/// A row for each size. `alpha` is for the paper's estimate, where that applies.
void add_rows(const FittedTrace& trace, std::optional<double> alpha, std::vector<NamedCells>& rows) {
  std::vector<Measurement> points = trace.points;
  points.insert(points.end(), trace.found_points.begin(), trace.found_points.end());
  std::ranges::stable_sort(points, {}, &Measurement::n);
  for (const Measurement& point : points) {
    const auto k = static_cast<std::size_t>(std::ranges::find(trace.points, point.n, &Measurement::n) -
                                            trace.points.begin());
    rows.emplace_back(key_of(trace))
        .insert({{"n", fmt::format("{:.0f}", point.n)},
                 {"evaluations", fmt::format("{:.0f}", point.evaluations)},
                 {"error", value_text(point.error)},
                 {"bound", point.bound ? value_text(*point.bound) : ""},
                 {"rounding_floor", cell_of(point.floor)},
                 {"estimate", alpha ? cell_of(paper_estimate(*alpha, static_cast<int>(point.n))) : ""},
                 {"aliasing", k < trace.aliasing.size() ? cell_of(trace.aliasing[k]) : ""}});
  }
}

}  // namespace

study::Outcome write_convergence(StudySetup& setup, const ConvergenceFindings& findings,
                                 const SizeStudy& sizes) {
  const bool is_polarised = findings.site.stokes > 1;
  const bool has_rate = findings.alpha && isfinite(*findings.alpha) && *findings.alpha > 0;
  Json summary = {{"predicted_rate", has_rate ? Json(*findings.alpha) : Json()}};
  summary.update(fit_summary(findings.headline() != nullptr ? findings.headline()->rate : RateFit{}));
  if (is_polarised) summary = {{"entries", Json::array()}};
  const std::string needed = fmt::format("$N$ for {:g}", findings.tolerance);
  std::vector<NamedCells> overview;
  std::vector<NamedCells> rows;
  for (const FittedTrace& trace : findings.traces) {
    summary[is_polarised ? "entries" : "fits"].push_back(trace_summary(trace, is_polarised));
    overview.emplace_back(key_of(trace))
        .insert({{"predicted rate", cell_of(trace.predicted_rate)},
                 {"convergence", rate_words(trace)},
                 {"the law holds", closeness_words(trace.rate)},
                 {needed, size_words(trace.needed)}});
    const bool has_estimate = has_rate && trace.scheme == Scheme::trapezoid && findings.site.is_point();
    add_rows(trace, has_estimate ? findings.alpha : std::nullopt, rows);
  }
  std::vector<std::string> conclusions = convergence_conclusions(findings);
  std::ranges::copy(sizes.conclusions(), std::back_inserter(conclusions));
  setup.conclude(std::move(conclusions));
  Cells header = {"method",      "precision",     "m",   is_polarised ? "entry" : "norm",
                  "convergence", "the law holds", needed};
  if (is_polarised) header.insert(header.begin() + 4, "predicted rate");
  const std::vector<Cells> table = in_columns(overview, header);
  header[2] = "$m$";
  setup.report().table(header, table);
  for (Figure& figure : convergence_figures(findings)) setup.report().figure(std::move(figure));
  sizes.write(setup.report(), summary);
  const Cells columns =
      is_polarised
          ? Cells{"method", "m", "row", "column", "n", "error", "precision", "evaluations", "rounding_floor"}
          : Cells{"method", "precision",      "m",        "norm",    "n", "evaluations", "error",
                  "bound",  "rounding_floor", "estimate", "aliasing"};
  return setup.finish(summary, columns, in_columns(rows, columns));
}

}  // namespace scatkern::detail
