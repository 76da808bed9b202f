#include "cli/particles.hpp"
#include "cli/polarised.hpp"
#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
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

Exit run_moments(const Arguments& arguments) {
  if (stokes_of(arguments) > 1) return run_polarised_moments(arguments);
  if (arguments.has("layout")) fail("--layout is for a scattering matrix; add --stokes 4");
  const Precision precision = precision_of(arguments);
  const Format format = format_of(arguments);
  const Spec given(phase_text(arguments));
  const int count = parse_whole(arguments.require("count", "--count 32"), "--count", 1, limits::series_terms);
  const std::optional<std::string> picture = arguments.get("plot");
  if (picture) check_picture_path(*picture);
  const Spec spec = with_sizes(given, arguments, Held::moments);
  const Settings notes = announce(notes_of(spec));
  const double log_error = dispatch(precision, [&]<class Real>() {
    GuardedMoments<Real> guarded = showing_seconds([&] { return Probe(Phase<Real>(spec)).moments(count); });
    const Moments<Real> result = guarded.rounded();
    // From the guard digits, so that a beta which was read from a file comes back as it was.
    std::vector<Wide<Real>> beta = std::move(guarded.chi);
    for (std::size_t l = 0; l < beta.size(); ++l) {
      const WideScope<Real> scope(precision.digits);
      beta[l] *= (2 * l) + 1;
    }
    Settings settings = moment_settings(spec, arguments);
    settings.insert(settings.end(), {{"convention", "chi_0 = 1, and the third column is (2l+1) chi"},
                                     {"error of each chi", error_text(result.error)}});
    std::ranges::copy(particle_settings<Real>(spec, format), std::back_inserter(settings));
    settings.insert(settings.end(), notes.begin(), notes.end());
    const bool long_numbers = precision != Precision{};
    RowWriter writer(
        arguments.get("output", ""),
        {format, "scatkern-moments", settings, {{"l"}, {"chi", long_numbers}, {"beta", long_numbers}}});
    for (std::size_t l = 0; l < result.chi.size(); ++l) {
      writer.add({std::to_string(l), value_text(result.chi[l]), value_text(convert<Real>(beta[l]))});
    }
    writer.commit();
    if (format == Format::table) announce({"each chi is within " + error_text(result.error)});
    return log_abs(result.error);
  });
  if (const double least = picture ? draw_phase_function(spec, count, *picture) : 0; least < -1e-12) {
    announce({fmt::format("cut to {} terms, the series goes negative, down to {:.3g}", count, least)});
  }
  return moment_verdict(log_error, arguments);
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
