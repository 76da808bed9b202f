#pragma once

#include <vector>

#include "slab/corrections/small_angle_terms.hpp"

namespace scatkern::detail::slab {

/// The light in a slab has a kink at the horizon, or in a thin layer a step. So the part of p that the taper
/// took changes it even where p is wide, which neither the correction nor more streams show until they
/// resolve that part.
///
/// This is an estimate of that change, relative to the scattered light, for light that comes from the cosine
/// mu or goes to it. `weights` are 2l+1 times a window.
double horizon_error(const PeakMoments& moments, const std::vector<double>& weights, double mu, double tau);

}  // namespace scatkern::detail::slab
