#include "phase/formula_features.hpp"

#include <set>

#include "numeric/fail.hpp"
#include "numeric/parallel.hpp"
#include "phase/formula_evaluator.hpp"
#include "phase/survey.hpp"

namespace scatkern::detail {
namespace {

/// The nodes that enter another in a way that is not linear.
std::set<std::size_t> inner_nodes(const Formula& formula) {
  std::set<std::size_t> inner;
  for (const FormulaNode& node : formula.nodes) {
    if (node.operation == Operation::divide) inner.insert(node.right);
    if (node.operation >= Operation::power) inner.insert({node.left, node.right});
  }
  std::erase_if(inner, [&](std::size_t k) { return formula.nodes[k].degree == 0; });
  return inner;
}

class FeatureFinder {
 public:
  explicit FeatureFinder(const Formula& formula) : formula_(formula), evaluator_(formula) {}

  std::vector<FormulaFeature> find() && {
    for (const std::size_t node : inner_nodes(formula_)) {
      node_ = node;
      const FormulaNode& inner = formula_.nodes[node];
      if (inner.operation != Operation::affine) {
        scan();
      } else if (abs(inner.constant) < abs(inner.slope)) {
        const double t = round_to<double>(-inner.constant / inner.slope);
        add({t, node, true, t, t});
      }
    }
    std::ranges::sort(features_, {}, &FormulaFeature::t);
    return std::move(features_);
  }

 private:
  Tracked<double> at(double t) {
    evaluator_.evaluate(Cosine<double>::of(t), node_ + 1, values_);
    return values_.back();
  }

  void add(const FormulaFeature& feature) {
    constexpr std::size_t most = 5000;
    // An extremum is found only to the root of epsilon; a zero that is known already is its better place.
    const double same = feature.is_zero ? 4 * epsilon<double>() : (feature.after - feature.before);
    const auto is_same = [&](const FormulaFeature& known) { return abs(known.t - feature.t) <= same; };
    if (abs(feature.t) >= 1 || std::ranges::any_of(features_, is_same)) return;
    if (features_.size() == most) fail("the formula turns more than {} times on [-1, 1]; smooth it", most);
    features_.push_back(feature);
  }

  void scan() {
    std::vector<double> centres;
    for (const FormulaFeature& feature : features_) centres.push_back(feature.t);
    const std::vector<double> points = scan_points(centres);
    std::vector<Tracked<double>> samples;
    samples.reserve(points.size());
    for (const double t : points) samples.push_back(at(t));
    poll_interrupt();
    // Changes within the noise are passed over: `signed_at` and `moved_at` are the last that were beyond it.
    std::size_t signed_at = 0;
    std::size_t moved_at = 0;
    std::size_t left_at = 0;
    double direction = 0;
    for (std::size_t k = 1; k < points.size(); ++k) {
      if (!evaluator_.vanishes(samples[k])) {
        const bool flipped = (samples[k].value < 0) != (samples[signed_at].value < 0);
        if (flipped && !evaluator_.vanishes(samples[signed_at])) add_zero(points[signed_at], points[k]);
        signed_at = k;
      }
      const double change = samples[k].value - samples[moved_at].value;
      if (!isfinite(change)) moved_at = k;
      if (!isfinite(change) || evaluator_.vanishes({change, samples[k].error + samples[moved_at].error})) {
        continue;
      }
      if (direction * change < 0) add_extremum(points[left_at], points[k], direction);
      direction = change > 0 ? 1 : -1;
      left_at = std::exchange(moved_at, k);
    }
  }

  void add_zero(double before, double after) {
    const bool starts_negative = at(before).value < 0;
    double low = before;
    double high = after;
    for (int step = 0; step < 60; ++step) {
      const double middle = (low + high) / 2;
      ((at(middle).value < 0) == starts_negative ? low : high) = middle;
    }
    add({low, node_, true, before, after});
  }

  void add_extremum(double before, double after, double direction) {
    double low = before;
    double high = after;
    for (int step = 0; step < 90; ++step) {
      const double third = (high - low) / 3;
      if (direction * at(low + third).value < direction * at(high - third).value) {
        low += third;
      } else {
        high -= third;
      }
    }
    add({low, node_, false, low - 1e-9, low + 1e-9});
  }

  const Formula& formula_;
  FormulaEvaluator<double> evaluator_;
  std::vector<Tracked<double>> values_;
  std::size_t node_ = 0;
  std::vector<FormulaFeature> features_;
};

}  // namespace

std::vector<FormulaFeature> find_features(const Formula& formula) { return FeatureFinder(formula).find(); }

}  // namespace scatkern::detail
