#include "phase/formula/program.hpp"

#include <boost/container/small_vector.hpp>

// A formula's value with a running error: each operation f adds |f'| times the error of its argument, and its
// own rounding.
namespace scatkern::detail {
namespace {

double ulps_of_function(const FormulaNode& node) {
  return node.operation == Operation::besselj ? bessel_ulps(node.index) : function_ulps;
}

template <class Number>
bool is_small_whole(const Tracked<Number>& a) {
  return a.noise == 0 && abs(a.value) < 1e6 && a.value == floor(a.value);
}

/// Whether an operation on whole numbers rounds nothing, so that 1 - t*t is exactly 0 at t = 1.
template <class Number>
bool is_exact(const FormulaNode& node, const Tracked<Number>& a, const Tracked<Number>& b,
              const Tracked<Number>& result) {
  if (node.is_switch()) return true;
  if (!is_small_whole(a) || !is_small_whole(result)) return false;
  if (node.operation <= Operation::multiply) return is_small_whole(b);
  return a.value == 0 || (a.value == 1 && node.operation != Operation::divide);
}

template <class Number>
Number power_of(const Number& base, const Number& exponent, std::optional<int> whole) {
  if (whole == 2) return base * base;
  if (exponent == 0.5) return sqrt(base);
  return whole ? pow(base, *whole) : pow(base, exponent);
}

}  // namespace

template <class Number>
Program<Number>::Program(const Formula& formula) : nodes_(formula.nodes), steps_(nodes_.size()) {
  const auto rounded = [&](const Exact& x) {
    const auto value = round_to<Number>(x);
    return Value{value, is_integer(x) && abs(value) < 1e6 ? Number(0) : Number(eps_ * abs(value))};
  };
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const FormulaNode& node = nodes_[k];
    Step& step = steps_[k];
    step.whole = node.whole_number();
    bool is_abrupt = false;
    if (node.is_number()) {
      step.constant = rounded(node.constant);
    } else if (node.operation == Operation::affine) {
      step.at_ends = {rounded(node.constant - node.slope), rounded(node.constant),
                      rounded(node.constant + node.slope)};
      step.slope = round_to<Number>(node.slope);
    } else if (node.operation == Operation::pi) {
      step.constant = {pi<Number>(), 2 * eps_};
    } else if (node.is_constant()) {
      step.constant = operate(node, constant(node.left), constant(node.right), is_abrupt);
    }
  }
}

template <class Number>
Tracked<Number> Program<Number>::affine(std::size_t node, const Position<Number>& at) const {
  const Step& step = steps_[node];
  const Value& start = step.at_ends[at.end < 0 ? 0 : (at.end == 0 ? 1 : 2)];
  if (at.offset == 0) return {start.value, start.noise, step.slope * at.spread};
  const Number rise = step.slope * at.offset;
  Value line{start.value + rise, 2 * eps_ * (abs(start.value) + abs(rise)), step.slope * at.spread};
  // At an exact t the line may be exactly 0, as that of step(t - 0.5) is, and no number of digits would show
  // it.
  const bool may_be_zero = is_mpfr<Number> && at.spread == 0 && abs(line.value) <= line.noise;
  if (may_be_zero && nodes_[node].constant + nodes_[node].slope * (at.end + to_exact(at.offset)) == 0) {
    return {0};
  }
  return line;
}

/// From 1 - t = 2 sin^2(theta/2), which keeps the digits of a small angle.
template <class Number>
Tracked<Number> Program<Number>::theta(const Position<Number>& at) const {
  const Number distance = abs(at.offset);
  Number angle = at.end == 0 ? acos(at.offset) : 2 * asin(sqrt(distance / 2));
  if (at.end < 0) angle = pi<Number>() - angle;
  const Number sine = sqrt(at.end == 0 ? 1 - distance * distance : distance * (2 - distance));
  return {angle, 4 * eps_ * angle, sine == 0 ? sine : Number(-at.spread / sine)};
}

template <class Number>
auto Program<Number>::evaluate(const Position<Number>& at, std::size_t node) const -> Result {
  boost::container::small_vector<Value, 32> values;
  values.reserve(node + 1);
  const auto value_at = [&](std::size_t k) -> const Value& {
    return nodes_[k].is_constant() ? constant(k) : values[k];
  };
  bool is_abrupt = false;
  for (std::size_t k = 0; k <= node; ++k) {
    const FormulaNode& own = nodes_[k];
    if (own.is_constant()) {
      values.emplace_back();
    } else if (own.is_leaf()) {
      values.push_back(own.operation == Operation::affine ? affine(k, at) : theta(at));
    } else {
      values.push_back(operate(own, value_at(own.left), value_at(own.right), is_abrupt));
    }
  }
  return {value_at(node), is_abrupt};
}

template <class Number>
Tracked<Number> Program<Number>::operate(const FormulaNode& node, const Value& a, const Value& b,
                                         bool& is_abrupt) const {
  const Operation operation = node.operation;
  const bool is_binary = operation <= Operation::max;
  Value out = is_binary ? binary(node, a, b, is_abrupt) : unary(node, a, is_abrupt);
  const bool is_sum = operation == Operation::add || operation == Operation::subtract;
  if (isinf(a.value) || isinf(b.value)) {
    // An overflow on the way, as in 1/cosh(20000), does no harm unless a tiny factor would have undone it.
    if (operation == Operation::multiply && min<Number>(abs(a.value), abs(b.value)) < 1e-200) {
      return {not_a_number};
    }
    if (node.is_switch() && isfinite(out.value)) return out;
    return {out.value, eps_ * abs(out.value) + sqrt(tiny_)};
  }
  if (is_exact(node, a, b, out)) return out;
  out.noise +=
      (is_binary && operation != Operation::power ? 1 : ulps_of_function(node)) * eps_ * abs(out.value);
  if (!is_sum && abs(out.value) < tiny_ && a.value != 0 && b.value != 0) out.noise += tiny_;
  return out;
}

template <class Number>
Tracked<Number> Program<Number>::binary(const FormulaNode& node, const Value& a, const Value& b,
                                        bool& is_abrupt) const {
  switch (node.operation) {
    case Operation::add:
      return {a.value + b.value, a.noise + b.noise, a.shift + b.shift};
    case Operation::subtract:
      return {a.value - b.value, a.noise + b.noise, a.shift - b.shift};
    case Operation::multiply:
      return {a.value * b.value, abs(a.value) * b.noise + (abs(b.value) + b.noise) * a.noise,
              a.value * b.shift + b.value * a.shift};
    case Operation::divide: {
      if (isfinite(b.value) && abs(b.value) <= first_order_clearance * b.noise) return {not_a_number};
      is_abrupt = is_abrupt || abs(b.value) < first_order_clearance * abs(b.shift);
      const Number value = a.value / b.value;
      return {value, (a.noise + abs(value) * b.noise) / (abs(b.value) - b.noise),
              (a.shift - value * b.shift) / b.value};
    }
    case Operation::max: {
      if (isnan(a.value) || isnan(b.value)) return {not_a_number};
      const Number gap = abs(a.value - b.value);
      is_abrupt = is_abrupt || gap < first_order_clearance * abs(a.shift - b.shift);
      Value larger = a.value > b.value ? a : b;
      if (isfinite(gap) && gap <= a.noise + b.noise) larger.noise = max(a.noise, b.noise);
      return larger;
    }
    default:
      return power(node, a, b, is_abrupt);
  }
}

template <class Number>
Tracked<Number> Program<Number>::power(const FormulaNode& node, const Value& a, const Value& b,
                                       bool& is_abrupt) const {
  const std::optional<int> whole = steps_[node.right].whole;
  if (isnan(a.value) || isnan(b.value) || (isinf(a.value) && abs(b.value) < 1)) return {not_a_number};
  is_abrupt = is_abrupt || abs(a.value) < first_order_clearance * abs(a.shift);
  if (whole == 0) return {1};
  if (isfinite(a.value) && abs(a.value) <= first_order_clearance * a.noise) {
    if (b.value <= b.noise) return {not_a_number};
    return {0, pow((first_order_clearance + 1) * a.noise, b.value)};
  }
  // d log(a^b) = b da/a + log(a) db
  const Number value = power_of(a.value, b.value, whole);
  const Number rate = b.value / a.value;
  const double logarithm = whole ? 0 : log_abs(a.value);
  const Number error = power_first_order_factor * abs(rate) * a.noise + abs(logarithm) * b.noise;
  // Below 1%, exp(d) - 1 is d as nearly as an error needs.
  return {value, abs(value) * (error < 0.01 ? error : Number(exp(error) - 1)),
          value * (rate * a.shift + logarithm * b.shift)};
}

template <class Number>
Tracked<Number> Program<Number>::unary(const FormulaNode& node, const Value& a, bool& is_abrupt) const {
  const Operation operation = node.operation;
  if (isinf(a.value)) {
    // The logarithm of an overflow is not infinite.
    const bool shrinks = operation == Operation::asinh || isfinite(domain_of(operation)[0]);
    return {shrinks ? Number(not_a_number) : function_value(node, a.value)};
  }
  const Number room = clearance(node, a.value);
  is_abrupt = is_abrupt || room < first_order_clearance * abs(a.shift);
  if (room <= first_order_clearance * a.noise) {
    if (operation == Operation::abs) return {abs(a.value), a.noise};
    if (operation == Operation::step) return {function_value(node, a.value), Number(a.noise == 0 ? 0 : 1)};
    if (!has_root_in_derivative(operation)) return {not_a_number};
    // At a distance d from its branch point the function has moved by sqrt(2d).
    return {function_value(node, Number(a.value > 0 ? 1 : -1)), first_order_clearance * sqrt(a.noise)};
  }
  const Number value = function_value(node, a.value);
  const Number slope = function_slope(node, a.value, value);
  // An argument that has lost all but three bits, by a quarter or more, is past any first order.
  if (a.noise > 0.25 && a.noise > abs(a.value) / 8) return {value, infinity};
  // Zeros of these are found only as well as the argument is, and at their extrema the second order counts.
  const bool is_wave = operation == Operation::sinc || operation == Operation::besselj;
  const bool turns =
      is_wave || operation == Operation::sin || operation == Operation::cos || operation == Operation::cosh;
  const Number error = is_wave ? a.noise + ulps_of_function(node) * eps_ * abs(a.value) : a.noise;
  return {value, first_order_factor * abs(slope) * error + (turns ? Number(error * error) : Number(0)),
          slope * a.shift};
}

template class Program<long double>;
template class Program<Mpfr>;

}  // namespace scatkern::detail
