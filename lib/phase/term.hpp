#pragma once

#include <optional>
#include <vector>

#include "phase/geometry/cosine.hpp"
#include "phase/geometry/ellipse.hpp"
#include "phase/pieces/chebyshev.hpp"
#include "phase/pieces/local_bound.hpp"
#include "phase/vector_form.hpp"

namespace scatkern::detail {

struct SizeAverage;
struct SizeError;

/// One value of p. The caller keeps it across a loop, so that Mpfr allocates once.
template <class Real>
struct Sample {
  Real value = 0;
  /// Absolute, in units of epsilon, with the error of the cosine included. A term must set it.
  Real error = std::numeric_limits<double>::quiet_NaN();
  Real scratch = 0;

  void set_relative_error(double ulps) { set_scaled(error, value, ulps); }
};

/// A knot at which p may jump. Within `width` of it in t, p is known only to within `height`.
template <class Real>
struct Jump {
  Cosine<Real> at;
  Real width;
  Real height;
};

/// Where p is hard to integrate.
template <class Real>
struct Features {
  /// The nearest ones; if there are none, p is taken to be entire. A narrow peak inside (-1, 1) is found only
  /// if it is listed, so give that of an entire p at x0 + i width. A term with local bounds needs no list.
  std::vector<Singularity> singularities;
  /// The largest |p'/p| of an exponential flank, which may make a peak at either end of a range of t.
  double steepness = 0;
  /// k, where p is infinite at t = 1 like (1-t)^((k-1)/2). On x = y the integral from 0 to s is then like
  /// s^k.
  std::optional<Real> forward_power;
  /// Points at which p changes from one analytic function to another, ascending.
  std::vector<Cosine<Real>> knots;
  std::vector<Jump<Real>> jumps;
};

/// p = the sum of (l + 1/2) chi_l L_l(t) over l < terms, plus a remainder.
struct FiniteSeries {
  int terms;
  /// Of a bound on the remainder. A polynomial has none. An infinite series is cut where it is below the
  /// rounding of a sample, whose error then covers it.
  double log_remainder = -infinity;
};

/// p = (numerator / 2) (floor + 2 g w)^(-3/2), whose modes are complete elliptic integrals.
template <class Real>
struct EllipticForm {
  bool backward;  ///< w is 1 + t, and not 1 - t
  Real g;
  Real floor;
  Real numerator;
};

/// One normalised phase function of a mixture. It must give its values. Each other function is a capability,
/// which a method asks for, and which a term lacks unless it overrides it.
template <class Real>
class Term {
 public:
  Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  // Values.

  virtual void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const = 0;

  /// For an exact cosine. The value enters no sum, and so should be right relative to itself.
  virtual void evaluate_alone(const Cosine<Real>& cosine, Sample<Real>& out) const { evaluate(cosine, out); }

  /// The share of each sample's error that is a factor common to all, in units of epsilon.
  [[nodiscard]] virtual double normalisation_ulps() const { return 0; }

  /// A sample for a polynomial fit, at this distance from an end, and its absolute error without that factor.
  [[nodiscard]] virtual std::pair<long double, long double> precise_value(bool backward,
                                                                          long double distance) const {
    Sample<Real> sample;
    evaluate(Cosine<Real>::from_end(backward, static_cast<double>(distance)), sample);
    const long double value = to_double(sample.value);
    return {value, (to_double(sample.error) - (normalisation_ulps() * abs(value))) * epsilon<double>()};
  }

  [[nodiscard]] const Features<Real>& features() const { return features_; }

  // Bounds on a strip of the azimuth, which give the trapezoidal rule and the series their errors.

  [[nodiscard]] virtual bool has_strip_bound() const { return false; }

  /// An upper bound on log|p| over an ellipse that holds no singularity.
  [[nodiscard]] virtual double log_bound(const Ellipse& /*ellipse*/) const { return infinity; }

  // Bounds near any interval, which give panels and polynomial pieces their errors.

  [[nodiscard]] virtual bool has_local_bound() const { return false; }

  /// For an interval with no knot inside, but for rounding.
  [[nodiscard]] virtual LocalBound local_bound(const Neighbourhood<Real>& /*near*/,
                                               const BoundGoal& /*goal*/) const {
    return {};
  }

  // The Legendre series.

  /// chi_0..chi_(count-1) where a formula gives them, else nothing. Called within a WideScope.
  [[nodiscard]] virtual std::vector<Wide<Real>> exact_moments(int count) const {
    if (const std::optional<FiniteSeries> series = finite_series(); !series || series->terms > 1) return {};
    std::vector<Wide<Real>> chi(static_cast<std::size_t>(count), Wide<Real>(0));
    chi.front() = 1;
    return chi;
  }

  /// A term that has one must have exact moments.
  [[nodiscard]] virtual std::optional<FiniteSeries> finite_series() const { return {}; }

  /// The log of a bound on the sum of (l + 1/2) |chi_l| over l >= n that is sharper than a strip's.
  [[nodiscard]] virtual std::optional<double> log_moment_tail(int /*n*/) const { return {}; }

  // Forms that are faster than sampling.

  [[nodiscard]] virtual const EllipticForm<Real>* closed_form() const { return nullptr; }

  [[nodiscard]] virtual std::optional<VectorForm> vector_form() const { return {}; }

  /// For a term that is polynomial pieces already. Their errors leave the normalisation's out.
  [[nodiscard]] virtual std::optional<PolynomialPieces<Real>> own_pieces() const { return {}; }

  // For a distribution of spheres.

  [[nodiscard]] virtual std::shared_ptr<const SizeAverage> sizes() const { return {}; }

  /// How far this term is from the function that it stands for. No method counts it.
  [[nodiscard]] virtual const SizeError* size_error() const { return nullptr; }

 protected:
  Features<Real> features_;
};

/// The highest frequency in s that a finite series adds to an integrand; 0 for any other term.
template <class Real>
int series_frequency(const Term<Real>& term) {
  const std::optional<FiniteSeries> series = term.finite_series();
  return series ? series->terms - 1 : 0;
}

}  // namespace scatkern::detail
