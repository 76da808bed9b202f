#pragma once

#include <deque>

#include "phase/formula/chart.hpp"
#include "phase/formula/enclosure.hpp"
#include "phase/formula/evaluator.hpp"
#include "phase/pieces/local_bound.hpp"

/// Rigorous bounds on a formula near an interval, from which the quadrature gets its error.
namespace scatkern::detail {

struct FormulaBound : LocalBound {
  double log_negative_part = infinity;  ///< of how far the formula may be below 0
  Obstacles obstacles = {};
  int tries = 1;  ///< the number of precisions that it took
};

/// Bounds a formula near intervals of t: in long double, in a chart beside a 0/0, and with more digits where
/// rounding is what stands in the way.
class FormulaBounds {
 public:
  explicit FormulaBounds(const Formula& formula);

  [[nodiscard]] const Programs& programs() const { return programs_; }

  /// It stops at the first bound that `suffices`.
  template <class Number>
  [[nodiscard]] FormulaBound near(const Neighbourhood<Number>& where, double log_gain,
                                  const std::function<bool(const FormulaBound&)>& suffices) const;

 private:
  template <class Number>
  class Attempt;

  Programs programs_;
  std::vector<Chart> charts_;
  std::deque<Programs> chart_programs_;
  /// Whether the formula needs the angle at t = 1 and at t = -1, and so is no analytic function of t there.
  std::array<bool, 2> needs_angle_ = {};
  bool is_even_;
};

}  // namespace scatkern::detail
