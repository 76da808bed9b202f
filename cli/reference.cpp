#include "cli/point_source.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "reference/tables/table_file.hpp"

namespace scatkern::detail::cli {
namespace {

Exit report(const Doubts& doubts) {
  for (const auto& [reason, count] : doubts) {
    print_message(fmt::format("scatkern: {} marked {}\n",
                              count == 1 ? "1 value is" : fmt::format("{} values are", count), reason));
  }
  return doubts.empty() ? Exit::done : Exit::not_met;
}

void note(const std::string& text) { announce({text}); }

PointSet grid_points(const Arguments& arguments, int digit_count) {
  if (arguments.has("x") || arguments.has("y") || arguments.has("points")) {
    fail("--grid and --x, --y or --points both give the points; keep one");
  }
  Notes notes;
  const std::vector<Coordinate> x =
      grid_coordinates(parse_grid(arguments.require("grid", "--grid gauss:8"), notes), digit_count);
  std::vector<Coordinate> y =
      arguments.has("grid-y") ? grid_coordinates(parse_grid(arguments.get("grid-y", ""), notes), digit_count)
                              : x;
  announce(notes);
  return PointSet::of_grids(phase_text(arguments), x, std::move(y),
                            modes_of(arguments).value_or(std::vector{0}));
}

Exit run_reference(const Arguments& arguments) {
  const int digit_count =
      parse_whole(arguments.require("digits", "--digits 30"), "--digits", 1, limits::digits);
  const Format format = format_of(arguments);
  const std::optional<std::string> shard = arguments.get("shard");
  PointSet points = arguments.has("grid") || arguments.has("grid-y") ? grid_points(arguments, digit_count)
                                                                     : PointSource(arguments).whole();
  points.set_stokes(stokes_of(arguments));
  announce(points.notes());
  Settings source;
  for (const std::string key : {"phase", "x", "y", "points", "grid", "grid-y"}) {
    if (const auto value = arguments.get(key)) source.emplace_back(key, *value);
  }
  if (arguments.has("m") || !arguments.has("points")) {
    source.emplace_back("m", whole_list_text(modes_of(arguments).value_or(std::vector{0})));
  }
  TableJob job = showing_seconds([&] {
    return TableJob(std::move(points), source, digit_count,
                    parse_convention(arguments.get("convention", "mean")),
                    shard ? std::optional(Shard::parse(*shard)) : std::nullopt);
  });
  for (const std::string& caveat : job.caveats()) announce({"the digits are certified for " + caveat});
  ProgressLine line;
  // One row may take minutes. The last rows are printed once all are known.
  const Progress progress = [&line, show = line.ticking_callback()](double fraction) {
    if (show) show(fraction);
    if (fraction >= 1) line.clear();
  };
  const Doubts doubts = write_reference_table(job, format, arguments.get("output", ""),
                                              arguments.has("resume"), threads_of(arguments), progress, note);
  line.clear();
  return report(doubts);
}

}  // namespace

Command reference_command() {
  return {"reference",
          "P_m to any number of digits, correctly rounded, with proof",
          {"reference --phase 'hg(0.95)' --x 0.4 --y 0.4 --m 0:7 --digits 100",
           "reference --phase multimodal --grid gauss:8 --m 0,7 --digits 30 -o table.csv --resume"},
          options_with({"phase", "x", "y", "points", "grid", "grid-y", "m", "convention", "stokes", "format",
                        "output", "threads"},
                       {{"--digits", "D", "significant digits, from 1 to 20000"},
                        {"--resume", "", "go on with the file of -o after an interruption"},
                        {"--shard", "K/N", "compute only the K-th of N parts; 'scatkern merge' joins them"}}),
          run_reference};
}

Command merge_command() {
  return {"merge",
          "Join the shards of a reference table",
          {"merge part1.csv part2.csv -o table.csv"},
          options_with({"output"}, {{"shards", "FILE...", "all the shards, in any order"}}),
          [](const Arguments& arguments) {
            return report(merge_shards(arguments.all("shards"), arguments.get("output", ""), note));
          }};
}

}  // namespace scatkern::detail::cli
