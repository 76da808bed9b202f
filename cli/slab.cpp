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

void read_layers(const Arguments& arguments, SlabOrder& order) {
  static_cast<void>(arguments.require("layer", "--layer '2:0.9:hg(0.75)'"));
  std::map<std::string, std::size_t> known;
  Notes notes;
  for (const std::string& text : arguments.all("layer")) {
    const slab::LayerText layer = slab::LayerText::parse(text);
    const auto [found, is_new] = known.emplace(layer.spec, known.size());
    if (is_new) {
      std::ranges::copy(
          notes_of(order.specs.emplace_back(with_sizes(Spec(layer.spec), arguments, Held::slab)),
                   stokes_of(arguments)),
          std::back_inserter(notes));
    }
    order.problem.layers.push_back({layer.tau, layer.omega, found->second});
    order.settings.emplace_back(fmt::format("layer {}", order.problem.layers.size()), text);
    if (layer.omega != slab::own_albedo) continue;
    const std::size_t index = found->second;
    dispatch(precision_of(arguments), [&]<class Real>() {
      const Quantity<Real> omega = albedo_of<Real>(order.specs[index]);
      notes.push_back(
          fmt::format("layer {} has the albedo of its particles, {} +- {}, which is taken as exact",
                      order.problem.layers.size(), value_text(omega.value), error_text(omega.error)));
    });
  }
  std::ranges::copy(announce(notes), std::back_inserter(order.settings));
}

SlabOrder slab_order(const Arguments& arguments) {
  SlabOrder order;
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
  const Options kernel = kernel_options(arguments);
  order.options = {.tolerance = kernel.tolerance,
                   .form = parse_kernel_form(arguments.get("kernel", "conservative")),
                   .method = kernel.method,
                   .n = kernel.n,
                   .threads = kernel.threads};
  if (const auto text = arguments.get("streams")) {
    order.options.streams = parse_whole(*text, "--streams", 2, limits::streams);
  }
  if (const auto text = arguments.get("grading")) {
    order.options.grading = parse_whole(*text, "--grading", 1, limits::grading);
  }
  order.settings.insert(order.settings.end(), {{"mu0", problem.mu0},
                                               {"albedo", problem.albedo},
                                               {"kernel", std::string(name(order.options.form))},
                                               {"precision", precision_of(arguments).name()}});
  for (const std::string key : {"stokes", "method", "n", "tol"}) {
    if (arguments.has(key)) order.settings.emplace_back(key, arguments.get(key, ""));
  }
  return order;
}

template <class Real>
void add_slab_rows(const slab::Problem& problem, const SlabResult<Real>& result, RowWriter& writer,
                   Misses& misses) {
  const std::vector<std::string> depths = problem.depths_or_ends();
  const Cells azimuths = problem.phi.empty() ? Cells{"mean"} : problem.phi;
  auto radiance = result.radiance.begin();
  for (std::size_t d = 0; d < depths.size(); ++d) {
    const auto add = [&](const char* quantity, const std::string& mu, const std::string& phi,
                         const SlabValue<Real>& found) {
      misses.count(found.status);
      writer.add({quantity, depths[d], mu, phi, value_text(found.value), error_text(found.error),
                  std::string(name(found.status))});
    };
    add("flux_up", "", "", result.flux_up[d]);
    add("flux_down_diffuse", "", "", result.flux_down_diffuse[d]);
    add("flux_down_total", "", "", result.flux_down_total[d]);
    for (const std::string& mu : problem.mu) {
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
    order.options.progress = line.ticking_callback();
    const std::vector<Phase<Real>> phases(order.specs.begin(), order.specs.end());
    const SlabResult<Real> result = solve_slab(order.problem.rounded(phases), order.options);
    line.clear();
    order.settings.insert(order.settings.end(), {{"streams", std::to_string(result.streams)},
                                                 {"grading", std::to_string(result.grading)},
                                                 {"modes", std::to_string(result.modes)},
                                                 {"errors", "estimates from other numbers of streams"}});
    const bool long_numbers = precision != Precision{};
    RowWriter writer(
        path,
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
        fmt::format("{} streams and {}. The errors are estimates, from other numbers of streams.\n",
                    result.streams, counted(result.modes, "mode")));
    Misses misses;
    add_slab_rows(order.problem, result, writer, misses);
    writer.commit();
    return misses.report([&](Status status) {
      return slab_remedy(status, order.options.n.has_value(),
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
           {"--tol", "T", "the error allowed, relative to each value (default 1e-6)"},
           {"--streams", "N", "in place of --tol: a fixed number, in both hemispheres together"},
           {"--kernel", "FORM", "conservative (default), points, delta-m or galerkin"},
           {"--grading", "P",
            "the nodes are u^P for Gauss nodes u (default: 1 with --streams, else 1 to 4)"}}),
      run_slab};
}

}  // namespace scatkern::detail::cli
