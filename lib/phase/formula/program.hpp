#pragma once

#include "numeric/error_model.hpp"
#include "phase/formula/functions.hpp"

/// One evaluation of a formula in one precision, with a running bound on its error.
namespace scatkern::detail {

/// The cosine t = end + offset, where `end` is 1, 0 or -1. It is known to within `spread`.
template <class Number>
struct Position {
  int end;
  Number offset;
  Number spread = 0;

  /// The point at `distance` from t = 1, or from t = -1.
  static Position from_end(bool backward, const Number& distance) {
    return {backward ? -1 : 1, backward ? distance : Number(-distance)};
  }
};

/// A value with a running error analysis (Wilkinson), in two parts, since more digits cure only the first.
template <class Number>
struct Tracked {
  Number value;
  Number noise = 0;  ///< a bound on what the formula's own roundings add up to
  Number shift = 0;  ///< the change of the value when t moves by its spread, to first order
};

/// A formula with its constants in one precision.
template <class Number>
class Program {
 public:
  explicit Program(const Formula& formula);

  [[nodiscard]] const std::vector<FormulaNode>& nodes() const { return nodes_; }
  /// The value of a node that does not depend on t.
  [[nodiscard]] const Tracked<Number>& constant(std::size_t node) const { return steps_[node].constant; }
  [[nodiscard]] std::optional<int> whole_number(std::size_t node) const { return steps_[node].whole; }
  [[nodiscard]] const Number& slope(std::size_t node) const { return steps_[node].slope; }
  [[nodiscard]] Tracked<Number> affine(std::size_t node, const Position<Number>& at) const;

  struct Result : Tracked<Number> {
    /// Whether a kink, a jump or a singularity lies within the spread, so that `shift` says too little.
    bool is_abrupt = false;
  };

  /// The value of one node. It is NaN at a division by zero.
  [[nodiscard]] Result evaluate(const Position<Number>& at, std::size_t node) const;

 private:
  using Value = Tracked<Number>;

  struct Step {
    std::array<Value, 3> at_ends;  ///< of an affine node, at t = -1, 0 and 1
    Number slope;
    Value constant;
    std::optional<int> whole;
  };

  [[nodiscard]] Value theta(const Position<Number>& at) const;
  [[nodiscard]] Value operate(const FormulaNode& node, const Value& a, const Value& b, bool& is_abrupt) const;
  [[nodiscard]] Value binary(const FormulaNode& node, const Value& a, const Value& b, bool& is_abrupt) const;
  [[nodiscard]] Value power(const FormulaNode& node, const Value& a, const Value& b, bool& is_abrupt) const;
  [[nodiscard]] Value unary(const FormulaNode& node, const Value& a, bool& is_abrupt) const;

  std::vector<FormulaNode> nodes_;
  std::vector<Step> steps_;
  Number eps_ = epsilon<Number>();
  Number tiny_ = tiny<Number>();
};

}  // namespace scatkern::detail
