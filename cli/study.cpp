#include "scatkern/study.hpp"

#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "studies/convergence/study_by_name.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

/// Lines of "option = value". The command line goes first.
Arguments with_config(Arguments arguments, const std::string& path) {
  const std::string text = decode_text(read_bytes(path), path);
  const std::vector<std::string> keys = {"phase",  "x",   "y",     "grid",    "m",      "method", "precision",
                                         "n",      "tol", "sweep", "threads", "output", "layer",  "mu0",
                                         "albedo", "mu",  "phi",   "streams", "kernel", "stokes"};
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
      if ((key != "phase" && key != "layer") || value.find_first_of("\"'") == std::string_view::npos) {
        value = trim(value.substr(0, value.find(" #")));
      }
      if (value.size() > 1 && (value[0] == '"' || value[0] == '\'') && value.back() == value[0]) {
        value = value.substr(1, value.size() - 2);
      }
      if (given.has(key)) continue;
      if (arguments.has(key) && key != "layer") fail("{} is set twice; keep one", key);
      arguments.add(key, std::string(value));
    } catch (const InputError& error) {
      fail("{}, line {}: {}", quote(path), number, error.what());
    }
  }
  return arguments;
}

void refuse_options(const Arguments& arguments, const std::string& kind,
                    const std::vector<std::string>& keys) {
  for (const std::string& key : keys) {
    if (arguments.has(key)) fail("this study of {} takes no --{}; leave it out", kind, key);
  }
}

study::Subject subject_of(const std::string& text, int stokes = 1) {
  const Spec spec(text);
  announce(notes_of(spec, stokes));
  return study::Subject(spec);
}

study::Outcome study_kernel(const std::string& kind, const Arguments& arguments, const std::string& folder,
                            const Progress& progress) {
  refuse_options(arguments, kind, {"layer", "mu0", "albedo", "mu", "phi", "streams", "kernel"});
  const auto text = [&](const std::string& name) { return arguments.get(name, ""); };
  return study_named(kind)(
      subject_of(phase_text(arguments), kind == "convergence" ? stokes_of(arguments) : 1), folder,
      {text("x"), text("y"), text("grid"), text("m"), text("method"), text("precision"), text("n"),
       text("tol"), text("sweep"), threads_of(arguments), progress, text("stokes")});
}

study::Outcome study_slab(const Arguments& arguments, const std::string& folder, const Progress& progress) {
  refuse_options(arguments, "a slab", {"x", "y", "grid", "m", "method", "precision", "sweep"});
  if (stokes_of(arguments) > 1) refuse_options(arguments, "a slab", {"stokes"});
  if (arguments.has("phase") && arguments.has("layer")) {
    fail("--phase stands for one layer; give it or --layer, not both");
  }
  std::vector<study::Layer> layers;
  for (const std::string& text : arguments.all("layer")) {
    const slab::LayerText layer = slab::LayerText::parse(text);
    layers.push_back({layer.tau, layer.omega, subject_of(layer.spec)});
  }
  // Light scattered once and light scattered often both matter in this layer.
  if (layers.empty()) layers.push_back({"1", "0.99", subject_of(phase_text(arguments))});
  const auto text = [&](const std::string& name) { return arguments.get(name, ""); };
  return study::slab(layers, folder,
                     {text("mu0"), text("albedo"), text("mu"), text("phi"), text("streams"), text("kernel"),
                      text("n"), text("tol"), threads_of(arguments), progress});
}

Exit run_study(const Arguments& given) {
  const std::string kind = given.require("kind", "scatkern study convergence --phase 'hg(0.95)'");
  choose("study", kind, {"convergence", "domain", "precision", "cost", "slab"});
  const Arguments arguments = given.has("config") ? with_config(given, given.get("config", "")) : given;
  const std::string folder = arguments.get("output", "out/" + kind);
  ProgressLine line;
  const Progress progress = line.ticking_callback();
  const study::Outcome outcome = kind == "slab" ? study_slab(arguments, folder, progress)
                                                : study_kernel(kind, arguments, folder, progress);
  line.clear();
  if (!outcome.figures_drawn) announce({std::string(gnuplot_missing)});
  for (const std::string& conclusion : outcome.conclusions) print_result(conclusion + "\n");
  announce_report(folder);
  return Exit::done;
}

}  // namespace

Command study_command() {
  return {
      "study",
      "Which method, which N, which precision: a report with figures",
      {"study convergence --phase 'hg(0.95)'",
       "study convergence --phase 'f2(0.6,0.02)' --m 0,7 --precision double,quad --method trapezoid",
       "study domain --phase 'hg(0.9)' --n 128",
       "study precision --phase 'hg(0.9)' --sweep 1-g=1e-1:1e-12:12:log",
       "study cost --phase 'hg(0.9)' --grid gauss:16 --m 0:7",
       "study slab --layer '4:0.99:hg(0.85)' --mu0 0.5"},
      options_with(
          {"phase", "x", "y", "grid", "m", "stokes", "layer", "mu0", "albedo", "threads"},
          {{"kind", "NAME", "convergence, domain, precision, cost or slab"},
           {"--method", "LIST",
            "from trapezoid, legendre, delta-m, mapped, graded, closed-form, auto, printed"},
           {"--precision", "LIST", "such as double,quad,50"},
           {"--n", "SIZES", "such as 16,32,64 or 8:512:8 (default: chosen from alpha)"},
           {"--tol", "T", "the error, relative to P_0, for which N is reported (default 1e-10; slab 1e-4)"},
           {"--sweep", "NAME=VALUES", "for precision: g=0.9,0.99 or 1-g=1e-1:1e-12:12:log or y-x=..."},
           {"--mu", "LIST", "for slab: the cosines of the radiances"},
           {"--phi", "LIST", "for slab: their azimuths in degrees, or 'mean'"},
           {"--streams", "SIZES", "for slab: such as 8,16,32 (default: 4 to 128)"},
           {"--kernel", "LIST", "for slab: from points, conservative, delta-m, galerkin, tms, tapered"},
           {"--config", "FILE", "lines of 'option = value'; each report holds its own, study.ini"},
           {"-o,--output", "DIR", "the report's folder (default out/KIND)"}}),
      run_study};
}

}  // namespace scatkern::detail::cli
