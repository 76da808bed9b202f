#include "phase/formula/removable_zeros.hpp"

#include "phase/formula/program.hpp"

namespace scatkern::detail {
namespace {

/// The nodes that enter a denominator, a root or a logarithm.
std::vector<bool> singular_operands(const Formula& formula) {
  const std::vector<FormulaNode>& nodes = formula.nodes;
  std::vector<bool> marked(nodes.size());
  for (std::size_t k = nodes.size(); k-- > 0;) {
    const FormulaNode& node = nodes[k];
    marked[k] = marked[k] && !node.is_constant();
    if (node.is_leaf()) continue;
    const bool is_root =
        node.operation == Operation::power && nodes[node.right].whole_number().value_or(-1) < 0;
    if (marked[k] || is_root || node.operation == Operation::log) marked[node.left] = true;
    if (marked[k] || node.operation == Operation::divide) marked[node.right] = true;
  }
  return marked;
}

/// Whether a node can be zero inside (-1, 1) when its operands are not.
bool may_vanish_inside(const FormulaNode& node) {
  if (node.operation == Operation::affine) return abs(node.constant) < abs(node.slope);
  using enum Operation;
  return node.operation == add || node.operation == subtract || node.operation == log ||
         node.operation == sin || node.operation == cos || node.operation == besselj;
}

/// The zeros of a sine, a sinc or a cosine that is a factor of a denominator, as in sin(N b)/sin(b) at
/// b = pi. The range of b is only sampled.
void add_zeros_of_waves(const Formula& formula, std::size_t factor, std::vector<Chart>& candidates) {
  const FormulaNode& node = formula.nodes[factor];
  if (node.is_constant()) return;
  if (node.operation == Operation::multiply) add_zeros_of_waves(formula, node.right, candidates);
  if (node.operation == Operation::multiply || node.operation == Operation::power) {
    add_zeros_of_waves(formula, node.left, candidates);
  }
  const bool is_sine = node.operation == Operation::sin || node.operation == Operation::sinc;
  if ((!is_sine && node.operation != Operation::cos) || candidates.size() > 1000) return;
  const Program<long double> program(formula);
  auto least = std::numeric_limits<long double>::infinity();
  long double most = -least;
  for (int k = -32; k <= 32; ++k) {
    const long double quarters = program.evaluate({0, k / 32.0L}, node.left).value * 2 / pi<long double>();
    least = std::fmin(least, quarters);
    most = std::fmax(most, quarters);
  }
  if (!(least > -1000 && most < 1000)) return;
  for (int turns = static_cast<int>(floor(least)); turns <= ceil(most); ++turns) {
    if (turns != 0 && (turns % 2 == 0) == is_sine) {
      candidates.push_back({Chart::Variable::node, node.left, {turns, 2, SimpleNumber::Kind::times_pi}});
    }
  }
}

/// The roots of one node in 0 < theta < pi, by sampling ever more finely about each sign change and dip.
class RootSearch {
 public:
  RootSearch(const Formula& formula, std::size_t node) : program_(formula), node_(node) {}

  /// Intervals of theta in which the node cannot be told from 0.
  std::vector<std::array<long double, 2>> roots() {
    zoom(0, pi<long double>(), 256);
    return std::move(roots_);
  }

  [[nodiscard]] Tracked<long double> at(long double theta, std::size_t node) const {
    const bool backward = theta > pi<long double>() / 2;
    const long double chord = backward ? cos(theta / 2) : sin(theta / 2);
    return program_.evaluate(Position<long double>::from_end(backward, 2 * chord * chord), node);
  }

 private:
  /// The node's value, or 0 if rounding hides it.
  long double height(long double theta) {
    --samples_left_;
    const Tracked<long double> own = at(theta, node_);
    return abs(own.value) <= 4 * own.noise ? 0 : own.value;
  }

  void add_root(long double theta) {
    long double half_width = 4 * epsilon<long double>() * theta;
    while (half_width < 1e-3 * theta &&
           (height(theta - half_width) == 0 || height(theta + half_width) == 0)) {
      half_width *= 2;
    }
    if (roots_.empty() || roots_.back()[1] < theta - half_width) {
      roots_.push_back({theta - half_width, theta + half_width});
    }
  }

  void zoom(long double from, long double to, std::size_t steps) {
    if (samples_left_ < 0) return;
    if (to - from < 16 * epsilon<long double>() * to) {
      add_root(to);
      return;
    }
    const auto angle = [&](std::size_t k) {
      return from + ((to - from) * static_cast<long double>(k) / static_cast<long double>(steps));
    };
    std::vector<long double> f(steps + 1);
    for (std::size_t k = 0; k <= steps; ++k) f[k] = height(angle(k));
    for (std::size_t k = 1; k <= steps; ++k) {
      if (f[k - 1] * f[k] < 0) {
        zoom(angle(k - 1), angle(k), 8);
      } else if (k < steps && f[k] == 0 && f[k - 1] != 0) {
        add_root(angle(k));
      } else if (k < steps && f[k] * f[k + 1] > 0 && abs(f[k]) < abs(f[k - 1]) &&
                 abs(f[k]) <= abs(f[k + 1]) && 2 * abs(f[k]) < max(abs(f[k - 1]), abs(f[k + 1]))) {
        // Beside a double root, the farther neighbour is at least nine times as high.
        zoom(angle(k - 1), angle(k + 1), 8);
      }
    }
  }

  Program<long double> program_;
  std::size_t node_;
  int samples_left_ = 10'000;  ///< a root takes about 200
  std::vector<std::array<long double, 2>> roots_;
};

/// The first convergent of x's continued fraction that is within `error`, unless that may be chance: of the
/// fractions with denominators up to q, one is within about 1/q^2 of any number.
std::optional<SimpleNumber> simple_fraction(long double x, long double error) {
  if (!(abs(x) < 1e9)) return {};
  error += epsilon<long double>() * (1 + abs(x));
  std::array<long double, 2> p = {0, 1};
  std::array<long double, 2> q = {1, 0};
  long double rest = x;
  while (true) {
    p = {p[1], (floor(rest) * p[1]) + p[0]};
    q = {q[1], (floor(rest) * q[1]) + q[0]};
    if (!(q[1] * q[1] * error < 1e-3)) return {};
    if (abs(x - (p[1] / q[1])) <= error) {
      return SimpleNumber{static_cast<std::int64_t>(p[1]), static_cast<std::int64_t>(q[1])};
    }
    rest = 1 / (rest - floor(rest));
  }
}

std::optional<SimpleNumber> simple_number(long double x, long double error) {
  using enum SimpleNumber::Kind;
  const long double unit = pi<long double>();
  for (const auto& [kind, value, spread] : {std::tuple(fraction, x, error),
                                            {times_pi, x / unit, error / unit},
                                            {root, x * abs(x), 2 * abs(x) * error}}) {
    if (const auto found = simple_fraction(value, spread)) {
      return SimpleNumber{found->numerator, found->denominator, kind};
    }
  }
  return {};
}

/// What a sum is made of, and theta, which determines everything.
std::vector<std::size_t> inner_nodes(const Formula& formula, std::size_t sum) {
  std::vector<bool> is_inside(formula.nodes.size());
  std::vector<std::size_t> inner;
  for (std::size_t k = formula.nodes.size(); k-- > 0;) {
    const FormulaNode& node = formula.nodes[k];
    if ((k == sum || is_inside[k]) && !node.is_leaf()) is_inside[node.left] = is_inside[node.right] = true;
    if ((is_inside[k] && !node.is_constant()) || node.operation == Operation::theta) inner.push_back(k);
  }
  std::ranges::reverse(inner);
  return inner;
}

}  // namespace

std::vector<std::vector<Chart>> roots_of_sum(const Formula& formula, const Chart& place) {
  const Operation operation = formula.nodes[place.node].operation;
  const bool is_sum =
      operation == Operation::add || operation == Operation::subtract || operation == Operation::affine;
  if (place.variable != Chart::Variable::node || place.centre.numerator != 0 || !is_sum) return {};
  const std::vector<std::size_t> inner = inner_nodes(formula, place.node);
  if (inner.empty()) return {};
  RootSearch search(formula, place.node);
  std::vector<std::vector<Chart>> roots;
  for (const auto& [from, to] : search.roots()) {
    std::vector<Chart>& readings = roots.emplace_back();
    for (const std::size_t node : inner) {
      const Tracked<long double> first = search.at(from, node);
      const Tracked<long double> last = search.at(to, node);
      const long double error = abs(last.value - first.value) + (4 * first.noise);
      if (const auto centre = simple_number(first.value, error)) {
        readings.push_back({Chart::Variable::node, node, *centre});
      }
    }
  }
  return roots;
}

std::vector<Chart> suspect_places(const Formula& formula) {
  // Textbook formulas have a few places with a 0/0, and a grating some dozens.
  constexpr std::size_t most_candidates = 64;
  const std::vector<bool> marked = singular_operands(formula);
  if (std::ranges::count(marked, true) == 0) return {};
  std::vector<Chart> candidates = {{Chart::Variable::forward_angle}, {Chart::Variable::backward_angle}};
  for (std::size_t k = 0; k < marked.size(); ++k) {
    if (marked[k] && may_vanish_inside(formula.nodes[k])) candidates.push_back({Chart::Variable::node, k});
  }
  for (const FormulaNode& node : formula.nodes) {
    if (node.operation == Operation::divide) add_zeros_of_waves(formula, node.right, candidates);
  }
  candidates.resize(min(candidates.size(), most_candidates), {Chart::Variable::node});
  return candidates;
}

}  // namespace scatkern::detail
