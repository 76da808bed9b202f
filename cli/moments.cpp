#include "cli/particles.hpp"
#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "entry/probe.hpp"
#include "scatkern/kernel.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

/// Returns the least value of the truncated series.
double draw_phase_function(const Spec& spec, int count, const std::string& path) {
  constexpr int most_terms = 20'000;
  const Phase<double> phase(spec);
  const std::vector<double> chi = moments(phase, min(count, most_terms)).chi;
  const Phase<double> cut = Probe<double>::of_series({chi.begin(), chi.end()}).phase();
  Curve whole{"p", colours::black, Stroke::thick};
  Curve positive{fmt::format("|series of {} terms|", chi.size()), colours::nth(1), Stroke::thin};
  Curve negative{"where it is negative", colours::nth(0), Stroke::dots};
  double least = infinity;
  constexpr int steps = 1800;
  for (int k = 0; k <= steps; ++k) {
    const double degrees = 180.0 * k / steps;
    const double t = cos(std::numbers::pi * k / steps);
    const double truncated = cut(t);
    whole.add(degrees, phase(t));
    positive.add(degrees, abs(truncated));
    if (truncated < 0) negative.add(degrees, -truncated);
    least = min(least, truncated);
  }
  Plot plot{fmt::format("g = {:.6g}", moments(phase, 2).chi[1]),
            {"scattering angle (degrees)", false, {{0, 180}}},
            {"p", true},
            {whole, positive}};
  if (least < 0) plot.curves.push_back(negative);
  draw_picture({"moments", "", {plot}}, path);
  return least;
}

/// Says so if the error of the moments is above --tol.
Exit moment_verdict(double log_error, const Arguments& arguments) {
  const std::optional<std::string> text = arguments.get("tol");
  if (!text || log_error <= parse_tolerance(*text).log()) return Exit::done;
  print_message(fmt::format(
      "scatkern: the error of the moments is above the tolerance {}; loosen it{}\n", *text,
      log_error < precision_of(arguments).log_epsilon() + log(1e6) ? ", or raise the precision" : ""));
  return Exit::not_met;
}

/// A table of moments as text, with the header lines on its particles.
struct MomentText {
  std::vector<std::string> names;
  std::vector<Cells> rows;
  std::string error;
  double log_error;
  Settings particles;
};

MomentText moment_text(const Spec& spec, int count, const std::optional<std::string>& layout,
                       const Arguments& arguments) {
  return dispatch(precision_of(arguments), [&]<class Real>() {
    const auto table = showing_seconds([&] { return moment_table(Phase<Real>(spec), count, layout); });
    MomentText text{table.names,
                    {},
                    error_text(table.error),
                    log_abs(table.error),
                    particle_settings<Real>(spec, format_of(arguments))};
    for (const std::vector<Real>& row : table.rows) {
      Cells cells = {std::to_string(text.rows.size())};
      for (const Real& value : row) cells.push_back(value_text(value));
      text.rows.push_back(std::move(cells));
    }
    return text;
  });
}

Exit run_moments(const Arguments& arguments) {
  const bool is_polarised = stokes_of(arguments) > 1;
  const std::optional<std::string> picture = arguments.get("plot");
  if (!is_polarised && arguments.has("layout")) fail("--layout is for a scattering matrix; add --stokes 4");
  if (is_polarised && picture) fail("the picture of moments is scalar; leave out --plot or --stokes");
  const Precision precision = precision_of(arguments);
  RowFormat format{
      format_of(arguments), is_polarised ? "scatkern-moments-stokes" : "scatkern-moments", {}, {{"l"}}};
  const Spec given(phase_text(arguments));
  const int count = parse_whole(arguments.require("count", "--count 32"), "--count", 1,
                                is_polarised ? limits::polarised_coefficients : limits::series_terms);
  if (picture) check_picture_path(*picture);
  const Spec spec = with_sizes(given, arguments, Held::moments);
  const Settings notes = announce(notes_of(spec, stokes_of(arguments)));
  const std::string layout = arguments.get("layout", "de_rooij");
  const MomentText table =
      moment_text(spec, count, is_polarised ? std::optional(layout) : std::nullopt, arguments);

  format.settings = {{"phase", spec.text()}, {"precision", precision.name()}};
  if (const auto text = arguments.get("tol")) format.settings.emplace_back("tol", *text);
  const Settings of_table = is_polarised
                                ? Settings{{"error over 2l+1", table.error}, {"layout", layout}}
                                : Settings{{"convention", "chi_0 = 1, and the third column is (2l+1) chi"},
                                           {"error of each chi", table.error}};
  for (const Settings& more : is_polarised ? std::array{notes, table.particles, of_table}
                                           : std::array{of_table, table.particles, notes}) {
    std::ranges::copy(more, std::back_inserter(format.settings));
  }
  for (const std::string& heading : table.names) {
    format.columns.push_back({heading, precision != Precision{}});
  }
  RowWriter writer(arguments.get("output", ""), format);
  for (const Cells& row : table.rows) writer.add(row);
  writer.commit();
  if (format.format == Format::table) {
    announce({(is_polarised ? "each is within 2l+1 times " : "each chi is within ") + table.error});
  }
  if (const double least = picture ? draw_phase_function(spec, count, *picture) : 0; least < -1e-12) {
    announce({fmt::format("cut to {} terms, the series goes negative, down to {:.3g}", count, least)});
  }
  return moment_verdict(table.log_error, arguments);
}

}  // namespace

Command moments_command() {
  return {
      "moments",
      "The Legendre moments chi_l and (2l+1) chi_l; for spheres, cross-sections too",
      {"moments --phase 'mie(10, 1.5, 0.1)' --count 32 -o mie.csv --plot mie.png",
       "moments --phase 'formula(exp(2*t))' --count 8 --precision quad",
       "moments --phase 'mie_gamma(0.55, 1.33, 0, 10, 0.1)' --count 600 --tol 1e-4",
       "moments --phase 'mie(3,1.33)' --count 12 --stokes 4 --layout siewert"},
      options_with(
          {"phase", "precision", "stokes", "format", "output", "threads"},
          {{"--count", "L", "write l = 0..L-1"},
           {"--tol", "T", "the error allowed to each chi, to which a size integral is refined"},
           {"--layout", "NAME",
            "with --stokes: de_rooij (default), mishchenko, siewert, vsmartmom, vlidort, greekmat or rt3"},
           {"--plot", "FILE", "p and its truncated series, as .png, .svg or .pdf"}}),
      run_moments};
}

}  // namespace scatkern::detail::cli
