#include <map>

#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/formula.hpp"
#include "phase/scanner.hpp"

namespace scatkern::detail {
namespace {

const std::map<std::string, Operation>& formula_functions() {
  using enum Operation;
  static const std::map<std::string, Operation> all = {
      {"exp", exp},   {"log", log},   {"ln", log},    {"sqrt", sqrt},   {"abs", abs},     {"sin", sin},
      {"cos", cos},   {"tan", tan},   {"asin", asin}, {"acos", acos},   {"atan", atan},   {"sinh", sinh},
      {"cosh", cosh}, {"tanh", tanh}, {"sech", sech}, {"asinh", asinh}, {"acosh", acosh}, {"atanh", atanh}};
  return all;
}

/// The result of an operation on two affine nodes, if that is affine too.
std::optional<FormulaNode> folded(Operation operation, const FormulaNode& a, const FormulaNode& b) {
  const auto affine = [](Exact constant, Exact slope) -> std::optional<FormulaNode> {
    const auto is_tame = [](const Exact& x) {
      constexpr std::size_t most_bits = 100'000;
      const double size = abs(round_to<double>(x));
      return x == 0 ||
             (size > 1e-200 && size < 1e200 && mpz_sizeinbase(mpq_denref(x.backend().data()), 2) < most_bits);
    };
    if (!is_tame(constant) || !is_tame(slope)) return {};
    const int degree = slope == 0 ? 0 : 1;
    return FormulaNode{Operation::affine, 0, 0, std::move(constant), std::move(slope), degree};
  };
  if (a.operation != Operation::affine || b.operation != Operation::affine) return {};
  if (operation == Operation::add) return affine(a.constant + b.constant, a.slope + b.slope);
  if (operation == Operation::subtract) return affine(a.constant - b.constant, a.slope - b.slope);
  if (operation == Operation::multiply && (a.is_number() || b.is_number())) {
    return affine(a.constant * b.constant, a.slope * b.constant + b.slope * a.constant);
  }
  if (operation == Operation::divide && b.is_number() && b.constant != 0) {
    return affine(a.constant / b.constant, a.slope / b.constant);
  }
  const std::optional<int> times = b.whole_number();
  if (operation != Operation::power || !a.is_number() || a.constant == 0 || !times || abs(*times) > 16) {
    return {};
  }
  Exact product = 1;
  for (int k = 0; k < abs(*times); ++k) product *= a.constant;
  return affine(*times < 0 ? 1 / product : product, 0);
}

std::optional<int> degree_of(Operation operation, const FormulaNode& a, const FormulaNode& b) {
  if (!a.degree || !b.degree) return {};
  double degree = infinity;
  if (*a.degree == 0 && *b.degree == 0) degree = 0;
  if (operation == Operation::add || operation == Operation::subtract) degree = max(*a.degree, *b.degree);
  if (operation == Operation::multiply) degree = *a.degree + *b.degree;
  if (operation == Operation::divide && *b.degree == 0) degree = *a.degree;
  const std::optional<int> times = b.whole_number();
  if (operation == Operation::power && times && *times >= 0) degree = static_cast<double>(*a.degree) * *times;
  if (degree > limits::mode) return {};
  return static_cast<int>(degree);
}

class FormulaParser {
 public:
  explicit FormulaParser(Scanner& scanner) : scanner_(scanner) {}

  Formula parse() && {
    sum();
    return {std::move(nodes_)};
  }

 private:
  std::size_t push(FormulaNode node) {
    constexpr std::size_t most_nodes = 1000;
    if (nodes_.size() == most_nodes) {
      scanner_.refuse(scanner_.position(),
                      fmt::format("a formula may have {} operations; use a table", most_nodes));
    }
    nodes_.push_back(std::move(node));
    return nodes_.size() - 1;
  }

  std::size_t number(const Exact& value) { return push({Operation::affine, 0, 0, value, 0, 0}); }

  std::size_t combine(Operation operation, std::size_t left, std::size_t right) {
    if (auto node = folded(operation, nodes_[left], nodes_[right])) {
      nodes_.resize(left);
      return push(std::move(*node));
    }
    return push({operation, left, right, 0, 0, degree_of(operation, nodes_[left], nodes_[right])});
  }

  std::size_t sum() {
    std::size_t left = product();
    for (bool plus = false; (plus = scanner_.accept("+")) || scanner_.accept("-");) {
      left = combine(plus ? Operation::add : Operation::subtract, left, product());
    }
    return left;
  }

  std::size_t product() {
    std::size_t left = signed_power();
    for (bool times = false; (times = scanner_.accept("*")) || scanner_.accept("/");) {
      left = combine(times ? Operation::multiply : Operation::divide, left, signed_power());
    }
    return left;
  }

  /// -t^2 is -(t^2), and 2^3^2 is 2^(3^2).
  std::size_t signed_power() {
    if (++depth_ > limits::nesting) {
      scanner_.refuse(scanner_.position(),
                      fmt::format("this is nested more than {} deep; simplify it", limits::nesting));
    }
    std::size_t result = 0;
    if (scanner_.accept("-")) {
      const std::size_t minus_one = number(-1);
      result = combine(Operation::multiply, minus_one, signed_power());
    } else if (scanner_.accept("+")) {
      result = signed_power();
    } else {
      result = operand();
      if (scanner_.accept("^") || scanner_.accept("**")) {
        result = combine(Operation::power, result, signed_power());
      }
    }
    --depth_;
    return result;
  }

  std::size_t parenthesised() {
    scanner_.expect("(");
    const std::size_t inner = sum();
    if (!scanner_.accept(")")) {
      scanner_.refuse(scanner_.position(), "expected an operator, such as '*', or ')'");
    }
    return inner;
  }

  std::size_t operand() {
    const std::size_t start = scanner_.position();
    if (const auto value = scanner_.number()) return number(*value);
    const std::string name = scanner_.name();
    if (name == "t") return push({Operation::affine, 0, 0, 0, 1, 1});
    if (name == "pi") return push({Operation::pi, 0, 0, 0, 0, 0});
    if (name.empty()) {
      if (!scanner_.accept("(")) scanner_.refuse(start, "expected a number, t, a function or '('");
      scanner_.rewind(start);
      return parenthesised();
    }
    std::vector<std::string> known = {"t", "pi"};
    for (const auto& function : formula_functions()) known.push_back(function.first);
    scanner_.at(start, [&] { choose("name in a formula", name, known); });
    const std::size_t argument = parenthesised();
    const std::optional<int> degree = nodes_[argument].degree == 0 ? std::optional(0) : std::nullopt;
    return push({formula_functions().at(name), argument, argument, 0, 0, degree});
  }

  Scanner& scanner_;
  std::vector<FormulaNode> nodes_;
  int depth_ = 0;
};

}  // namespace

std::optional<int> FormulaNode::whole_number() const {
  if (!is_number() || !is_integer(constant) || abs(constant) > 1'000'000) return {};
  return static_cast<int>(round_to<double>(constant));
}

Formula parse_formula(Scanner& scanner) { return FormulaParser(scanner).parse(); }

}  // namespace scatkern::detail
