#include "reference/proof/ball_functions.hpp"

#include <map>

#include "phase/formula/functions.hpp"

namespace scatkern::detail::proof {
namespace {

/// A ball about 0 as the error of f(z), for an f that is real on the real axis.
ComplexBall error_at(const ComplexBall& z, const Ball& error) {
  return z.is_real() ? ComplexBall(error) : ComplexBall(error, error);
}

bool meets_negative_axis(const ComplexBall& z) {
  return arb_contains_zero(acb_imagref(z.get())) != 0 && arb_is_positive(acb_realref(z.get())) == 0;
}

/// The cuts of the principal values.
bool meets_branch_cut(Operation operation, const ComplexBall& z) {
  const auto outside_unit = [](const ComplexBall& w) {
    return meets_negative_axis(1 - w) || meets_negative_axis(1 + w);
  };
  switch (operation) {
    case Operation::log:
      return meets_negative_axis(z);
    case Operation::log1p:
      return meets_negative_axis(1 + z);
    case Operation::asin:
    case Operation::acos:
    case Operation::atanh:
      return outside_unit(z);
    case Operation::atan:
    case Operation::asinh:
      return outside_unit(z * ComplexBall(0, 1));
    case Operation::acosh:
      return meets_negative_axis(z - 1);
    default:
      return false;
  }
}

/// Arb's series loses the size of exp|z| on a ball, so it is summed at the midpoint. |J_n'| <= exp|Im z|, and
/// for |z| < n also |z/2|^(n-1) / (n-1)! times that.
ComplexBall bessel(int order, const ComplexBall& z) {
  if (!z.is_finite()) return ComplexBall::indeterminate();
  const ComplexBall middle(z.real().middle(), z.imaginary().middle());
  const int n = std::abs(order);
  const Ball modulus = z.modulus().largest();
  Ball slope = exp(z.imaginary().largest());
  if (modulus.approximate() < n - 1) {
    slope = slope * min(1, pow(modulus / 2, n - 1) / apply<Ball>(arb_gamma, Ball(n)));
  }
  const Ball error = ((z.real().radius() + z.imaginary().radius()) * slope).as_error();
  const double size = std::exp2(middle.modulus().log2_upper());
  const ScopedBits guard(
      precision() + static_cast<slong>(std::min(3 * size, 4.0 * static_cast<double>(precision() + order))));
  const ComplexBall value = apply<ComplexBall>(acb_hypgeom_bessel_j, ComplexBall(order), middle);
  return z.is_real() ? ComplexBall(value.real() + error) : value + ComplexBall(error, error);
}

/// asin, acos and acosh are monotone, so the ends of a real ball, moved into the domain, bound them.
ComplexBall at_clipped_ends(Operation operation, const Ball& x) {
  const auto at = [&](const Ball& end) {
    const Ball inside = operation == Operation::acosh ? max(end, 1) : max(min(end, 1), -1);
    return apply<Ball>(
        operation == Operation::acosh ? arb_acosh : (operation == Operation::asin ? arb_asin : arb_acos),
        inside);
  };
  return hull(at(x.lower()), at(x.upper()));
}

/// Arb takes the slope of a sine as 1, which hides how flat it is at an extremum. Taylor's formula does not:
/// f(m + d) is within |f'(m)| r + r^2 cosh(|Im m| + r) / 2 of f(m), for |d| <= r.
ComplexBall narrow_wave(Operation operation, const ComplexBall& z, const Ball& radius) {
  ComplexBall sine;
  ComplexBall cosine;
  acb_sin_cos(sine.get(), cosine.get(), ComplexBall(z.real().middle(), z.imaginary().middle()).get(),
              precision());
  const Ball bend = radius * apply<Ball>(arb_cosh, z.imaginary().largest() + radius) / 2;
  const Ball error = (((operation == Operation::sin ? cosine : sine).modulus() + bend) * radius).as_error();
  return (operation == Operation::sin ? sine : cosine) + error_at(z, error);
}

/// Arb is slow on a wide ball. For Re z >= 0, |erfc z| <= |exp(-z^2)|, and erfc(-z) = 2 - erfc z.
ComplexBall wide_erfc(const ComplexBall& z) {
  const Ball x = z.real();
  if (arb_contains_zero(x.get()) != 0) return z.is_real() ? hull(0, 2) : ComplexBall::indeterminate();
  const Ball least = abs(x).lower();
  const Ball height = z.imaginary().largest();
  const Ball error = exp(height * height - least * least).as_error();
  return (arb_is_positive(x.get()) != 0 ? 0 : 2) + error_at(z, error);
}

BallSeries product(const BallSeries& a, const BallSeries& b, std::size_t length) {
  BallSeries result(length);
  for (std::size_t k = 0; k < length; ++k) {
    result[k] = a[0] * b[k];
    for (std::size_t i = 1; i <= k; ++i) result[k] = result[k] + a[i] * b[k - i];
  }
  return result;
}

/// The sum of f[k] (z - z[0])^k.
BallSeries composed(const BallSeries& f, BallSeries z) {
  z[0] = 0;
  BallSeries result(f.size());
  for (std::size_t k = f.size(); k-- > 0;) {
    result = product(result, z, f.size());
    result[0] = f[k];
  }
  return result;
}

/// The binomial series.
BallSeries raised(const BallSeries& z, const ComplexBall& exponent, std::size_t length) {
  BallSeries f;
  ComplexBall binomial = 1;
  for (int k = 0; f.size() < length; ++k) {
    f.push_back(acb_is_zero(binomial.get()) != 0 ? binomial : binomial * power(z[0], exponent - k, true));
    binomial = binomial * (exponent - k) / (k + 1);
  }
  return composed(f, z);
}

/// The series of f at the ball c, from its derivatives.
template <class Derivative>
BallSeries from_derivatives(std::size_t length, const Derivative& derivative) {
  BallSeries f;
  Ball factorial = 1;
  for (int k = 0; f.size() < length; ++k) {
    f.push_back(derivative(k) / factorial);
    factorial = factorial * (k + 1);
  }
  return f;
}

/// The k-th derivative of sinc is the integral of v^k cos(vz + k pi/2) over 0 < v < 1. Its power series has
/// terms below |z|^j / j!.
ComplexBall sinc_derivative(int k, const ComplexBall& z) {
  const Ball size = z.modulus().largest();
  if (size.log2_upper() > 5) return ComplexBall::indeterminate();
  const int terms = 200 + static_cast<int>(precision());
  ComplexBall sum;
  ComplexBall term = 1;
  for (int j = 0; j < terms; ++j) {
    if ((j + k) % 2 == 0) sum = sum + term * ((j + k) % 4 == 0 ? 1 : -1) / (j + k + 1);
    term = term * z / (j + 1);
  }
  const Ball rest = (term.modulus() * exp(size)).as_error();
  return sum + error_at(z, rest);
}

/// 2 J_n' = J_(n-1) - J_(n+1)
ComplexBall bessel_derivative(int order, int k, const ComplexBall& z) {
  ComplexBall sum;
  Ball factor = ldexp(Ball(1), -k);
  for (int j = 0; j <= k; ++j) {
    sum = sum + factor * bessel(order - k + (2 * j), z);
    factor = -factor * (k - j) / (j + 1);
  }
  return sum;
}

/// The series of f' at the ball c, for erf and the inverse functions.
BallSeries series_of_derivative(Operation operation, const ComplexBall& c, std::size_t length) {
  BallSeries q(std::max<std::size_t>(length, 3));
  if (operation == Operation::erf || operation == Operation::erfc) {
    q[0] = 0 - c * c;
    q[1] = -2 * c;
    q[2] = -1;
    q = function_of(Operation::exp, 0, q, length, true);
    for (ComplexBall& term : q) term = term * (operation == Operation::erf ? 2 : -2) / sqrt(Ball::pi());
    return q;
  }
  std::ranges::copy(inverse_quadratic(operation, c), q.begin());
  q = raised(q, ldexp(Ball(-1), has_root_in_derivative(operation) ? -1 : 0), length);
  for (ComplexBall& term : q) term = operation == Operation::acos ? 0 - term : term;
  return q;
}

BallSeries taylor_series(Operation operation, int index, const ComplexBall& c, std::size_t length) {
  using enum Operation;
  const auto of = [&](Operation own) { return function_of(own, 0, c, true); };
  switch (operation) {
    case exp:
    case expm1:
      return from_derivatives(length, [&](int k) { return of(k == 0 ? operation : exp); });
    case sin:
    case cos:
      return from_derivatives(length, [&](int k) {
        const int turn = k + (operation == cos ? 1 : 0);
        return of(turn % 2 == 0 ? sin : cos) * (turn % 4 < 2 ? 1 : -1);
      });
    case sinh:
    case cosh:
      return from_derivatives(length,
                              [&](int k) { return of((k % 2 == 0) == (operation == sinh) ? sinh : cosh); });
    case sech:
      return raised(taylor_series(cosh, 0, c, length), -1, length);
    case tanh:
      return product(taylor_series(sinh, 0, c, length), taylor_series(sech, 0, c, length), length);
    case sinc:
      return from_derivatives(length, [&](int k) { return sinc_derivative(k, c); });
    case besselj:
      return from_derivatives(length, [&](int k) { return bessel_derivative(index, k, c); });
    default: {
      BallSeries f = {of(operation)};
      for (const ComplexBall& term : series_of_derivative(operation, c, length - 1)) {
        f.push_back(term / static_cast<int>(f.size()));
      }
      return f;
    }
  }
}

}  // namespace

ComplexBall function_of(Operation operation, int index, const ComplexBall& z, bool analytic) {
  using enum Operation;
  static const std::map<Operation, void (*)(acb_ptr, acb_srcptr, slong)> functions = {
      {exp, acb_exp},         {expm1, acb_expm1},       {log, acb_log},     {log1p, acb_log1p},
      {sin, acb_sin},         {cos, acb_cos},           {asin, acb_asin},   {acos, acb_acos},
      {atan, acb_atan},       {sinh, acb_sinh},         {cosh, acb_cosh},   {tanh, acb_tanh},
      {sech, acb_sech},       {asinh, acb_asinh},       {acosh, acb_acosh}, {atanh, acb_atanh},
      {erf, acb_hypgeom_erf}, {erfc, acb_hypgeom_erfc}, {sinc, acb_sinc}};
  // An exact argument does not change over the box, as in acos(min(1, 2t)).
  if (analytic && acb_is_exact(z.get()) == 0 && meets_branch_cut(operation, z)) {
    return ComplexBall::indeterminate();
  }
  if (operation == x_log_x) return ComplexBall::indeterminate();  // Only intervals bound it.
  if (operation == besselj) return bessel(index, z);
  if (operation == sin || operation == cos) {
    const Ball radius = z.real().radius() + z.imaginary().radius();
    const double log2_radius = radius.log2_upper();
    if (log2_radius < -3 && 4 * log2_radius > -3 * static_cast<double>(precision())) {
      return narrow_wave(operation, z, radius);
    }
  }
  if ((operation == erf || operation == erfc) &&
      (z.real().radius() + z.imaginary().radius()).log2_upper() > 1) {
    return operation == erfc ? wide_erfc(z) : 1 - wide_erfc(z);
  }
  const bool has_ends = operation == asin || operation == acos || operation == acosh;
  if (!analytic && has_ends && z.is_real() && z.is_finite()) return at_clipped_ends(operation, z.real());
  return apply<ComplexBall>(functions.at(operation), z);
}

BallSeries function_of(Operation operation, int index, const BallSeries& z, std::size_t length,
                       bool analytic) {
  if (length == 1) return {function_of(operation, index, z[0], analytic)};
  return composed(taylor_series(operation, index, z[0], length), z);
}

BallSeries arithmetic(Operation operation, const BallSeries& a, const BallSeries& b, std::size_t length,
                      bool analytic) {
  if (operation == Operation::multiply) return product(a, b, length);
  if (operation == Operation::divide) {
    return length == 1 ? BallSeries{a[0] / b[0]} : product(a, raised(b, -1, length), length);
  }
  if (operation == Operation::power) {
    if (length == 1) return {power(a[0], b[0], analytic)};
    const auto is_zero = [](const ComplexBall& term) { return acb_is_zero(term.get()) != 0; };
    if (std::all_of(b.begin() + 1, b.end(), is_zero)) return raised(a, b[0], length);
    return function_of(Operation::exp, 0, product(b, function_of(Operation::log, 0, a, length, true), length),
                       length, true);
  }
  BallSeries sum(length);
  for (std::size_t k = 0; k < length; ++k) sum[k] = operation == Operation::add ? a[k] + b[k] : a[k] - b[k];
  return sum;
}

}  // namespace scatkern::detail::proof
