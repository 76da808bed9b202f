#include "reference/proof/integrate.hpp"

#include <queue>

#include "numeric/cache.hpp"
#include "numeric/parallel.hpp"

// Gauss-Legendre panels with a proven error, as in Petras (2002) and Arb's acb_calc_integrate, but for many
// modes.
namespace scatkern::detail::proof {
namespace {

/// The nodes of an even rule that lie above 0, each with its weight.
using HalfRule = std::vector<std::array<Ball, 2>>;

std::shared_ptr<const HalfRule> half_rule(int n) {
  static Cache<std::pair<int, slong>, HalfRule> cache(std::size_t{1} << 32U);
  return cache.get({n, precision()}, static_cast<std::size_t>(n * precision()), [&] {
    HalfRule rule(static_cast<std::size_t>(n / 2));
    for (std::size_t k = 0; k < rule.size(); ++k) {
      poll_interrupt();
      arb_hypgeom_legendre_p_ui_root(rule[k][0].get(), rule[k][1].get(), static_cast<ulong>(n), k,
                                     precision());
    }
    return rule;
  });
}

struct Interval {
  const Piece* piece;
  Ball middle;
  Ball half;
  slong depth;
  Ball crude;  ///< the length times an enclosure of f
  double log2_size;

  bool operator<(const Interval& other) const { return log2_size < other.log2_size; }
};

class Integrator {
 public:
  explicit Integrator(const std::vector<int>& modes)
      : modes_(modes), goal_(precision()), sums_(modes.size()) {}

  std::vector<Ball> run(const std::vector<Piece>& pieces) && {
    const ScopedBits scope(goal_ + 48);
    for (const Piece& piece : pieces) {
      push(&piece, ldexp(piece.from + piece.to, -1), ldexp(piece.to - piece.from, -1), 0);
    }
    // The largest parts come first, since they set the scale for the rest.
    for (slong budget = 20'000 + (200 * goal_) + (20 * std::ssize(pieces)) + modes_.back(); !pending_.empty();
         --budget) {
      poll_interrupt();
      const Interval interval = pending_.top();
      pending_.pop();
      if (interval.log2_size <= log2_tolerance() || interval.depth > goal_ + 16 || budget < 0) {
        add_error(interval.crude);
      } else if (!try_rule(interval)) {
        const Ball quarter = ldexp(interval.half, -1);
        push(interval.piece, interval.middle - quarter, quarter, interval.depth + 1);
        push(interval.piece, interval.middle + quarter, quarter, interval.depth + 1);
      }
    }
    return std::move(sums_);
  }

 private:
  [[nodiscard]] double log2_tolerance() const { return log2_scale_ - static_cast<double>(goal_); }

  /// Bounds need few digits, beyond those that tell a small interval from its neighbours.
  [[nodiscard]] slong bound_bits(slong depth) const { return std::min(goal_ + 48, 160 + (2 * depth)); }

  void push(const Piece* piece, const Ball& middle, const Ball& half, slong depth) {
    const ScopedBits scope(bound_bits(depth));
    const Ball crude = ldexp(half, 1) * piece->function(middle + half.as_error(), false).modulus();
    log2_scale_ = std::max(log2_scale_, crude.log2_lower());
    pending_.push({piece, middle, half, depth, crude, crude.log2_upper()});
  }

  void add_error(const Ball& error) {
    for (Ball& sum : sums_) sum = sum + error.as_error();
  }

  /// If |f| <= M on the Bernstein ellipse rho, n points err by at most (64/15) M rho^(2-2n) / (rho^2 - 1)
  /// on [-1, 1] (Trefethen, Approximation Theory and Approximation Practice, theorem 19.3). This is that for
  /// n = 1.
  [[nodiscard]] Ball error_factor(const Interval& interval, int rho) const {
    const ScopedBits scope(bound_bits(interval.depth));
    const Ball along = interval.half * (Ball(rho) + Ball(1) / rho) / 2;
    const Ball across = interval.half * (Ball(rho) - Ball(1) / rho) / 2;
    const Ball size =
        interval.piece->function({interval.middle + along.as_error(), across.as_error()}, true).modulus();
    return size * apply<Ball>(arb_cosh, across * modes_.back()) * interval.half * 64 / 15 /
           (Ball(rho) * rho - 1);
  }

  bool try_rule(const Interval& interval) {
    // Orders come from a short ladder, since their nodes are costly.
    const int rung = 2 * static_cast<int>(1 + (goal_ / 48));
    int order = (9 * rung) + 1;
    Ball error;
    for (const int rho : {3, 5, 10, 30, 200}) {
      const Ball factor = error_factor(interval, rho);
      const double needed =
          1 + std::max(0.0, (factor.log2_upper() - log2_tolerance()) / (2 * std::log2(rho)));
      if (std::isnan(needed) || needed > 100.0 * order) break;
      if (rung * std::ceil(needed / rung) >= order) continue;
      order = rung * static_cast<int>(std::ceil(needed / rung));
      error = factor / pow(Ball(rho), (2 * order) - 2);
    }
    if (order % 2 == 1) return false;
    const std::shared_ptr<const HalfRule> rule = half_rule(order);
    Ball mass;
    for (const auto& [node, weight] : *rule) {
      poll_interrupt();
      for (const Ball& s : {interval.middle - interval.half * node, interval.middle + interval.half * node}) {
        const Ball sample = interval.piece->function(s, false).real() * weight * interval.half;
        mass = mass + sample;
        add_sample(s, sample);
      }
    }
    log2_scale_ = std::max(log2_scale_, mass.log2_lower());
    add_error(error);
    return true;
  }

  void add_sample(const Ball& s, const Ball& sample) {
    // Chebyshev's recurrence widens the balls, so it starts afresh now and then.
    constexpr int longest_run = 16;
    const Ball first = modes_.back() > 0 ? cos(s) : Ball(1);
    const Ball twice = ldexp(first, 1);
    std::array<Ball, 2> last;
    int run = 0;
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      const int m = modes_[k];
      run = k > 0 && m == modes_[k - 1] + 1 && run < longest_run ? run + 1 : 0;
      const auto directly = [&] { return m == 1 ? first : cos(s * m); };
      last[0] = std::exchange(last[1], run >= 2 ? twice * last[1] - last[0] : directly());
      add_product(sums_[k], sample, last[1]);
    }
  }

  const std::vector<int>& modes_;
  slong goal_;
  std::vector<Ball> sums_;
  std::priority_queue<Interval> pending_;
  double log2_scale_ = -infinity;
};

}  // namespace

std::vector<Ball> integrate(const std::vector<Piece>& pieces, const std::vector<int>& modes) {
  return Integrator(modes).run(pieces);
}

}  // namespace scatkern::detail::proof
