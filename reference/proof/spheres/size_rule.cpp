#include "reference/proof/spheres/size_rule.hpp"

#include <fmt/ranges.h>

#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "phase/particles/size_average.hpp"
#include "phase/particles/size_range.hpp"
#include "reference/proof/spheres/sphere_model.hpp"

// The mean of the spheres at the nodes, each weighted by w n(r) x^2 Q_sca.
namespace scatkern::detail::proof {
namespace {

/// A point costs about the sum of the squares of the spheres' waves.
double cost_of(const SizeDistribution& sizes, const std::array<Exact, 2>& ends, const SizeRule& rule) {
  const auto waves = [&](const Exact& radius) {
    return 40 + (sizes.size<double>() * round_to<double>(radius / sizes.law.radius));
  };
  const double least = waves(ends[0]);
  const double most = waves(ends[1]);
  return 1.0 * rule.panels * rule.nodes * ((least * least) + (least * most) + (most * most)) / 3;
}

Component with_size_rule(Component component) {
  const SizeDistribution sizes = distribution_in(component);
  const std::array<Exact, 2> ends = ends_for_fixed_rule(sizes);
  SizeRule rule = sizes.rule.value_or(SizeRule{16, 32});
  // A few seconds a point.
  while (!sizes.rule && rule.panels > 1 && cost_of(sizes, ends, rule) > limits::proven_rule / 100) {
    rule.panels /= 2;
  }
  if (const double cost = cost_of(sizes, ends, rule); cost > limits::proven_rule) {
    fail(
        "{}: a proof for {} sizes up to r = {} is {:.2g} times the limit of work; give fewer with panels= "
        "and "
        "nodes=, lower rmax=, or use ordinary evaluation, whose error is an estimate",
        component.family, std::int64_t{rule.panels} * rule.nodes, exact_text(ends[1]),
        cost / limits::proven_rule);
  }
  const std::array<Exact, SizeDistribution::option_count> options = {ends[0],    ends[1], rule.panels,
                                                                     rule.nodes, 0,       0};
  std::ranges::copy(options, &SizeDistribution::option(component, SizeDistribution::rmin));
  find_family(component.family).check(component);
  return component;
}

class SizeRuleModel final : public Model {
 public:
  SizeRuleModel(const Component& component, bool is_matrix) {
    const SizeDistribution sizes = distribution_in(with_size_rule(component));
    const SizeRule rule = sizes.rule.value_or(SizeRule{});
    const Exact half = (sizes.most.value_or(0) - sizes.least) / (2 * rule.panels);
    for (int k = 0; k < rule.panels * rule.nodes; ++k) {
      Ball weight;
      const auto radius = [&] {
        Ball node;
        arb_hypgeom_legendre_p_ui_root(node.get(), weight.get(), static_cast<ulong>(rule.nodes),
                                       static_cast<ulong>(k % rule.nodes), precision());
        return Ball(sizes.least + (half * ((2 * (k / rule.nodes)) + 1))) + (Ball(half) * node);
      };
      SphereModel sphere = sphere_model(
          {[&] { return 2 * Ball::pi() * radius() / Ball(sizes.wavelength); }, sizes.n, sizes.k}, is_matrix);
      const SizeLaw& law = sizes.law;
      const Ball v = log(radius() / Ball(law.radius));
      const Ball density = exp((Ball(law.power) - (Ball(law.curvature) * v)) * v -
                               Ball(law.steepness) * expm1(Ball(law.gamma) * v));
      weights_.push_back(weight * density * sphere.area);
      total_ = total_ + weights_.back();
      spheres_.push_back(std::move(sphere.model));
    }
  }

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override {
    std::vector<Ball> sums;
    for (std::size_t k = 0; k < spheres_.size(); ++k) {
      const std::vector<Ball> own = spheres_[k]->modes(point, modes);
      sums.resize(own.size());
      for (std::size_t i = 0; i < own.size(); ++i) add_product(sums[i], weights_[k] / total_, own[i]);
    }
    return sums;
  }

  [[nodiscard]] bool is_costly() const override { return true; }

 private:
  std::vector<ModelPointer> spheres_;
  std::vector<Ball> weights_;
  Ball total_;
};

template <bool is_matrix>
ModelPointer size_rule_model(const Component& component) {
  return std::make_unique<SizeRuleModel>(component, is_matrix);
}

std::string size_rule_caveat(const Component& component) {
  Component ruled = with_size_rule(component);
  const auto option = [&](SizeDistribution::Option which) {
    return exact_text(SizeDistribution::option(ruled, which));
  };
  // Against the integral between the spec's own ends, and not the rule's.
  const SizeDistribution given = distribution_in(component);
  Component compared = ruled;
  SizeDistribution::option(compared, SizeDistribution::rmin) = given.least;
  SizeDistribution::option(compared, SizeDistribution::rmax) = given.most.value_or(0);
  // A power of ten, so that the header of a table is the same on any machine.
  const double decade = ceil(std::log10(size_average(compared, digits<double>())->error.relative));
  return fmt::format(
      "the finite rule rmin={}, rmax={}, panels={}, nodes={} of {}, and not for the integral over the sizes, "
      "which "
      "may be {} away",
      option(SizeDistribution::rmin), option(SizeDistribution::rmax), option(SizeDistribution::panels),
      option(SizeDistribution::nodes), component.family,
      decade < 0 ? fmt::format("1e{:.0f} of P_0", decade) : "far");
}

}  // namespace

Spec with_size_rules(const Spec& spec) {
  Description description = Access::description(spec);
  for (Component& component : description.components) {
    if (SizeDistribution::of(component)) component = with_size_rule(component);
  }
  return Access::make_spec(std::move(description));
}

FamilyProof size_rule_proof() { return {size_rule_model<false>, size_rule_caveat, size_rule_model<true>}; }

}  // namespace scatkern::detail::proof
