#include "slab/mode.hpp"

#include "numeric/parallel.hpp"
#include "slab/adding.hpp"
#include "slab/layers/decay.hpp"
#include "slab/surfaces/lambert.hpp"
#include "slab/thin_layers.hpp"

namespace scatkern::detail::slab {
namespace {

/// The R of eigenvectors has an absolute error, and so loses four digits in a layer that scatters this
/// little.
constexpr double least_for_eigenvectors = 1e-4;

/// A mode that scatters weakly needs fewer digits of its own than the mode 0, but keeps half of them.
template <class Real>
double log_doubling_accuracy(const Medium<Real>& medium, int m) {
  double share = 0;
  for (Index i = 0; i < medium.nodes; ++i) {
    for (const Dense<Real>* const matrix : {&medium.even, &medium.odd}) {
      share = max(share, to_double(matrix->row(i).head(medium.nodes).cwiseAbs().sum() / medium.row_rates[i]));
    }
  }
  const double log_factor =
      m == 0 || !(share < 1) ? 0 : min(-log(share + tiny<double>()), -log_epsilon<Real>() / 2);
  return log_epsilon<Real>() + log_factor - 1;
}

}  // namespace

template <class Real>
ModeSolver<Real>::ModeSolver(const Stack<Real>& stack, const Ordinates<Real>& ordinates,
                             const Media<Real>& media, const Discretisation& how)
    : stack_(stack), ordinates_(ordinates), media_(media), how_(how), beams_(ordinates.suns, Real(1)) {
  for (std::size_t k = 0; k < stack.layers.size(); ++k) {
    const auto& layer = stack.layers[k];
    interfaces_.push_back(layer.top);
    for (std::size_t sun = 0; sun < ordinates.suns; ++sun) {
      beams_.push_back(beams_at(k)[sun] * surviving(media.sun_rate(k, sun), layer.tau));
    }
    const Place<Real>& place = places_.emplace_back(Place<Real>{layer.tau, layer.cuts, layer.top, {}});
    for (std::size_t level = place.top; level < place.bottom(); ++level) {
      for (std::size_t view = 0; view < ordinates.views; ++view) {
        const Real& rate = media.view_rate(k, view);
        transmissions_.push_back({surviving(rate, place.depth_of(level + 1)),
                                  surviving<Real>(rate, layer.tau - place.depth_of(level))});
      }
    }
  }
  interfaces_.push_back(stack.levels() - 1);
  for (std::size_t k = 0; k < places_.size(); ++k) places_[k].beams = beams_at(k);
}

template <class Real>
std::unique_ptr<SolvedLayer<Real>> ModeSolver<Real>::solve_layer(std::size_t k, int m,
                                                                 const SeriesMode<Real>& tables) const {
  const auto& layer = stack_.layers[k];
  const Place<Real>& place = places_[k];
  Medium<Real> medium = media_.medium(k, m, tables);
  if (medium.even.size() == 0) return solve_clear(std::move(medium), place);
  // With polarisation the rates come in equal sets, and then the small eigenvalues do not keep their digits.
  if (!how_.only_doubles && stack_.slab.stokes == 1 &&
      layer.omega * min<Real>(layer.tau, 1) >= least_for_eigenvectors) {
    // The values lose up to ten times as much as the eigenvectors do.
    if (auto solved = solve_by_eigenvectors(medium, place, how_.log_sum_tolerance - log(100))) return solved;
  }
  const double log_accuracy = log_doubling_accuracy(medium, m);
  return solve_by_doubling(std::move(medium), place, log_accuracy);
}

/// Each level has the light that its own layer scatters into the views. This adds what comes into that layer.
template <class Real>
void ModeSolver<Real>::carry_views(std::size_t stokes, Light<Real>& light) const {
  const auto carry = [&](Field<Real>& field, std::size_t from, std::size_t to, std::size_t segment) {
    for (std::size_t row = 0; row < ordinates_.views * stokes; ++row) {
      const Real& transmission =
          transmissions_[(segment * ordinates_.views) + (row / stokes)][to > from ? 0 : 1];
      field.on_views(to).row(static_cast<Index>(row)) +=
          transmission * field.on_views(from).row(static_cast<Index>(row));
    }
  };
  const std::size_t count = stack_.segments.size();
  for (std::size_t k = 0; k < count; ++k) carry(light.down, interfaces_[stack_.segments[k].layer], k + 1, k);
  for (std::size_t k = count; k-- > 0;) carry(light.up, interfaces_[stack_.segments[k].layer + 1], k, k);
}

template <class Real>
ModeValues<Real> ModeSolver<Real>::read_off(int m, Light<Real>& light) const {
  const std::size_t stokes = stokes_in_mode(stack_.layout.stokes(), m);
  ModeValues<Real> values;
  for (std::size_t g = 0; m == 0 && g < stack_.gauges.size(); ++g) {
    const auto [sun, level] = stack_.gauges[g];
    for (Field<Real>* const field : {&light.up, &light.down}) {
      Real& flux = values.fluxes.emplace_back(0);
      for (std::size_t i = 0; i < ordinates_.nodes; ++i) {
        flux += 2 * ordinates_.isotropic[i] *
                field->on_nodes(level)(static_cast<Index>(i * stokes), static_cast<Index>(sun));
      }
    }
  }
  values.radiances.reserve(stack_.sights.size() * stack_.layout.stokes());
  for (const Sight& sight : stack_.sights) {
    const auto views = (sight.is_up ? light.up : light.down).on_views(sight.level);
    for (std::size_t s = 0; s < stack_.layout.stokes(); ++s) {
      const Real own =
          s < stokes ? views(static_cast<Index>((sight.view * stokes) + s), static_cast<Index>(sight.sun))
                     : Real(0);
      // U and V of the light that goes up were kept with the other sign.
      values.radiances.push_back(sight.is_up && s >= 2 ? Real(-own) : own);
    }
  }
  return values;
}

template <class Real>
ModeValues<Real> ModeSolver<Real>::solve(int m) const {
  const std::size_t stokes = stokes_in_mode(stack_.layout.stokes(), m);
  const auto nodes = static_cast<Index>(ordinates_.nodes * stokes);
  const auto views = static_cast<Index>(ordinates_.views * stokes);
  const SeriesMode<Real> tables = media_.tables(m);
  std::vector<std::unique_ptr<SolvedLayer<Real>>> layers(places_.size());
  if constexpr (std::is_same_v<Real, double>) {
    if (!how_.only_doubles) solve_thin_layers(stack_, media_, m, tables, places_, layers);
  }
  std::vector<const Response<Real>*> responses;
  double products = 0;
  for (std::size_t k = 0; k < layers.size(); ++k) {
    if (!layers[k]) layers[k] = solve_layer(k, m, tables);
    responses.push_back(&layers[k]->response);
    products += layers[k]->products;
  }
  const Response<Real> surface =
      lambert_surface(stack_.slab.albedo, ordinates_, m, stokes, beams_at(layers.size()));
  const Field<Real> dark(stack_.levels(), nodes, views, static_cast<Index>(ordinates_.suns));
  Light<Real> light{dark, dark};
  products += add_layers(responses, surface, interfaces_, light);
  for (const auto& layer : layers) layer->fill_inside(light);
  auto reflected = light.up.on_views(interfaces_.back());
  reflected = surface.up.bottomRows(views);
  if (surface.r.size() > 0) {
    accumulate(reflected, surface.r.bottomRows(views), light.down.on_nodes(interfaces_.back()));
  }
  carry_views(stokes, light);
  ModeValues<Real> values = read_off(m, light);
  // The path of one view across one segment takes as long as some hundred multiply-adds for each eigenvector.
  const auto n = static_cast<double>(nodes);
  values.work = (products * n * n * (n + 16)) + (static_cast<double>(stack_.levels()) * n *
                                                 ((8 * n) + (300.0 * static_cast<double>(views + 2))));
  return values;
}

#define SCATKERN_INSTANTIATE(Real) template class ModeSolver<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
