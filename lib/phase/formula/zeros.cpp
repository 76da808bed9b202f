#include "phase/formula/zeros.hpp"

#include "phase/formula/program.hpp"

namespace scatkern::detail {
namespace {

/// The nodes that enter a denominator, a root or a logarithm.
std::vector<bool> singular_operands(const Formula& formula) {
  const std::vector<FormulaNode>& nodes = formula.nodes;
  std::vector<bool> marked(nodes.size());
  for (std::size_t k = nodes.size(); k-- > 0;) {
    const FormulaNode& node = nodes[k];
    marked[k] = marked[k] && !node.is_constant();
    if (node.is_leaf()) continue;
    const bool is_root =
        node.operation == Operation::power && nodes[node.right].whole_number().value_or(-1) < 0;
    if (marked[k] || is_root || node.operation == Operation::log) marked[node.left] = true;
    if (marked[k] || node.operation == Operation::divide) marked[node.right] = true;
  }
  return marked;
}

/// Whether a node can be zero inside (-1, 1) when its operands are not.
bool may_vanish_inside(const FormulaNode& node) {
  if (node.operation == Operation::affine) return abs(node.constant) < abs(node.slope);
  using enum Operation;
  return node.operation == add || node.operation == subtract || node.operation == log ||
         node.operation == sin || node.operation == cos || node.operation == besselj;
}

/// The zeros of a sine or a cosine that is a factor of a denominator, as in sin(N b)/sin(b) at b = pi.
/// The range of b is only sampled: a zero that is missed leaves the formula to be refused.
void add_zeros_of_waves(const Formula& formula, std::size_t factor, std::vector<Chart>& candidates) {
  const FormulaNode& node = formula.nodes[factor];
  if (node.is_constant()) return;
  if (node.operation == Operation::multiply) add_zeros_of_waves(formula, node.right, candidates);
  if (node.operation == Operation::multiply || node.operation == Operation::power) {
    add_zeros_of_waves(formula, node.left, candidates);
  }
  if ((node.operation != Operation::sin && node.operation != Operation::cos) || candidates.size() > 1000) {
    return;
  }
  const Program<long double> program(formula);
  auto least = std::numeric_limits<long double>::infinity();
  long double most = -least;
  for (int k = -32; k <= 32; ++k) {
    const long double quarters = program.evaluate({0, k / 32.0L}, node.left).value * 2 / pi<long double>();
    least = std::fmin(least, quarters);
    most = std::fmax(most, quarters);
  }
  if (!(least > -1000 && most < 1000)) return;
  for (int turns = static_cast<int>(floor(least)); turns <= ceil(most); ++turns) {
    if (turns != 0 && (turns % 2 == 0) == (node.operation == Operation::sin)) {
      candidates.push_back({Chart::Variable::node, node.left, turns});
    }
  }
}

}  // namespace

std::vector<Chart> suspect_places(const Formula& formula) {
  // Textbook formulas have a few places with a 0/0, and a grating some dozens.
  constexpr std::size_t most_candidates = 64;
  const std::vector<bool> marked = singular_operands(formula);
  if (std::ranges::count(marked, true) == 0) return {};
  std::vector<Chart> candidates = {{Chart::Variable::forward_angle}, {Chart::Variable::backward_angle}};
  for (std::size_t k = 0; k < marked.size(); ++k) {
    if (marked[k] && may_vanish_inside(formula.nodes[k])) candidates.push_back({Chart::Variable::node, k});
  }
  for (const FormulaNode& node : formula.nodes) {
    if (node.operation == Operation::divide) add_zeros_of_waves(formula, node.right, candidates);
  }
  candidates.resize(min(candidates.size(), most_candidates), {Chart::Variable::node});
  return candidates;
}

}  // namespace scatkern::detail
