#include "slab/adding.hpp"

// The adding method (11). All that lies below an interface answers the light d that goes down there with the
// light G d + S that goes up. G and S are found from the surface upward, and then d from the top downward.
namespace scatkern::detail::slab {
namespace {

template <class Real>
struct Interface {
  Dense<Real> reflection;  ///< G, or empty for 0
  Dense<Real> rising;      ///< S
  /// The light that goes down here is `passing` times that at the interface above, plus `falling`.
  /// `passing` is empty if it is just the T of the layer between them.
  Dense<Real> passing = {};
  Dense<Real> falling = {};
};

/// Adds T times the light, where T may be a diagonal.
template <class Real>
void add_transmitted(const Response<Real>& layer, const Dense<Real>& light, Dense<Real>& sum) {
  if (layer.r.size() == 0) {
    sum += layer.t.col(0).asDiagonal() * light;
  } else {
    accumulate(sum, layer.t, light);
  }
}

/// Gives the interface at the top of the layer. Its G is left out if no diffuse light comes down there.
template <class Real>
Interface<Real> put_on(const Response<Real>& layer, Interface<Real>& below, bool is_lit, double& products) {
  const Dense<Real>& g = below.reflection;
  const bool reflects = layer.r.size() > 0;
  below.falling = layer.down;
  if (reflects) accumulate(below.falling, layer.r, below.rising);
  Interface<Real> above{is_lit ? layer.r : Dense<Real>(), layer.up};
  if (reflects && g.size() > 0) {
    const Dense<Real> bounces = geometric_sum(product(layer.r, g));
    below.falling = product(bounces, below.falling);
    if (is_lit) {
      below.passing = product(bounces, layer.t);
      accumulate(above.reflection, layer.t, product(g, below.passing));
    }
    products += is_lit ? 6 : 3;
  } else if (is_lit && g.size() > 0) {
    above.reflection = layer.t.col(0).asDiagonal() * g * layer.t.col(0).asDiagonal();
  }
  Dense<Real> rising = below.rising;
  if (g.size() > 0) accumulate(rising, g, below.falling);
  add_transmitted(layer, rising, above.rising);
  return above;
}

}  // namespace

template <class Real>
double add_layers(const std::vector<const Response<Real>*>& layers, const Response<Real>& surface,
                  const std::vector<std::size_t>& levels, Light<Real>& light) {
  const Index nodes = light.up.on_nodes(0).rows();
  std::vector<Interface<Real>> interfaces(levels.size());
  interfaces.back() = {surface.r.topRows(min(nodes, surface.r.rows())), surface.up.topRows(nodes)};
  double products = 0;
  for (std::size_t k = layers.size(); k-- > 0;) {
    interfaces[k] = put_on(*layers[k], interfaces[k + 1], k > 0, products);
  }
  Dense<Real> down = Dense<Real>::Zero(nodes, surface.up.cols());
  for (std::size_t k = 0; k < interfaces.size(); ++k) {
    Interface<Real>& own = interfaces[k];
    if (k > 1 && own.passing.size() > 0) {
      accumulate(own.falling, own.passing, down);
    } else if (k > 1) {
      add_transmitted(*layers[k - 1], down, own.falling);
    }
    if (k > 0) down = std::move(own.falling);
    if (own.reflection.size() > 0) accumulate(own.rising, own.reflection, down);
    light.down.on_nodes(levels[k]) = down;
    light.up.on_nodes(levels[k]) = own.rising;
  }
  return products;
}

#define SCATKERN_INSTANTIATE(Real)                                                             \
  template double add_layers(const std::vector<const Response<Real>*>&, const Response<Real>&, \
                             const std::vector<std::size_t>&, Light<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
