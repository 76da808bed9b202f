#pragma once

#include <optional>
#include <vector>

#include "numeric/exact.hpp"

namespace scatkern::detail {

class Scanner;

enum class Operation {
  affine,
  pi,
  add,
  subtract,
  multiply,
  divide,
  power,
  exp,
  log,
  sqrt,
  abs,
  sin,
  cos,
  tan,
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
};

struct FormulaNode {
  Operation operation = Operation::affine;
  std::size_t left = 0;  ///< operands are earlier nodes
  std::size_t right = 0;
  Exact constant = 0;  ///< an affine node is constant + slope * t, folded exactly
  Exact slope = 0;
  std::optional<int> degree;  ///< if it is a polynomial in t

  [[nodiscard]] bool is_number() const { return operation == Operation::affine && slope == 0; }
  /// Its value, if it is a whole number of modest size.
  [[nodiscard]] std::optional<int> whole_number() const;
};

/// An expression in t, in the order of evaluation: the last node is its value.
struct Formula {
  std::vector<FormulaNode> nodes;
};

/// Reads one expression, and stops before the first token that cannot continue it.
Formula parse_formula(Scanner& scanner);

}  // namespace scatkern::detail
