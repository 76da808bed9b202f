#pragma once

#include "slab/corrections/turn.hpp"
#include "slab/kernels/media.hpp"

namespace scatkern::detail::slab {

/// Adds to each radiance the light that p itself scatters once (13). On its way that light is attenuated as
/// the media say; but for the form tapered, whose further correction begins from there, by the true
/// extinction.
template <class Real>
void add_first_order(const Stack<Real>& stack, const Media<Real>& media, const Discretisation& how,
                     std::vector<Real>& values);

}  // namespace scatkern::detail::slab
