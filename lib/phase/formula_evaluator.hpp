#pragma once

#include "phase/cosine.hpp"
#include "phase/formula.hpp"

namespace scatkern::detail {

/// A value and a running bound on its absolute error, in units of epsilon.
template <class Real>
struct Tracked {
  Real value;
  Real error;
};

/// Evaluates a formula with a running error analysis, so that its own cancellations show in the stated error.
template <class Real>
class FormulaEvaluator {
  using Value = Tracked<Real>;

 public:
  explicit FormulaEvaluator(const Formula& formula) : nodes_(formula.nodes), eps_(epsilon<Real>()) {
    for (const FormulaNode& node : nodes_) {
      const Real constant = node.operation == Operation::pi ? pi<Real>() : round_to<Real>(node.constant);
      steps_.push_back(
          {Affine<Real>(node.constant, node.slope), constant, node.is_number(), node.whole_number()});
    }
  }

  /// The value of each of the first `count` nodes.
  void evaluate(const Cosine<Real>& cosine, std::size_t count, std::vector<Value>& values) const {
    values.resize(count);
    for (std::size_t k = 0; k < count; ++k) {
      const FormulaNode& node = nodes_[k];
      Value& out = values[k];
      if (steps_[k].is_number || node.operation == Operation::pi) {
        out = {steps_[k].constant, steps_[k].whole ? Real(0) : Real(abs(steps_[k].constant) / 2)};
      } else if (node.operation == Operation::affine) {
        out.error = steps_[k].affine.evaluate(cosine, out.value);
        if (out.error == 0) out.error = (distance_error + 2) * abs(out.value);
      } else {
        out = node.operation <= Operation::power ? binary(node, values[node.left], values[node.right])
                                                 : unary(node.operation, values[node.left]);
        // An overflow on the way, as in 1/cosh(1000), leaves a good value with a useless error.
        constexpr int overflow_ulps = 20'000;
        out.error =
            isfinite(out.error) ? Real(out.error + abs(out.value)) : Real(overflow_ulps * abs(out.value));
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

  /// Whether a value cannot be told from zero.
  [[nodiscard]] bool vanishes(const Value& a) const {
    return isfinite(a.error) && abs(a.value) <= eps_ * a.error;
  }

 private:
  struct Step {
    Affine<Real> affine;
    Real constant;
    bool is_number;
    std::optional<int> whole;
  };

  [[nodiscard]] Value binary(const FormulaNode& node, const Value& a, const Value& b) const {
    switch (node.operation) {
      case Operation::add:
        return {a.value + b.value, a.error + b.error};
      case Operation::subtract:
        return {a.value - b.value, a.error + b.error};
      case Operation::multiply:
        return {a.value * b.value, abs(a.value) * b.error + (abs(b.value) + eps_ * b.error) * a.error};
      case Operation::divide:
        return quotient(a, b);
      default:
        return power(a, b, steps_[node.right].whole);
    }
  }

  [[nodiscard]] Value quotient(const Value& a, const Value& b) const {
    const Real value = a.value / (vanishes(b) ? Real(0) : b.value);
    return {value, (a.error + abs(value) * b.error) / abs(b.value)};
  }

  [[nodiscard]] Value power(const Value& a, const Value& b, std::optional<int> whole) const {
    if (vanishes(a)) {
      const Real value = pow(b.value > 0 ? Real(abs(a.value)) : Real(0), b.value);
      return {value, b.value > 0 ? Real(pow(2 * eps_ * a.error, b.value) / eps_) : Real(0)};
    }
    const Real value = whole == 2 ? Real(a.value * a.value) : Real(pow(a.value, b.value));
    const Real from_exponent = whole ? Real(0) : Real(abs(log_abs(a.value)) * b.error);
    return {value, abs(value) * (abs(b.value / a.value) * a.error + from_exponent + 1)};
  }

  /// For a function with a square-root branch point where `gap` is 0: the error of a value with slope
  /// 1/sqrt(gap).
  [[nodiscard]] Real root_error(const Real& gap, const Real& error) const {
    return error == 0 ? error : Real(error / sqrt(max<Real>(gap, eps_ * error / 4)));
  }

  /// Moves an argument that is within its error of a limit of the domain onto that limit.
  [[nodiscard]] Real onto(const Value& a, int least, double most) const {
    if (a.value < least && vanishes({a.value - least, a.error})) return least;
    if (a.value > most && vanishes({a.value - most, a.error})) return most;
    return a.value;
  }

  [[nodiscard]] Value unary(Operation operation, const Value& a) const {
    const Real& x = a.value;
    const auto scaled = [&](const Real& value) { return Value{value, abs(value) * (a.error + 1)}; };
    const auto bounded = [&](const Real& value, const Real& slope) {
      return Value{value, abs(slope) * a.error + eps_ * a.error * a.error + abs(value)};
    };
    switch (operation) {
      case Operation::exp:
        return scaled(exp(x));
      case Operation::log:
        return {log(vanishes(a) ? Real(0) : x), a.error / abs(x)};
      case Operation::sqrt:
        return {sqrt(onto(a, 0, infinity)), root_error(4 * x, a.error)};
      case Operation::abs:
        return {abs(x), a.error};
      case Operation::sin:
        return bounded(sin(x), cos(x));
      case Operation::cos:
        return bounded(cos(x), sin(x));
      case Operation::tan:
        return quotient(unary(Operation::sin, a), unary(Operation::cos, a));
      case Operation::asin:
        return {asin(onto(a, -1, 1)), root_error((1 - x) * (1 + x), a.error)};
      case Operation::acos:
        return {acos(onto(a, -1, 1)), root_error((1 - x) * (1 + x), a.error)};
      case Operation::atan:
        return bounded(atan(x), 1 / (1 + x * x));
      case Operation::sinh:
        return {sinh(x), cosh(x) * a.error + abs(sinh(x))};
      case Operation::cosh:
        return scaled(cosh(x));
      case Operation::tanh:
        return bounded(tanh(x), 1 / pow(cosh(x), 2));
      case Operation::sech:
        return scaled(1 / cosh(x));
      default:
        return area_function(operation, a);
    }
  }

  /// Boost's inverse hyperbolic functions throw outside their domain, where NaN is wanted.
  [[nodiscard]] Value area_function(Operation operation, const Value& a) const {
    const Real& x = a.value;
    const Real nan = std::numeric_limits<double>::quiet_NaN();
    if (!isfinite(x)) {
      return {operation == Operation::asinh || (operation == Operation::acosh && x > 0) ? x : nan, 0};
    }
    if (operation == Operation::asinh) return {asinh(x), a.error / sqrt(1 + x * x) + abs(asinh(x))};
    if (operation == Operation::acosh) {
      const Real inside = onto(a, 1, infinity);
      return {inside < 1 ? nan : Real(acosh(inside)), root_error((x - 1) * (x + 1), a.error)};
    }
    if (abs(x) > 1) return {nan, 0};
    if (vanishes({1 - abs(x), a.error})) return {x * infinity, 0};
    return {atanh(x), a.error / ((1 - x) * (1 + x)) + abs(atanh(x))};
  }

  std::vector<FormulaNode> nodes_;
  std::vector<Step> steps_;
  Real eps_;
};

}  // namespace scatkern::detail
