#include "phase/polarised/white_matrix.hpp"

namespace scatkern::detail {

// The moments z_l = u_l + i v_l of a1 / (t - i) = a1 (t + i) / (1 + t^2) satisfy
//
//     l z_(l-1) - (2l+1) i z_l + (l+1) z_(l+1) = (2l+1) g^l.
//
// The system is solved by elimination, with the pivots -i q_l. Where it is cut, the error falls by 1 +
// sqrt(2) a step.
MatrixSeries<Mpfr> white_plain_series(const Exact& g, const Exact& polarisation, int count) {
  const std::size_t size = static_cast<std::size_t>(count) + (3 * static_cast<std::size_t>(digits<Mpfr>()));
  const Mpfr asymmetry = round_to<Mpfr>(g);
  std::vector<Mpfr> powers = {1};
  std::vector<Mpfr> q = {1};
  std::vector<Mpfr> u = {1};
  std::vector<Mpfr> v = {0};
  for (std::size_t l = 1; l < size; ++l) {
    const Mpfr factor = l / q.back();
    powers.push_back(powers.back() * asymmetry);
    q.push_back(((2 * l) + 1) + factor * l);
    u.push_back(powers[l] * ((2 * l) + 1) + factor * v[l - 1]);
    v.push_back(-factor * u[l - 1]);
  }
  u.emplace_back(0);
  v.emplace_back(0);
  for (std::size_t l = size; l-- > 0;) {
    const Mpfr real = u[l] - u[l + 1] * (l + 1);
    u[l] = (v[l + 1] * (l + 1) - v[l]) / q[l];
    v[l] = real / q[l];
  }
  const Mpfr p = round_to<Mpfr>(polarisation);
  MatrixSeries<Mpfr> series;
  for (std::size_t l = 0; std::cmp_less(l, count); ++l) {
    const Six<Mpfr> moments = {powers[l], powers[l], 2 * u[l], 2 * u[l], p * (powers[l] - 2 * v[l]), Mpfr(0)};
    for (std::size_t e = 0; e < series.size(); ++e) series[e].push_back(moments[e] * ((2 * l) + 1));
  }
  return series;
}

// Each element is a polynomial of degree 2 at most, to which d^l is orthogonal with any factor of degree l -
// 3, times h = a1 / (1 + t^2). On the ellipse of height a, |h| <= M = a1(cosh a) / (1 - sinh a). So h is
// within 2 M q^(l-2) / (1 - q) of such a factor, for q = exp(-a). The polynomial is at most 4, and the
// integral of |d^l| at most 2 / sqrt(2l+1).
double white_log_tail(double g, int n) {
  const double width = min(-log(g), asinh(1.0));
  // The bound is least about 3/n inside the strip.
  const double a = width * n / (n + (3 / width));
  const double base = (1 - (g * exp(a))) * (1 - (g * exp(-a)));
  const double size = (1 - (g * g)) / (2 * base * sqrt(base) * (1 - sinh(a)));
  const double rest = -expm1(-a);
  const double degrees = (2.0 * n) + 1;
  const double bound =
      log(8 * size * sqrt(degrees) * (1 + (1 / (degrees * rest))) / (rest * rest)) - (a * (n - 2));
  return isnan(bound) ? infinity : bound;
}

}  // namespace scatkern::detail
