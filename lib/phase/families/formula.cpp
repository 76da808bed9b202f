#include "numeric/fail.hpp"
#include "phase/family.hpp"
#include "phase/formula_evaluator.hpp"
#include "phase/formula_features.hpp"
#include "phase/survey.hpp"
#include "phase/unnormalised_term.hpp"

namespace scatkern::detail {
namespace {

template <class Real>
Tracked<Real> checked_formula_value(const FormulaEvaluator<Real>& evaluator, const Cosine<Real>& cosine) {
  std::vector<Tracked<Real>> values;
  evaluator.evaluate(cosine, evaluator.size(), values);
  Tracked<Real>& result = values.back();
  const double t = to_double(cosine.t);
  if (isnan(result.value)) {
    fail("the formula is not a number at t = {:.12g}; it must be real and finite on [-1, 1]", t);
  }
  if (isinf(result.value)) {
    fail(
        "the formula is not finite at t = {:.12g}; move the singularity outside [-1, 1], or scale the "
        "formula down",
        t);
  }
  if (result.value < 0 && !evaluator.vanishes({result.value, 4 * result.error})) {
    fail("the formula is negative ({:.3g}) at t = {:.12g}; a phase function must not be",
         to_double(result.value), t);
  }
  return std::move(result);
}

template <class Real>
class FormulaTerm final : public UnnormalisedTerm<Real> {
 public:
  explicit FormulaTerm(const Component& component) : evaluator_(*component.formula) {
    // The search runs in double for every precision: it only places the knots.
    const Formula& formula = *component.formula;
    const std::vector<FormulaFeature> features = find_features(formula);
    std::vector<double> seeds;
    seeds.reserve(features.size());
    for (const FormulaFeature& feature : features) seeds.push_back(feature.t);
    const FormulaEvaluator<double> rough(formula);
    const auto sample = [&](double t) {
      const Tracked<double> result = checked_formula_value(rough, Cosine<double>::of(t));
      return SurveyValue{result.value, result.error * epsilon<double>()};
    };
    for (const double t : seeds) sample(t);
    const std::vector<double> edges = survey(sample, seeds).edges;
    for (std::size_t k = 1; k + 1 < edges.size(); ++k) {
      const auto feature = std::ranges::lower_bound(features, edges[k], {}, &FormulaFeature::t);
      const bool is_zero = feature != features.end() && feature->t == edges[k] && feature->is_zero;
      this->shape_.knots.push_back(is_zero ? exact_zero(formula, *feature)
                                           : Cosine<Real>::of(Real(edges[k])));
    }
    if (!this->normalise()) {
      fail("the formula's integral over [-1, 1] is zero or overflows; scale the formula");
    }
  }

 private:
  /// A kink must lie on its knot in full precision, or the panel beside it converges slowly.
  [[nodiscard]] Cosine<Real> exact_zero(const Formula& formula, const FormulaFeature& feature) const {
    const FormulaNode& node = formula.nodes[feature.node];
    if (node.operation == Operation::affine) return Cosine<Real>::exactly(-node.constant / node.slope);
    std::vector<Tracked<Real>> values;
    const auto is_negative = [&](const Real& t) {
      evaluator_.evaluate(Cosine<Real>::of(t), feature.node + 1, values);
      return values.back().value < 0;
    };
    Real low = feature.before;
    Real high = feature.after;
    const bool starts_negative = is_negative(low);
    for (int step = 0; step < bits<Real>(); ++step) {
      const Real middle = (low + high) / 2;
      (is_negative(middle) == starts_negative ? low : high) = middle;
    }
    return Cosine<Real>::of(low);
  }

  void evaluate_unnormalised(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    Tracked<Real> result = checked_formula_value(evaluator_, cosine);
    out.value = std::move(result.value);
    out.error = std::move(result.error);
  }

  FormulaEvaluator<Real> evaluator_;
};

}  // namespace

Family formula_family() { return {"formula", {}, makers_of<FormulaTerm>()}; }

}  // namespace scatkern::detail
