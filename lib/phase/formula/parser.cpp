#include <map>

#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/formula/builder.hpp"
#include "phase/spec/scanner.hpp"

namespace scatkern::detail {
namespace {

/// The functions of one argument that are operations of their own.
const std::map<std::string, Operation>& plain_functions() {
  using enum Operation;
  static const std::map<std::string, Operation> all = {
      {"exp", exp},     {"expm1", expm1}, {"log", log},      {"ln", log},        {"log1p", log1p},
      {"abs", abs},     {"step", step},   {"sin", sin},      {"cos", cos},       {"asin", asin},
      {"acos", acos},   {"atan", atan},   {"arcsin", asin},  {"arccos", acos},   {"arctan", atan},
      {"sinh", sinh},   {"cosh", cosh},   {"tanh", tanh},    {"sech", sech},     {"asinh", asinh},
      {"acosh", acosh}, {"atanh", atanh}, {"erf", erf},      {"arcsinh", asinh}, {"arccosh", acosh},
      {"sinc", sinc},   {"erfc", erfc},   {"arctanh", atanh}};
  return all;
}

const std::vector<std::string>& known_names() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> names = {"besselj", "cot", "log10", "max", "min", "sqrt", "tan"};
    for (const auto& function : plain_functions()) names.push_back(function.first);
    std::ranges::sort(names);
    names.insert(names.begin(), {"t", "theta", "pi", "e"});
    return names;
  }();
  return all;
}

/// Functions of other languages. The nearest spelling here would be another function.
void refuse_foreign_name(const std::string& name) {
  static const std::map<std::string, std::string_view> rewritten = {
      {"sec", "1/cos(x)"},      {"csc", "1/sin(x)"},
      {"csch", "1/sinh(x)"},    {"coth", "1/tanh(x)"},
      {"sign", "2*step(x)-1"},  {"sgn", "2*step(x)-1"},
      {"heaviside", "step(x)"}, {"log2", "log(x)/log(2)"},
      {"exp2", "2^x"},          {"cbrt", "x^(1/3)"},
      {"pow", "x^y"},           {"erfcx", "exp(x^2)*erfc(x)"},
      {"j0", "besselj(0, x)"},  {"j1", "besselj(1, x)"},
      {"acot", "pi/2-atan(x)"}};
  if (const auto found = rewritten.find(name); found != rewritten.end()) {
    fail("a formula has no '{}'; write {}", name, found->second);
  }
  constexpr std::array absent = {"besseli", "besselk", "bessely", "besselh", "erfi",
                                 "erfinv",  "expi",    "atan2",   "arctan2", "gamma"};
  if (std::ranges::count(absent, name) > 0) {
    fail("a formula has no '{}'; give the phase function as a table, or in a program as a callable", name);
  }
}

/// sum = product {("+" | "-") product};  product = power {("*" | "/") power};
/// power = {"+" | "-"} operand ["^" power]
class FormulaParser {
 public:
  FormulaParser(Scanner& scanner, NamedNumbers numbers) : scanner_(scanner), numbers_(std::move(numbers)) {}

  Formula parse(bool may_be_sum) && {
    const std::size_t start = scanner_.position();
    Formula formula = builder_.finish(may_be_sum ? sum() : product());
    if (formula.nodes.size() > limits::formula_nodes) {
      scanner_.refuse(start,
                      fmt::format("a formula may have {} operations; use a table", limits::formula_nodes));
    }
    formula.text = scanner_.text_since(start);
    return formula;
  }

 private:
  std::size_t sum() {
    std::size_t left = product();
    for (bool plus = false; (plus = scanner_.accept("+")) || scanner_.accept("-");) {
      left = builder_.binary(plus ? Operation::add : Operation::subtract, left, product());
    }
    return left;
  }

  std::size_t product() {
    std::size_t left = signed_power();
    for (bool times = false; (times = scanner_.accept("*")) || scanner_.accept("/");) {
      left = builder_.binary(times ? Operation::multiply : Operation::divide, left, signed_power());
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
      result = builder_.times(-1, signed_power());
    } else if (scanner_.accept("+")) {
      result = signed_power();
    } else {
      result = operand();
      if (scanner_.accept("^") || scanner_.accept("**")) {
        result = builder_.binary(Operation::power, result, signed_power());
      }
    }
    --depth_;
    return result;
  }

  /// What stands in the parentheses that come next.
  std::vector<std::size_t> arguments() {
    scanner_.expect("(");
    std::vector<std::size_t> given = {sum()};
    while (scanner_.accept(",")) given.push_back(sum());
    if (!scanner_.accept(")")) {
      scanner_.refuse(scanner_.position(), "expected an operator, such as '*', or ')'");
    }
    return given;
  }

  std::size_t operand() {
    const std::size_t start = scanner_.position();
    if (const auto value = scanner_.number()) return builder_.number(*value);
    const std::string name = scanner_.name();
    if (const auto value = numbers_ ? scanner_.at(start, [&] { return numbers_(name); }) : std::nullopt) {
      return builder_.number(*value);
    }
    if (name == "t") return builder_.affine(0, 1);
    if (name == "theta" || (name.empty() && scanner_.accept("\u03b8"))) {
      return builder_.leaf(Operation::theta);
    }
    if (name == "pi" || (name.empty() && scanner_.accept("\u03c0"))) return builder_.leaf(Operation::pi);
    if (name == "e") return builder_.unary(Operation::exp, builder_.number(1));
    if (name == "x" || name == "mu") {
      scanner_.refuse(start,
                      fmt::format("a formula has no '{}'; the cosine is t, and the angle theta", name));
    }
    if (name.empty()) {
      if (!scanner_.accept("(")) scanner_.refuse(start, "expected a number, t, theta, a function or '('");
      scanner_.rewind(start);
    } else {
      scanner_.at(start, [&] {
        refuse_foreign_name(name);
        choose("name in a formula", name, known_names());
      });
    }
    const std::vector<std::size_t> given = arguments();
    return scanner_.at(start, [&] { return call(name, given); });
  }

  std::size_t call(const std::string& name, const std::vector<std::size_t>& given) {
    if (name == "max" || name == "min") return extreme(name, given);
    if (name == "besselj") return bessel(given);
    if (given.size() > 1 && name.empty()) fail("these parentheses hold a comma; write decimals as in 0.5");
    if (given.size() > 1) fail("{} takes one argument, not {}", name, given.size());
    const std::size_t x = given.front();
    if (name.empty()) return x;
    if (name == "sqrt") return builder_.binary(Operation::power, x, builder_.number(Exact(1, 2)));
    const auto ratio = [&](Operation above, Operation below, std::size_t of) {
      const std::size_t numerator = builder_.unary(above, x);
      return builder_.binary(Operation::divide, numerator, builder_.unary(below, of));
    };
    if (name == "tan") return ratio(Operation::sin, Operation::cos, x);
    if (name == "cot") return ratio(Operation::cos, Operation::sin, x);
    if (name == "log10") return ratio(Operation::log, Operation::log, builder_.number(10));
    return builder_.unary(plain_functions().at(name), x);
  }

  /// min(a, b) = -max(-a, -b)
  std::size_t extreme(const std::string& name, const std::vector<std::size_t>& given) {
    if (given.size() < 2) fail("{0} takes two or more arguments, as in {0}(t, 0)", name);
    const Exact sign = name == "max" ? 1 : -1;
    std::size_t result = builder_.times(sign, given.front());
    for (std::size_t k = 1; k < given.size(); ++k) {
      result = builder_.binary(Operation::max, result, builder_.times(sign, given[k]));
    }
    return builder_.times(sign, result);
  }

  /// J_(-n) = (-1)^n J_n
  std::size_t bessel(const std::vector<std::size_t>& given) {
    const std::optional<int> order = builder_[given.front()].whole_number();
    if (given.size() != 2 || !order || abs(*order) > limits::bessel_order) {
      fail("write besselj(n, x), where n is a whole number with |n| <= {}", limits::bessel_order);
    }
    return builder_.times(*order % 2 == -1 ? -1 : 1,
                          builder_.unary(Operation::besselj, given[1], abs(*order)));
  }

  Scanner& scanner_;
  NamedNumbers numbers_;
  FormulaBuilder builder_;
  int depth_ = 0;
};

}  // namespace

bool is_formula_name(const std::string& name) { return std::ranges::count(known_names(), name) > 0; }

Formula parse_formula(Scanner& scanner, const NamedNumbers& numbers) {
  return FormulaParser(scanner, numbers).parse(true);
}

Formula parse_product(Scanner& scanner) { return FormulaParser(scanner, {}).parse(false); }

}  // namespace scatkern::detail
