#pragma once

#include "numeric/adaptive_gauss.hpp"
#include "phase/term.hpp"

namespace scatkern::detail {

/// A term that is known only up to a factor, which quadrature between its knots finds.
template <class Real>
class UnnormalisedTerm : public Term<Real> {
 public:
  void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const final {
    evaluate_unnormalised(cosine, out);
    out.value *= scale_;
    out.error *= scale_;
    set_scaled(out.scratch, out.value, scale_error_);
    add_abs(out.error, out.scratch);
  }

 protected:
  UnnormalisedTerm() {
    this->shape_.singularities_known = false;
    this->shape_.has_bound = false;
  }

  virtual void evaluate_unnormalised(const Cosine<Real>& cosine, Sample<Real>& out) const = 0;

  /// Call it last in the constructor of a final class. Returns false if the area is zero or not finite.
  bool normalise() {
    Sample<Real> sample;
    auto integrand = [&](bool backward, const Real& distance, const Real& weight, Sums<Real>& sums) {
      evaluate_unnormalised(Cosine<Real>::from_end(backward, distance), sample);
      sums.values[0] += weight * sample.value;
      sums.mass += weight * abs(sample.value);
      sums.noise += weight * (sample.error + 4 * abs(sample.value));
    };
    const auto area = integrate_adaptively(panels_between_knots(), 1, log_epsilon<Real>(), integrand);
    scale_ = 1 / area.sums.values[0];
    scale_error_ = 1 + to_double((area.sums.noise + area.truncation / epsilon<Real>()) * scale_);
    return scale_ > 0 && isfinite(scale_);
  }

 private:
  [[nodiscard]] std::vector<Panel<Real>> panels_between_knots() const {
    std::vector<Panel<Real>> panels;
    for (const bool backward : {false, true}) {
      std::vector<Real> cuts = {0, 1};
      for (const Cosine<Real>& knot : this->shape_.knots) {
        const Real& distance = backward ? knot.above : knot.below;
        if (distance < 1) cuts.push_back(distance);
      }
      append_panels(panels, backward, std::move(cuts));
    }
    return panels;
  }

  Real scale_ = 1;
  double scale_error_ = 0;
};

}  // namespace scatkern::detail
