#include "reference/proof/ball_formula.hpp"

#include "reference/proof/real_range.hpp"

// A formula on complex balls. Beside a 0/0 it is evaluated in a chart, with Taylor series for the parts that
// vanish.
namespace scatkern::detail::proof {
namespace {

bool is_finite(const BallSeries& series) { return std::ranges::all_of(series, &ComplexBall::is_finite); }

BallSeries indeterminate(std::size_t length) {
  BallSeries series(length, ComplexBall::indeterminate());
  return series;
}

Ball simple_ball(const SimpleNumber& number) {
  const Ball fraction(Exact(number.numerator, number.denominator));
  if (number.kind == SimpleNumber::Kind::root) return sqrt(abs(fraction)) * (number.numerator < 0 ? -1 : 1);
  return number.kind == SimpleNumber::Kind::times_pi ? fraction * Ball::pi() : fraction;
}

/// The angle from one end, 2 asin(sqrt(w/2)).
ComplexBall angle_from(bool backward, const BallCosine& cosine, bool analytic) {
  const std::optional<ComplexBall>& chord = cosine.half_chords[backward ? 1 : 0];
  const ComplexBall sine =
      chord ? *chord : power((backward ? cosine.above : cosine.below) / 2, ldexp(Ball(1), -1), analytic);
  return sine.is_finite() ? 2 * function_of(Operation::asin, 0, sine, analytic) : sine;
}

/// Where the condition's real part keeps its sign, the branch goes on into the complex plane.
BallSeries branch(const FormulaNode& node, const std::vector<BallSeries>& values, std::size_t length,
                  bool analytic) {
  const Ball condition = values[node.condition][0].real();
  const auto on_side = [&](bool positive) {
    BallSeries series(length);
    if (node.operation == Operation::step) series[0] = positive ? 1 : 0;
    for (std::size_t k = 0; k < length && node.operation != Operation::step; ++k) {
      const ComplexBall& term = values[positive ? node.left : node.right][k];
      series[k] = node.operation == Operation::abs && !positive ? 0 - term : term;
    }
    return series;
  };
  if (arb_contains_zero(condition.get()) == 0) return on_side(arb_is_positive(condition.get()) != 0);
  // A condition that is exactly 0 on a whole region, as max(0, t) may be, has no branch to change.
  const bool is_flat = acb_is_zero(values[node.condition][0].get()) != 0 && node.operation == Operation::step;
  if ((analytic && !is_flat) || length > 1) return indeterminate(length);
  const Ball first = on_side(true)[0].real();
  const Ball second = on_side(false)[0].real();
  if (node.operation != Operation::step) return {max(first, second)};
  return {condition.is_zero() ? ldexp(Ball(1), -1) : hull(first, second)};
}

/// If f(z) = z^k g(z), the j-th Taylor coefficient of g at z is a mean of the (j+k)-th of f between 0 and z
/// (Hermite and Genocchi). So on a box that holds 0, a shift of the series encloses g.
BallSeries operate(const FormulaNode& node, const std::vector<BallSeries>& values, std::size_t length,
                   bool analytic) {
  const BallSeries& a = values[node.left];
  // A bounded function of an indeterminate ball would hide that it is not analytic.
  if (!is_finite(a) || !is_finite(values[node.right])) return indeterminate(length);
  if (node.is_switch()) return branch(node, values, length, analytic);
  if (node.operation == Operation::deflate) return {a.begin() + node.index, a.end()};
  return node.operation <= Operation::power
             ? arithmetic(node.operation, a, values[node.right], length, analytic)
             : function_of(node.operation, node.index, a, length, analytic);
}

}  // namespace

BallProgram::BallProgram(const Formula& formula)
    : nodes_(formula.nodes), lengths_(nodes_.size(), 1), constants_(nodes_.size()) {
  for (std::size_t k = nodes_.size(); k-- > 0;) {
    const FormulaNode& node = nodes_[k];
    if (node.is_leaf()) continue;
    const std::size_t needed =
        lengths_[k] + static_cast<std::size_t>(node.operation == Operation::deflate ? node.index : 0);
    for (const std::size_t operand : {node.left, node.right}) {
      lengths_[operand] = std::max(lengths_[operand], needed);
    }
  }
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const FormulaNode& node = nodes_[k];
    if (!node.is_constant()) continue;
    constants_[k] = node.is_leaf() ? BallSeries{node.is_number() ? Ball(node.constant) : Ball::pi()}
                                   : operate(node, constants_, 1, false);
    constants_[k].resize(lengths_[k]);
  }
}

std::vector<BallSeries> BallProgram::run(const std::function<ComplexBall(std::size_t)>& leaf,
                                         bool analytic) const {
  std::vector<BallSeries> values(nodes_.size());
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const FormulaNode& node = nodes_[k];
    if (node.is_constant()) {
      values[k] = constants_[k];
    } else if (node.is_leaf()) {
      values[k] = {leaf(k)};
      if (node.operation == Operation::variable) values[k].emplace_back(1);
      values[k].resize(lengths_[k]);
    } else {
      values[k] = operate(node, values, lengths_[k], analytic);
    }
  }
  return values;
}

BallFormula::BallFormula(const Formula& formula) : program_(formula), charts_(find_charts(formula)) {
  for (const FormulaNode& node : formula.nodes) affine_.emplace_back(node.constant, node.slope);
  for (const Chart& chart : charts_) chart_programs_.emplace_back(chart.formula);
}

std::vector<BallSeries> BallFormula::nodes_at(const BallCosine& cosine, bool analytic) const {
  const bool backward = cosine.is_backward();
  return program_.run(
      [&](std::size_t k) {
        if (program_.nodes()[k].operation == Operation::affine) return affine_[k].at(cosine);
        const ComplexBall angle = angle_from(backward, cosine, analytic);
        return backward ? Ball::pi() - angle : angle;
      },
      analytic);
}

bool BallFormula::is_constant_on(const BallCosine& cosine) const {
  const std::vector<BallSeries> values = nodes_at(cosine, false);
  std::vector<bool> constant;
  const auto is_zero = [&](std::size_t k) { return constant[k] && acb_is_zero(values[k][0].get()) != 0; };
  for (const FormulaNode& node : program_.nodes()) {
    bool own = node.is_constant() || (!node.is_leaf() && constant[node.left] && constant[node.right]);
    if (node.operation == Operation::multiply) own = own || is_zero(node.left) || is_zero(node.right);
    if (const Ball sign = values[node.condition][0].real();
        node.is_switch() && arb_contains_zero(sign.get()) == 0) {
      own = node.operation == Operation::step ||
            constant[arb_is_positive(sign.get()) != 0 ? node.left : node.right];
    }
    constant.push_back(own);
  }
  return constant.back() && values.back()[0].is_finite();
}

ComplexBall BallFormula::at(const BallCosine& cosine, bool analytic) const {
  const bool backward = cosine.is_backward();
  const std::vector<BallSeries> plain = nodes_at(cosine, analytic);
  if (!plain.back()[0].is_finite() && (cosine.fraction != nullptr || acb_is_exact(cosine.below.get()) != 0 ||
                                       acb_is_exact(cosine.above.get()) != 0)) {
    // Intervals take 0 times anything as 0, and 1 to any power as 1. That is right on a stretch, but not for
    // a limit at a point, so the point is widened.
    const Ball margin = ldexp(Ball(1), -4 * precision()).as_error();
    return at({cosine.below + margin, cosine.above + margin}, analytic);
  }
  const auto result_of = [&](const BallProgram& program, const std::vector<BallSeries>& values,
                             bool is_angle) {
    const ComplexBall& last = values.back()[0];
    return analytic || last.is_finite() ? last : enclose_by_intervals(program.nodes(), values, is_angle);
  };
  ComplexBall best = result_of(program_, plain, false);
  for (std::size_t k = 0; k < charts_.size() && !best.is_finite(); ++k) {
    const Chart& chart = charts_[k];
    const bool is_angle = chart.variable != Chart::Variable::node;
    if (is_angle && backward != (chart.variable == Chart::Variable::backward_angle)) continue;
    const ComplexBall z =
        is_angle ? angle_from(backward, cosine, analytic) : plain[chart.node][0] - simple_ball(chart.centre);
    // The formula fails near z = 0 alone, if this chart is the one that helps.
    if (!z.is_finite() ||
        (z.modulus().log2_lower() > -3 && z.modulus().log2_lower() > z.modulus().radius().log2_upper() + 3)) {
      continue;
    }
    const ComplexBall box(hull(z.real(), 0), hull(z.imaginary(), 0));
    const auto leaf = [&](std::size_t own) {
      const FormulaNode& node = chart_programs_[k].nodes()[own];
      return node.operation == Operation::variable ? box : plain[static_cast<std::size_t>(node.index)][0];
    };
    best = result_of(chart_programs_[k], chart_programs_[k].run(leaf, analytic), is_angle);
  }
  return best;
}

}  // namespace scatkern::detail::proof
