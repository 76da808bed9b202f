#include "phase/formula/formula.hpp"

// Whether a formula is even in theta, as far as its form shows.
namespace scatkern::detail {
namespace {

/// How a node changes with the sign of theta. A product's parity is the product of its factors'.
enum Parity { odd = -1, neither = 0, even = 1 };

Parity of_order(int order) { return order % 2 == 0 ? even : odd; }

Parity of_odd_operand(const FormulaNode& node, const FormulaNode& right) {
  switch (node.operation) {
    case Operation::power:
      return right.whole_number() ? of_order(*right.whole_number()) : neither;
    case Operation::besselj:
      return of_order(node.index);
    case Operation::cos:
    case Operation::cosh:
    case Operation::sech:
    case Operation::sinc:
      return even;
    case Operation::sin:
    case Operation::sinh:
    case Operation::tanh:
    case Operation::atan:
    case Operation::erf:
      return odd;
    default:
      return neither;
  }
}

Parity of_operation(const FormulaNode& node, const FormulaNode& right, Parity a, Parity b) {
  const Operation operation = node.operation;
  if (operation == Operation::multiply || operation == Operation::divide) return static_cast<Parity>(a * b);
  if (operation == Operation::add || operation == Operation::subtract) return a == b ? a : neither;
  if (a == odd) return of_odd_operand(node, right);
  return a == even && b == even ? even : neither;
}

}  // namespace

bool is_even_in_theta(const Formula& formula) {
  std::vector<Parity> parities;
  for (const FormulaNode& node : formula.nodes) {
    parities.push_back(node.is_leaf() ? (node.operation == Operation::theta ? odd : even)
                                      : of_operation(node, formula.nodes[node.right], parities[node.left],
                                                     parities[node.right]));
  }
  return parities.back() == even;
}

}  // namespace scatkern::detail
