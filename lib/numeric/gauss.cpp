#include "numeric/gauss.hpp"

#include "numeric/cache.hpp"
#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/legendre.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"

// The Gauss-Legendre rule: the roots x of L_n, with the weights 2 / ((1 - x^2) L_n'(x)^2).
namespace scatkern {
namespace detail {
namespace {

/// Newton's method for a root of L_n, in w = 1 - x. Returns the root's weight.
template <class Number>
Number polish_root(const LegendreRecurrence<Number>& recurrence, int n, Number& w) {
  const Number close = sqrt(epsilon<Number>()) / (4 * n);
  while (true) {
    Number value = 0;
    Number rise = 0;
    recurrence.run(w, [&](int l, const Number& at, const Number& difference) {
      if (l < n) return;
      value = at;
      rise = difference;
    });
    const Number sine_squared = w * (2 - w);
    // (1 - x^2) L_n' = n (L_(n-1) - x L_n)
    const Number slope = n * (w * value - rise) / sine_squared;
    const Number step = value / slope;
    const bool done = abs(step) <= close * w;
    // Legendre's equation gives the slope at the root itself, which saves one more pass.
    const Number slope_at_root = slope * (1 - 2 * (1 - w) * step / sine_squared);
    w += step;
    if (done) return 2 / (w * (2 - w) * slope_at_root * slope_at_root);
  }
}

template <class Real>
Quadrature<Real> compute_gauss_rule(int n) {
  using W = Wide<Real>;
  const auto size = static_cast<std::size_t>(n);
  std::vector<W> nodes;
  std::vector<W> weights;
  {
    const WideScope<Real> scope(digits<Real>());
    const LegendreRecurrence<double> rough(0, n + 1);
    const LegendreRecurrence<W> fine(0, n + 1);
    for (int k = 1; 2 * k <= n + 1; ++k) {
      poll_interrupt();
      // Newton's method starts from x = (1 - 1/(8n(n+1))) cos(pi (4k-1)/(4n+2)), written for w = 1 - x.
      const double angle = std::numbers::pi * ((4 * k) - 1) / ((4 * n) + 2);
      double guess = (2 * pow(sin(angle / 2), 2)) + (cos(angle) / (8.0 * n * (n + 1)));
      polish_root(rough, n, guess);
      W w = guess;
      weights.push_back(polish_root(fine, n, w));
      nodes.push_back(2 * k == n + 1 ? W(0) : W(1 - w));
    }
  }
  Quadrature<Real> rule{std::vector<Real>(size), std::vector<Real>(size)};
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    rule.nodes[k] = -convert<Real>(nodes[k]);
    rule.nodes[size - 1 - k] = convert<Real>(nodes[k]);
    rule.weights[k] = rule.weights[size - 1 - k] = convert<Real>(weights[k]);
  }
  return rule;
}

}  // namespace

template <class Real>
std::shared_ptr<const Quadrature<Real>> gauss_rule(int n) {
  static Cache<std::pair<int, int>, Quadrature<Real>> cache(std::size_t{1} << 24U);
  return cache.get({n, digits<Real>()},
                   static_cast<std::size_t>(n) * static_cast<std::size_t>(digits<Real>()),
                   [&] { return compute_gauss_rule<Real>(n); });
}

}  // namespace detail

template <class Real>
Quadrature<Real> gauss_legendre(int n) {
  if (n < 1 || n > detail::limits::gauss_nodes) {
    detail::fail("a Gauss rule of {} nodes is out of range; choose 1 to {}", n, detail::limits::gauss_nodes);
  }
  const detail::FloatEnvironment environment;
  const detail::DigitsScope<Real> scope(detail::digits<Real>());
  return *detail::gauss_rule<Real>(n);
}

template <class Real>
Quadrature<Real> double_gauss(int n) {
  if (n < 2 || n > detail::limits::double_gauss_nodes || n % 2 == 1) {
    detail::fail("a double-Gauss rule of {} nodes is out of range; choose an even number from 2 to {}", n,
                 detail::limits::double_gauss_nodes);
  }
  const detail::FloatEnvironment environment;
  const detail::DigitsScope<Real> scope(detail::digits<Real>());
  const auto half = static_cast<std::size_t>(n / 2);
  Quadrature<Real> rule{std::vector<Real>(2 * half), std::vector<Real>(2 * half)};
  for (std::size_t k = 0; k < half; ++k) {
    // (1 + x)/2 comes close to 0 by cancellation.
    rule.nodes[half + k] =
        detail::with_guard_digits<Real>([&] { return (1 + detail::gauss_rule<Mpfr>(n / 2)->nodes[k]) / 2; });
    rule.nodes[half - 1 - k] = -rule.nodes[half + k];
    rule.weights[half + k] = rule.weights[half - 1 - k] = detail::gauss_rule<Real>(n / 2)->weights[k] / 2;
  }
  return rule;
}

#define SCATKERN_INSTANTIATE(Real)                                          \
  template std::shared_ptr<const Quadrature<Real>> detail::gauss_rule(int); \
  template Quadrature<Real> gauss_legendre(int);                            \
  template Quadrature<Real> double_gauss(int);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
