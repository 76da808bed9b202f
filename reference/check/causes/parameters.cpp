#include <fmt/format.h>

#include <numeric>

#include "io/table_reader.hpp"
#include "kernel/moments.hpp"
#include "numeric/format.hpp"
#include "phase/particles/distribution.hpp"
#include "phase/registry.hpp"
#include "reference/check/causes/candidates.hpp"
#include "scatkern/kernel.hpp"

// The right family with another value of one parameter, found by the Gauss-Newton method.
namespace scatkern::detail::check {
namespace {

/// A parameter of one term of a spec, or that term's weight.
struct FreeParameter {
  const Description& description;
  std::size_t term;
  std::optional<std::size_t> parameter;

  [[nodiscard]] const Family& family() const { return find_family(description.components[term].family); }

  [[nodiscard]] double stated() const {
    const Component& component = description.components[term];
    return round_to<double>(parameter ? component.parameters[*parameter] : component.weight);
  }

  /// Throws InputError out of range. The other weights keep their ratios.
  [[nodiscard]] Phase<double> phase(double value) const {
    if (!isfinite(value) || (!parameter && (value <= 0 || value >= 1))) fail("out of range");
    Description changed = description;
    Component& component = changed.components[term];
    if (parameter) {
      component.parameters[*parameter] = *parse_exact(value_text(value));
      component.pinned.reset();
      check_parameter(family(), family().parameters[*parameter], component.parameters[*parameter]);
      if (family().check != nullptr) family().check(component);
    } else {
      const Exact factor = (1 - to_exact(value)) / (1 - component.weight);
      for (Component& other : changed.components) other.weight *= factor;
      component.weight = to_exact(value);
    }
    return Phase<double>(Access::make_spec(std::move(changed)));
  }

  [[nodiscard]] std::string words(double value) const {
    const std::string name = parameter ? family().parameters[*parameter].name : "the weight";
    const std::string owner =
        description.components.size() > 1 ? fmt::format(" of term {} ({})", term + 1, family().name) : "";
    std::string text =
        fmt::format("the values are those for {}{} = {}, not {:.15g}", name, owner, value, stated());
    if (parameter && !family().parameters[*parameter].exponential_name.empty()) {
      text += fmt::format(" ({} = {:.4g}, not {:.4g})", family().parameters[*parameter].exponential_name,
                          exp(value), exp(stated()));
    }
    return text;
  }
};

/// The kernel at the screen's entries for a value of the parameter.
using KernelOf = std::function<std::vector<double>(double)>;

/// The relative error of our own kernels.
constexpr double kernel_error = 1e-13;

class ParameterFit {
 public:
  /// `noise` is the relative error of the model.
  ParameterFit(const Screen& screen, KernelOf model, bool by_lines, double noise = kernel_error)
      : screen_(screen), model_(std::move(model)), by_lines_(by_lines), noise_(noise) {}

  /// The shortest decimal that fits about as well as the best value, if that passes the screen.
  [[nodiscard]] std::optional<double> from(double start) const {
    constexpr int most_steps = 16;
    double value = start;
    double misfit = misfit_at(value);
    for (int step = 0; step < most_steps && isfinite(misfit); ++step) {
      const auto [next, lower] = improved(value, misfit);
      const bool has_stalled = lower > 0.9 * misfit;
      std::tie(value, misfit) = std::pair(next, lower);
      if (has_stalled) break;
    }
    if (!isfinite(misfit) || !screen_.admits(model_(value))) return {};
    // The search only nears 0 where that is an end of the range.
    if (abs(value) < 1e-3 * abs(start) && misfit_at(0) <= (2 * misfit) + noise_) return 0;
    for (int digits = 1; digits < 15; ++digits) {
      const double rounded = number_value(fmt::format("{:.{}g}", value, digits));
      if (misfit_at(rounded) <= (2 * misfit) + noise_) return rounded;
    }
    return value;
  }

  /// Among neighbours, and the slips between a radius, a diameter and a size parameter.
  [[nodiscard]] double best_start(double stated) const {
    constexpr double pi = std::numbers::pi;
    std::vector<double> starts;
    for (const double ratio : {1.005, 1.01, 1.02, 1.035, 1.05, 1.1, 1.2, 2.0, pi, 2 * pi}) {
      starts.insert(starts.end(), {stated * ratio, stated / ratio});
    }
    return std::ranges::min(starts, {}, [&](double start) { return misfit_at(start); });
  }

 private:
  [[nodiscard]] double misfit_at(double value) const {
    try {
      return screen_.misfit(model_(value), by_lines_);
    } catch (const InputError&) {
      return infinity;
    }
  }

  /// The step -(r . r') / (r' . r') for the residuals r, halved until it helps.
  [[nodiscard]] std::pair<double, double> improved(double value, double misfit) const {
    // A difference quotient is best at the root of the noise, in units of the distance to 0 and to 1, where
    // ranges end.
    double width = 3 * sqrt(noise_) * max(1e-2, min(abs(value), abs(1 - abs(value))));
    if (!isfinite(misfit_at(value + width))) width = -width;
    if (!isfinite(misfit_at(value + width))) return {value, misfit};
    const std::vector<double> here = screen_.residuals(model_(value), by_lines_);
    std::vector<double> slope = screen_.residuals(model_(value + width), by_lines_);
    for (std::size_t k = 0; k < slope.size(); ++k) slope[k] = (slope[k] - here[k]) / width;
    const double along = std::inner_product(here.begin(), here.end(), slope.begin(), 0.0);
    const double step = -along / std::inner_product(slope.begin(), slope.end(), slope.begin(), 0.0);
    // -along * step is the fall of the squared misfit that the slope promises.
    if (!(-along * step > 0.1 * misfit * misfit)) return {value, misfit};
    for (int halvings = 0; halvings < 5; ++halvings) {
      const double next = value + ldexp(step, -halvings);
      if (const double lower = misfit_at(next); lower < misfit) return {next, lower};
    }
    return {value, misfit};
  }

  const Screen& screen_;
  KernelOf model_;
  bool by_lines_;
  double noise_;
};

/// Each value costs a new phase function, and is asked for several times.
KernelOf remembering(KernelOf model) {
  return [model = std::move(model),
          known = std::make_shared<std::map<double, std::vector<double>>>()](double value) {
    if (!isfinite(value)) fail("out of range");
    if (!known->contains(value)) known->emplace(value, model(value));
    return known->at(value);
  };
}

/// A size distribution takes seconds for each value of a parameter. With this tolerance on its moments it
/// takes some hundredths of a second, up to the degree below, and its kernel has about this error.
Description with_rough_sizes(Description description, std::size_t term) {
  Component& component = description.components[term];
  SizeDistribution::option(component, SizeDistribution::panels) = 0;
  SizeDistribution::option(component, SizeDistribution::nodes) = 0;
  SizeDistribution::option(component, SizeDistribution::tol) = 0;
  SizeDistribution::option(component, SizeDistribution::moment_tol) = Exact(1, 1000);
  return description;
}
constexpr double rough_kernel_error = 2e-4;
constexpr int most_rough_degree = 1500;

KernelOf kernel_model(const Screen& screen, const FreeParameter& unknown) {
  return remembering([&screen, unknown](double value) {
    const Phase<double> phase = unknown.phase(value);
    return kernel_of(screen.entries(), {.phase = &phase});
  });
}

void fit_whole(const Evidence& evidence, const FreeParameter& unknown, std::vector<Candidate>& candidates) {
  const Mixture<double>& stated = Access::mixture(evidence.phases->in<double>());
  const int degree = series_frequency(*stated.parts()[unknown.term].term);
  const bool is_rough = unknown.parameter && unknown.family().size_law != nullptr;
  if (is_rough && degree > most_rough_degree) return;
  const Description searched =
      is_rough ? with_rough_sizes(unknown.description, unknown.term) : unknown.description;
  const KernelOf model = kernel_model(evidence.screen, {searched, unknown.term, unknown.parameter});
  std::optional<double> last;
  for (const bool by_lines : {false, true}) {
    const ParameterFit fit(evidence.screen, model, by_lines, is_rough ? rough_kernel_error : kernel_error);
    std::optional<double> value = fit.from(unknown.stated());
    // A sphere's kernel oscillates with its parameters. Past this degree, one takes more than a few
    // hundredths of a second.
    if (!value && !by_lines && unknown.parameter && !is_rough && degree > 2 && degree < 600) {
      value = fit.from(fit.best_start(unknown.stated()));
    }
    // A rough search finds four digits. A size integral that converges well is quick enough to find the rest.
    if (const double error = stated.size_error().relative;
        value && is_rough && error < 1e-6 &&
        evidence.screen.misfit(model(*value), by_lines) < 5 * rough_kernel_error) {
      value = ParameterFit(evidence.screen, kernel_model(evidence.screen, unknown), by_lines,
                           max(error, kernel_error))
                  .from(*value);
    }
    if (!value || *value == unknown.stated() || std::exchange(last, value) == value) continue;
    const Phase<double> phase = unknown.phase(*value);
    candidates.push_back({{unknown.words(*value)},
                          blocks_of(evidence.sample, {.phase = &phase}),
                          {},
                          true,
                          value_text(*value).size()});
  }
}

void fit_cut(const Evidence& evidence, const FreeParameter& unknown, std::vector<Candidate>& candidates) {
  // The numbers of streams in common use.
  constexpr int most_terms = 129;
  const KernelOf chi =
      remembering([&](double value) { return moments(unknown.phase(value), most_terms + 1).chi; });
  const SeriesBasis basis(evidence.screen.entries(), unmoved, most_terms);
  std::optional<std::tuple<double, double, int, bool>> best;
  for (int terms = 2; terms <= most_terms; ++terms) {
    if (terms > 33 && terms % 8 > 1) continue;
    for (const bool delta_m : {false, true}) {
      const KernelOf model = [&](double value) { return basis.sum(chi(value), terms, delta_m); };
      const std::optional<double> value = ParameterFit(evidence.screen, model, false).from(unknown.stated());
      if (!value || *value == unknown.stated()) continue;
      const std::tuple found(evidence.screen.misfit(model(*value), false), *value, terms, delta_m);
      best = min(best.value_or(found), found);
    }
  }
  if (!best) return;
  const auto [misfit, value, terms, delta_m] = *best;
  add_cut_candidates(evidence.sample, {unknown.words(value), unmoved}, unknown.phase(value), terms, delta_m,
                     candidates);
}

void add_free_parameters(const Description& description, std::size_t term,
                         std::vector<FreeParameter>& unknowns) {
  const Family& family = find_family(description.components[term].family);
  // A distribution's last parameters are its two ends, which are 0 if not given, and then how it is
  // integrated.
  const std::size_t ends = family.parameters.size() -
                           (family.size_law == nullptr ? 0 : std::size_t{SizeDistribution::option_count});
  for (std::size_t k = 0; k < min(family.parameters.size(), ends + 2); ++k) {
    if (k < ends || description.components[term].parameters[k] != 0) {
      unknowns.push_back({description, term, k});
    }
  }
}

}  // namespace

std::vector<Candidate> other_parameters(const Evidence& evidence, bool is_cut) {
  // With one entry, any value fits.
  const std::optional<Spec> spec = evidence.phases ? evidence.phases->spec() : std::nullopt;
  if (!spec || evidence.screen.entries().size() < 4) return {};
  const Description& description = Access::description(*spec);
  // Those of the first few terms; the paper's mixture has four.
  const std::size_t terms = min<std::size_t>(description.components.size(), 4);
  std::vector<FreeParameter> unknowns;
  bool has_cheap_moments = true;
  for (std::size_t term = 0; term < terms; ++term) {
    const Family& family = find_family(description.components[term].family);
    add_free_parameters(description, term, unknowns);
    if (terms > 2 || (terms == 2 && term == 0)) unknowns.push_back({description, term, {}});
    has_cheap_moments =
        has_cheap_moments && family.size_law == nullptr &&
        has_exact_moments(*Access::mixture(evidence.phases->in<double>()).parts()[term].term) &&
        std::ranges::none_of(family.parameters,
                             [](const Parameter& parameter) { return parameter.usual.sets_cost; });
  }
  std::vector<Candidate> candidates;
  // A cut series takes hundreds of fits.
  if (is_cut && !has_cheap_moments) return {};
  for (const FreeParameter& unknown : unknowns) (is_cut ? fit_cut : fit_whole)(evidence, unknown, candidates);
  // A parameter such as white's p does not show in W11, as all those of spheres do.
  if (!is_cut && candidates.empty() && is_polarised(evidence.sample)) {
    const Evidence of_blocks{evidence.submission, evidence.sample, Screen(evidence.sample), evidence.phases};
    for (const FreeParameter& unknown : unknowns) {
      if (unknown.family().plain_matrix == nullptr) fit_whole(of_blocks, unknown, candidates);
    }
  }
  // Another wavelength fits as well as another radius. Users type short numbers.
  std::ranges::stable_sort(candidates, {}, &Candidate::fitted_digits);
  return candidates;
}

}  // namespace scatkern::detail::check
