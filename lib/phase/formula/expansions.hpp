#pragma once

#include "phase/formula/functions.hpp"
#include "phase/formula/taylor_model.hpp"

/// The series of a formula's functions about a real c, in w = (x - c)/r, with a majorant for the rest.
/// The tail is infinite where the disc reaches a singularity.
namespace scatkern::detail {

/// The term after the last one kept becomes the tail, with a factor that covers all later ones.
template <class Number>
Expansion<Number> with_tail(TaylorTerms<Number> terms, const Number& factor, const Number& growth) {
  const Number tail = abs(terms.back()) * factor;
  terms.pop_back();
  return {std::move(terms), tail, growth};
}

/// For a function whose k-th derivative at c is derivative(k), and never above `largest`.
template <class Number, class Derivative>
Expansion<Number> expand_entire(const Number& r, std::size_t count, const Derivative& derivative,
                                const Number& largest) {
  TaylorTerms<Number> terms;
  Number scale = 1;  // r^k / k!
  for (std::size_t k = 0; k <= count; ++k) {
    terms.push_back(k == count ? scale : Number(scale * derivative(k)));
    scale *= r / (k + 1);
  }
  return with_tail<Number>(std::move(terms), largest * exp(r), r);
}

template <class Number>
Expansion<Number> expand_exp(const Number& c, const Number& r, std::size_t count) {
  // Far down a flank exp(c) underflows and exp(r) overflows, though their product does neither.
  if (r > 1000) return {TaylorTerms<Number>(count, Number(0)), exp(c + r), r};
  const Number value = exp(c);
  return expand_entire<Number>(r, count, [&](std::size_t) -> const Number& { return value; }, value);
}

/// The binomial series. Its terms grow no faster than those of (1 - wr/c)^-max(1, |exponent|).
template <class Number>
Expansion<Number> expand_power(const Number& c, const Number& r, std::size_t count, const Number& exponent) {
  const Number ratio = r / abs(c);
  if (!(ratio < 1)) return {TaylorTerms<Number>(count, Number(0)), infinity};
  TaylorTerms<Number> terms = {exponent == -1 ? 1 / c : (exponent == 0.5 ? sqrt(c) : pow(c, exponent))};
  for (std::size_t k = 0; k < count; ++k) terms.push_back(terms.back() * (exponent - k) / (k + 1) * (r / c));
  const Number order = max<Number>(1, abs(exponent));
  const Number factor = order == 1 ? 1 / (1 - ratio) : pow(1 - ratio, -order);
  return with_tail<Number>(std::move(terms), factor, order * ratio / (1 - ratio));
}

/// For f' = +-q^a, with a quadratic q and a = -1 or -1/2. The series of g = q^a follows from q g' = a q' g.
/// With d the distance to the nearest zero of q, the k-th term of f is at most |f'(c)| r (r/d)^(k-1).
template <class Number>
Expansion<Number> expand_inverse(const FormulaNode& node, const Number& c, const Number& r,
                                 std::size_t count) {
  const std::array<Number, 3> q = inverse_quadratic(node.operation, c);
  const bool has_real_zeros = isfinite(domain_of(node.operation)[0]);
  const Number ratio = r / (has_real_zeros ? clearance(node, c) : Number(sqrt(q[0])));
  if (!(ratio < 1)) return {TaylorTerms<Number>(count, Number(0)), infinity};
  const double a = has_root_in_derivative(node.operation) ? -0.5 : -1;
  TaylorTerms<Number> terms = {function_value(node, c)};
  const Number first = function_slope(node, c, terms[0]) * r;
  std::array<Number, 2> g = {0, first};
  for (int k = 0; terms.size() < count; ++k) {
    terms.push_back(g[1] / (k + 1));
    g[0] = std::exchange(g[1],
                         ((a - k) * q[1] * g[1] + (2 * a - k + 1) * q[2] * r * g[0]) * r / (q[0] * (k + 1)));
  }
  return {std::move(terms), abs(first) * pow(ratio, static_cast<int>(count) - 1) / (1 - ratio),
          ratio / (1 - ratio)};
}

/// g = exp(-x^2) obeys g' = -2x g. The tail is Cauchy's, from a circle of radius R > r.
template <class Number>
Expansion<Number> expand_erf(const FormulaNode& node, const Number& c, const Number& r, std::size_t count) {
  TaylorTerms<Number> terms = {function_value(node, c)};
  std::array<Number, 2> g = {0, function_slope(node, c, terms[0]) * r};
  for (int k = 1; terms.size() < count; ++k) {
    terms.push_back(g[1] / k);
    g[0] = std::exchange(g[1], -2 * r * (c * g[1] + r * g[0]) / k);
  }
  const Number outer = r + 3 / (abs(c) + r + 1);
  const Number ratio = r / outer;
  const Number largest = 2 * outer * exp(outer * (outer + 2 * abs(c)) - c * c);
  return {std::move(terms), largest * pow(ratio, static_cast<int>(count)) / (1 - ratio), ratio / (1 - ratio)};
}

/// 2 J_n' = J_(n-1) - J_(n+1), so no derivative exceeds 1. Where J_n is tiny, Cauchy's estimate from
/// |J_n(z)| <= |z/2|^n exp|Im z| / n! is sharper.
template <class Number>
Expansion<Number> expand_bessel(int order, const Number& c, const Number& r, std::size_t count) {
  const int top_derivative = static_cast<int>(count) - 1;
  std::vector<Number> row;
  for (int k = -top_derivative; k <= top_derivative; ++k) row.push_back(bessel_j(order + k, c));
  TaylorTerms<Number> derivatives;
  for (std::size_t k = 0; k < count; ++k) {
    derivatives.push_back(row[count - 1 - k]);
    for (std::size_t i = 0; i + 2 < row.size(); ++i) row[i] = (row[i] - row[i + 2]) / 2;
  }
  Expansion<Number> result =
      expand_entire<Number>(r, count, [&](std::size_t k) { return derivatives[k]; }, 1);
  if (abs(c) > order) return result;
  const Number outer = r + 4 * (abs(c) + r) / (order + 1);
  const Number ratio = r / outer;
  double log_factorial = 0;
  for (int k = 2; k <= order; ++k) log_factorial += log(k);
  const Number largest = exp(order * log((abs(c) + outer) / 2) + outer - log_factorial);
  const Number tail = 2 * largest * pow(ratio, static_cast<int>(count)) / (1 - ratio);
  if (tail < result.tail) result = {std::move(result.terms), tail, ratio / (1 - ratio)};
  return result;
}

/// sinc x is the mean of cos(vx) over 0 < v < 1, so no derivative exceeds 1. From x sinc x = sin x, they obey
/// c f_k + k f_(k-1) = sin^(k) c, which is stable upward for a large c, and downward for a small one.
template <class Number>
Expansion<Number> expand_sinc(const Number& c, const Number& r, std::size_t count) {
  const std::array<Number, 4> sine = {sin(c), cos(c), -sin(c), -cos(c)};
  TaylorTerms<Number> f(count, Number(0));
  if (abs(c) >= 4) {
    f[0] = sine[0] / c;
    for (std::size_t k = 1; k < count; ++k) f[k] = (sine[k % 4] - f[k - 1] * k) / c;
  } else {
    Number running = 0;
    for (std::size_t k = count + static_cast<std::size_t>(digits<Number>()) + 20; k > 0; --k) {
      running = (sine[k % 4] - c * running) / k;
      if (k <= count) f[k - 1] = running;
    }
  }
  return expand_entire<Number>(r, count, [&](std::size_t k) { return f[k]; }, 1);
}

/// For any function of one operand but abs, step, tanh and sech.
template <class Number>
Expansion<Number> expand(const FormulaNode& node, const Number& c, const Number& r, std::size_t count) {
  switch (node.operation) {
    case Operation::exp:
    case Operation::expm1: {
      Expansion<Number> result = expand_exp(c, r, count);
      if (node.operation == Operation::expm1) {
        result.terms[0] = r > 1000 ? Number(-1) : function_value(node, c);
      }
      return result;
    }
    case Operation::sin:
    case Operation::cos:
    case Operation::sinh:
    case Operation::cosh: {
      const Number value = function_value(node, c);
      if (!isfinite(value)) return {TaylorTerms<Number>(count, Number(0)), infinity};
      const Number slope = function_slope(node, c, value);
      const int sign = node.operation <= Operation::cos ? -1 : 1;
      const std::array<Number, 4> cycle = {value, slope, sign * value, sign * slope};
      return expand_entire<Number>(
          r, count, [&](std::size_t k) { return cycle[k % 4]; }, max<Number>(abs(value), abs(slope)));
    }
    case Operation::x_log_x:
      return {TaylorTerms<Number>(count, Number(0)), infinity};
    case Operation::erf:
    case Operation::erfc:
      return expand_erf(node, c, r, count);
    case Operation::sinc:
      return expand_sinc(c, r, count);
    case Operation::besselj:
      return expand_bessel(node.index, c, r, count);
    default:
      return expand_inverse(node, c, r, count);
  }
}

}  // namespace scatkern::detail
