#include "phase/formula/chart.hpp"

#include "numeric/parallel.hpp"
#include "phase/formula/builder.hpp"
#include "phase/formula/removable_zeros.hpp"
#include "phase/formula/symbolic.hpp"

// Finds where a formula is 0/0, and writes it there as z^v h(z), with the powers of z cancelled exactly.
namespace scatkern::detail {
namespace {

using symbolic::Series;

/// Writes a formula in the variable of a chart.
class Substitution {
 public:
  Substitution(const Formula& formula, const Chart& chart)
      : nodes_(formula.nodes),
        chart_(chart),
        z_(builder_.leaf(Operation::variable)),
        placed_(nodes_.size()) {}

  Formula run() && {
    if (chart_.variable == Chart::Variable::node) {
      solve(chart_.node, chart_.centre.numerator == 0 ? z_ : builder_.binary(Operation::add, centre(), z_));
    }
    return builder_.finish(place(nodes_.size() - 1));
  }

 private:
  std::size_t centre() {
    const Exact fraction(chart_.centre.numerator, chart_.centre.denominator);
    if (chart_.centre.kind == SimpleNumber::Kind::fraction) return builder_.number(fraction);
    if (chart_.centre.kind == SimpleNumber::Kind::times_pi) {
      return builder_.times(fraction, builder_.leaf(Operation::pi));
    }
    const std::size_t square = builder_.number(abs(fraction));
    return builder_.times(fraction < 0 ? -1 : 1,
                          builder_.binary(Operation::power, square, builder_.number(Exact(1, 2))));
  }

  /// Gives a node its value. If it is a sum, product or quotient of b and a constant, that determines b too.
  void solve(std::size_t k, std::size_t value) {
    using enum Operation;
    const FormulaNode& node = nodes_[k];
    placed_[k] = value;
    solved_ = k;
    if (node.is_leaf() || node.operation > divide) return;
    if (nodes_[node.right].is_constant()) {
      const std::map<Operation, Operation> undo = {
          {add, subtract}, {subtract, add}, {multiply, divide}, {divide, multiply}};
      solve(node.left, builder_.binary(undo.at(node.operation), value, place(node.right)));
    } else if (nodes_[node.left].is_constant() && node.operation != divide) {
      const std::size_t rest =
          builder_.binary(node.operation == multiply ? divide : subtract, value, place(node.left));
      solve(node.right, builder_.times(node.operation == subtract ? -1 : 1, rest));
    }
  }

  std::size_t parameter(std::size_t k) { return builder_.leaf(Operation::parameter, static_cast<int>(k)); }

  std::size_t line(const Exact& constant, const Exact& slope, std::size_t x) {
    const std::size_t rise = builder_.times(slope, x);
    return constant == 0 ? rise : builder_.binary(Operation::add, builder_.number(constant), rise);
  }

  std::size_t place_affine(std::size_t k) {
    const FormulaNode& node = nodes_[k];
    if (chart_.variable != Chart::Variable::node) {
      // t = +-(1 - 2 sin^2(z/2))
      const int end = chart_.variable == Chart::Variable::forward_angle ? 1 : -1;
      const std::size_t sine = builder_.unary(Operation::sin, builder_.times(Exact(1, 2), z_));
      return line(node.constant + end * node.slope, -2 * end * node.slope,
                  builder_.binary(Operation::power, sine, builder_.number(2)));
    }
    const FormulaNode& source = nodes_[solved_];
    if (source.operation == Operation::affine) {
      const Exact ratio = node.slope / source.slope;
      return line(node.constant - ratio * source.constant, ratio, *placed_[solved_]);
    }
    if (source.operation == Operation::theta) {
      return line(node.constant, node.slope, builder_.unary(Operation::cos, *placed_[solved_]));
    }
    return parameter(k);
  }

  std::size_t place_theta(std::size_t k) {
    if (chart_.variable == Chart::Variable::node) return parameter(k);
    if (chart_.variable == Chart::Variable::forward_angle) return z_;
    return builder_.binary(Operation::subtract, builder_.leaf(Operation::pi), z_);
  }

  std::size_t place(std::size_t k) {
    if (placed_[k]) return *placed_[k];
    const FormulaNode& node = nodes_[k];
    if (node.is_leaf()) {
      if (node.is_constant()) return builder_.like(node, 0, 0);
      return node.operation == Operation::theta ? place_theta(k) : place_affine(k);
    }
    const std::size_t left = place(node.left);
    const std::size_t right = place(node.right);
    const auto is_fixed = [&](std::size_t operand) {
      return builder_[operand].is_constant() || builder_[operand].operation == Operation::parameter;
    };
    const bool is_parameter = !node.is_constant() && is_fixed(left) && is_fixed(right);
    return *(placed_[k] = is_parameter ? parameter(k) : builder_.like(node, left, right));
  }

  const std::vector<FormulaNode>& nodes_;
  const Chart& chart_;
  FormulaBuilder builder_;
  std::size_t z_;
  std::vector<std::optional<std::size_t>> placed_;
  std::size_t solved_ = 0;  ///< the innermost node that z determines
};

/// A node near z = 0, as z^valuation times a cofactor.
struct Germ {
  Exact valuation;
  std::size_t cofactor;  ///< a node of the formula that is being written
  Series series;         ///< of the cofactor; empty if nothing is known, or if it has none
};

/// Follows the powers of z through a formula in z, and writes the formula of the cofactors.
class Cancellation {
 public:
  /// `length` is how many coefficients are kept. Roots of z are taken only if z is never negative.
  Cancellation(std::size_t length, bool is_one_sided)
      : length_(length), is_one_sided_(is_one_sided), z_(builder_.leaf(Operation::variable)) {}

  /// Nothing if no divisor or root vanishes, or if a pole remains.
  std::optional<Formula> run(const Formula& formula) {
    for (const FormulaNode& node : formula.nodes) {
      poll_interrupt();
      germs_.push_back(node.is_leaf() ? leaf(node) : operate(node, formula.nodes[node.right]));
      if (!node.is_leaf() && !node.is_constant()) deflate(germs_.back());
    }
    if (!cancels_ || germs_.back().valuation < 0) return {};
    return builder_.finish(lowered(germs_.back(), 0).cofactor);
  }

  /// Whether a pole went into a function, as in min(100, 1/z), or in abs(f/z) where f is not seen to vanish.
  [[nodiscard]] bool has_inner_pole() const { return has_inner_pole_; }

  /// Whether a series was zero as far as it was kept.
  [[nodiscard]] bool needs_longer_series() const { return needs_longer_series_; }

 private:
  [[nodiscard]] Series constant(symbolic::Coefficient value) const {
    Series series(length_);
    series.front() = std::move(value);
    return series;
  }

  Germ leaf(const FormulaNode& node) {
    if (node.operation == Operation::variable) {
      return {1, builder_.number(1), constant(symbolic::rational(1))};
    }
    const std::size_t copy = builder_.like(node, 0, 0);
    if (node.is_number()) return {0, copy, constant(symbolic::rational(node.constant))};
    return {0, copy,
            constant(node.operation == Operation::pi ? symbolic::Algebra::pi() : algebra_.unknown())};
  }

  /// Moves the zeros with which a series starts into the valuation.
  void deflate(Germ& germ) {
    const auto first = std::ranges::find_if(germ.series, [](const auto& term) { return !term.empty(); });
    const auto zeros = static_cast<int>(first - germ.series.begin());
    if (zeros == 0) return;
    germ.series.erase(germ.series.begin(), first);
    needs_longer_series_ = needs_longer_series_ || germ.series.empty();
    germ.valuation += zeros;
    germ.cofactor = builder_.unary(Operation::deflate, germ.cofactor, zeros);
  }

  /// The same function with another valuation.
  Germ lowered(const Germ& germ, const Exact& valuation) {
    const Exact rest = germ.valuation - valuation;
    if (rest == 0) return germ;
    Series series;
    if (rest > 0 && is_integer(rest)) {
      series.resize(static_cast<std::size_t>(round_to<double>(min<Exact>(rest, length_))));
      series.insert(series.end(), germ.series.begin(), germ.series.end());
      series.resize(min(series.size(), length_));
    }
    return {valuation, builder_.binary(Operation::multiply, power_of_z(rest), germ.cofactor),
            std::move(series)};
  }

  Germ operate(const FormulaNode& node, const FormulaNode& right) {
    const Germ& a = germs_[node.left];
    const Germ& b = germs_[node.right];
    const auto cofactor = [&](const Germ& x, const Germ& y) {
      return builder_.like(node, x.cofactor, y.cofactor);
    };
    switch (node.operation) {
      case Operation::add:
      case Operation::subtract: {
        const Exact least = min(a.valuation, b.valuation);
        cancels_ = cancels_ || least < 0;
        const Germ x = lowered(a, least);
        const Germ y = lowered(b, least);
        return {least, cofactor(x, y),
                algebra_.sum(x.series, y.series, node.operation == Operation::add ? 1 : -1)};
      }
      case Operation::multiply:
        cancels_ = cancels_ || a.valuation * b.valuation < 0;
        return {a.valuation + b.valuation, cofactor(a, b), algebra_.product(a.series, b.series)};
      case Operation::divide:
        cancels_ = cancels_ || b.valuation != 0;
        return {a.valuation - b.valuation, cofactor(a, b),
                algebra_.product(a.series, algebra_.power(b.series, symbolic::rational(-1)))};
      case Operation::power:
        if (!right.is_number() || !(is_one_sided_ || is_integer(right.constant) || a.valuation == 0)) break;
        cancels_ = cancels_ || (a.valuation != 0 && (!is_integer(right.constant) || right.constant < 0));
        return {a.valuation * right.constant, cofactor(a, b),
                algebra_.power(a.series, symbolic::rational(right.constant))};
      case Operation::abs:
        if (!is_one_sided_) break;
        return {a.valuation, cofactor(a, a), unknown_series(a.series.size())};
      case Operation::log:
        if (!is_one_sided_ || a.valuation == 0) break;
        return logarithm(a);
      case Operation::exp:
        // A logarithm in the exponent, as in exp(2*log(z)), may not fall fast enough.
        if (!is_one_sided_ || a.valuation > Exact(-1, 2)) break;
        return essential_zero(a);
      default:
        break;
    }
    has_inner_pole_ = has_inner_pole_ || min(a.valuation, b.valuation) < 0;
    const Germ x = lowered(a, 0);
    const Germ y = lowered(b, 0);
    return {0, cofactor(x, y), series_of_function(node, x.series, y.series)};
  }

  std::size_t power_of_z(const Exact& exponent) {
    return builder_.binary(Operation::power, z_, builder_.number(exponent));
  }

  /// z^a log z, which is bounded.
  std::size_t damped_log(const Exact& a) {
    return builder_.times(1 / a, builder_.unary(Operation::x_log_x, power_of_z(a)));
  }

  /// log(z^v h) = z^-a (v z^a log z + z^a log h), with an a that is small beside the powers in formulas.
  Germ logarithm(const Germ& x) {
    const Exact a(1, 8);
    cancels_ = true;
    const std::size_t rest =
        builder_.binary(Operation::multiply, power_of_z(a), builder_.unary(Operation::log, x.cofactor));
    return {-a, builder_.binary(Operation::add, builder_.times(x.valuation, damped_log(a)), rest), {}};
  }

  /// For h < 0, exp(h/z^a) outweighs any pole: it is z^n exp((h - n z^a log z)/z^a).
  Germ essential_zero(const Germ& x) {
    const Exact n = 16;
    const std::size_t rest =
        builder_.binary(Operation::subtract, x.cofactor, builder_.times(n, damped_log(-x.valuation)));
    return {
        n,
        builder_.unary(Operation::exp, builder_.binary(Operation::multiply, power_of_z(x.valuation), rest)),
        {}};
  }

  Series unknown_series(std::size_t length) {
    Series series(length);
    for (symbolic::Coefficient& term : series) term = algebra_.unknown();
    return series;
  }

  Series series_of_function(const FormulaNode& node, const Series& a, const Series& b) {
    if (node.is_switch()) {
      return node.is_constant() ? constant(algebra_.unknown()) : unknown_series(min(a.size(), b.size()));
    }
    Series series = node.operation != Operation::power
                        ? algebra_.function(node.operation, node.index, a)
                        : algebra_.function(Operation::exp, 0,
                                            algebra_.product(b, algebra_.function(Operation::log, 0, a)));
    return series.empty() && node.is_constant() ? constant(algebra_.unknown()) : series;
  }

  std::size_t length_;
  bool is_one_sided_;
  FormulaBuilder builder_;
  std::size_t z_;
  symbolic::Algebra algebra_;
  std::vector<Germ> germs_;
  bool cancels_ = false;
  bool has_inner_pole_ = false;
  bool needs_longer_series_ = false;
};

int deflation_depth(const Formula& formula) {
  std::vector<int> depths;
  for (const FormulaNode& node : formula.nodes) {
    const int own = node.operation == Operation::deflate ? node.index : 0;
    depths.push_back(node.is_leaf() ? 0 : own + max(depths[node.left], depths[node.right]));
  }
  return depths.back();
}

/// Adds the chart at this place, if something cancels there and the whole has no pole. Returns whether
/// no part has one either.
bool add_chart(const Formula& formula, Chart chart, std::vector<Chart>& charts) {
  // Textbook formulas have zeros up to the order 8.
  constexpr std::size_t longest_series = 16;
  const Formula in_z = Substitution(formula, chart).run();
  std::optional<Formula> cancelled;
  bool has_inner_pole = false;
  for (std::size_t length = 4; length <= longest_series; length *= 2) {
    Cancellation cancellation(length, chart.variable != Chart::Variable::node);
    cancelled = cancellation.run(in_z);
    has_inner_pole = cancellation.has_inner_pole();
    if (!cancellation.needs_longer_series()) break;
  }
  if (!cancelled) return false;
  chart.depth = deflation_depth(*cancelled);
  chart.formula = std::move(*cancelled);
  charts.push_back(std::move(chart));
  return !has_inner_pole;
}

}  // namespace

std::vector<Chart> find_charts(const Formula& formula) {
  // Each try is a pass of exact algebra, and a textbook's formula needs a few for each of a few roots.
  int tries_left = 128;
  std::vector<Chart> charts;
  for (const Chart& place : suspect_places(formula)) {
    if (add_chart(formula, place, charts) || tries_left <= 0) continue;
    // A divisor such as 1 - 4t^2 does not determine t, so its roots are taken one by one.
    for (const std::vector<Chart>& root : roots_of_sum(formula, place)) {
      for (const Chart& reading : root) {
        if (--tries_left < 0 || add_chart(formula, reading, charts)) break;
      }
    }
  }
  return charts;
}

}  // namespace scatkern::detail
