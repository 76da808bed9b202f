#include "scatkern/study.hpp"

#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "studies/convergence/kinds.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

/// Lines of "option = value". The command line goes first.
Arguments with_config(Arguments arguments, const std::string& path) {
  const std::string text = decode_text(read_bytes(path), path);
  const std::vector<std::string> keys = {"phase",     "x", "y",   "grid",  "m",       "method",
                                         "precision", "n", "tol", "sweep", "threads", "output"};
  const Arguments given = arguments;
  std::size_t number = 0;
  for (const std::string_view raw_line : split(text, '\n')) {
    ++number;
    const std::string_view line = trim(raw_line);
    if (line.empty() || line.starts_with('#') || line.starts_with(';') || line.starts_with('[')) continue;
    try {
      const std::size_t sign = line.find_first_of("=:");
      if (sign == std::string_view::npos) {
        fail("{} is no setting; write it like: phase = hg(0.9)", quote(line));
      }
      const std::string& key = keys[choose("setting", lowercase(trim(line.substr(0, sign), " \t-")), keys)];
      std::string_view value = trim(line.substr(sign + 1));
      if (key != "phase" || value.find_first_of("\"'") == std::string_view::npos) {
        value = trim(value.substr(0, value.find(" #")));
      }
      if (value.size() > 1 && (value[0] == '"' || value[0] == '\'') && value.back() == value[0]) {
        value = value.substr(1, value.size() - 2);
      }
      if (given.has(key)) continue;
      if (arguments.has(key)) fail("{} is set twice; keep one", key);
      arguments.set(key, {std::string(value)});
    } catch (const InputError& error) {
      fail("{}, line {}: {}", quote(path), number, error.what());
    }
  }
  return arguments;
}

Exit run_study(const Arguments& given) {
  const std::string kind = given.require("kind", "scatkern study convergence --phase 'hg(0.95)'");
  const auto run = study_named(kind);
  const Arguments arguments = given.has("config") ? with_config(given, given.get("config", "")) : given;
  const Spec spec(phase_text(arguments));
  announce(spec.notes());
  const auto text = [&](const std::string& name) { return arguments.get(name, ""); };
  const std::string folder = arguments.get("output", "out/" + kind);
  ProgressLine line;
  const study::Outcome outcome =
      run(study::Subject(spec), folder,
          {text("x"), text("y"), text("grid"), text("m"), text("method"), text("precision"), text("n"),
           text("tol"), text("sweep"), threads_of(arguments), line.ticking_callback()});
  line.clear();
  if (!outcome.figures_drawn) announce({std::string(gnuplot_missing)});
  for (const std::string& conclusion : outcome.conclusions) fmt::print("{}\n", conclusion);
  announce_report(folder);
  return Exit::done;
}

}  // namespace

Command study_command() {
  return {"study",
          "Which method, which N, which precision: a report with figures",
          {"study convergence --phase 'hg(0.95)'",
           "study convergence --phase 'f2(0.6,0.02)' --m 0,7 --precision double,quad --method trapezoid",
           "study domain --phase 'hg(0.9)' --n 128",
           "study precision --phase 'hg(0.9)' --sweep 1-g=1e-1:1e-12:12:log",
           "study cost --phase 'hg(0.9)' --grid gauss:16 --m 0:7"},
          options_with(
              {"phase", "x", "y", "grid", "m", "threads"},
              {{"kind", "NAME", "convergence, domain, precision or cost"},
               {"--method", "LIST",
                "from trapezoid, legendre, delta-m, mapped, graded, closed-form, auto, printed"},
               {"--precision", "LIST", "such as double,quad,50"},
               {"--n", "SIZES", "such as 16,32,64 or 8:512:8 (default: chosen from alpha)"},
               {"--tol", "T", "the error, relative to P_0, for which N is reported (default 1e-10)"},
               {"--sweep", "NAME=VALUES", "for precision: g=0.9,0.99 or 1-g=1e-1:1e-12:12:log or y-x=..."},
               {"--config", "FILE", "lines of 'option = value'; each report holds its own, study.ini"},
               {"-o,--output", "DIR", "the report's folder (default out/KIND)"}}),
          run_study};
}

}  // namespace scatkern::detail::cli
