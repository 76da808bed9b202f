#include "numeric/cache.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/families/common/squared_series.hpp"
#include "phase/particles/size_average.hpp"
#include "phase/particles/size_range.hpp"
#include "phase/particles/stratum.hpp"

// The integral over the sizes. The radii are cut into strata, each with equal Gauss panels. In each round,
// the strata whose error is the cheapest to lower get three times the panels, or one more is added in a tail.
//
// Single panels are not bisected. That would find the resonances that a node happens to hit and smooth them
// away, and leave no sign of the many that none does.
namespace scatkern::detail {
namespace {

template <class Real>
class SizeIntegral {
  using Grid = AngleGrid<Real>;

 public:
  SizeIntegral(const SizeDistribution& sizes, const SizeRun& run)
      : sizes_(sizes),
        run_(run),
        small_(WeightedDensity::for_small(sizes)),
        large_(WeightedDensity::for_large(sizes)),
        modulus_(std::hypot(round_to<double>(sizes.n), round_to<double>(sizes.k))),
        // The null rules fall by a factor 3 a node where the nearest pole is a third of a panel away.
        nodes_(sizes.rule ? sizes.rule->nodes : 2 * (digits<Real>() - (is_mpfr<Real> ? 8 : 0))) {}

  SizeAverage by_rule(const SizeRule& rule) && {
    // Panels go in groups, so that the small sizes have a small grid.
    const std::int64_t groups = min(rule.panels, 24);
    const std::array<Exact, 2> ends = ends_for_fixed_rule(sizes_);
    const auto edge = [&](std::int64_t panel) {
      return (ends[0] + ((ends[1] - ends[0]) * panel / rule.panels)) / sizes_.law.radius;
    };
    std::vector<Step> steps;
    for (std::int64_t group = 0; group < groups; ++group) {
      const std::int64_t first = rule.panels * group / groups;
      const std::int64_t end = rule.panels * (group + 1) / groups;
      add_stratum(edge(first), edge(end));
      steps.push_back({strata_.size() - 1, end - first});
    }
    planned_work_ = work_of(steps);
    if (planned_work_ > limits::size_rule_seconds) {
      fail(
          "{} panels of {} nodes up to the size parameter {:.4g} would take about {:.2g} hours of one "
          "core{}, past "
          "the limit of 1; use fewer",
          rule.panels, rule.nodes, strata_.back().largest_size, planned_work_ / 3600,
          is_mpfr<Real> ? " outside double" : "");
    }
    take(steps);
    return result();
  }

  SizeAverage adaptively(double goal, double most_work) && {
    lay_strata();
    // It begins with all but a small share of each tail.
    std::vector<Step> steps;
    for (std::size_t k = 0; k < strata_.size(); ++k) {
      if (small_.share(small_.from(), place(strata_[k].to)) > limits::distribution_tail &&
          large_.share(place(strata_[k].from), large_.to()) > limits::distribution_tail) {
        steps.push_back({k, 1});
      }
    }
    planned_work_ = work_of(steps) + most_work;
    while (!steps.empty()) {
      take(steps);
      steps = next_steps(goal);
    }
    return result();
  }

 private:
  /// A stratum is to get this many panels.
  struct Step {
    std::size_t stratum;
    std::int64_t panels;
    double error = 0;  ///< that this would lower, as the goal measures it
  };

  /// Of all strata together.
  struct Totals {
    Profile least, most, error, rounding;
  };

  static double place(const Exact& radius) { return log(round_to<double>(radius)); }

  void add_stratum(const Exact& from, const Exact& to) {
    const double size = sizes_.size<double>() * round_to<double>(to);
    const auto n = round_to<double>(sizes_.n);
    // A trapped wave has an order between x and nx, and the first comes at nx = pi.
    strata_.push_back({from, to, size, (n - 1) * size > 1 && n * size > 2});
  }

  /// Within a stratum the sizes need about the same number of waves, and the density changes by a factor that
  /// one panel can follow.
  void lay_strata() {
    const double depth = 6 - log_epsilon<Real>();
    // Below this size parameter the recurrences would overflow in double.
    const double from = max(small_.fall(depth, false), place_of_size(sizes_, 1e-40));
    const double to = min(large_.fall(depth, true), place_of_size(sizes_, limits::distribution_size));
    Exact edge = from == small_.from() ? Exact(sizes_.least / sizes_.law.radius) : Exact(exp(from));
    for (double v = from; v < to;) {
      double step = v < place_of_size(sizes_, 0.5) ? log(3) : log(1.4);
      while (abs(large_(v + (step / 2)) - large_(v)) + abs(large_(v + step) - large_(v + (step / 2))) >
             nodes_ / 4.0) {
        step *= 0.8;
      }
      v = v + (1.2 * step) >= to ? to : v + step;
      const Exact next =
          v == large_.to() ? Exact(sizes_.most.value_or(0) / sizes_.law.radius) : Exact(exp(v));
      add_stratum(std::exchange(edge, next), next);
    }
  }

  [[nodiscard]] double work_of(const Step& step) const {
    return strata_[step.stratum].work_a_sphere(modulus_) * static_cast<double>(step.panels * nodes_);
  }

  [[nodiscard]] double work_of(const std::vector<Step>& steps) const {
    return std::transform_reduce(steps.begin(), steps.end(), 0.0, std::plus(),
                                 [&](const Step& step) { return work_of(step); });
  }

  [[nodiscard]] std::shared_ptr<const Grid> grid(std::size_t blocks) const {
    return grids_.get(blocks, 0, [&] { return Grid(blocks); });
  }

  /// The panels of a stratum go in the same pieces for any number of threads, the dearest stratum first.
  void take(std::vector<Step> steps) {
    constexpr std::int64_t most_pieces = 16;
    std::ranges::sort(steps, std::greater(), &Step::stratum);
    struct Piece {
      const Step* step;
      std::int64_t first, end;
    };
    std::vector<Piece> pieces;
    for (const Step& step : steps) {
      const std::int64_t count =
          min({step.panels, most_pieces, 1 + static_cast<std::int64_t>(work_of(step) / 2e-3)});
      for (std::int64_t k = 0; k < count; ++k) {
        pieces.push_back({&step, step.panels * k / count, step.panels * (k + 1) / count});
      }
    }
    std::vector<PanelSums<Real>> sums(pieces.size(), PanelSums<Real>(0));
    const double before = std::exchange(work_, work_ + work_of(steps));
    parallel_for(
        pieces.size(), run_.threads,
        [&](std::size_t k) { sums[k] = sum_panels(*pieces[k].step, pieces[k].first, pieces[k].end); },
        progress_between(run_.progress, before / planned_work_, work_ / planned_work_));
    parallel_for(pieces.size(), run_.threads, [&](std::size_t k) {
      if (pieces[k].first > 0) return;
      for (std::size_t next = k + 1; next < pieces.size() && pieces[next].first > 0; ++next) {
        sums[k] += sums[next];
      }
      Stratum<Real>& stratum = strata_[pieces[k].step->stratum];
      stratum.panels = pieces[k].step->panels;
      stratum.take(std::move(sums[k]), *grid(stratum.blocks()));
    });
    first_ = min(first_, steps.back().stratum);
    last_ = max(last_, steps.front().stratum);
  }

  [[nodiscard]] PanelSums<Real> sum_panels(const Step& step, std::int64_t first, std::int64_t end) const {
    const Stratum<Real>& stratum = strata_[step.stratum];
    const std::shared_ptr<const Grid> angles = grid(stratum.blocks());
    PanelSummer<Real> summer(sizes_, *angles, nodes_);
    const Real from = round_to<Real>(stratum.from);
    const Real length = round_to<Real>((stratum.to - stratum.from) / step.panels);
    PanelSums<Real> sums = summer.sum(from + (length * static_cast<double>(first)), length);
    for (std::int64_t panel = first + 1; panel < end; ++panel) {
      sums += summer.sum(from + (length * static_cast<double>(panel)), length);
    }
    return sums;
  }

  /// What may lie beyond the last stratum on one side, as a multiple of that stratum.
  [[nodiscard]] double tail_share(bool upward) const {
    const Stratum<Real>& end = strata_[upward ? last_ : first_];
    const WeightedDensity& weight = upward ? large_ : small_;
    const double from = place(end.from);
    const double to = place(end.to);
    const double beyond = upward ? weight.share(to, weight.to()) : weight.share(weight.from(), from);
    // A small sphere scatters little, so that one resonance in the tail may outweigh all the rest of it.
    const double resonance = end.largest_size < 5 ? max(1.0, modulus_ * modulus_) : 1;
    return beyond > 0 ? size_tail_factor * resonance * beyond / weight.share(from, to) : 0;
  }

  [[nodiscard]] Profile tail(bool upward) const {
    Profile error;
    error.add(tail_share(upward), strata_[upward ? last_ : first_].most);
    return error;
  }

  [[nodiscard]] SizeChanges changes() const {
    SizeChanges all;
    const auto add = [](double factor, const auto& from, SizeChanges::Elements& to) {
      for (std::size_t e = 0; e < to.size(); ++e) {
        to[e].resize(from[e].size());
        for (std::size_t j = 0; j < to[e].size(); ++j) to[e][j] += factor * to_double(from[e][j]);
      }
    };
    double missed = 0;
    for (std::size_t k = first_; k <= last_; ++k) {
      const Stratum<Real>& stratum = strata_[k];
      auto& own = all.by_grid[stratum.blocks()];
      for (std::size_t rule = 0; rule < null_variations; ++rule) add(1, stratum.null_values[rule], own[rule]);
      add((k == first_ ? tail_share(false) : 0) + (k == last_ ? tail_share(true) : 0), stratum.values,
          own.back());
      missed = std::hypot(missed, stratum.missed);
    }
    for (double& value : all.by_grid.begin()->second.back()[0]) value += missed;
    return all;
  }

  [[nodiscard]] Totals totals() const {
    Totals all;
    const long double eps = exp(static_cast<long double>(log_epsilon<Real>()));
    Profile noise;
    for (std::size_t k = first_; k <= last_; ++k) {
      const Stratum<Real>& stratum = strata_[k];
      all.least.add(1, stratum.least);
      all.most.add(1, stratum.most);
      noise.join_with(stratum.noise, [](long double a, long double b) { return std::hypot(a, b); });
      all.rounding.add(eps * sphere_ulps(stratum.largest_size * (1 + modulus_), sizes_.contrast(),
                                         static_cast<double>(stratum.panels)),
                       stratum.most);
    }
    // In the series, the rounding of the forward peak reaches every angle.
    const long double of_peak = all.most.bands[0] * exp(static_cast<long double>(log_epsilon<Wide<Real>>()));
    for (long double& band : all.rounding.bands) band += size_series_ulps * of_peak;
    all.error = all.rounding;
    all.error.add(size_noise_factor, noise);
    all.error.add(1, tail(false));
    all.error.add(1, tail(true));
    return all;
  }

  /// Of the phase function, whose normalisation has the error of the area.
  static double relative_error(const Profile& error, const Totals& all) {
    long double worst = 0;
    for (std::size_t band = 0; band < error.bands.size(); ++band) {
      worst = max(worst, (error.bands[band] + (all.most.bands[band] * error.area / all.most.area)) /
                             all.least.bands[band]);
    }
    return static_cast<double>(worst);
  }

  [[nodiscard]] double measure(const Profile& error, const Totals& all) const {
    const double of_absorption =
        static_cast<double>(error.absorption / (all.most.area + all.most.absorption));
    return max(of_absorption, sizes_.is_for_moments() ? static_cast<double>(error.area / all.most.area)
                                                      : relative_error(error, all));
  }

  /// Those that lower the square of the error the most for their work, as far as the work that is left goes.
  [[nodiscard]] std::vector<Step> next_steps(double goal) const {
    const Totals all = totals();
    const double error = measure(all.error, all);
    if (error <= max(goal, 2 * measure(all.rounding, all))) return {};
    std::vector<Step> open;
    for (std::size_t k = first_; k <= last_; ++k) {
      // The null rules see rounding too, which more panels hardly lower.
      const double own = size_noise_factor * measure(strata_[k].noise, all);
      if (!strata_[k].has_stalled && own > measure(all.rounding, all) / 4) {
        open.push_back({k, 3 * strata_[k].panels, own});
      }
    }
    if (first_ > 0) open.push_back({first_ - 1, 1, measure(tail(false), all)});
    if (last_ + 1 < strata_.size()) open.push_back({last_ + 1, 1, measure(tail(true), all)});
    // A small share of the error is not worth a step, however cheap.
    std::erase_if(open, [&](const Step& step) { return step.error < error / 64; });
    const auto gain = [&](const Step& step) { return (2 * log(step.error)) - log(work_of(step)); };
    std::ranges::stable_sort(open, std::greater(), gain);
    std::vector<Step> steps;
    double left = planned_work_ - work_;
    for (const Step& step : open) {
      if (work_of(step) > left || (!steps.empty() && gain(step) < gain(steps[0]) - log(16))) continue;
      left -= work_of(step);
      steps.push_back(step);
    }
    return steps;
  }

  /// The Legendre series of one element, from the cosine series of the sums on each grid.
  [[nodiscard]] std::vector<Mpfr> series_of(std::size_t element) const {
    std::map<std::size_t, std::vector<Real>> by_grid;
    for (std::size_t k = first_; k <= last_; ++k) {
      const std::vector<Real>& values = strata_[k].values[element];
      std::vector<Real>& sum = by_grid.try_emplace(strata_[k].blocks(), values.size(), Real(0)).first->second;
      std::ranges::transform(sum, values, sum.begin(), std::plus());
    }
    std::vector<Wide<Real>> fourier((2 * static_cast<std::size_t>(strata_[last_].waves)) + 1, Wide<Real>(0));
    for (const auto& [blocks, values] : by_grid) grid(blocks)->add_fourier(values, fourier);
    // Two words have the range of double, so the numbers are brought near 1.
    const Mpfr scale = static_cast<double>(totals().most.area);
    std::vector<Mpfr> scaled;
    for (const Wide<Real>& term : fourier) scaled.push_back(convert<Mpfr>(term) / scale);
    std::vector<Mpfr> series = legendre_from_fourier(scaled, digits<Wide<Real>>());
    for (Mpfr& term : series) term *= scale;
    return series;
  }

  [[nodiscard]] SizeAverage result() const {
    std::array<std::vector<Mpfr>, PanelSums<Real>::elements> series;
    parallel_for(series.size(), run_.threads, [&](std::size_t e) { series[e] = series_of(e); });
    SizeAverage average;
    // The coefficient of L_0 is half the integral.
    const Mpfr half_area = series[0][0];
    for (std::vector<Mpfr>& one : series) {
      for (Mpfr& term : one) term /= half_area;
    }
    average.plain = {series[0], series[0], series[1], series[1], series[2], series[3]};
    average.scattering = 2 * half_area;
    average.absorption = 0;
    for (std::size_t k = first_; k <= last_; ++k) {
      average.absorption += convert<Mpfr>(*(strata_[k].values[0].end() - PanelSums<Real>::extras));
      average.sizes += strata_[k].panels * nodes_;
    }
    const Totals all = totals();
    const long double area = to_double(average.scattering);
    average.error.moment = static_cast<double>(all.error.area / area);
    average.error.relative = relative_error(all.error, all);
    for (std::size_t band = 0; band < all.error.bands.size(); ++band) {
      average.error.bands.push_back(static_cast<double>(
          (all.error.bands[band] + (all.most.bands[band] * average.error.moment)) / area));
    }
    // A resonance that is missed may absorb as much as it would scatter.
    average.absorption_error = sizes_.k == 0 ? 0 : static_cast<double>(all.error.absorption + all.error.area);
    average.rounding = relative_error(all.rounding, all);
    average.ends = {round_to<double>(strata_[first_].from * sizes_.law.radius),
                    round_to<double>(strata_[last_].to * sizes_.law.radius)};
    average.work = work_;
    average.changes = std::make_shared<const SizeChanges>(changes());
    return average;
  }

  const SizeDistribution& sizes_;
  const SizeRun& run_;
  WeightedDensity small_;
  WeightedDensity large_;
  double modulus_;  ///< of the index
  int nodes_;
  std::vector<Stratum<Real>> strata_;
  /// The strata from the first to the last have been summed.
  std::size_t first_ = std::numeric_limits<std::size_t>::max();
  std::size_t last_ = 0;
  double work_ = 0;
  double planned_work_ = 0;
  mutable Cache<std::size_t, Grid> grids_{1};
};

}  // namespace

template <class Real>
SizeAverage integrate_sizes(const SizeDistribution& sizes, double goal, double most_work,
                            const SizeRun& run) {
  SizeIntegral<Real> integral(sizes, run);
  return sizes.rule ? std::move(integral).by_rule(*sizes.rule)
                    : std::move(integral).adaptively(goal, most_work);
}

template SizeAverage integrate_sizes<double>(const SizeDistribution&, double, double, const SizeRun&);
template SizeAverage integrate_sizes<Mpfr>(const SizeDistribution&, double, double, const SizeRun&);

}  // namespace scatkern::detail
