#include "cli/polarised.hpp"

#include "cli/particles.hpp"
#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "scatkern/polarised.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {

Exit run_polarised_moments(const Arguments& arguments) {
  const Precision precision = precision_of(arguments);
  const Format format = format_of(arguments);
  if (arguments.has("plot")) fail("the picture of moments is scalar; leave out --plot or --stokes");
  const Spec given(phase_text(arguments));
  const int count =
      parse_whole(arguments.require("count", "--count 32"), "--count", 1, limits::polarised_coefficients);
  const std::string layout = arguments.get("layout", "de_rooij");
  const Spec spec = with_sizes(given, arguments, Held::moments);
  Settings settings = moment_settings(spec, arguments);
  std::ranges::copy(announce(notes_of(spec, stokes_of(arguments))), std::back_inserter(settings));
  const double log_error = dispatch(precision, [&]<class Real>() {
    const PolarisedMoments<Real> result =
        showing_seconds([&] { return polarised_moments(Phase<Real>(spec), count, layout); });
    std::ranges::copy(particle_settings<Real>(spec, format), std::back_inserter(settings));
    settings.insert(settings.end(), {{"error over 2l+1", error_text(result.error)}, {"layout", layout}});
    std::vector<Column> columns = {{"l"}};
    for (const std::string& heading : result.names) columns.push_back({heading, precision != Precision{}});
    RowWriter writer(arguments.get("output", ""), {format, "scatkern-moments-stokes", settings, columns});
    for (std::size_t l = 0; l < result.rows.size(); ++l) {
      Cells cells = {std::to_string(l)};
      for (const Real& value : result.rows[l]) cells.push_back(value_text(value));
      writer.add(std::move(cells));
    }
    writer.commit();
    if (format == Format::table) {
      announce({fmt::format("each is within 2l+1 times {}", error_text(result.error))});
    }
    return log_abs(result.error);
  });
  return moment_verdict(log_error, arguments);
}

void draw_blocks(const MatrixOrder& order, const std::array<std::vector<double>, 2>& axes,
                 const std::string& path) {
  const int m = order.modes.front();
  if (order.modes.size() > 1) announce({fmt::format("the picture shows the first mode, m = {}", m)});
  const std::size_t width = order.block_entries();
  std::vector<double> values(axes[0].size() * axes[1].size() * width);
  fill_polarised_matrices(Phase<double>(order.spec), axes[0], axes[1], {m}, order.stokes, {values.data()},
                          order.options);
  const auto stokes = static_cast<std::size_t>(order.stokes);
  Figure figure{"matrix", "", {}, stokes};
  for (std::size_t entry = 0; entry < width; ++entry) {
    HeatMap map{"", Scale::diverging, axes[0], axes[1]};
    for (std::size_t at = entry; at < values.size(); at += width) map.z.push_back(values[at]);
    figure.plots.push_back(map_plot(
        fmt::format("W_{{{}{}}}, m = {}", 1 + (entry / stokes), 1 + (entry % stokes), m), std::move(map)));
  }
  draw_picture(figure, path);
}

}  // namespace scatkern::detail::cli
