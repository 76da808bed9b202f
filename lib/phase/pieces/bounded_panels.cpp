#include "phase/pieces/bounded_panels.hpp"

#include <queue>

// Each panel gets the lowest order at which the bound of docs/mathematics.md, "Bounded panels", meets its
// share of the tolerance. One that has none is bisected.
namespace scatkern::detail {
namespace {

/// The orders to choose from, ascending. With the highest, a panel may be half its length from a singularity.
/// At many digits there are few, since each rule is costly to make.
std::vector<int> gauss_orders(double log_tolerance) {
  const int highest = 4 * (7 + static_cast<int>(-log_tolerance / 10));
  std::vector<int> orders;
  for (int order = highest; order >= 2;
       order = order > 100 ? (order + 1) / 2 : order - 2 - (2 * (order / 16))) {
    orders.push_back(order);
  }
  std::ranges::reverse(orders);
  return orders;
}

/// sinh(x)/x and (cosh(x) - 1)/x^2, for an x that may have underflowed.
double sinh_ratio(double x) { return x < 1e-8 ? 1 : sinh(x) / x; }
double cosh_ratio(double x) { return pow(sinh_ratio(x / 2), 2) / 2; }

template <class Real>
class PanelPlanner {
 public:
  PanelPlanner(const Term<Real>& term, const Geometry<Real>& geometry, const Oscillation& factor,
               double log_tolerance)
      : term_(term),
        geometry_(geometry),
        factor_(factor),
        log_tolerance_(log_tolerance),
        orders_(gauss_orders(log_tolerance)) {}

  BoundedPanels<Real> plan() && {
    std::vector<Panel<Real>> first;
    for (const bool backward : {false, true}) {
      std::vector<Real> cuts = geometry_.azimuths_of(term_.features().knots, backward);
      cuts.insert(cuts.end(), {Real(0), pi<Real>() / 2});
      append_panels(first, backward, std::move(cuts));
    }
    log_least_share_ = -log(256 + static_cast<double>(first.size()));
    for (Panel<Real>& panel : first) push(std::move(panel));
    // Each singular point takes about ten panels a digit.
    budget_ = 40'000 + (20 * digits<Real>() * (10 + std::ssize(term_.features().jumps))) +
              (8 * std::ssize(first)) + factor_.frequency;
    while (!pending_.empty()) {
      poll_interrupt();
      const Cell cell = pending_.top();
      pending_.pop();
      plan_.hit_limit = --budget_ < 0;
      settle(cell);
    }
    plan_.truncation = exp(Real(log_truncation_)) + jump_error();
    return std::move(plan_);
  }

 private:
  /// A panel, and what one sample at its middle says of it.
  struct Cell {
    Panel<Real> panel;
    Cosine<Real> middle;
    double log_length;
    double log_mass;   ///< about its integral
    double log_noise;  ///< about the rounding error of that

    /// The largest come first, since they set the scale for the rest.
    bool operator<(const Cell& other) const { return log_mass < other.log_mass; }
  };

  struct Choice {
    int order;
    double log_error;
  };

  [[nodiscard]] Cosine<Real> cosine_at(bool backward, const Real& s) const {
    const Real sine = sin(s / 2);
    Cosine<Real> cosine;
    geometry_.cosine_at(backward, sine * sine, cosine);
    return cosine;
  }

  /// A bound on the factor sin s within r of the azimuth s.
  [[nodiscard]] double log_sine(const Real& s, const Real& r) const {
    return factor_.times_sine ? min(0.0, log_abs(s + r)) + log(cosh(to_double(r))) : 0;
  }

  void push(Panel<Real> panel) {
    const Real middle = (panel.from + panel.to) / 2;
    Cosine<Real> cosine = cosine_at(panel.backward, middle);
    term_.evaluate(cosine, sample_);
    ++plan_.evaluations;
    const double log_length = log_abs(panel.to - panel.from);
    const double log_weight = log_length + log_sine(middle, 0);
    const auto weighted = [&](const Real& x) { return isfinite(x) ? log_weight + log_abs(x) : -infinity; };
    pending_.push({std::move(panel), std::move(cosine), log_length, weighted(sample_.value),
                   min(weighted(sample_.error) + log_epsilon<Real>(), weighted(sample_.value) - 8)});
  }

  /// The cosines of the panel, and of the disc that is `disc_ratio` times as wide.
  [[nodiscard]] Neighbourhood<Real> neighbourhood(const Cell& cell, double disc_ratio) const {
    const Panel<Real>& panel = cell.panel;
    const bool backward = cell.middle.t < 0;
    const auto distance = [&](const Cosine<Real>& cosine) { return backward ? cosine.above : cosine.below; };
    const Real first = distance(cosine_at(panel.backward, panel.from));
    const Real last = distance(cosine_at(panel.backward, panel.to));
    const Real margin = distance_error * epsilon<Real>();
    const Real centre = distance(cell.middle);
    // |cos(s + z) - cos s| <= s sinh r + (cosh r - 1) for |z| <= r
    const Real s = (panel.from + panel.to) / 2;
    const Real r = (panel.to - panel.from) * (disc_ratio / 2);
    const Real radius = geometry_.span * r * (s * sinh_ratio(to_double(r)) + r * cosh_ratio(to_double(r))) +
                        2 * margin * centre;
    Neighbourhood<Real> near{backward,
                             min(first, last) * (1 - margin),
                             max(first, last) * (1 + margin),
                             centre,
                             radius,
                             Neighbourhood<Real>::chord_radius_of(centre, radius)};
    if (backward == panel.backward && (backward ? geometry_.backward_gap : geometry_.forward_gap) == 0) {
      // On a diagonal the half chord is sqrt(B) sin(s/2), which is analytic at s = 0 too.
      const double half = to_double(r) / 2;
      near.chord_radius =
          sqrt(geometry_.span) * (r / 2 * (sinh_ratio(half) + s * r / 4 * cosh_ratio(half)) + margin * s);
    }
    return near;
  }

  /// If |f| <= M on the Bernstein ellipse rho, n >= 2 points on [-1, 1] err by at most
  /// (64/15) M rho^(2-2n) / (rho^2 - 1). That ellipse lies in the disc of radius (rho + 1/rho)/2, which is
  /// `disc_ratio`. The slack enters the integral and the rule alike.
  [[nodiscard]] Choice least_order(const Cell& cell, double disc_ratio, double log_size, double log_slack,
                                   double log_allowed) const {
    const Real s = (cell.panel.from + cell.panel.to) / 2;
    const Real half = (cell.panel.to - cell.panel.from) / 2;
    const double height = sqrt((disc_ratio * disc_ratio) - 1);
    const double rho = disc_ratio + height;
    const double log_factor = cell.log_length + log_size + log_sine(s, half * disc_ratio) +
                              (factor_.frequency * height * to_double(half)) +
                              log(32.0 / 15 / ((rho * rho) - 1));
    const double log_rough = cell.log_length + log_slack + log_sine(s, half) + std::numbers::ln2;
    const double needed = 1 + ((log_factor - log_allowed) / (2 * log(rho)));
    const int order = *std::lower_bound(orders_.begin(), orders_.end() - 1, needed);
    return {order, log_sum(log_factor - (2 * (order - 1) * log(rho)), log_rough)};
  }

  /// The lowest order that meets the error allowed, or else the least error.
  [[nodiscard]] Choice choose(const Cell& cell, double log_allowed) {
    Choice best{orders_.front(), infinity};
    const auto consider = [&](const Choice& other) {
      const bool both_suffice = max(best.log_error, other.log_error) <= log_allowed + 1;
      const bool is_better = both_suffice ? other.order < best.order : other.log_error < best.log_error;
      if (is_better) best = other;
      return is_better;
    };
    // A wider disc lowers the order until it nears a singularity. Below 12 points another bound costs more.
    for (const double disc_ratio : {2, 4, 16, 256}) {
      const double log_gain =
          2 * (orders_.back() - 1) * log(disc_ratio + sqrt((disc_ratio * disc_ratio) - 1));
      const LocalBound bound =
          term_.local_bound(neighbourhood(cell, disc_ratio), {log_gain, log_allowed - cell.log_length - 1});
      // Such a bound takes as long as a hundred others.
      if (bound.is_lost_in_rounding) budget_ -= 100;
      const bool gained =
          consider(least_order(cell, disc_ratio, bound.log_size, bound.log_slack, log_allowed));
      consider(least_order(cell, disc_ratio, bound.log_supremum, bound.log_half_range, log_allowed));
      if (!gained || best.log_error > log_allowed + 1 || best.order <= 12 ||
          cell.log_length + log(disc_ratio) > 1.5) {
        break;
      }
    }
    return best;
  }

  /// Whether the halves of a panel would have other cosines, or a slower oscillation.
  [[nodiscard]] bool can_bisect(const Cell& cell) const {
    const Neighbourhood<Real> near = neighbourhood(cell, 1);
    const bool has_cosines = near.to - near.from > 8 * distance_error * epsilon<Real>() * near.to &&
                             log_abs(near.to) > log_least_distance_;
    return has_cosines || cell.log_length + log(factor_.frequency + 1.0) > 0;
  }

  void settle(const Cell& cell) {
    // A panel gets a quarter of the tolerance on its own mass, or on its share of the mass that is known.
    const double log_share = max(cell.log_length - log(std::numbers::pi), log_least_share_);
    const double log_allowed = max({log_tolerance_ + max(cell.log_mass, log_total_ + log_share),
                                    cell.log_noise, log_underflow_ + log_share}) -
                               log(8);
    const Choice choice = choose(cell, log_allowed);
    if (choice.log_error > log_allowed + 1 && !plan_.hit_limit && can_bisect(cell)) {
      const Panel<Real>& panel = cell.panel;
      const Real middle = (panel.from + panel.to) / 2;
      push({panel.backward, panel.from, middle});
      push({panel.backward, middle, panel.to});
      return;
    }
    plan_.panels.push_back(cell.panel);
    plan_.orders.push_back(choice.order);
    log_total_ = log_sum(log_total_, cell.log_mass);
    log_truncation_ = log_sum(log_truncation_, choice.log_error);
  }

  /// A jump is placed only to within its width d in t. At the depth h into the range, that is within
  /// 3d / sqrt(B max(h, d)) in the azimuth.
  [[nodiscard]] Real jump_error() const {
    Real error = 0;
    for (const Jump<Real>& jump : term_.features().jumps) {
      for (const bool backward : {false, true}) {
        const Real depth = geometry_.depth_of(jump.at, backward);
        const Real width = 2 * jump.width;
        if (depth < -width || depth > geometry_.span + width) continue;
        const Real azimuth = 3 * width / sqrt(geometry_.span * max(depth, width));
        error += jump.height * min<Real>(azimuth, 2) *
                 (factor_.times_sine ? min<Real>(1, 2 * sqrt(abs(depth) + width)) : Real(1));
      }
    }
    return error;
  }

  const Term<Real>& term_;
  const Geometry<Real>& geometry_;
  Oscillation factor_;
  double log_tolerance_;
  std::vector<int> orders_;
  double log_underflow_ = log_abs(tiny<Real>()) + (is_mpfr<Real> ? 100 : 0);
  /// Panels stop short of an end where the distance underflows, or in MPFR far below any tolerance.
  double log_least_distance_ = max(log_abs(tiny<Real>()) + 40, (8 * log_epsilon<Real>()) - 2000);
  std::int64_t budget_ = 0;  ///< of panels
  double log_least_share_ = 0;
  double log_total_ = -infinity;
  double log_truncation_ = -infinity;
  Sample<Real> sample_;
  std::priority_queue<Cell> pending_;
  BoundedPanels<Real> plan_;
};

}  // namespace

template <class Real>
BoundedPanels<Real> bounded_panels(const Term<Real>& term, const Geometry<Real>& geometry,
                                   const Oscillation& factor, double log_tolerance) {
  return PanelPlanner<Real>(term, geometry, factor, log_tolerance).plan();
}

/// The integral of p(cos s) sin s. With x = y = 0 the azimuth is the scattering angle.
template <class Real>
Area<Real> area_of(const Term<Real>& term, double log_tolerance) {
  const Geometry<Real> equator(Real(0), Real(0));
  const BoundedPanels<Real> plan = bounded_panels(term, equator, {0, true}, log_tolerance);
  if (plan.hit_limit) return {0, infinity, true};
  Cosine<Real> cosine;
  Sample<Real> sample;
  auto integrand = [&](bool backward, const Real& s, const Real& weight, Sums<Real>& sums) {
    const Real sine = sin(s / 2);
    equator.cosine_at(backward, sine * sine, cosine);
    term.evaluate(cosine, sample);
    const Real factor = weight * sin(s);
    sums.values[0] += factor * sample.value;
    sums.noise += factor * (sample.error + area_ulps * abs(sample.value));
  };
  const Sums<Real> sums = integrate_on(plan, 1, integrand);
  const Real error = sums.noise + plan.truncation / epsilon<Real>();
  return {sums.values[0], log_abs(error / sums.values[0]) + log_epsilon<Real>(), plan.hit_limit};
}

#define SCATKERN_INSTANTIATE(Real)                                                                          \
  template BoundedPanels<Real> bounded_panels(const Term<Real>&, const Geometry<Real>&, const Oscillation&, \
                                              double);                                                      \
  template Area<Real> area_of(const Term<Real>&, double);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
