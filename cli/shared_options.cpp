#include "cli/shared_options.hpp"

#include <fmt/ranges.h>
#include <unistd.h>

#include "entry/families.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"

namespace scatkern::detail::cli {
namespace {

std::string phase_help() {
  constexpr std::size_t width = 70;  // beside the column of names, on a terminal of 100
  std::string help;
  std::size_t line_start = 0;
  for (const Family& family : all_families()) {
    const std::string usage = family.usage();
    if (!help.empty() && help.size() - line_start + usage.size() > width) {
      help.back() = '\n';
      line_start = help.size();
    }
    help += usage + ", ";
  }
  return fmt::format("{}{},\nor a sum with weights", help, multimodal_name);
}

}  // namespace

std::string Arguments::require(const std::string& name, const std::string& example) const {
  if (!has(name)) {
    fail("{} is missing; give it as in: {}", example.starts_with('-') ? "--" + name : "the " + name, example);
  }
  return values_.at(name).front();
}

std::vector<Option> options_with(const std::vector<std::string>& shared, const std::vector<Option>& own) {
  const std::map<std::string, Option> known = {
      {"phase", {"--phase", "SPEC", phase_help()}},
      {"x", {"--x", "X", "the cosine of one direction"}},
      {"y", {"--y", "Y", "the cosine of the other"}},
      {"points", {"--points", "FILE", "a table with the columns x and y, and optionally m and phase"}},
      {"grid", {"--grid", "GRID", "gauss:N, double-gauss:N, uniform:N, or a file of cosines"}},
      {"grid-y", {"--grid-y", "GRID", "another grid for y"}},
      {"m", {"--m", "MODES", "7, 0,1,7 or 0:63 (default 0)"}},
      {"method", {"--method", "NAME", "auto (default), closed-form, trapezoid, legendre, mapped or graded"}},
      {"n", {"--n", "N", "a fixed size: points on the period, terms, or points a panel"}},
      {"tol", {"--tol", "T", "the error allowed, relative to P_0 (default 4096 epsilon)"}},
      {"precision", {"--precision", "P", "double (default), quad, or a number of digits"}},
      {"convention", {"--convention", "NAME", "mean (default), cosine, disort, steradian or printed"}},
      {"stokes", {"--stokes", "S", "4 or 3 for polarised light (default 1)"}},
      {"layer",
       {"--layer", "TAU:OMEGA:SPEC",
        "one for each layer, from the top; the last TAU may be inf, and OMEGA\nmay be auto for spheres",
        true}},
      {"mu0", {"--mu0", "M", "the cosine of the beam, which goes down"}},
      {"albedo", {"--albedo", "A", "of the Lambert surface below (default 0)"}},
      {"format", {"--format", "NAME", "table, csv or json (default: table on a terminal, else csv)"}},
      {"output", {"-o,--output", "FILE", "write here, not to standard output"}},
      {"threads", {"--threads", "N", "default: all cores; results do not depend on it"}}};
  std::vector<Option> options;
  options.reserve(shared.size() + own.size());
  for (const std::string& name : shared) options.push_back(known.at(name));
  options.insert(options.end(), own.begin(), own.end());
  return options;
}

std::string phase_text(const Arguments& arguments) {
  return arguments.require("phase", "--phase 'hg(0.85)'");
}

Precision precision_of(const Arguments& arguments) {
  return Precision::parse(arguments.get("precision", "double"));
}

std::optional<std::vector<int>> modes_of(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.get("m");
  return text ? std::optional(parse_modes(*text)) : std::nullopt;
}

int threads_of(const Arguments& arguments) {
  return parse_whole(arguments.get("threads", "0"), "--threads", 0, limits::threads);
}

int stokes_of(const Arguments& arguments) {
  const std::string text = arguments.get("stokes", "1");
  if (text != "1" && text != "3" && text != "4") {
    fail("--stokes is {}; choose 4, or 3 without V, or 1 without polarisation", quote(text));
  }
  return text[0] - '0';
}

Options kernel_options(const Arguments& arguments) {
  Options options{.method = parse_method(arguments.get("method", "auto")),
                  .convention = parse_convention(arguments.get("convention", "mean")),
                  .threads = threads_of(arguments)};
  if (const auto text = arguments.get("tol")) options.tolerance = parse_tolerance(*text);
  if (const auto text = arguments.get("n")) {
    options.n = parse_whole(*text, "--n", 1, limits::points_on_period);
  }
  return options;
}

Settings kernel_settings(const Arguments& arguments) {
  Settings settings = {{"convention", arguments.get("convention", "mean")},
                       {"precision", precision_of(arguments).name()},
                       {"method", arguments.get("method", "auto")}};
  if (stokes_of(arguments) > 1) settings.emplace_back("stokes", arguments.get("stokes", ""));
  if (const auto text = arguments.get("n")) settings.emplace_back("n", *text);
  if (arguments.has("tol") || !arguments.has("n")) {
    settings.emplace_back("tol", arguments.get("tol", "4096 epsilon"));
  }
  return settings;
}

Format format_of(const Arguments& arguments) {
  if (const auto text = arguments.get("format")) return parse_format(*text);
  const std::string path = lowercase(arguments.get("output", ""));
  if (path.ends_with(".npy")) {
    fail("only 'scatkern matrix' writes .npy; choose a file that ends in .csv or .json");
  }
  if (path.ends_with(".json")) return Format::json;
  return path.empty() && isatty(STDOUT_FILENO) != 0 ? Format::table : Format::csv;
}

// A closed standard error is no reason to stop.
void print_message(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

Settings announce(const Notes& notes) {
  for (const Note& note : merged_notes(notes)) {
    print_message(fmt::format("scatkern: {}{}\n", note.is_warning() ? "warning: " : "note: ", note.text));
  }
  if (notes.empty()) return {};
  return {{"notes", fmt::to_string(fmt::join(lines_of(notes), " | "))}};
}

void print_result(std::string_view text) { write_file("-", text); }

void announce_report(const std::string& folder) {
  print_result(fmt::format("Report: {}\n",
                           std::filesystem::absolute(std::filesystem::path(folder) / "index.html").string()));
}

}  // namespace scatkern::detail::cli
