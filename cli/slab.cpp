#include "cli/particles.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "cli/verdict.hpp"
#include "entry/options.hpp"

namespace scatkern::detail::cli {
namespace {

struct SlabOrder {
  slab::Problem problem;
  std::vector<Spec> specs;  ///< the distinct ones
  SlabOptions options;
  Settings settings;
};

SlabOptions slab_options(const Arguments& arguments) {
  if (const std::string n = arguments.get("n", "");
      n.find('.') != std::string::npos && n.find_first_of("eE") == std::string::npos) {
    fail(
        "--n is {}, but it is the number of points of the kernel's rule, and not a refractive index; leave "
        "it out",
        quote(n));
  }
  const Options kernel = kernel_options(arguments);
  SlabOptions options{.tolerance = kernel.tolerance,
                      .form = parse_kernel_form(arguments.get("kernel", "conservative")),
                      .method = kernel.method,
                      .n = kernel.n,
                      .estimate_error = !arguments.has("no-error"),
                      .threads = kernel.threads,
                      .keeps_form = arguments.has("kernel"),
                      .work = round_to<double>(require_exact(arguments.get("work", "1"), "--work"))};
  if (const auto text = arguments.get("streams")) {
    options.streams = parse_whole(*text, "--streams", 2, limits::streams);
  }
  if (const auto text = arguments.get("grading")) {
    options.grading = parse_whole(*text, "--grading", 1, limits::grading);
  }
  if (!options.estimate_error && !options.streams) {
    fail("--no-error needs --streams, since a tolerance is met by estimating the error; add --streams N");
  }
  return options;
}

void read_layers(const Arguments& arguments, SlabOrder& order) {
  static_cast<void>(arguments.require("layer", "--layer '2:0.9:hg(0.75)'"));
  std::map<std::string, std::size_t> known;
  Notes notes = slab::option_notes(order.options);
  for (const std::string& text : arguments.all("layer")) {
    const slab::LayerText layer = slab::LayerText::parse(text);
    const std::size_t index = known.emplace(layer.spec, known.size()).first->second;
    if (index == order.specs.size()) {
      std::ranges::copy(notes_of(order.specs.emplace_back(layer.spec), stokes_of(arguments)),
                        std::back_inserter(notes));
    }
    order.problem.layers.push_back({layer.tau, layer.omega, index});
    order.settings.emplace_back(fmt::format("layer {}", order.problem.layers.size()), text);
    if (layer.omega != slab::own_albedo) continue;
    dispatch(precision_of(arguments), [&]<class Real>() {
      const Quantity<Real> omega = showing_seconds([&] { return albedo_of<Real>(order.specs[index]); });
      notes.push_back(
          fmt::format("layer {} has the albedo of its particles, {} +- {}, which is taken as exact",
                      order.problem.layers.size(), value_text(omega.value), error_text(omega.error)));
    });
  }
  std::ranges::copy(announce(notes), std::back_inserter(order.settings));
}

SlabOrder slab_order(const Arguments& arguments) {
  SlabOrder order;
  order.options = slab_options(arguments);
  read_layers(arguments, order);
  slab::Problem& problem = order.problem;
  problem.mu0 = arguments.require("mu0", "--mu0 0.6");
  problem.stokes = stokes_of(arguments);
  problem.albedo = arguments.get("albedo", "0");
  if (const auto text = arguments.get("depth")) problem.depths = slab::parse_number_list(*text, "--depth");
  if (const auto text = arguments.get("mu")) problem.mu = slab::parse_number_list(*text, "--mu");
  if (arguments.has("phi") && problem.mu.empty()) {
    fail("--phi needs directions; add them, as in --mu=-0.5,0.5");
  }
  if (const std::string text = arguments.get("phi", "0"); text != "mean") {
    problem.phi = slab::parse_number_list(text, "--phi");
  }
  return order;
}

/// Adds the header's lines on the problem and on how it was solved. Returns the same as a sentence.
template <class Real>
std::string describe(const Arguments& arguments, const SlabResult<Real>& result, SlabOrder& order) {
  Settings& settings = order.settings;
  std::ranges::copy(announce(slab::tolerance_notes(order.options, result.tolerance)),
                    std::back_inserter(settings));
  settings.insert(settings.end(), {{"mu0", slab::text_of(order.problem.mu0)},
                                   {"albedo", slab::text_of(order.problem.albedo)},
                                   {"kernel", std::string(name(result.form))},
                                   {"precision", precision_of(arguments).name()}});
  for (const std::string key : {"stokes", "method", "n", "work"}) {
    if (arguments.has(key)) settings.emplace_back(key, arguments.get(key, ""));
  }
  std::string tolerance;
  if (result.tolerance) {
    tolerance = arguments.get("tol", fmt::format("{:.3g}", exp(result.tolerance->log())));
    settings.emplace_back("tol", tolerance);
  }
  const bool has_errors = order.options.estimate_error;
  settings.insert(settings.end(),
                  {{"streams", std::to_string(result.streams)},
                   {"grading", std::to_string(result.grading)},
                   {"modes", std::to_string(result.modes)},
                   {"errors", has_errors ? "estimates from other numbers of streams" : "not estimated"}});
  return fmt::format("The form {} with {} streams and {}{}. The errors are {}.\n", name(result.form),
                     result.streams, counted(result.modes, "mode"),
                     tolerance.empty() ? "" : ", for the tolerance " + tolerance,
                     has_errors ? "estimates" : "not estimated");
}

template <class Real>
void add_slab_rows(const slab::Problem& problem, const SlabResult<Real>& result, RowWriter& writer,
                   Misses& misses) {
  const auto texts = [](const std::vector<slab::Typed>& numbers) {
    Cells cells;
    std::ranges::transform(numbers, std::back_inserter(cells), slab::text_of);
    return cells;
  };
  const Cells depths = texts(problem.depths_or_ends());
  const Cells cosines = texts(problem.mu);
  const Cells azimuths = problem.phi.empty() ? Cells{"mean"} : texts(problem.phi);
  auto radiance = result.radiance.begin();
  for (std::size_t d = 0; d < depths.size(); ++d) {
    const auto add = [&](const char* quantity, const std::string& mu, const std::string& phi,
                         const SlabValue<Real>& found) {
      misses.count(found.status);
      writer.add({quantity, depths[d], mu, phi, value_text(found.value),
                  isnan(found.error) ? "nan" : error_text(found.error), std::string(name(found.status))});
    };
    add("flux_up", "", "", result.flux_up[d]);
    add("flux_down_diffuse", "", "", result.flux_down_diffuse[d]);
    add("flux_down_total", "", "", result.flux_down_total[d]);
    for (const std::string& mu : cosines) {
      for (const std::string& phi : azimuths) {
        for (int s = 0; s < problem.stokes; ++s) {
          add(std::array{"I", "Q", "U", "V"}.at(static_cast<std::size_t>(s)), mu, phi, *radiance++);
        }
      }
    }
  }
}

Exit run_slab(const Arguments& arguments) {
  const Precision precision = precision_of(arguments);
  const Format format = format_of(arguments);
  SlabOrder order = slab_order(arguments);
  const std::string path = arguments.get("output", "");
  // A file that cannot be written is refused before the work.
  if (!path.empty() && !is_stream(path)) static_cast<void>(AtomicFile(path));
  return dispatch(precision, [&]<class Real>() {
    ProgressLine line;
    order.options.progress = line.ticking_callback(true);
    std::vector<Phase<Real>> phases;
    for (const Spec& spec : order.specs) {
      phases.emplace_back(slab::with_first_sizes(spec, order.options, precision.digits));
    }
    const SlabResult<Real> result = solve_slab(order.problem.rounded(phases), order.options);
    line.clear();
    const std::string title = describe(arguments, result, order);
    const bool long_numbers = precision != Precision{};
    RowWriter writer(path,
                     {format,
                      "scatkern-slab",
                      order.settings,
                      {{"quantity", true},
                       {"depth", true},
                       {"mu", true},
                       {"phi", true},
                       {"value", long_numbers},
                       {"error", long_numbers},
                       {"status", true}}},
                     title);
    Misses misses;
    add_slab_rows(order.problem, result, writer, misses);
    writer.commit();
    return misses.report([&](Status status) {
      return slab::remedy(status, order.options, result.streams,
                          std::ranges::any_of(order.specs, has_distribution));
    });
  });
}

}  // namespace

Command slab_command() {
  return {
      "slab",
      "Fluxes and radiances of plane-parallel layers under a beam",
      {"slab --layer '2:0.9:hg(0.75)' --mu0 1 --mu=-0.5,0.5",
       "slab --layer 0.1:1:rayleigh --layer '8:0.999:hg(0.85)' --mu0 0.6 --albedo 0.2 --mu=-0.5 --phi "
       "0:180:45",
       "slab --layer '0.3:auto:mie_lognormal(0.55, 1.5, 0.01, 0.1, 0.5)' --mu0 0.6",
       "slab --layer inf:1:isotropic --mu0 0.5 --mu=-0.5 --precision quad --tol 1e-15"},
      options_with(
          {"layer", "mu0", "albedo", "stokes", "method", "n", "precision", "format", "output", "threads"},
          {{"--depth", "LIST", "optical depths, such as 0,0.5 or 0:2:0.25 (default: the top and the bottom)"},
           {"--mu", "LIST", "cosines of travel, positive downward (default: fluxes alone)"},
           {"--phi", "LIST", "azimuths of travel in degrees from the beam's, or 'mean' (default 0)"},
           {"--tol", "T",
            "the error allowed, relative to each value (default 1e-6, or what an integral over sizes "
            "allows)"},
           {"--streams", "N", "in place of --tol: a fixed number, in both hemispheres together"},
           {"--no-error", "", "with --streams: do not estimate the errors, which takes further solutions"},
           {"--work", "F", "allow F times the usual limit of work, which is about a minute of one core"},
           {"--kernel", "FORM",
            "conservative, tapered, tms, delta-m, galerkin or points (default: conservative with --streams, "
            "else the solver chooses)"},
           {"--grading", "P",
            "the nodes are u^P for Gauss nodes u (default: 1 with --streams, else the solver chooses)"}}),
      run_slab};
}

}  // namespace scatkern::detail::cli
