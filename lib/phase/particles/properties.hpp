#pragma once

#include "phase/spec/description.hpp"
#include "scatkern/particle.hpp"

namespace scatkern::detail {

/// What the cross-sections, the albedo and the effective radius follow from.
struct ParticleBasics {
  Quantity<Mpfr> scattering;  ///< efficiencies
  Quantity<Mpfr> absorption;
  Quantity<Mpfr> g;
  Mpfr area;  ///< the mean of pi r^2
  Mpfr radius;
  Mpfr variance;
  Mpfr geometry_error = 0;  ///< relative, of the moments of r
};

ParticleBasics distribution_basics(const Component& component, int digit_count);

/// Nothing for a term that is not made of spheres.
template <class Real>
std::optional<Particle<Real>> particle_of(const Component& component);

/// Its quantities in the order of their declaration, with their names in words.
template <class Real>
std::vector<std::pair<std::string, Quantity<Real>>> named_quantities(const Particle<Real>& particle) {
  return {{"extinction cross-section", particle.extinction_cross_section},
          {"scattering cross-section", particle.scattering_cross_section},
          {"absorption cross-section", particle.absorption_cross_section},
          {"extinction efficiency", particle.extinction_efficiency},
          {"scattering efficiency", particle.scattering_efficiency},
          {"absorption efficiency", particle.absorption_efficiency},
          {"albedo", particle.albedo},
          {"g", particle.g},
          {"effective radius", particle.effective_radius},
          {"effective variance", particle.effective_variance}};
}

/// Of spheres and molecules, whose weights in a mixture are their shares of the scattering. Refuses any other
/// term.
template <class Real>
Quantity<Real> albedo_of(const Spec& spec);

}  // namespace scatkern::detail
