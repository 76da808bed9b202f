#include "slab/settling/ladder.hpp"

#include "numeric/error_model.hpp"
#include "slab/kernels/truncation.hpp"
#include "slab/ordinates.hpp"

// If the errors fall like N^-p, a solution at N is off by its distance from that at M, over (N/M)^p - 1. Two
// solutions often agree by chance, so each of the three before the last has its say, and the largest counts
// (17).
namespace scatkern::detail::slab {
namespace {

constexpr std::size_t rungs_compared = 3;

}  // namespace

template <class Real>
Ladder<Real>::Ladder(const Stack<Real>& stack) : stack_(stack) {
  for (const auto& layer : stack.layers) {
    // Air has three terms, and no peak.
    if (series_length(Access::mixture(stack.phases[layer.phase]), 1).value_or(4) <= 3) continue;
    thinnest_peak_ = min(thinnest_peak_, to_double(layer.tau));
  }
}

/// From the solution so many steps back to the last.
template <class Real>
Real Ladder<Real>::distance(std::size_t back, std::size_t at) const {
  const Real& now = solution().values[at];
  const Real& before = rungs_[rungs_.size() - 1 - back].solution.values[at];
  return now == before ? Real(0) : Real(abs(now - before));
}

template <class Real>
double Ladder<Real>::log_relative_distance(std::size_t back, std::size_t at) const {
  const Real own = distance(back, at);
  if (own <= solution().noise[at]) return -infinity;
  const double log_ratio = log_abs(own) - log_abs(solution().values[stack_.layout.scale_of(at)]);
  return isnan(log_ratio) ? infinity : log_ratio;
}

/// The highest p that the largest distances of these values allow. Values without a digit yet have no say.
template <class Real>
double Ladder<Real>::observed_order(std::size_t from, std::size_t end) const {
  std::array<double, rungs_compared> largest{};
  largest.fill(-infinity);
  for (std::size_t at = from; at < end; ++at) {
    if (log_relative_distance(1, at) > log(0.1)) continue;
    for (std::size_t k = 0; k < largest.size(); ++k) {
      largest[k] = max(largest[k], log_relative_distance(k + 1, at));
    }
  }
  const auto log_law = [&](std::size_t k, double order) {
    return log(pow(1.0 * how().streams / rungs_[rungs_.size() - 2 - k].how.streams, order) - 1);
  };
  const auto is_allowed = [&](double order) {
    for (std::size_t k = 0; k + 1 < largest.size(); ++k) {
      if (largest[k + 1] - largest[k] < log_law(k + 1, order) - log_law(k, order)) return false;
    }
    return true;
  };
  double order = highest_order;
  while (order > lowest_order && !is_allowed(order)) order *= 0.9;
  return order;
}

/// What the distance to each earlier solution is multiplied by.
template <class Real>
std::vector<double> Ladder<Real>::factors_at(double order) const {
  const Rung& last = rungs_.back();
  std::vector<double> factors;
  for (auto rung = rungs_.rbegin() + 1; rung != rungs_.rend(); ++rung) {
    const double of_law = ladder_factor / (pow(1.0 * last.how.streams / rung->how.streams, order) - 1);
    // Until the first node is well inside the finest scale, the error falls only as the logarithm of that
    // node does.
    const double of_horizon = horizon_factor * log(horizon_margin * last.first_node / stack_.finest_scale()) /
                              max(log(rung->first_node / last.first_node), 0.1);
    // Older solutions differ for other reasons.
    factors.push_back(factors.size() < 2 ? max(of_law, of_horizon) : of_law);
  }
  // An error that changes its sign may be as large as the last change, however fast it fell before.
  factors.front() = max(factors.front(), 1.0);
  return factors;
}

/// Whether a value follows no law yet: it has no digit, or the taper blurs its sun or its view across the
/// horizon.
template <class Real>
bool Ladder<Real>::is_unresolved(std::size_t at) const {
  if (log_relative_distance(1, at) > log(0.1)) return true;
  Real lowest = stack_.suns[stack_.gauges[stack_.gauge_of(at)].sun];
  if (!stack_.layout.is_flux(at)) {
    lowest = min(lowest, stack_.views[stack_.sights[stack_.layout.sight_of(at)].view]);
  }
  return how().form == KernelForm::tapered && lowest * how().streams < taper_blur;
}

template <class Real>
void Ladder<Real>::set_errors(std::size_t from, std::size_t end) {
  const std::vector<double> slow = factors_at(slow_order);
  // The narrower parts of p, which come in next, converge more slowly. Under a taper they may not have begun
  // to.
  double order = order_share * observed_order(from, end);
  if (how().form == KernelForm::tapered) {
    const bool has_begun = thinnest_peak_ * how().streams >= taper_blur && !solution().misses_wide_peak;
    order = has_begun ? min(order, highest_order / 2) : lowest_order;
  }
  const std::vector<double> fitted = factors_at(max(lowest_order, order));
  for (std::size_t at = from; at < end; ++at) {
    const Real& noise = solution().noise[at];
    const std::vector<double>& factors = is_unresolved(at) ? slow : fitted;
    Real error = 0;
    for (std::size_t k = 0; k < rungs_compared; ++k) {
      const Real own = distance(k + 1, at);
      // Noise is not magnified.
      const Real claim = own <= noise ? Real(own * min(1.0, factors[k]))
                                      : Real(((own - noise) * factors[k]) + (noise * min(1.0, factors[k])));
      if (!(claim <= error)) error = isnan(claim) ? Real(infinity) : claim;
    }
    errors_[at] = error + noise + solution().left_out[at];
    if (isnan(errors_[at])) errors_[at] = infinity;
  }
}

template <class Real>
void Ladder<Real>::add(Solution<Real> solution, const Discretisation& how) {
  rungs_.push_back(
      {std::move(solution), how, hemisphere_rule<double>(how.streams, how.grading).nodes.front()});
  if (rungs_.size() > rungs_compared + 1) rungs_.pop_front();
  const Layout& layout = stack_.layout;
  errors_.assign(layout.size(), Real(infinity));
  if (rungs_.size() == 1) return;
  log_change_ = -infinity;
  for (std::size_t at = 0; at < layout.size(); ++at) {
    log_change_ = max(log_change_, min(0.0, log_relative_distance(1, at)));
  }
  if (rungs_.size() <= rungs_compared) return;
  // Fluxes settle sooner than radiances do.
  set_errors(0, layout.fluxes.size());
  set_errors(layout.fluxes.size(), layout.size());
}

#define SCATKERN_INSTANTIATE(Real) template class Ladder<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
