#pragma once

#include "slab/layers/layer.hpp"

namespace scatkern::detail::slab {

/// Sets the light on the nodes at each interface of layers that lie on a surface, under a black sky.
/// `levels` has the level of each interface, from the top to the surface. Returns the work, in products.
template <class Real>
double add_layers(const std::vector<const Response<Real>*>& layers, const Response<Real>& surface,
                  const std::vector<std::size_t>& levels, Light<Real>& light);

}  // namespace scatkern::detail::slab
