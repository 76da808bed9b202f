#pragma once

#include <optional>
#include <vector>

#include "phase/cosine.hpp"
#include "phase/ellipse.hpp"
#include "phase/vector_form.hpp"

namespace scatkern::detail {

/// One value of p. The caller keeps it across a loop, so that Mpfr allocates once.
template <class Real>
struct Sample {
  Real value;
  Real error;  ///< absolute, in units of epsilon, with the error of the cosine included
  Real scratch;

  void set_relative_error(double ulps) { set_scaled(error, value, ulps); }
};

template <class Real>
struct HenyeyGreenstein {
  bool backward;   ///< g < 0
  Real g;          ///< |g|
  Real floor;      ///< (1 - |g|)^2
  Real numerator;  ///< 1 - g^2
};

/// What the methods may know of a term in advance.
template <class Real>
struct Shape {
  /// Whether `singularities` holds the nearest ones; if so and it is empty, p is entire.
  bool singularities_known = true;
  std::vector<Singularity> singularities;
  /// Whether log_bound() is implemented.
  bool has_bound = true;
  /// Points between which p is smooth and free of narrow features, ascending.
  std::vector<Cosine<Real>> knots;
  /// The largest |p'/p| of a p with exponential flanks.
  double steepness = 0;
  std::optional<int> degree;
  /// The log of a bound on what is missing, where the polynomial is an infinite series cut short.
  double log_cut_error = -infinity;
  /// Where p is infinite at t = 1, like (1-t)^((k-1)/2): k, the power of s in the integral from 0 to s on x =
  /// y.
  std::optional<Real> forward_power;
  std::optional<HenyeyGreenstein<Real>> henyey_greenstein;
  std::optional<VectorForm> vector_form;

  [[nodiscard]] bool is_constant() const { return degree == 0; }
};

/// One normalised phase function of a mixture.
template <class Real>
class Term {
 public:
  Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  virtual void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const = 0;

  /// An upper bound on log|p| over an ellipse that holds no singularity.
  [[nodiscard]] virtual double log_bound(const Ellipse& /*ellipse*/) const { return infinity; }

  /// chi_0..chi_(count-1) where a formula gives them, else nothing. Called within a WideScope.
  [[nodiscard]] virtual std::vector<Wide<Real>> exact_moments(int count) const {
    if (!shape_.is_constant()) return {};
    std::vector<Wide<Real>> chi(static_cast<std::size_t>(count), Wide<Real>(0));
    chi.front() = 1;
    return chi;
  }

  [[nodiscard]] const Shape<Real>& shape() const { return shape_; }

 protected:
  Shape<Real> shape_;
};

}  // namespace scatkern::detail
