#pragma once

#include "scatkern/options.hpp"
#include "scatkern/spec.hpp"

/// Spheres, and distributions of their sizes. docs/particles.md has the specs and the errors.
namespace scatkern {

template <class Real>
struct Quantity {
  Real value{};
  Real error{};  ///< absolute; for a distribution it is an estimate
};

/// Means over the spheres of a distribution, with lengths in the unit of its spec. For one sphere that unit
/// is the wavelength over 2 pi, so that its radius is its size parameter.
template <class Real = double>
struct Particle {
  Quantity<Real> extinction_cross_section, scattering_cross_section, absorption_cross_section;
  /// Each is a cross-section over the mean of pi r^2.
  Quantity<Real> extinction_efficiency, scattering_efficiency, absorption_efficiency;
  Quantity<Real> albedo, g;
  /// The mean of r, and its variance over the square of that, both weighted by r^2.
  Quantity<Real> effective_radius, effective_variance;
};

/// Of a spec that is one sphere or one distribution.
template <class Real = double>
Particle<Real> particle(const Spec& spec);

/// A Phase takes the size integrals of its spec when it is made, on all cores. This takes them beforehand, on
/// the threads of `options`, with its progress, and to half its tolerance if it has one. The notes of the
/// spec that it returns say what each reached.
template <class Real = double>
Spec integrate_over_sizes(const Spec& spec, const Options& options = {});

}  // namespace scatkern
