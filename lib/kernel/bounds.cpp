#include "scatkern/bounds.hpp"

#include "kernel/estimate.hpp"
#include "kernel/methods/common/circle.hpp"
#include "kernel/methods/common/truncation.hpp"
#include "numeric/float_environment.hpp"

// The public bounds on the error of the trapezoidal rule. Their formulas are in scatkern/bounds.hpp.
namespace scatkern {
namespace {

template <class Real>
detail::Geometry<Real> checked_geometry(const Real& x, const Real& y, int m, int n) {
  detail::check_cosine(x, "x");
  detail::check_cosine(y, "y");
  detail::check_mode(m);
  if (n < 1) detail::fail("n = {} is out of range; a rule needs at least 1 point", n);
  return {x, y};
}

}  // namespace

template <class Real>
std::optional<double> strip_half_width(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                                       const typename Phase<Real>::Scalar& y) {
  const detail::FloatEnvironment environment;
  const detail::Mixture<Real>& mixture = detail::Access::mixture(phase);
  const detail::DigitsScope<Real> scope(mixture.digit_count());
  const detail::Geometry<Real> geometry = checked_geometry(x, y, 0, 1);
  double width = detail::infinity;
  for (const detail::Part<Real>& part : mixture.parts()) {
    if (geometry.at_pole()) break;
    if (part.term->has_local_bound()) return {};
    width = std::min(width, strip_width(part.term->features().singularities, geometry.range()));
  }
  return width;
}

double paper_estimate(double alpha, int n) {
  const detail::FloatEnvironment environment;
  return 4 * std::numbers::pi / std::expm1(alpha * n);
}

template <class Real>
std::optional<Real> trapezoid_bound(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                                    const typename Phase<Real>::Scalar& y, int m, int n) {
  using detail::exp;
  const detail::FloatEnvironment environment;
  const detail::Mixture<Real>& mixture = detail::Access::mixture(phase);
  const detail::DigitsScope<Real> scope(mixture.digit_count());
  const detail::Range range = checked_geometry(x, y, m, n).range();
  Real bound = 0;
  for (const detail::Part<Real>& part : mixture.parts()) {
    if (!part.term->has_strip_bound()) return {};
    bound += part.weight * exp(Real(log_trapezoid_error(*part.term, range, m, n)));
  }
  return bound;
}

template <class Real>
Real c2_bound(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
              const typename Phase<Real>::Scalar& y, int m, int n) {
  using detail::abs;
  const detail::FloatEnvironment environment;
  const detail::Mixture<Real>& mixture = detail::Access::mixture(phase);
  const detail::DigitsScope<Real> scope(mixture.digit_count());
  const detail::Geometry<Real> geometry = checked_geometry(x, y, m, n);
  const int samples = std::max(1 << 14, 64 * m);
  detail::Circle<Real> circle(samples);
  detail::Cosine<Real> cosine;
  std::vector<Real> h;
  for (int k = 0; 2 * k <= samples; ++k) {
    geometry.cosine_at(circle.is_backward(k), circle.haversine(k), cosine);
    h.push_back(mixture.at(cosine) * circle.cosine(static_cast<int>(std::int64_t{m} * k % samples)));
  }
  Real second_difference = 0;
  for (std::size_t k = 0; k < h.size(); ++k) {
    second_difference = std::max<Real>(
        second_difference, abs(h[k == 0 ? 1 : k - 1] - 2 * h[k] + h[k + 1 == h.size() ? k - 1 : k + 1]));
  }
  // h'' = second_difference (samples / 2 pi)^2, and the factor pi^2 cancels.
  return second_difference * (std::pow(static_cast<double>(samples) / n, 2) / 12);
}

#define SCATKERN_INSTANTIATE(Real)                                                                      \
  template std::optional<double> strip_half_width(const Phase<Real>&, const Real&, const Real&);        \
  template std::optional<Real> trapezoid_bound(const Phase<Real>&, const Real&, const Real&, int, int); \
  template Real c2_bound(const Phase<Real>&, const Real&, const Real&, int, int);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
