#include "slab/stack.hpp"

#include "kernel/polarised/block_matrices.hpp"
#include "numeric/limits.hpp"
#include "phase/mixture.hpp"

namespace scatkern::detail::slab {
namespace {

/// Each factor 2 costs a doubling, so these bound the work. Thicker layers are half-spaces for any purpose.
constexpr double least_cosine = 1e-30;
constexpr double most_thickness = 1e15;

template <class Real>
void check_layers(const std::vector<Layer<Real>>& layers) {
  if (layers.empty() || layers.size() > limits::slab_layers) {
    fail("a slab of {} layers is out of range; give 1 to {}", layers.size(), limits::slab_layers);
  }
  for (std::size_t k = 0; k < layers.size(); ++k) {
    const Real& tau = layers[k].tau;
    if (!(tau >= 0) || (tau > most_thickness && !isinf(tau))) {
      fail("layer {} has the thickness tau = {}; it needs 0 <= tau <= {:g}, or inf", k + 1, to_double(tau),
           most_thickness);
    }
    if (!(layers[k].omega >= 0 && layers[k].omega <= 1)) {
      fail("layer {} has the single-scattering albedo omega = {}; it needs 0 <= omega <= 1", k + 1,
           to_double(layers[k].omega));
    }
    if (isinf(tau) && k + 1 < layers.size()) {
      fail("layer {} lies below a half-space; only the last layer may have tau = inf", k + 2);
    }
  }
}

template <class Real>
void check_directions(const Slab<Real>& slab) {
  if (!(slab.mu0 >= least_cosine && slab.mu0 <= 1)) {
    fail("mu0 is {}; the beam goes down, so it needs {:g} <= mu0 <= 1", to_double(slab.mu0), least_cosine);
  }
  if (!(slab.albedo >= 0 && slab.albedo <= 1)) {
    fail("the surface's albedo is {}; it needs 0 <= albedo <= 1", to_double(slab.albedo));
  }
  for (const Real& mu : slab.mu) {
    if (!(abs(mu) >= least_cosine && abs(mu) <= 1)) {
      fail("mu is {}; it needs {:g} <= |mu| <= 1, with mu > 0 for light that goes down", to_double(mu),
           least_cosine);
    }
  }
  for (const Real& phi : slab.phi) {
    if (!(abs(phi) <= 360)) fail("phi is {}; it needs degrees from -360 to 360", to_double(phi));
  }
  const std::size_t longest = max({slab.depths.size(), slab.mu.size(), slab.phi.size()});
  if (longest > limits::slab_directions ||
      slab.depths.size() * slab.mu.size() * slab.phi.size() > limits::slab_values) {
    fail("{} depths, {} mu and {} phi are past the limits of {} each and {} radiances; ask for fewer",
         slab.depths.size(), slab.mu.size(), slab.phi.size(), limits::slab_directions, limits::slab_values);
  }
}

/// A depth that differs from an interface by the rounding of their sum is that interface.
template <class Real>
Real snapped(const Real& depth, const std::vector<Real>& interfaces) {
  const Real slack = static_cast<double>(interfaces.size()) * epsilon<Real>() * abs(depth);
  for (auto near = std::ranges::lower_bound(interfaces, Real(depth - slack));
       near != interfaces.end() && isfinite(*near) && *near <= depth + slack; ++near) {
    if (abs(depth - *near) <= (near - interfaces.begin()) * epsilon<Real>() * *near) return *near;
  }
  if (!(depth >= 0 && depth < interfaces.back() && depth <= most_thickness)) {
    fail("the depth {} is outside the slab; it needs 0 <= depth <= {}", to_double(depth),
         min(to_double(interfaces.back()), most_thickness));
  }
  return depth;
}

/// The index of an item in a list, to which it is added if none is the same.
template <class Item, class Same = std::equal_to<>>
std::size_t enlisted(std::vector<Item>& list, const Item& item, const Same& same = {}) {
  const auto found = std::ranges::find_if(list, [&](const Item& own) { return same(own, item); });
  if (found != list.end()) return static_cast<std::size_t>(found - list.begin());
  list.push_back(item);
  return list.size() - 1;
}

/// Sets the layers and the segments, and returns the depth of each level.
template <class Real>
std::vector<Real> lay_levels(Stack<Real>& stack, const std::vector<Real>& interfaces,
                             std::vector<Real> depths) {
  std::ranges::sort(depths);
  depths.erase(std::ranges::unique(depths).begin(), depths.end());
  std::vector<Real> levels = {0};
  stack.layers.reserve(interfaces.size());
  stack.phases.reserve(interfaces.size());
  const auto add = [&](const Real& tau, const Layer<Real>& given, const Real& bottom) {
    if (tau == 0) return;
    const std::size_t phase =
        enlisted(stack.phases, given.phase, [](const Phase<Real>& a, const Phase<Real>& b) {
          return &Access::mixture(a) == &Access::mixture(b);
        });
    typename Stack<Real>::Layer layer{tau, given.omega, phase, levels.size() - 1, {}};
    const Real top = levels.back();
    Real reached = 0;
    for (auto depth = std::ranges::upper_bound(depths, top); depth != depths.end() && *depth < bottom;
         ++depth) {
      layer.cuts.push_back(min<Real>(*depth - top, tau));
      stack.segments.push_back(
          {layer.cuts.back() - std::exchange(reached, layer.cuts.back()), stack.layers.size()});
      levels.push_back(*depth);
    }
    stack.segments.push_back({tau - reached, stack.layers.size()});
    levels.push_back(bottom);
    stack.layers.push_back(std::move(layer));
  };
  for (std::size_t k = 0; k < stack.slab.layers.size(); ++k) {
    const Layer<Real>& layer = stack.slab.layers[k];
    if (isinf(layer.tau) && depths.back() > interfaces[k]) {
      add(depths.back() - interfaces[k], layer, depths.back());
    }
    add(layer.tau, layer, interfaces[k + 1]);
  }
  return levels;
}

template <class Real>
Phase<double> phase_in_double(const Phase<Real>& phase) {
  if constexpr (std::is_same_v<Real, double>) {
    return phase;
  } else {
    if (const std::optional<Spec>& spec = Access::mixture(phase).spec()) return Phase<double>(*spec);
    return Phase<double>::from_function([phase](double t) { return to_double(phase(Real(t))); });
  }
}

}  // namespace

template <class Real>
Stack<Real>::Stack(const Slab<Real>& given, std::vector<Real> cosines)
    : slab(given), suns(std::move(cosines)) {
  check_layers(slab.layers);
  check_directions(slab);
  checked_stokes(slab.stokes);
  std::vector<Real> interfaces = {0};
  for (const scatkern::Layer<Real>& layer : slab.layers) interfaces.push_back(interfaces.back() + layer.tau);
  if (slab.depths.empty()) slab.depths.assign({Real(0), interfaces.back()});
  if (given.depths.empty() && isinf(interfaces.back())) slab.depths.pop_back();
  std::vector<Real> depths;
  for (const Real& depth : slab.depths) depths.push_back(snapped(depth, interfaces));
  const std::vector<Real> level_depths = lay_levels(*this, interfaces, depths);
  std::vector<std::size_t> view_of;
  for (const Real& mu : slab.mu) view_of.push_back(enlisted<Real>(views, abs(mu)));
  for (std::size_t sun = 0; sun < suns.size(); ++sun) {
    for (const Real& depth : depths) {
      const auto level =
          static_cast<std::size_t>(std::ranges::lower_bound(level_depths, depth) - level_depths.begin());
      gauges.push_back({sun, level});
      for (std::size_t k = 0; k < view_of.size(); ++k) {
        sights.push_back({sun, level, view_of[k], slab.mu[k] < 0});
      }
    }
  }
  layout = {{gauges.size(), flux_count},
            {sights.size(), max<std::size_t>(1, slab.phi.size()), static_cast<std::size_t>(slab.stokes)}};
}

template <class Real>
double Stack<Real>::finest_scale() const {
  double finest = to_double(std::ranges::min(suns));
  for (const Real& view : views) finest = min(finest, to_double(view));
  for (const Layer& layer : layers) {
    finest = min(finest, to_double(layer.tau));
    // Light changes quickly beside a face, but not beside another cut.
    if (layer.cuts.empty()) continue;
    finest = min({finest, to_double(layer.cuts.front()), to_double(layer.tau - layer.cuts.back())});
  }
  return max(finest, tiny<double>());
}

template <class Real>
Slab<double> slab_in_double(const Stack<Real>& stack) {
  const auto rounded = [](const std::vector<Real>& numbers) {
    std::vector<double> doubles;
    std::ranges::transform(numbers, std::back_inserter(doubles), to_double<Real>);
    return doubles;
  };
  const Slab<Real>& slab = stack.slab;
  Slab<double> own{{},
                   to_double(slab.mu0),
                   to_double(slab.albedo),
                   rounded(slab.depths),
                   rounded(slab.mu),
                   rounded(slab.phi),
                   slab.stokes};
  std::map<const Mixture<Real>*, Phase<double>> phases;
  for (const Layer<Real>& layer : slab.layers) {
    const Mixture<Real>* const mixture = &Access::mixture(layer.phase);
    if (!phases.contains(mixture)) phases.emplace(mixture, phase_in_double(layer.phase));
    own.layers.push_back({to_double(layer.tau), to_double(layer.omega), phases.at(mixture)});
  }
  return own;
}

#define SCATKERN_INSTANTIATE(Real) \
  template struct Stack<Real>;     \
  template Slab<double> slab_in_double(const Stack<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
