#include <filesystem>

#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "scatkern/phase.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

/// Draws as many sets as have colours of their own, spread over the file.
void draw_sets(const std::vector<InspectedSet>& sets, const std::string& path) {
  constexpr std::size_t most_curves = 7;
  std::vector<std::size_t> readable;
  for (std::size_t k = 0; k < sets.size(); ++k) {
    if (sets[k].asymmetry) readable.push_back(k);
  }
  if (readable.empty()) fail("no set can be read, so there is nothing to draw");
  const std::size_t count = min(most_curves, readable.size());
  Plot plot{count < sets.size() ? fmt::format("{} of {} sets", count, sets.size()) : "",
            {"scattering angle (degrees)", false, {{0, 180}}},
            {"p", true}};
  Curve negative{"|p| where p < 0", colours::black, Stroke::dots};
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t index = readable[k * (readable.size() - 1) / max<std::size_t>(1, count - 1)];
    const Phase<double> phase(sets[index].spec);
    Curve& curve = plot.curves.emplace_back(
        Curve{fmt::format("set {}, g = {:.3f}", index + 1, *sets[index].asymmetry), colours::nth(k)});
    constexpr int steps = 1800;
    for (int step = 0; step <= steps; ++step) {
      const double value = phase(cos(std::numbers::pi * step / steps));
      curve.add(180.0 * step / steps, abs(value));
      if (value < 0) negative.add(180.0 * step / steps, -value);
    }
  }
  if (!negative.points.empty()) plot.curves.push_back(negative);
  draw_picture({"inspect", "", {plot}}, path);
}

Exit run_inspect(const Arguments& arguments) {
  const std::string path = arguments.require("file", "scatkern inspect fog.dat");
  // Lined up wherever it goes, since CSV would double the quotes of a spec.
  const Format format =
      arguments.has("format") || arguments.has("output") ? format_of(arguments) : Format::table;
  const std::optional<std::string> picture = arguments.get("plot");
  if (picture) check_picture_path(*picture);
  if (std::error_code none; std::filesystem::equivalent(path, arguments.get("output", ""), none)) {
    fail("the output {} is the file itself, which would be lost; choose another name", quote(path));
  }
  const Inspection inspection = inspect_file(path);
  Notes notes = inspection.notes;
  std::size_t warnings = 0;
  constexpr std::size_t most_warnings = 10;
  for (const InspectedSet& set : inspection.sets) {
    for (const Note& note : set.warnings) {
      if (++warnings <= most_warnings) notes.push_back(note);
    }
  }
  if (warnings > most_warnings) {
    notes.push_back(fmt::format("{} more warnings are left out", warnings - most_warnings));
  }
  if (inspection.sets.size() < inspection.set_count) {
    notes.push_back(
        fmt::format("only {} of the sets are listed; block= reads the others too", inspection.sets.size()));
  }
  const RowFormat rows{format,
                       "scatkern-inspect",
                       {{"file", path}, {"holds", inspection.format}},
                       {{"set"}, {"label", true}, {"size", true}, {"g"}, {"spec", true}}};
  const std::string title = fmt::format("{}: {}, {} set{}\n", quote(path), inspection.format,
                                        inspection.set_count, inspection.set_count == 1 ? "" : "s");
  RowWriter writer(arguments.get("output", ""), rows, title);
  for (std::size_t k = 0; k < inspection.sets.size(); ++k) {
    const InspectedSet& set = inspection.sets[k];
    writer.add({std::to_string(k + 1), set.label, set.size,
                set.asymmetry ? fmt::format("{:.6g}", *set.asymmetry) : "nan",
                format == Format::table ? shell_word(set.spec) : set.spec});
  }
  writer.commit();
  announce(notes);
  if (picture) draw_sets(inspection.sets, *picture);
  return std::ranges::any_of(inspection.sets,
                             [](const InspectedSet& set) { return set.asymmetry.has_value(); })
             ? Exit::done
             : Exit::bad_input;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "What a file of phase functions holds, and the spec that reads each set",
          {"inspect fog.dat", "inspect fog.dat --plot fog.png"},
          options_with({"output"}, {{"file", "FILE", "text, .npy or netCDF"},
                                    {"--format", "NAME", "table (default), csv or json"},
                                    {"--plot", "FILE", "p against the angle, as .png, .svg or .pdf"}}),
          run_inspect};
}

}  // namespace scatkern::detail::cli
