#pragma once

#include "slab/kernels/media.hpp"
#include "slab/solution.hpp"

namespace scatkern::detail::slab {

/// Adds to each radiance what the part of p that the taper took does beyond the first order. What this cannot
/// account for goes into the solution's `left_out`.
template <class Real>
void add_small_angle(const Stack<Real>& stack, const Media<Real>& media, const Discretisation& how,
                     Solution<Real>& solution);

}  // namespace scatkern::detail::slab
