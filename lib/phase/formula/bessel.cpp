#include <boost/math/special_functions/bessel.hpp>

#include "phase/formula/functions.hpp"

// Bessel's J of whole order, at arguments for which MPFR's own would be slow.
namespace scatkern::detail {
namespace {

/// Hankel's expansion for the order 0 or 1: sqrt(2/(pi x)) times the sum of a_k cos(x - (2n+1-2k) pi/4) /
/// x^k, where a_k = a_(k-1) (4n^2 - (2k-1)^2) / 8k. Its terms fall to exp(-2x).
Mpfr hankel_expansion(int order, const Mpfr& x) {
  const Mpfr plus = cos(x) + sin(x);
  const Mpfr minus = cos(x) - sin(x);
  const std::array<Mpfr, 4> waves = {plus, minus, -plus, -minus};
  const Mpfr eps = epsilon<Mpfr>();
  Mpfr sum = 0;
  Mpfr term = 1;
  for (int k = 0; 16 * abs(term) > eps; ++k) {
    sum += term * waves[static_cast<std::size_t>(k + 4 - order) % 4];
    term *= ((4 * order) - pow((2.0 * k) + 1, 2)) / (8 * (k + 1) * x);
  }
  return sum / sqrt(pi<Mpfr>() * x);
}

/// J_(n+1) = (2n/x) J_n - J_(n-1) is stable for n < x.
Mpfr bessel_of_large(int order, const Mpfr& x) {
  Mpfr value = hankel_expansion(0, x);
  Mpfr next = hankel_expansion(1, x);
  for (int n = 1; n <= order; ++n) value = std::exchange(next, 2 * n * next / x - value);
  return value;
}

}  // namespace

long double bessel_j(int order, long double x) {
  namespace policies = boost::math::policies;
  constexpr auto quiet = policies::ignore_error;
  using Quiet = policies::policy<policies::domain_error<quiet>, policies::overflow_error<quiet>,
                                 policies::evaluation_error<quiet>>;
  return abs(x) <= largest_phase ? boost::math::cyl_bessel_j(order, x, Quiet()) : not_a_number;
}

Mpfr bessel_j(int order, const Mpfr& x) {
  if (!(abs(x) <= largest_phase)) return not_a_number;
  if (x < 0) return bessel_j(-order, Mpfr(-x));
  // Beside a zero MPFR falls back on the power series, whose cost grows like x^2. Here x is past every order.
  if (x > 1100 + (2 * digits<Mpfr>())) return (order % 2 == -1 ? -1 : 1) * bessel_of_large(abs(order), x);
  if (x * x < epsilon<Mpfr>() / 16) {
    // The first term of the power series is all of it. MPFR would take as many bits as the exponent of x.
    Mpfr term = order % 2 == -1 ? -1 : 1;
    for (int k = 1; k <= abs(order); ++k) term *= x / (2 * k);
    return term;
  }
  Mpfr value;
  mpfr_jn(raw(value), order, raw(x), MPFR_RNDN);
  return value;
}

}  // namespace scatkern::detail
