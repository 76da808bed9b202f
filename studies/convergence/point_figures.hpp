#pragma once

#include "studies/convergence/engine.hpp"
#include "studies/report/figure.hpp"

/// What makes the trapezoidal rule easy or hard at one point.
namespace scatkern::detail {

/// The singularities, and the ellipse of the finite rate `alpha`.
Figure singularity_figure(const Traits& traits, const Site& point, double alpha);

/// The integrand and its Fourier modes, for when no singularity is known or there is none.
Figure integrand_figure(const Phase<double>& phase, const Traits& traits, const Site& point);

}  // namespace scatkern::detail
