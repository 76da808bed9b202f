#pragma once

#include <functional>

#include "numeric/fail.hpp"
#include "phase/survey.hpp"
#include "phase/unnormalised_term.hpp"

namespace scatkern::detail {

/// A user's callable, of which only values are known.
template <class Real>
class FunctionTerm final : public UnnormalisedTerm<Real> {
 public:
  explicit FunctionTerm(std::function<Real(const Real&)> function) : function_(std::move(function)) {
    const double eps = to_double(epsilon<Real>());
    survey_ = survey(
        [&](double t) {
          const double value = to_double(checked_value(Real(t)));
          if (!isfinite(value)) fail("the phase function exceeds 1e308 at t = {}; scale it down", t);
          return SurveyValue{value, own_ulps * eps * value};
        },
        {});
    for (std::size_t k = 1; k + 1 < survey_.edges.size(); ++k) {
      this->shape_.knots.push_back(Cosine<Real>::of(Real(survey_.edges[k])));
    }
    if (!this->normalise()) {
      fail("the phase function is zero at every t tried; it must have a positive integral");
    }
  }

 private:
  /// What a few library calls lose.
  static constexpr double own_ulps = 8;

  [[nodiscard]] Real checked_value(const Real& t) const {
    const Real value = function_(t);
    if (!isfinite(value) || value < 0) {
      fail("the phase function is {} at t = {}; it must be finite and not negative on [-1, 1]",
           to_double(value), to_double(t));
    }
    return value;
  }

  void evaluate_unnormalised(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    out.value = checked_value(std::clamp(cosine.t, Real(-1), Real(1)));
    out.error = own_ulps * out.value + (cosine_error + 1) * survey_.slope_at(to_double(cosine.t));
  }

  std::function<Real(const Real&)> function_;
  Survey survey_;
};

}  // namespace scatkern::detail
