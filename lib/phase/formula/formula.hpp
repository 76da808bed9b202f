#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "numeric/exact.hpp"

namespace scatkern::detail {

class Scanner;

enum class Operation {
  // Leaves. The last two, `deflate` and `x_log_x` occur only in a Chart.
  affine,
  pi,
  theta,
  variable,
  parameter,
  // Of two operands.
  add,
  subtract,
  multiply,
  divide,
  power,
  max,
  // Of one operand.
  abs,
  step,
  exp,
  expm1,
  log,
  log1p,
  sin,
  cos,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  sech,
  asinh,
  acosh,
  atanh,
  erf,
  erfc,
  sinc,
  besselj,
  deflate,
  x_log_x,
};

struct FormulaNode {
  Operation operation = Operation::affine;
  std::size_t left = 0;   ///< operands are earlier nodes
  std::size_t right = 0;  ///< the same as `left`, if there is one operand
  /// For a switch, the node whose sign picks the branch. Otherwise the same as `left`.
  std::size_t condition = 0;
  /// The order of `besselj`, the power of z that `deflate` divides by, or the node that a `parameter` is.
  int index = 0;
  Exact constant = 0;  ///< an affine node is constant + slope * t, folded exactly
  Exact slope = 0;
  bool varies = false;  ///< with t

  [[nodiscard]] bool is_leaf() const { return operation < Operation::add; }
  [[nodiscard]] bool is_constant() const { return !varies; }
  [[nodiscard]] bool is_number() const { return operation == Operation::affine && slope == 0; }
  /// max, abs and step have two analytic branches.
  [[nodiscard]] bool is_switch() const { return operation >= Operation::max && operation <= Operation::step; }
  /// Its value, if it is a whole number of modest size.
  [[nodiscard]] std::optional<int> whole_number() const;
};

/// An expression in t, in the order of evaluation: the last node is its value. Equal parts are one node.
struct Formula {
  std::vector<FormulaNode> nodes;
  std::string text = {};  ///< as it was typed
};

/// Whether the formula does not change with the sign of theta, and so is a function of t at t = 1 too.
bool is_even_in_theta(const Formula& formula);

/// Its degree in t, if its form shows that it is a polynomial.
std::optional<int> polynomial_degree(const Formula& formula);

/// Such as "exp" or "theta".
bool is_formula_name(const std::string& name);

/// The number for which a name stands, or nothing.
using NamedNumbers = std::function<std::optional<Exact>(const std::string&)>;

/// Reads one expression, and stops before the first token that cannot continue it.
Formula parse_formula(Scanner& scanner, const NamedNumbers& numbers = {});

/// The same, but it stops before a + or a - that is not in parentheses.
Formula parse_product(Scanner& scanner);

}  // namespace scatkern::detail
