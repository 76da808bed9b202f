#pragma once

#include "numeric/real.hpp"

namespace scatkern::detail {

/// A real interval of w, the distance of t from one end, and a complex disc about it.
template <class Real>
struct Neighbourhood {
  bool backward;  ///< w is 1 + t, and not 1 - t
  Real from;
  Real to;
  Real centre;
  Real radius;
  /// The radius of a disc of the half chord sqrt(w/2) about its value at the centre, which may be given in
  /// place of the first, since the angle is analytic in it. It is infinite if there is none.
  Real chord_radius;

  /// The disc that is `disc_ratio` times as wide as the interval.
  static Neighbourhood about(bool backward, const Real& from, const Real& to, double disc_ratio) {
    const Real half = (to - from) / 2;
    return {
        backward, from, to, from + half, half * disc_ratio, chord_radius_of(from + half, half * disc_ratio)};
  }

  /// |sqrt(1 + z) - 1| <= 1 - sqrt(1 - |z|)
  static Real chord_radius_of(const Real& centre, const Real& radius) {
    if (radius >= centre) return infinity;
    return sqrt(centre / 2) * (radius / centre) / (1 + sqrt(1 - radius / centre));
  }
};

/// What a bound is wanted for, so that no more work is spent on it than that needs.
struct BoundGoal {
  /// The rule that follows will divide the analytic part by about the exponential of this.
  double log_gain;
  double log_negligible;
};

/// Bounds on p near an interval, as logarithms. On the interval, p = g + e, where g is analytic on the disc.
struct LocalBound {
  double log_size = infinity;        ///< of |g| on the disc
  double log_slack = infinity;       ///< of |e|
  double log_supremum = infinity;    ///< of |p| on the interval
  double log_half_range = infinity;  ///< of the distance of p from some constant there
  /// Whether rounding still stood in the way at the most digits that are tried, which is costly.
  bool is_lost_in_rounding = false;

  /// The error that is left of it for this goal.
  [[nodiscard]] double log_error(const BoundGoal& goal) const {
    return min(max(log_size - goal.log_gain, log_slack), log_half_range);
  }

  [[nodiscard]] LocalBound scaled(double log_factor) const {
    return {log_size + log_factor, log_slack + log_factor, log_supremum + log_factor,
            log_half_range + log_factor, is_lost_in_rounding};
  }
};

/// log(exp(a) + exp(b))
inline double log_sum(double a, double b) {
  return isinf(a) || isinf(b) ? max(a, b) : max(a, b) + log1p(exp(-abs(a - b)));
}

}  // namespace scatkern::detail
