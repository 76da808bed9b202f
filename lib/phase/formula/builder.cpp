#include "phase/formula/builder.hpp"

namespace scatkern::detail {
namespace {

/// The constant and the slope of an affine function.
using Line = std::pair<Exact, Exact>;

/// Whether a folded number stays well within the range of double, and short.
bool is_tame(const Exact& x) {
  constexpr std::size_t most_bits = 100'000;
  const double size = abs(mpq_get_d(x.backend().data()));
  return x == 0 ||
         (size > 1e-200 && size < 1e200 && mpz_sizeinbase(mpq_denref(x.backend().data()), 2) < most_bits);
}

/// The result of an operation on two affine nodes, if that is affine too.
std::optional<Line> folded(Operation operation, const FormulaNode& a, const FormulaNode& b) {
  if (a.operation != Operation::affine || b.operation != Operation::affine) return {};
  if (operation == Operation::add) return Line{a.constant + b.constant, a.slope + b.slope};
  if (operation == Operation::subtract) return Line{a.constant - b.constant, a.slope - b.slope};
  if (operation == Operation::multiply && (a.is_number() || b.is_number())) {
    return Line{a.constant * b.constant, a.slope * b.constant + b.slope * a.constant};
  }
  if (operation == Operation::divide && b.is_number() && b.constant != 0) {
    return Line{a.constant / b.constant, a.slope / b.constant};
  }
  const std::optional<int> times = b.whole_number();
  if (operation != Operation::power || !a.is_number() || a.constant == 0 || !times || abs(*times) > 16) {
    return {};
  }
  Exact product = 1;
  for (int k = 0; k < abs(*times); ++k) product *= a.constant;
  return Line{*times < 0 ? 1 / product : product, 0};
}

}  // namespace

std::optional<int> FormulaNode::whole_number() const {
  if (!is_number() || !is_integer(constant) || abs(constant) > 1'000'000) return {};
  return static_cast<int>(mpq_get_d(constant.backend().data()));
}

std::size_t FormulaBuilder::push(FormulaNode node) {
  const auto [known, is_new] = known_.try_emplace(
      {node.operation, node.left, node.right, node.index, node.constant, node.slope}, nodes_.size());
  if (is_new) nodes_.push_back(std::move(node));
  return known->second;
}

std::size_t FormulaBuilder::affine(const Exact& constant, const Exact& slope) {
  return push({.constant = constant, .slope = slope, .varies = slope != 0});
}

std::size_t FormulaBuilder::leaf(Operation operation, int index) {
  return push({.operation = operation, .index = index, .varies = operation != Operation::pi});
}

std::size_t FormulaBuilder::unary(Operation operation, std::size_t operand, int index) {
  const FormulaNode& inner = nodes_[operand];
  const bool is_t = inner.operation == Operation::affine && inner.constant == 0 && inner.slope == 1;
  if (operation == Operation::acos && is_t) return leaf(Operation::theta);
  if (operation == Operation::cos && inner.operation == Operation::theta) return affine(0, 1);
  return push(
      {operation, operand, operand, operand, index, 0, 0, inner.varies || operation == Operation::deflate});
}

/// a/(b/c) = ac/b has no pole of tan on the way, and a/cosh(u)^n = a sech(u)^n no overflow.
std::optional<std::size_t> FormulaBuilder::tamer_quotient(std::size_t dividend, std::size_t divisor) {
  using enum Operation;
  const FormulaNode node = nodes_[divisor];
  if (node.is_constant()) return {};
  if (node.operation == divide) return binary(divide, binary(multiply, dividend, node.right), node.left);
  if (node.operation == cosh) return binary(multiply, dividend, unary(sech, node.left));
  if (node.operation != power || nodes_[node.left].operation != cosh) return {};
  return binary(multiply, dividend, binary(power, unary(sech, nodes_[node.left].left), node.right));
}

/// c +- c erf(u) = c erfc(-+u), which does not cancel. It is `constant` plus `sign` times `other`.
std::optional<std::size_t> FormulaBuilder::tamer_sum(std::size_t constant, std::size_t other, int sign) {
  Exact factor = sign;
  if (nodes_[other].operation == Operation::multiply && nodes_[nodes_[other].left].is_number()) {
    factor *= nodes_[nodes_[other].left].constant;
    other = nodes_[other].right;
  }
  const Exact size = nodes_[constant].constant;
  if (!nodes_[constant].is_number() || nodes_[other].operation != Operation::erf ||
      abs(size) != abs(factor)) {
    return {};
  }
  return times(size, unary(Operation::erfc, times(size == factor ? -1 : 1, nodes_[other].left)));
}

std::size_t FormulaBuilder::binary(Operation operation, std::size_t left, std::size_t right) {
  const std::optional<Line> line = folded(operation, nodes_[left], nodes_[right]);
  if (line && is_tame(line->first) && is_tame(line->second)) return affine(line->first, line->second);
  if (operation == Operation::subtract && left == right) return number(0);
  const auto is_one = [&](std::size_t k) { return nodes_[k].whole_number() == 1; };
  if (operation == Operation::multiply && is_one(left)) return right;
  if (operation >= Operation::multiply && operation <= Operation::power && is_one(right)) return left;
  if (operation == Operation::power && nodes_[left].operation == Operation::exp &&
      is_one(nodes_[left].left)) {
    return unary(Operation::exp, right);
  }
  std::optional<std::size_t> tamer;
  if (operation == Operation::divide) tamer = tamer_quotient(left, right);
  if (operation <= Operation::subtract) tamer = tamer_sum(left, right, operation == Operation::add ? 1 : -1);
  if (operation == Operation::add && !tamer) tamer = tamer_sum(right, left, 1);
  if (tamer) return *tamer;
  const std::size_t condition = operation == Operation::max ? binary(Operation::subtract, left, right) : left;
  return push({operation, left, right, condition, 0, 0, 0, nodes_[left].varies || nodes_[right].varies});
}

std::size_t FormulaBuilder::like(const FormulaNode& model, std::size_t left, std::size_t right) {
  if (model.operation == Operation::affine) return affine(model.constant, model.slope);
  if (model.is_leaf()) return leaf(model.operation, model.index);
  return model.operation <= Operation::max ? binary(model.operation, left, right)
                                           : unary(model.operation, left, model.index);
}

Formula FormulaBuilder::finish(std::size_t root) const {
  std::vector<bool> needed(root + 1);
  needed[root] = true;
  for (std::size_t k = root + 1; k-- > 0;) {
    if (!needed[k] || nodes_[k].is_leaf()) continue;
    needed[nodes_[k].left] = needed[nodes_[k].right] = needed[nodes_[k].condition] = true;
  }
  Formula formula;
  std::vector<std::size_t> place(root + 1);
  for (std::size_t k = 0; k <= root; ++k) {
    if (!needed[k]) continue;
    place[k] = formula.nodes.size();
    FormulaNode& node = formula.nodes.emplace_back(nodes_[k]);
    for (std::size_t* operand : {&node.left, &node.right, &node.condition}) *operand = place[*operand];
  }
  return formula;
}

}  // namespace scatkern::detail
