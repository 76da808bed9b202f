#pragma once

#include <functional>

#include "phase/formula/interval.hpp"
#include "phase/formula/program.hpp"
#include "phase/formula/taylor_model.hpp"

/// A range and a Taylor model for each node of a formula.
namespace scatkern::detail {

/// What is known of a node on a real interval of t, and on a complex disc about it.
template <class Number>
struct Enclosure {
  TaylorModel<Number> model;
  Interval<Number> range;
};

/// What stood in the way of an enclosure.
struct Obstacles {
  bool is_not_real = false;         ///< an argument is outside its function's domain on the whole interval
  bool may_be_not_real = false;     ///< or perhaps on a part of it
  bool needs_digits = false;        ///< rounding hid something
  std::optional<std::size_t> kink;  ///< the condition of the first switch that may change its branch
};

/// Encloses the nodes of a formula in turn. A node that is not analytic on the disc, or is far larger there
/// than on the interval, becomes a constant with slack.
template <class Number>
class Encloser {
 public:
  struct Setting {
    std::size_t terms;
    Number extent;  ///< the interval is within |z| <= extent of the unit disc
    /// The analytic part will count for less than the slack, by the exponential of this.
    double log_gain;
    /// Whether no more digits will be tried. An argument that is lost in rounding then counts as harmless.
    bool is_last_try;
    /// The sign that a node has at both ends of the interval, or 0. It may be empty.
    std::function<int(std::size_t)> sign_at_ends;
  };

  Encloser(const Program<Number>& program, Setting setting)
      : program_(program), setting_(std::move(setting)) {}

  /// `leaf` encloses the leaves that are not constant.
  const Enclosure<Number>& run(const std::function<Enclosure<Number>(std::size_t)>& leaf);

  /// Makes one sound enclosure of a model, which may be infinite, and a range.
  Enclosure<Number> settled(TaylorModel<Number> model, Interval<Number> range);
  Enclosure<Number> function(const FormulaNode& node, const Enclosure<Number>& x);

  const Enclosure<Number>& operator[](std::size_t node) const { return nodes_[node]; }
  [[nodiscard]] const Obstacles& obstacles() const { return obstacles_; }

 private:
  using Model = TaylorModel<Number>;
  using Range = Interval<Number>;

  [[nodiscard]] Enclosure<Number> constant(const Number& value, const Number& noise = 0) const;
  Enclosure<Number> operate(const FormulaNode& node);
  Enclosure<Number> product(const Enclosure<Number>& a, const Enclosure<Number>& b);
  Enclosure<Number> power(std::size_t base, std::size_t exponent, int sign);
  Enclosure<Number> whole_power(const Enclosure<Number>& base, int exponent);
  Enclosure<Number> branch(const FormulaNode& node);
  int sign_of_condition(const FormulaNode& node);
  Range within_domain(const Enclosure<Number>& x, const Range& domain);
  Model power_model(const Model& base, const Number& exponent);
  Model hyperbolic_model(Operation operation, const Model& x);
  Model function_model(const FormulaNode& node, const Model& x);

  const Program<Number>& program_;
  Setting setting_;
  TaylorArithmetic<Number> taylor_;
  IntervalArithmetic<Number> intervals_;
  std::vector<Enclosure<Number>> nodes_;
  Number variable_scale_ = 1;  ///< the radius of a chart's z
  Obstacles obstacles_;
};

}  // namespace scatkern::detail
