#pragma once

#include <optional>

#include "phase/registry.hpp"

namespace scatkern::detail {

/// Equal panels of Gauss nodes.
struct SizeRule {
  int panels;
  int nodes;
};

/// Spheres of one index whose number density, with v = ln(r / radius), is
///
///     n(r) = exp(power v - steepness (e^(gamma v) - 1) - curvature v^2).
///
/// Each family is such a law, and its logarithm is concave in v.
struct SizeLaw {
  Exact radius;
  Exact power;
  Exact steepness = 0;
  Exact gamma = 1;
  Exact curvature = 0;
};

/// ln n in one precision.
template <class Real>
class LogDensity {
 public:
  explicit LogDensity(const SizeLaw& law)
      : power_(round_to<Real>(law.power)),
        steepness_(round_to<Real>(law.steepness)),
        gamma_(round_to<Real>(law.gamma)),
        curvature_(round_to<Real>(law.curvature)) {}

  Real operator()(const Real& v) const {
    return ((power_ - (curvature_ * v)) * v) -
           (steepness_ == 0 ? steepness_ : steepness_ * expm1(gamma_ * v));
  }

 private:
  Real power_, steepness_, gamma_, curvature_;
};

/// What a spec says of a size distribution.
struct SizeDistribution {
  /// The parameters of every such family begin with the wavelength, n and k, and end with these.
  enum Option : std::size_t { rmin, rmax, panels, nodes, tol, moment_tol, option_count };

  SizeLaw law;
  Exact wavelength;
  Exact n;
  Exact k;
  Exact least;                ///< the least radius, or 0
  std::optional<Exact> most;  ///< and the largest
  std::optional<SizeRule> rule;
  /// The errors allowed to the phase function, relative to itself, and to a moment. They are 0 if not given.
  double tolerance;
  double moment_tolerance;

  /// Nothing for a family of another kind.
  static std::optional<SizeDistribution> of(const Component& component);

  static Exact& option(Component& component, Option which) {
    return component.parameters[component.parameters.size() - option_count + which];
  }

  [[nodiscard]] bool is_for_moments() const { return moment_tolerance > 0; }
  [[nodiscard]] double goal() const { return is_for_moments() ? moment_tolerance : tolerance; }

  /// The size parameter at v = 0.
  template <class Real>
  [[nodiscard]] Real size() const {
    return 2 * pi<Real>() * round_to<Real>(law.radius / wavelength);
  }

  /// |m - 1|
  [[nodiscard]] double contrast() const { return std::hypot(round_to<double>(n - 1), round_to<double>(k)); }
};

/// For a term that is known to be one.
inline SizeDistribution distribution_in(const Component& component) {
  return SizeDistribution::of(component).value();
}

/// A family whose own parameters stand between the index and the options. With `needs_ends`, rmin and rmax
/// are among them.
Family distribution_family(std::string name, const std::vector<Parameter>& own, const std::string& example,
                           SizeLaw (*law)(const std::vector<Exact>& own), bool needs_ends = false);

/// One of Deirmendjian's models: water at 0.7 micrometres, unless the spec says otherwise.
Family model_family(const std::string& name, SizeLaw (*law)(const std::vector<Exact>& own));

/// A parameter that is a length.
Parameter length_parameter(const std::string& name);

/// r^alpha exp(-(alpha/gamma) (r/rc)^gamma)
inline SizeLaw modified_gamma_law(const Exact& alpha, const Exact& rc, const Exact& gamma) {
  return {rc, alpha, alpha / gamma, gamma};
}

}  // namespace scatkern::detail
