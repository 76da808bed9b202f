#include "slab/corrections/small_angle.hpp"

#include <bit>
#include <numeric>

#include "kernel/moments.hpp"
#include "numeric/wigner.hpp"
#include "slab/corrections/horizon.hpp"
#include "slab/corrections/turn.hpp"

// Sums the series of the small-angle correction. Its terms may fall slowly, or not at all, but a smooth
// window sums it wherever the radiance is smooth. So each sight doubles its terms until that changes its
// radiances no more.
namespace scatkern::detail::slab {
namespace {

using Kind = SmallAngleTerms::Kind;

/// All that the sums of one length share.
struct SumTables {
  std::vector<PeakMoments> phases;
  /// 2l+1 times the window over all the terms, and over their first half. Both are 1 if the series ends.
  std::array<std::vector<double>, 2> weights;
  std::array<WignerRecurrence<double>, 2> recurrences;  ///< of d^l_00 and d^l_02
  /// The largest moments that the window leaves out: of the forward parts, and of the rest.
  double forward_tail = 0;
  double wide_tail = 0;
};

/// 1 over the first half, and 4e-15 at the end.
double window(double place) { return place < 0.5 ? 1 : (place < 1 ? std::erfc(22 * (place - 0.75)) / 2 : 0); }

std::vector<double> function_at(const SumTables& tables, std::size_t which, const Cosine<double>& cosine) {
  std::vector<double> values(tables.weights[0].size());
  tables.recurrences[which].run(min(cosine.above, cosine.below),
                                [&](std::size_t l, double value, double /*difference*/) {
                                  values[l] = cosine.t < 0 && l % 2 == 1 ? -value : value;
                                });
  return values;
}

/// What the series give at one azimuth.
struct WindowedSums {
  std::array<double, Kind::kinds> values = {};
  double change = 0;  ///< from half the terms
  double noise = 0;   ///< the terms' rounding adds as noise does

  WindowedSums(const SumTables& tables, const SmallAngleTerms& terms,
               const std::array<std::vector<double>, 2>& functions) {
    for (std::size_t kind = 0; kind < Kind::kinds; ++kind) {
      const std::vector<double>& function = functions[kind == Kind::linear ? 1 : 0];
      double half = 0;
      for (std::size_t l = 0; l < function.size(); ++l) {
        const double term = terms.series[kind][l] * function[l];
        values[kind] += tables.weights[0][l] * term;
        half += tables.weights[1][l] * term;
        if (kind == Kind::intensity) noise += pow(tables.weights[0][l] * function[l], 2);
      }
      change += abs(values[kind] - half);
    }
    noise = sqrt(noise) * terms.size * small_angle_ulps * epsilon<double>();
  }

  [[nodiscard]] double uncorrected() const {
    return wide_turn_factor * (abs(values[Kind::turned_twice]) + abs(values[Kind::turned_thrice]));
  }
};

template <class Real>
PeakMoments::Series series_in_double(const Truncation<Real>& series, double less, std::size_t count) {
  const auto rounded = [&](const std::vector<Real>& moments) {
    std::vector<double> own(moments.empty() ? 0 : count + forward_power);
    std::ranges::transform(std::span(moments).first(min(moments.size(), own.size())), own.begin(),
                           to_double<Real>);
    return own;
  };
  PeakMoments::Series own{rounded(series.moments[element::a1]), {}, rounded(series.moments[element::b1])};
  for (double& moment : own.first) moment -= less;
  own.forward = forward_part(own.first);
  return own;
}

template <class Real>
class SmallAngleSum {
 public:
  SmallAngleSum(const Stack<Real>& stack, const Media<Real>& media, const Discretisation& how,
                Solution<Real>& solution)
      : stack_(stack),
        media_(media),
        tolerance_(max(exp(how.log_sum_tolerance), 1e-13)),
        solution_(solution) {
    std::size_t kept = 1;
    for (std::size_t k = 0; k < stack.phases.size(); ++k) {
      const Mixture<Real>& mixture = Access::mixture(stack.phases[k]);
      kept = max(kept, media.series(k)->terms());
      const std::optional<int> length = series_length(mixture, stack.slab.stokes);
      last_ = max(last_, length ? max(static_cast<std::size_t>(*length), kept) + forward_power : endless);
      for (const Part<Real>& part : mixture.parts()) {
        if (length) break;
        const int limit = min(automatic_term_limit(*part.term), stack.slab.stokes > 1 ? 1 << 14 : 1 << 20);
        most_ = min(most_, static_cast<std::size_t>(limit));
      }
    }
    // Half of these have a window that is 1 as far as the taper is not 0.
    first_ = std::bit_ceil(max<std::size_t>(64, 3 * kept));
  }

  void add_horizon_errors() {
    const std::size_t count = min(first_ - forward_power, last_);
    const auto tables = tables_.get(count, 1, [&] { return make_tables(count); });
    solution_.misses_wide_peak = tables->wide_tail > least_wide_peak;
    const auto largest_at = [&](const Real& mu) {
      double largest = 0;
      for (const auto& layer : stack_.layers) {
        const double tau = min(1.0, to_double(layer.tau));
        largest =
            max(largest, to_double(layer.omega) * horizon_error(tables->phases[layer.phase],
                                                                tables->weights[0], to_double(mu), tau));
      }
      return min(1.0, horizon_turn_factor * largest);
    };
    std::vector<double> of_suns;
    std::vector<double> of_views;
    std::ranges::transform(stack_.suns, std::back_inserter(of_suns), largest_at);
    std::ranges::transform(stack_.views, std::back_inserter(of_views), largest_at);
    double thickness = 0;
    for (const auto& layer : stack_.layers) thickness += to_double(layer.tau);
    for (std::size_t at = 0; at < stack_.layout.size(); ++at) {
      // No diffuse light comes in at the top, or from a black surface; and there the total flux is the
      // beam's.
      if (solution_.noise[at] <= tiny<Real>()) continue;
      const std::size_t gauge = stack_.gauge_of(at);
      double share = of_suns[stack_.gauges[gauge].sun];
      if (!stack_.layout.is_flux(at)) {
        // A radiance takes one more scattering.
        const std::size_t view = stack_.sights[stack_.layout.sight_of(at)].view;
        share = (share + of_views[view]) * min(1.0, thickness / to_double(stack_.views[view]));
      }
      const auto flux = [&](Flux which) { return abs(solution_.values[stack_.layout.fluxes(gauge, which)]); };
      solution_.left_out[at] += share * (flux(Flux::up) + flux(Flux::down_diffuse));
    }
  }

  /// Returns its work.
  double add_to(std::size_t sight) {
    const SightLine line = line_of(stack_.sights[sight]);
    const std::span all(line.slices);
    const auto seen = line.mu < 0 ? all.subspan(line.above) : all.first(line.above);
    if (std::ranges::all_of(seen, [](const Slice& slice) { return slice.omega == 0; })) return 0;
    SmallAngleTerms terms;
    std::vector<WindowedSums> sums;
    // The moments are kept in lengths that are powers of 2.
    for (std::size_t length = first_;; length *= 2) {
      const std::size_t count = min(length - forward_power, last_);
      const auto tables = tables_.get(count, 1, [&] { return make_tables(count); });
      extend_terms(line, tables->phases, count, terms);
      const std::vector<WindowedSums> before = std::exchange(sums, {});
      std::vector<double> lasting;
      bool has_settled = true;
      for (std::size_t a = 0; a < stack_.layout.azimuths(); ++a) {
        const WindowedSums& own = sums.emplace_back(*tables, terms, functions_at(*tables, line, a));
        const double value =
            to_double(solution_.values[stack_.layout.radiance(sight, a)]) + own.values[Kind::intensity];
        const bool is_small =
            !(own.change > max({tolerance_ * abs(value), own.noise, own.uncorrected() / 16}));
        const bool is_settled = isinf(value) || (is_small && !may_hide_peak(*tables, line, a));
        // While its changes grow, a sum has not reached the width of the peak, and says nothing of its
        // height.
        const bool is_growing = !before.empty() && own.change > max(before[a].change, own.noise);
        lasting.push_back(is_settled ? 0 : (is_growing ? infinity : slow_sum_factor * own.change));
        has_settled = has_settled && is_settled;
        terms.work += 200 * static_cast<double>(count);
      }
      if (has_settled || length >= most_) {
        for (std::size_t a = 0; a < sums.size(); ++a) {
          take(line, sums[a], lasting[a], stack_.layout.radiance(sight, a), a);
        }
        return terms.work;
      }
    }
  }

 private:
  static constexpr std::size_t endless = std::numeric_limits<std::size_t>::max();

  /// Straight on or straight back, a peak that is far narrower than the window resolves changes the sum
  /// little, however high it is. Past the angle 100 / terms, the window has damped all that it leaves out.
  [[nodiscard]] bool may_hide_peak(const SumTables& tables, const SightLine& line,
                                   std::size_t azimuth) const {
    const double least_gap = pow(100 / static_cast<double>(tables.weights[0].size()), 2) / 2;
    const Geometry<double> geometry(line.mu, line.mu0);
    const bool is_mean = stack_.slab.phi.empty();
    const bool is_forward =
        (is_mean ? geometry.forward_gap : turn_at(line, azimuth).cosine.below) < least_gap;
    const bool is_backward =
        (is_mean ? geometry.backward_gap : turn_at(line, azimuth).cosine.above) < least_gap;
    return (is_forward && tables.forward_tail > tolerance_) ||
           ((is_forward || is_backward) && tables.wide_tail > tolerance_);
  }

  [[nodiscard]] SightLine line_of(const Sight& sight) const {
    SightLine line{{}, 0, to_double(stack_.cosine_of(sight)), to_double(stack_.suns[sight.sun])};
    for (const auto& layer : stack_.layers) {
      const auto add = [&](const Real& tau) {
        line.slices.push_back({to_double(tau), to_double(layer.omega), layer.phase});
      };
      const bool is_cut = sight.level > layer.top && sight.level <= layer.top + layer.cuts.size();
      add(is_cut ? layer.cuts[sight.level - layer.top - 1] : layer.tau);
      if (layer.top < sight.level) ++line.above;
      if (is_cut) add(layer.tau - layer.cuts[sight.level - layer.top - 1]);
    }
    return line;
  }

  [[nodiscard]] SumTables make_tables(std::size_t count) const {
    const int terms = static_cast<int>(count);
    SumTables tables{{}, {}, {{{0, 0, terms}, {0, 2, stack_.slab.stokes > 1 ? terms : 0}}}};
    for (std::size_t k = 0; k < stack_.phases.size(); ++k) {
      const Truncation<Real>& kept = *media_.series(k);
      const double fraction = to_double(kept.fraction);
      const Truncation<Real> whole =
          leading_terms(Access::mixture(stack_.phases[k]), terms + int{forward_power}, stack_.slab.stokes);
      tables.phases.push_back(
          {series_in_double(whole, fraction, count), series_in_double(kept, 0, count), fraction});
      const PeakMoments::Series& own = tables.phases.back().whole;
      for (std::size_t l = 3 * count / 4; l < count && count < last_; ++l) {
        tables.forward_tail = max(tables.forward_tail, abs(own.forward[l] + fraction));
        tables.wide_tail = max(tables.wide_tail, abs(own.first[l] - own.forward[l]));
      }
    }
    for (std::size_t l = 0; l < count; ++l) {
      const double place = count == last_ ? 0 : static_cast<double>(l) / terms;
      tables.weights[0].push_back(static_cast<double>((2 * l) + 1) * window(place));
      tables.weights[1].push_back(static_cast<double>((2 * l) + 1) * window(2 * place));
    }
    return tables;
  }

  [[nodiscard]] Turn<double> turn_at(const SightLine& line, std::size_t azimuth) const {
    return {Geometry<double>(line.mu, line.mu0), to_double(stack_.slab.phi[azimuth])};
  }

  /// d^l_00 and d^l_02 of the scattering angle. Their means over the azimuth are products, by the addition
  /// theorem.
  [[nodiscard]] std::array<std::vector<double>, 2> functions_at(const SumTables& tables,
                                                                const SightLine& line,
                                                                std::size_t azimuth) const {
    const bool is_mean = stack_.slab.phi.empty();
    const Cosine<double> cosine = is_mean ? Cosine<double>::of(line.mu) : turn_at(line, azimuth).cosine;
    const std::vector<double> of_sun =
        is_mean ? function_at(tables, 0, Cosine<double>::of(line.mu0)) : std::vector<double>();
    std::array<std::vector<double>, 2> functions;
    for (std::size_t which = 0; which < (stack_.slab.stokes > 1 ? 2U : 1U); ++which) {
      functions[which] = function_at(tables, which, cosine);
      for (std::size_t l = 0; l < of_sun.size(); ++l) functions[which][l] *= of_sun[l];
    }
    return functions;
  }

  void take(const SightLine& line, const WindowedSums& sums, double lasting, std::size_t at,
            std::size_t azimuth) {
    solution_.values[at] += sums.values[Kind::intensity];
    if (stack_.slab.stokes > 1) {
      const std::array<double, 2> into =
          stack_.slab.phi.empty() ? std::array{1.0, 0.0} : turn_at(line, azimuth).into_linear;
      for (const std::size_t s : {0U, 1U}) {
        solution_.values[at + 1 + s] += into[s] * sums.values[Kind::linear];
      }
    }
    for (std::size_t s = 0; s < stack_.layout.stokes(); ++s) {
      solution_.left_out[at + s] += sums.change + sums.uncorrected() + lasting;
      solution_.lasting[at + s] = lasting;
      solution_.noise[at + s] += sums.noise;
    }
  }

  const Stack<Real>& stack_;
  const Media<Real>& media_;
  double tolerance_;
  Solution<Real>& solution_;
  std::size_t first_ = 0;       ///< the first length that is tried,
  std::size_t most_ = endless;  ///< and the last that the moments allow
  std::size_t last_ = 0;        ///< the terms are 0 from here on
  Cache<std::size_t, SumTables> tables_{64};
};

}  // namespace

template <class Real>
void add_small_angle(const Stack<Real>& stack, const Media<Real>& media, const Discretisation& how,
                     Solution<Real>& solution) {
  solution.lasting.resize(solution.values.size());
  SmallAngleSum<Real> sum(stack, media, how, solution);
  std::vector<double> work(stack.sights.size());
  parallel_for(work.size(), how.kernel.threads, [&](std::size_t sight) { work[sight] = sum.add_to(sight); });
  sum.add_horizon_errors();
  solution.side_work += std::accumulate(work.begin(), work.end(), 0.0);
}

#define SCATKERN_INSTANTIATE(Real)                                                             \
  template void add_small_angle(const Stack<Real>&, const Media<Real>&, const Discretisation&, \
                                Solution<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
