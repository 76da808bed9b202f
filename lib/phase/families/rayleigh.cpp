#include "phase/polarised/conversion.hpp"
#include "phase/registry.hpp"

// p is proportional to 1 + 3 gamma + (1 - gamma) t^2, with gamma = rho / (2 - rho).
namespace scatkern::detail {
namespace {

Component rayleigh_as_moments(const Component& component) {
  const Exact& rho = component.parameters[0];
  return {component.weight, "moments", {1, 0, (1 - rho) / (5 * (2 + rho))}, {}, {}};
}

/// With d = (1 - rho)/(2 + rho) and c = (1 - 2 rho)/(2 + rho), alpha1 = d, alpha2 = 6d and beta1 = sqrt(6) d
/// at l = 2, and alpha4 = 3c at l = 1.
ExactSeries rayleigh_series(const Component& component, Notes& /*notes*/) {
  const Exact& rho = component.parameters[0];
  const Exact d = (1 - rho) / (2 + rho);
  const Exact c = (1 - 2 * rho) / (2 + rho);
  return {{{{1, 0, d}, {0, 0, 6 * d}, {0, 0, 0}, {0, 3 * c, 0}, {0, 0, 12 * d}, {0, 0, 0}}}, true};
}

}  // namespace

Family rayleigh_family() {
  return {.name = "rayleigh",
          .parameters = {{"rho", "0", "1", "0 <= rho <= 1", {UsualValues::Scale::linear, 0, 1}, "0"}},
          .examples = {"rayleigh(0.03)"},
          .as_other_family = rayleigh_as_moments,
          .exact_matrix = rayleigh_series,
          .never_absorbs = true};
}

}  // namespace scatkern::detail
