#include "numeric/limits.hpp"
#include "phase/formula/formula.hpp"

// An even trigonometric polynomial in theta is a polynomial in t = cos(theta), of the same degree.
namespace scatkern::detail {
namespace {

/// k, if a node is k theta.
std::optional<Exact> multiple_of_theta(const std::vector<FormulaNode>& nodes, const FormulaNode& node) {
  if (node.operation == Operation::theta) return 1;
  const bool is_product = node.operation == Operation::multiply;
  if (!is_product && node.operation != Operation::divide) return {};
  const bool is_factor_first = is_product && nodes[node.left].is_number();
  const FormulaNode& factor = nodes[is_factor_first ? node.left : node.right];
  const std::optional<Exact> rest = multiple_of_theta(nodes, nodes[is_factor_first ? node.right : node.left]);
  if (!rest || !factor.is_number() || factor.constant == 0) return {};
  return is_product ? Exact(*rest * factor.constant) : Exact(*rest / factor.constant);
}

/// The degree in theta/2, if every frequency of the node is odd or every one is even. Otherwise infinity.
double half_angle_degree(const std::vector<FormulaNode>& nodes, const FormulaNode& node,
                         const std::vector<double>& degrees) {
  using enum Operation;
  if (node.is_constant()) return 0;
  if (node.is_leaf()) return node.operation == affine ? 2 : infinity;
  const double a = degrees[node.left];
  const double b = degrees[node.right];
  if (node.operation == add || node.operation == subtract) {
    return std::fmod(a + b, 2) == 0 ? std::max(a, b) : infinity;
  }
  if (node.operation == multiply) return a + b;
  if (node.operation == divide && nodes[node.right].is_constant()) return a;
  const int times = nodes[node.right].whole_number().value_or(-1);
  if (node.operation == power && times >= 0) return times == 0 ? 0 : a * times;
  if (node.operation != sin && node.operation != cos) return infinity;
  const std::optional<Exact> k = multiple_of_theta(nodes, nodes[node.left]);
  return k && is_integer(2 * *k) ? std::abs(round_to<double>(2 * *k)) : infinity;
}

}  // namespace

std::optional<int> polynomial_degree(const Formula& formula) {
  std::vector<double> degrees;
  for (const FormulaNode& node : formula.nodes) {
    const double own = half_angle_degree(formula.nodes, node, degrees);
    degrees.push_back(own > 2.0 * limits::mode ? infinity : own);
  }
  if (std::fmod(degrees.back(), 2) != 0 || !is_even_in_theta(formula)) return {};
  return static_cast<int>(degrees.back() / 2);
}

}  // namespace scatkern::detail
