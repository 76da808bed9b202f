#include "slab/rounding.hpp"

#include "numeric/error_model.hpp"

namespace scatkern::detail::slab {
namespace {

/// Rounding acts as absorption at each scattering. Light that diffuses over the depth tau scatters tau^2
/// times, and reflected light tau times. Absorption limits the first factor to 1/sqrt(1 - omega), and a layer
/// that is made to conserve has none. This gives that count for each level, less the part that all share.
template <class Real>
std::vector<double> scatterings_to_levels(const Stack<Real>& stack, const Media<Real>& media) {
  double diffusion_depth = 0;
  double largest_depth = 1;
  for (std::size_t k = 0; k < stack.layers.size(); ++k) {
    const auto& layer = stack.layers[k];
    if (media.conserves(k) && layer.omega == 1) continue;
    const double own =
        min(to_double(layer.tau), exp(-max(log_abs(1 - layer.omega), log_epsilon<Real>()) / 2));
    diffusion_depth += own;
    largest_depth = max(largest_depth, own);
  }
  std::vector<double> counts = {4 * diffusion_depth};
  const Real lowest_sun = std::ranges::min(stack.suns);
  for (const auto& segment : stack.segments) {
    // exp(-tau / mu0) magnifies the rounding of its argument, too.
    counts.push_back(counts.back() + (4 * to_double(segment.tau) * largest_depth) +
                     min(to_double(segment.tau / lowest_sun), -log_abs(tiny<double>())));
  }
  return counts;
}

/// The diffuse light around a gauge, and what its beam scatters just below. Both hemispheres are found from
/// their sum and their difference, so this much light leaves its rounding in every direction.
template <class Real>
Real ambient_light(const Stack<Real>& stack, std::size_t gauge, const std::vector<Real>& sizes) {
  const auto flux = [&](Flux which) { return sizes[stack.layout.fluxes(gauge, which)]; };
  const auto [sun, level] = stack.gauges[gauge];
  Real light = flux(Flux::up) + flux(Flux::down_diffuse);
  if (level == stack.segments.size()) return light;
  const auto& layer = stack.layers[stack.segments[level].layer];
  return light + (flux(Flux::down_total) * layer.omega * min<Real>(1, layer.tau / stack.suns[sun]));
}

/// A slant view through a pure absorber is dimmed more than the ambient light is, and its rounding with it.
/// That light falls no faster than exp(-tau) / (2 + tau).
template <class Real>
Real dimming_of(const Stack<Real>& stack, const Sight& sight) {
  Real tau = 0;
  for (std::size_t level = sight.level; level != (sight.is_up ? stack.segments.size() : 0);
       sight.is_up ? ++level : --level) {
    const auto& segment = stack.segments[sight.is_up ? level : level - 1];
    if (stack.layers[segment.layer].omega > 0 || isinf(segment.tau)) break;
    tau += segment.tau;
  }
  return tau == 0 ? Real(1) : min<Real>(1, (2 + tau) * exp(tau - (tau / stack.views[sight.view])));
}

}  // namespace

template <class Real>
std::vector<Real> rounding_errors(const Stack<Real>& stack, const Media<Real>& media, int streams,
                                  const std::vector<Real>& sizes) {
  const std::vector<double> scatterings = scatterings_to_levels(stack, media);
  const Real of_solution = (slab_solution_ulps(streams) * epsilon<Real>()) + (2 * media.matrix_error());
  const Real of_series = media.series_error();
  std::vector<Real> ambient;
  for (std::size_t gauge = 0; gauge < stack.gauges.size(); ++gauge) {
    ambient.push_back(((slab_ambient_ulps(streams) * epsilon<Real>()) + of_series) *
                      ambient_light(stack, gauge, sizes));
  }
  std::vector<Real> dimmings;
  for (const Sight& sight : stack.sights) dimmings.push_back(dimming_of(stack, sight));
  std::vector<Real> errors;
  errors.reserve(sizes.size());
  for (std::size_t at = 0; at < sizes.size(); ++at) {
    const std::size_t gauge = stack.gauge_of(at);
    const std::size_t level = stack.gauges[gauge].level;
    const Real& size = sizes[stack.layout.scale_of(at)];
    const bool is_incident = level == 0 && stack.layout.is_flux(at) && at % flux_count == Flux::down_total;
    // Below the top, a 0 may be an underflow.
    const bool is_exact =
        level == 0 || (stack.slab.albedo == 0 && level == stack.segments.size() && stack.goes_up(at));
    if (size == 0 || is_incident) {
      errors.push_back(is_exact ? Real(0) : tiny<Real>());
    } else {
      const Real dimming = stack.layout.is_flux(at) ? Real(1) : dimmings[stack.layout.sight_of(at)];
      errors.push_back((size * (of_solution + (scatterings[level] * epsilon<Real>()))) +
                       (dimming * ambient[gauge]) + tiny<Real>());
    }
  }
  return errors;
}

#define SCATKERN_INSTANTIATE(Real)                                                        \
  template std::vector<Real> rounding_errors(const Stack<Real>&, const Media<Real>&, int, \
                                             const std::vector<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
