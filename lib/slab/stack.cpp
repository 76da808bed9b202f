#include "slab/stack.hpp"

#include "kernel/polarised/block_matrices.hpp"
#include "numeric/limits.hpp"
#include "phase/spec/description.hpp"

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
  for (std::size_t k = 0; k < interfaces.size(); ++k) {
    if (isfinite(interfaces[k]) && abs(depth - interfaces[k]) <= k * epsilon<Real>() * interfaces[k]) {
      return interfaces[k];
    }
  }
  if (!(depth >= 0 && depth < interfaces.back() && depth <= most_thickness)) {
    fail("the depth {} is outside the slab; it needs 0 <= depth <= {}", to_double(depth),
         min(to_double(interfaces.back()), most_thickness));
  }
  return depth;
}

}  // namespace

template <class Real>
Stack<Real>::Stack(const Slab<Real>& given) : slab(given) {
  check_layers(slab.layers);
  check_directions(slab);
  checked_stokes(slab.stokes);
  std::vector<Real> interfaces = {0};
  for (const Layer<Real>& layer : slab.layers) interfaces.push_back(interfaces.back() + layer.tau);
  if (slab.depths.empty()) slab.depths.assign({Real(0), interfaces.back()});
  if (given.depths.empty() && isinf(interfaces.back())) slab.depths.pop_back();
  std::vector<Real> cuts;
  for (const Real& depth : slab.depths) cuts.push_back(snapped(depth, interfaces));
  std::vector<Real> ascending = cuts;
  std::ranges::sort(ascending);
  std::vector<Real> tops;
  for (std::size_t k = 0; k < slab.layers.size(); ++k) {
    const Layer<Real>& layer = slab.layers[k];
    const auto is_same = [&](const Phase<Real>& phase) {
      return &Access::mixture(phase) == &Access::mixture(layer.phase);
    };
    const auto phase = static_cast<std::size_t>(std::ranges::find_if(phases, is_same) - phases.begin());
    if (phase == phases.size()) phases.push_back(layer.phase);
    tops.push_back(interfaces[k]);
    for (const Real& cut : ascending) {
      if (cut <= tops.back() || cut >= interfaces[k + 1]) continue;
      pieces.push_back({cut - tops.back(), layer.omega, phase});
      tops.push_back(cut);
    }
    pieces.push_back({tops.back() == interfaces[k] ? layer.tau : Real(interfaces[k + 1] - tops.back()),
                      layer.omega, phase});
  }
  for (const Real& cut : cuts) {
    levels.push_back(static_cast<std::size_t>(std::ranges::lower_bound(tops, cut) - tops.begin()));
  }
  for (const Real& mu : slab.mu) {
    viewer_of.push_back(
        static_cast<std::size_t>(std::ranges::find(viewers, Real(abs(mu))) - viewers.begin()));
    if (viewer_of.back() == viewers.size()) viewers.push_back(abs(mu));
  }
}

template <class Real>
double Stack<Real>::finest_scale() const {
  double finest = to_double(slab.mu0);
  for (const Real& viewer : viewers) finest = min(finest, to_double(viewer));
  for (const Piece& piece : pieces) finest = piece.tau > 0 ? min(finest, to_double(piece.tau)) : finest;
  return finest;
}

#define SCATKERN_INSTANTIATE(Real) template struct Stack<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
