#include "slab/corrections/first_order.hpp"

#include "kernel/point.hpp"
#include "numeric/legendre.hpp"
#include "numeric/parallel.hpp"
#include "phase/polarised/matrix_term.hpp"
#include "slab/layers/decay.hpp"

namespace scatkern::detail::slab {
namespace {

/// I, Q and U. An unpolarised beam gets no V from one scattering.
template <class Real>
using Scattered = std::array<Real, 3>;

template <class Real>
Scattered<Real> scattered_beam(const Mixture<Real>& mixture, const Turn<Real>& turn, bool is_polarised) {
  Real b1 = 0;
  for (std::size_t k = 0; is_polarised && k < mixture.parts().size(); ++k) {
    MatrixSample<Real> sample{};
    mixture.matrices()[k]->evaluate(turn.cosine, sample);
    b1 += mixture.parts()[k].weight * sample.elements[element::b1];
  }
  return {mixture.at(turn.cosine), b1 * turn.into_linear[0], b1 * turn.into_linear[1]};
}

template <class Real>
Scattered<Real> mean_scattered_beam(const Phase<Real>& phase, const Geometry<Real>& geometry, int stokes) {
  const std::vector<Result<Real>> block = entry_results(phase, geometry.x, geometry.y, {0}, stokes, {});
  return {block[0].value, stokes > 1 ? block[static_cast<std::size_t>(stokes)].value : Real(0), Real(0)};
}

/// The phase functions of an atmosphere are many short series, which share their Legendre polynomials.
template <class Real>
class ShortSeries {
 public:
  explicit ShortSeries(const Stack<Real>& stack) : terms_(stack.phases.size()) {
    for (std::size_t k = 0; k < terms_.size() && stack.slab.stokes == 1 && !stack.slab.phi.empty(); ++k) {
      const Mixture<Real>& mixture = Access::mixture(stack.phases[k]);
      const int length = series_length(mixture, 1).value_or(most_terms + 1);
      if (length > most_terms) continue;
      const std::vector<Real> chi = leading_terms(mixture, length, 1).moments[element::a1];
      Column<Real> own = Column<Real>::NullaryExpr(length, [&](Index l) {
        return Real(chi[static_cast<std::size_t>(l)] * (static_cast<double>(l) + 0.5));
      });
      if (own.cwiseAbs().sum() > highest_peak) continue;
      terms_[k] = std::move(own);
      longest_ = max(longest_, length);
    }
    recurrence_.emplace(0, longest_);
  }

  /// p of each such phase function, and nothing for the others.
  [[nodiscard]] std::vector<std::optional<Real>> at(const Cosine<Real>& cosine) const {
    Column<Real> legendre(longest_);
    recurrence_->run(min(cosine.above, cosine.below),
                     [&](int l, const Real& value, const Real& /*difference*/) {
                       legendre[l] = cosine.t < 0 && l % 2 == 1 ? Real(-value) : value;
                     });
    std::vector<std::optional<Real>> values(terms_.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (terms_[k].size() > 0) values[k] = terms_[k].dot(legendre.head(terms_[k].size()));
    }
    return values;
  }

 private:
  // The sums have no guard digits. Within these limits their rounding is below that of the solution.
  static constexpr int most_terms = 128;
  static constexpr double highest_peak = 32;

  std::vector<Column<Real>> terms_;  ///< (l + 1/2) chi_l
  int longest_ = 0;
  std::optional<LegendreRecurrence<Real>> recurrence_;
};

/// By each phase function, into one azimuth.
template <class Real>
std::vector<Scattered<Real>> scattered_by_each(const Stack<Real>& stack,
                                               const ShortSeries<Real>& short_series,
                                               const Geometry<Real>& geometry, std::size_t azimuth) {
  const Slab<Real>& slab = stack.slab;
  std::vector<Scattered<Real>> scattered;
  if (slab.phi.empty()) {
    for (const Phase<Real>& phase : stack.phases) {
      scattered.push_back(mean_scattered_beam(phase, geometry, slab.stokes));
    }
    return scattered;
  }
  const Turn<Real> turn(geometry, slab.phi[azimuth]);
  for (const std::optional<Real>& value : short_series.at(turn.cosine)) {
    const Mixture<Real>& mixture = Access::mixture(stack.phases[scattered.size()]);
    scattered.push_back(value ? Scattered<Real>{*value, Real(0), Real(0)}
                              : scattered_beam(mixture, turn, slab.stokes > 1));
  }
  return scattered;
}

/// One view under one sun, through all the segments.
template <class Real>
class Ray {
 public:
  Ray(const Stack<Real>& stack, const Media<Real>& media, const Sight& sight, bool is_scaled)
      : stack_(stack), is_up_(sight.is_up) {
    const Real& mu = stack.views[sight.view];
    const Real& mu0 = stack.suns[sight.sun];
    Real strength = 1 / (2 * mu * mu0);
    for (const auto& [tau, layer] : stack.segments) {
      const auto view = Decay<Real>::over(is_scaled ? media.view_rate(layer, sight.view) : Real(1 / mu), tau);
      const auto beam = Decay<Real>::over(is_scaled ? media.sun_rate(layer, sight.sun) : Real(1 / mu0), tau);
      transmissions_.push_back(view.left);
      gains_.push_back(strength * stack.layers[layer].omega *
                       (is_up_ ? (beam * view).integral() : convolution(beam, view)));
      strength *= beam.left;
    }
  }

  /// The radiance at each level, given one Stokes parameter of what each phase function scatters.
  [[nodiscard]] std::vector<Real> radiances(const std::vector<Scattered<Real>>& scattered,
                                            std::size_t s) const {
    // p may be infinite where no light comes from.
    const auto times = [](const Real& a, const Real& b) { return a == 0 ? a : Real(a * b); };
    const std::size_t count = gains_.size();
    std::vector<Real> light(count + 1, Real(0));
    for (std::size_t step = 0; step < count; ++step) {
      const std::size_t k = is_up_ ? count - 1 - step : step;
      const Real& own = scattered[stack_.layers[stack_.segments[k].layer].phase][s];
      light[is_up_ ? k : k + 1] = times(transmissions_[k], light[is_up_ ? k + 1 : k]) + times(gains_[k], own);
    }
    return light;
  }

 private:
  const Stack<Real>& stack_;
  bool is_up_;
  std::vector<Real> transmissions_;  ///< by segment
  std::vector<Real> gains_;          ///< what a segment sends on, where p is 1
};

}  // namespace

template <class Real>
void add_first_order(const Stack<Real>& stack, const Media<Real>& media, const Discretisation& how,
                     std::vector<Real>& values) {
  const Slab<Real>& slab = stack.slab;
  const Shape sights{stack.suns.size(), slab.depths.size(), slab.mu.size()};
  const Shape rays{stack.suns.size(), slab.mu.size()};
  if (rays.size() == 0) return;
  const ShortSeries<Real> short_series(stack);
  for (std::size_t k = 0; k < rays.size(); ++k) {
    const auto [sun, mu] = rays.indices(k);
    const Ray<Real> ray(stack, media, stack.sights[sights(sun, 0U, mu)], how.form != KernelForm::tapered);
    const Geometry<Real> geometry(slab.mu[mu], stack.suns[sun]);
    for (std::size_t a = 0; a < stack.layout.azimuths(); ++a) {
      poll_interrupt();
      const std::vector<Scattered<Real>> scattered = scattered_by_each(stack, short_series, geometry, a);
      for (std::size_t s = 0; s < min<std::size_t>(3, stack.layout.stokes()); ++s) {
        const std::vector<Real> light = ray.radiances(scattered, s);
        for (std::size_t depth = 0; depth < slab.depths.size(); ++depth) {
          const std::size_t sight = sights(sun, depth, mu);
          values[stack.layout.radiance(sight, a) + s] += light[stack.sights[sight].level];
        }
      }
    }
  }
}

#define SCATKERN_INSTANTIATE(Real)                                                             \
  template void add_first_order(const Stack<Real>&, const Media<Real>&, const Discretisation&, \
                                std::vector<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
