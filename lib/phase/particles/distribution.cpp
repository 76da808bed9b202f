#include "phase/particles/distribution.hpp"

#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "phase/families/mie.hpp"
#include "phase/family.hpp"
#include "phase/particles/average_term.hpp"
#include "phase/particles/properties.hpp"
#include "phase/particles/size_range.hpp"

// The families of size distributions: what their parameters share, and which do not go together.
namespace scatkern::detail {
namespace {

/// An option of 0 is one that was not given.
Parameter option_named(const std::string& name, const std::string& least, const std::string& most,
                       const std::string& range) {
  return {.name = name,
          .least = least,
          .most = most,
          .range_in_words = range,
          .usual = {},
          .default_value = "0",
          .is_option = true};
}

void check_distribution(const Component& component) {
  const std::string& name = component.family;
  const Exact* const options = &component.parameters.back() + 1 - SizeDistribution::option_count;
  for (const auto& [which, word] :
       {std::pair(SizeDistribution::panels, "panels"), {SizeDistribution::nodes, "nodes"}}) {
    if (!is_integer(options[which])) {
      fail("{}: {} = {} must be a whole number", name, word, exact_text(options[which]));
    }
  }
  if ((options[SizeDistribution::panels] == 0) != (options[SizeDistribution::nodes] == 0)) {
    fail("{}: a fixed rule needs both panels= and nodes=, as in panels=100, nodes=100", name);
  }
  const SizeDistribution sizes = distribution_in(component);
  if (sizes.rule ? sizes.goal() > 0 : sizes.tolerance > 0 && sizes.is_for_moments()) {
    fail("{}: tol=, moment_tol= and panels= each say how fine to go; give one of them", name);
  }
  if (sizes.most && sizes.least >= *sizes.most) {
    fail("{}: rmin = {} is not below rmax = {}; exchange or change them", name, exact_text(sizes.least),
         exact_text(*sizes.most));
  }
  check_contrast(name, sizes.n, sizes.k);
  check_size_range(name, sizes);
  if (sizes.rule && !rule_finds_weight(sizes)) {
    fail("{}: {} of {} miss the distribution between r = {} and {}; give more panels, or closer ends", name,
         counted(sizes.rule->panels, "panel"), counted(sizes.rule->nodes, "node"),
         exact_text(ends_for_fixed_rule(sizes)[0]), exact_text(ends_for_fixed_rule(sizes)[1]));
  }
}

}  // namespace

std::optional<SizeDistribution> SizeDistribution::of(const Component& component) {
  const Family& family = find_family(component.family);
  if (family.size_law == nullptr) return {};
  const std::vector<Exact>& given = component.parameters;
  const Exact* const options = &given.back() + 1 - option_count;
  const auto whole = [&](Option which) { return static_cast<int>(round_to<double>(options[which])); };
  return SizeDistribution{
      family.size_law({given.begin() + 3, given.end()}),
      given[0],
      given[1],
      given[2],
      options[rmin],
      options[rmax] == 0 ? std::nullopt : std::optional(options[rmax]),
      whole(panels) == 0 ? std::nullopt : std::optional(SizeRule{whole(panels), whole(nodes)}),
      round_to<double>(options[tol]),
      round_to<double>(options[moment_tol])};
}

Parameter length_parameter(const std::string& name) {
  return {name, "1e-30", "1e30", fmt::format("1e-30 <= {} <= 1e30", name), {}};
}

Family distribution_family(std::string name, const std::vector<Parameter>& own, const std::string& example,
                           SizeLaw (*law)(const std::vector<Exact>&), bool needs_ends) {
  std::vector<Parameter> parameters = index_parameters();
  parameters.insert(parameters.begin(), length_parameter("wavelength"));
  parameters.insert(parameters.end(), own.begin(), own.end());
  parameters.insert(
      parameters.end(),
      {needs_ends ? length_parameter("rmin") : option_named("rmin", "0", "1e30", "0 <= rmin <= 1e30"),
       needs_ends ? length_parameter("rmax") : option_named("rmax", "1e-30", "1e30", "1e-30 <= rmax <= 1e30"),
       option_named("panels", "1", "1e6", "1 <= panels <= 1e6"),
       option_named("nodes", "1", "1000", "1 <= nodes <= 1000"),
       option_named("tol", "1e-100", "0.5", "1e-100 <= tol <= 0.5"),
       option_named("moment_tol", "1e-100", "0.5", "1e-100 <= moment_tol <= 0.5")});
  return {.name = std::move(name),
          .parameters = std::move(parameters),
          .examples = {example},
          .makers = makers_of<AverageTerm>(),
          .check = check_distribution,
          .size_law = law,
          .plain_matrix = [](const Component& component) { return component.pinned->plain; },
          .particle = distribution_basics};
}

Family model_family(const std::string& name, SizeLaw (*law)(const std::vector<Exact>&)) {
  Family family = distribution_family(name, {}, name, law);
  family.parameters[0].default_value = "0.7";
  family.parameters[1].default_value = "1.33";
  for (Parameter& parameter : family.parameters) parameter.is_option = true;
  return family;
}

}  // namespace scatkern::detail
