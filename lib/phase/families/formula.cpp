#include "numeric/fail.hpp"
#include "phase/family.hpp"
#include "phase/formula/survey.hpp"
#include "phase/pieces/bounded_panels.hpp"

// A user's formula as a term. phase/formula evaluates and bounds it; here it gets its knots and its integral.
namespace scatkern::detail {
namespace {

/// A formula that has passed its survey.
struct SurveyedFormula {
  explicit SurveyedFormula(const Formula& formula) : bounds(formula), kinks(survey_formula(bounds)) {}

  FormulaBounds bounds;
  std::vector<Kink> kinks;
};

template <class Real>
class FormulaTerm final : public Term<Real> {
  using Number = FormulaNumber<Real>;

 public:
  explicit FormulaTerm(const Component& component)
      : FormulaTerm(std::make_shared<const SurveyedFormula>(*component.formula)) {
    normalise();
  }

  /// The formula as it stands.
  explicit FormulaTerm(std::shared_ptr<const SurveyedFormula> formula) : formula_(std::move(formula)) {
    const DigitsScope<Number> scope(accuracy_.digit_count + formula_guard_digits);
    eps_ = convert<Number>(working_eps_);
    scale_ = Number(1);
  }

  void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const override { sample(cosine, false, out); }

  void evaluate_alone(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    sample(cosine, true, out);
  }

  [[nodiscard]] std::pair<long double, long double> precise_value(bool backward,
                                                                  long double distance) const override {
    if constexpr (is_mpfr<Number>) {
      return Term<Real>::precise_value(backward, distance);
    } else {
      Position<Number> at = Position<Number>::from_end(backward, distance);
      at.spread = 2 * epsilon<Number>() * distance;
      // A fit can bear a few epsilon, which spares a steep flank the cost of MPFR.
      Accuracy enough = accuracy_;
      enough.log_relative += log(8);
      const FormulaValue<Number> own = unnormalised_value(at, enough);
      return {own.value * scale_, own.error * scale_};
    }
  }

  [[nodiscard]] double normalisation_ulps() const override { return scale_ulps_; }

  [[nodiscard]] bool has_local_bound() const override { return true; }

  [[nodiscard]] LocalBound local_bound(const Neighbourhood<Real>& near,
                                       const BoundGoal& goal) const override {
    Neighbourhood<Real> inside = near;
    leave_out_jumps(inside);
    return unnormalised_bound(inside, {goal.log_gain, goal.log_negligible - log_scale_}).scaled(log_scale_);
  }

  /// Places the knots, and integrates the formula as it stands. The value has guard digits.
  Area<Mpfr> integrate(double log_tolerance) {
    place_knots();
    const Area<Real> area = area_of(*this, log_tolerance);
    const ScopedDigits scope(accuracy_.digit_count + formula_guard_digits);
    return {convert<Mpfr>(area.value), area.log_error, area.hit_limit};
  }

 private:
  [[nodiscard]] const Programs& programs() const { return formula_->bounds.programs(); }

  /// A rule's cosine has an error, and that of a single value has none.
  void sample(const Cosine<Real>& cosine, bool is_exact, Sample<Real>& out) const {
    const FormulaValue<Number> result = [&] {
      const DigitsScope<Number> scope(accuracy_.digit_count + formula_guard_digits);
      // The position is taken from whichever of t, 1 - t and 1 + t knows it best.
      Position<Number> at{0, convert<Number>(cosine.t), (is_exact ? 0 : cosine_error) * eps_};
      if (abs(cosine.t) > 0.5) {
        at = Position<Number>::from_end(cosine.t < 0,
                                        convert<Number>(cosine.t < 0 ? cosine.above : cosine.below));
        at.spread = (is_exact ? 0 : distance_error) * eps_ * abs(at.offset);
      }
      const FormulaValue<Number> own = normalised_value(at);
      return FormulaValue<Number>{own.value, own.error / eps_ + abs(own.value)};
    }();
    set_rounded(out.value, result.value);
    set_rounded(out.error, result.error);
  }

  [[nodiscard]] FormulaValue<Number> unnormalised_value(const Position<Number>& at,
                                                        const Accuracy& accuracy) const {
    FormulaValue<Number> result = evaluate_formula(programs(), programs().last_node(), at, accuracy);
    // The survey has bounded the formula, so only a t that no precision can tell from a 0/0 gets here.
    if (!isfinite(result.value) || isnan(result.error)) return {0, infinity};
    return result;
  }

  [[nodiscard]] FormulaValue<Number> normalised_value(const Position<Number>& at) const {
    const FormulaValue<Number> own = unnormalised_value(at, accuracy_);
    return {own.value * scale_, (own.error + abs(own.value) * eps_ * scale_ulps_) * scale_};
  }

  [[nodiscard]] LocalBound unnormalised_bound(const Neighbourhood<Real>& near, const BoundGoal& goal) const {
    const DigitsScope<Number> scope(accuracy_.digit_count + formula_guard_digits);
    const auto wide = [](const Real& x) { return convert<Number>(x); };
    return formula_->bounds.near<Number>({near.backward, wide(near.from), wide(near.to), wide(near.centre),
                                          wide(near.radius), wide(near.chord_radius)},
                                         goal.log_gain, [&](const FormulaBound& bound) {
                                           return bound.log_error(goal) <= goal.log_negligible;
                                         });
  }

  /// Moves an end of the interval that lies in the sliver of a jump out of it. The rules allow for slivers.
  void leave_out_jumps(Neighbourhood<Real>& near) const {
    const std::vector<Jump<Real>>& jumps = this->features_.jumps;
    const auto distance = [&](const Jump<Real>& jump) {
      return near.backward ? jump.at.above : jump.at.below;
    };
    // The jumps ascend in t, which is descending in the forward distance.
    const auto beside = [&](const Real& w) -> const Jump<Real>* {
      const auto found = std::ranges::partition_point(jumps, [&](const Jump<Real>& jump) {
        return near.backward ? distance(jump) + jump.width < w : distance(jump) - jump.width > w;
      });
      return found != jumps.end() && abs(distance(*found) - w) <= found->width ? &*found : nullptr;
    };
    const Jump<Real>* const first = beside(near.from);
    const Jump<Real>* const last = beside(near.to);
    const Real from = first == nullptr ? near.from : Real(distance(*first) + first->width);
    const Real to = last == nullptr ? near.to : Real(distance(*last) - last->width);
    if (from >= to) return;
    near.from = from;
    near.to = to;
  }

  /// Each kink is placed in the working precision, and is a jump of the height that p can have beside it.
  void place_knots() {
    std::vector<Jump<Real>>& jumps = this->features_.jumps;
    for (const Kink& kink : formula_->kinks) {
      poll_interrupt();
      const int bit_count = bits<Real>();
      const Number found = [&] {
        const DigitsScope<Number> scope(accuracy_.digit_count + formula_guard_digits);
        Number from = kink.from;
        Number to = kink.to;
        bisect_sign_change(programs(), kink.condition, kink.backward, bit_count + 2, from, to);
        return to;
      }();
      const auto w = convert<Real>(found);
      // The end of a panel misses its knot by the rounding of an arcsine, and then by that of its cosine.
      const Real width = jump_width_factor * distance_error * working_eps_ * w;
      Neighbourhood<Real> sliver = Neighbourhood<Real>::about(kink.backward, w - 2 * width, w + 2 * width, 2);
      const double log_half_range = unnormalised_bound(sliver, {0, -infinity}).log_half_range;
      jumps.push_back(
          {Cosine<Real>::from_end(kink.backward, w), width, swing_factor * exp(Real(log_half_range))});
    }
    const auto by_cosine = [](const Jump<Real>& a, const Jump<Real>& b) {
      return a.at.above != b.at.above ? a.at.above < b.at.above : a.at.below > b.at.below;
    };
    std::ranges::sort(jumps, by_cosine);
    for (const Jump<Real>& jump : jumps) this->features_.knots.push_back(jump.at);
  }

  /// A feature too narrow for this precision is integrated in a finer one.
  void normalise() {
    constexpr double enough_ulps = 256;
    Area<Mpfr> area = integrate(accuracy_.log_relative);
    const auto is_poor = [&](double log_limit) { return !(area.log_error < log_limit) || area.value <= 0; };
    // Typed numbers stop at 1e-100, and the last step is past 200 digits.
    for (int extra = 20; is_poor(accuracy_.log_relative + log(enough_ulps)) && !area.hit_limit && extra < 400;
         extra *= 4) {
      const ScopedDigits scope(accuracy_.digit_count + extra);
      area = FormulaTerm<Mpfr>(formula_).integrate(accuracy_.log_relative);
    }
    if (!area.hit_limit && log_abs(area.value) < log(1e-300)) {
      fail("the formula's integral over [-1, 1] is zero, or below 1e-300; scale the formula");
    }
    if (is_poor(log(1e-6))) {
      fail(
          "the formula varies too fast or cancels too much for its integral to be found; smooth it, or give "
          "it as a table");
    }
    log_scale_ = -log_abs(area.value);
    scale_ulps_ = 1 + exp(area.log_error - accuracy_.log_relative);
    for (Jump<Real>& jump : this->features_.jumps) jump.height /= convert<Real>(area.value);
    const ScopedDigits scope(accuracy_.digit_count + formula_guard_digits);
    scale_ = convert<Number>(Mpfr(1 / area.value));
  }

  std::shared_ptr<const SurveyedFormula> formula_;
  Accuracy accuracy_ = Accuracy::of<Real>();
  Real working_eps_ = epsilon<Real>();
  Number eps_;
  Number scale_;
  double log_scale_ = 0;
  double scale_ulps_ = 0;
};

}  // namespace

Family formula_family() {
  return {.name = "formula",
          .examples = {"formula(exp(t)/(1.5-t))"},
          .makers = makers_of<FormulaTerm>(),
          .input = Family::Input::formula};
}

}  // namespace scatkern::detail
