#pragma once

#include <array>

#include "phase/formula/formula.hpp"

/// The functions of one argument. Number is long double or Mpfr, here and wherever a formula is evaluated.
namespace scatkern::detail {

/// The arithmetic in which a formula is first evaluated for a result in Real.
template <class Real>
using FormulaNumber = std::conditional_t<std::is_same_v<Real, double>, long double, Mpfr>;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Past this, reducing an argument by 2 pi takes MPFR seconds, and no formula can be resolved anyway.
constexpr double largest_phase = 1e300;

/// The function of `node`, or NaN outside its domain.
long double function_value(const FormulaNode& node, long double x);
Mpfr function_value(const FormulaNode& node, const Mpfr& x);

/// For any whole order.
long double bessel_j(int order, long double x);
Mpfr bessel_j(int order, const Mpfr& x);

/// The ends of the interval on which the function is real. Each finite one is a singularity.
std::array<double, 2> domain_of(Operation operation);

/// The distance from x to the nearest point of the real line at which the function is not analytic.
template <class Number>
Number clearance(const FormulaNode& node, const Number& x) {
  if (node.is_switch()) return abs(x);
  const auto [least, most] = domain_of(node.operation);
  if (isinf(least)) return infinity;
  return min<Number>(abs(x - least), abs(x - most));
}

/// For the inverse functions, whose derivative is +-1/q or +-1/sqrt(q): q(x + d) = q[0] + q[1] d + q[2] d^2.
template <class Number>
std::array<Number, 3> inverse_quadratic(Operation operation, const Number& x) {
  if (operation == Operation::log) return {x, 1, 0};
  if (operation == Operation::log1p) return {1 + x, 1, 0};
  if (operation == Operation::atan || operation == Operation::asinh) return {1 + x * x, 2 * x, 1};
  if (operation == Operation::acosh) return {(x - 1) * (x + 1), 2 * x, 1};
  return {(1 - x) * (1 + x), -2 * x, -1};
}

inline bool has_root_in_derivative(Operation operation) {
  return operation == Operation::asin || operation == Operation::acos || operation == Operation::asinh ||
         operation == Operation::acosh;
}

/// f'(x), given f(x).
template <class Number>
Number function_slope(const FormulaNode& node, const Number& x, const Number& value) {
  switch (node.operation) {
    case Operation::abs:
      return x < 0 ? -1 : 1;
    case Operation::step:
      return 0;
    case Operation::exp:
      return value;
    case Operation::expm1:
      return value + 1;
    case Operation::sin:
      return cos(x);
    case Operation::cos:
      return -sin(x);
    case Operation::sinh:
      return cosh(x);
    case Operation::cosh:
      return sinh(x);
    case Operation::tanh:
      return 1 / (cosh(x) * cosh(x));
    case Operation::sech:
      return -value * tanh(x);
    case Operation::erf:
    case Operation::erfc:
      return (node.operation == Operation::erf ? 2 : -2) * exp(-x * x) / sqrt(pi<Number>());
    case Operation::sinc:
      // Near 0 the quotient cancels; the first term of the series is right to 1e-7 there.
      return abs(x) < 1e-3 ? Number(-x / 3) : Number((cos(x) - value) / x);
    case Operation::besselj:
      return x == 0 ? Number(node.index == 1 ? 0.5 : 0)
                    : Number(node.index * value / x - bessel_j(node.index + 1, x));
    default: {
      const Number q = inverse_quadratic(node.operation, x)[0];
      return (node.operation == Operation::acos ? -1 : 1) /
             (has_root_in_derivative(node.operation) ? Number(sqrt(q)) : q);
    }
  }
}

}  // namespace scatkern::detail
