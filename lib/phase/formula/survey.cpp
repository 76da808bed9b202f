#include "phase/formula/survey.hpp"

#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"

// Bisects [-1, 1] until a formula is bounded, real and not negative on each interval, and notes its kinks.
namespace scatkern::detail {
namespace {

/// An interval this narrow, relative to its distance from the end, counts as a point.
constexpr int point_bits = 54;

/// Likewise one this close to an end. Typed numbers stop at 1e-100, and an angle is the root of a distance.
constexpr long double point_at_end = 1e-210L;

/// The text of t, with as many digits as it takes to tell it from an end.
std::string place(bool backward, long double w) {
  if (w > 0 && w < 1e-5 && w > 1e-100) return fmt::format("t = {} {:.3g}", backward ? "-1 +" : "1 -", w);
  return fmt::format("t = {:.6g}", abs(1 - w) < 1e-15 ? 0 : (backward ? w - 1 : 1 - w));
}

class Surveyor {
 public:
  explicit Surveyor(const FormulaBounds& bounds) : bounds_(bounds) {}

  std::vector<Kink> run() && {
    for (const bool backward : {true, false}) {
      backward_ = backward;
      for (const long double w : {0.0L, 1.0L}) check_value(w);
      check_steps();
    }
    for (const bool backward : {true, false}) {
      backward_ = backward;
      visit(0, 1);
    }
    return std::move(kinks_);
  }

 private:
  [[nodiscard]] FormulaValue<long double> value_at(long double w) const {
    return evaluate_formula(bounds_.programs(), bounds_.programs().last_node(),
                            Position<long double>::from_end(backward_, w),
                            {digits<double>(), -10, log(1e-300)});
  }

  void check_value(long double w) {
    const auto [value, error] = value_at(w);
    if (isnan(value)) refuse_as_not_real(w);
    if (value < -error) {
      fail("the formula is negative ({:.3g}) at {}; a phase function must not be", value,
           place(backward_, w));
    }
    if (abs(value) > std::numeric_limits<double>::max() && !(error > abs(value) / 4 && isfinite(value))) {
      if (w > 0 && w < 1e-20) refuse_as_unbounded(0);
      fail(
          "the formula is not finite at {}, or exceeds 1e308; move a singularity outside [-1, 1], or scale "
          "an exponential down, as in exp(1000*(t-1)) for exp(1000*t)",
          place(backward_, w));
    }
    if (error < value / 4) log_largest_ = max(log_largest_, log_abs(value));
  }

  /// The step of a 0 that comes from a cancellation is unknown, and would be bisected without end.
  void check_steps() const {
    const Programs& programs = bounds_.programs();
    for (const FormulaNode& node : programs.formula().nodes) {
      if (node.operation != Operation::step) continue;
      // Multiples of the golden ratio are spread evenly, and meet no zero of a wave by chance.
      for (int k = 1; k <= 8; ++k) {
        const long double w = std::fmod(k * std::numbers::phi, 1);
        const auto at = Position<long double>::from_end(backward_, w);
        const bool is_exact = programs.in<long double>()->evaluate(at, node.condition).noise == 0;
        if (is_exact || sign_of_node(programs, node.condition, at) != 0) continue;
        fail(
            "the argument of a step cancels to 0 on a whole interval about {}; give it one that changes "
            "sign, as in step(t-0.5)",
            place(backward_, w));
      }
    }
  }

  [[noreturn]] void refuse_as_not_real(long double w) const {
    const bool has_step =
        std::ranges::count(bounds_.programs().formula().nodes, Operation::step, &FormulaNode::operation) > 0;
    fail("the formula is not a number at {}; it must be real and finite on [-1, 1]{}", place(backward_, w),
         has_step ? ", even where a step is 0, so write sqrt(max(0, x)) for step(x)*sqrt(x)" : "");
  }

  /// The values on the way to the point tell a singularity from a 0/0 that no chart resolves.
  [[noreturn]] void refuse_as_unbounded(long double w) const {
    for (const int side : {-1, 1}) {
      const auto size_at = [&](long double step) { return abs(value_at(w + (side * step)).value); };
      if (w + (side * 1e-9L) < 0 || size_at(1e-13L) <= 1.01 * size_at(1e-9L)) continue;
      fail(
          "the formula is not finite at {}; move the singularity outside [-1, 1], or soften it, as in "
          "1/(theta+1e-8)",
          place(backward_, w));
    }
    fail(
        "a part of the formula is 0/0 or infinite at {}, and the limit of the whole cannot be proven; cancel "
        "the zero by hand, as sinc(x) does in sin(x)/x, or give the function as a table",
        place(backward_, w));
  }

  [[nodiscard]] bool is_sound(const FormulaBound& bound) const {
    // A dip below 0 that is as small as rounding is no fault.
    const double log_noise = log_largest_ + log(4 * epsilon<double>());
    return bound.log_supremum < log(std::numeric_limits<double>::max()) &&
           bound.log_negative_part <= max(log_noise, log(1e-300)) && !bound.obstacles.may_be_not_real &&
           !bound.obstacles.kink;
  }

  void visit(long double from, long double to) {
    poll_interrupt();
    const FormulaBound bound =
        bounds_.near(Neighbourhood<long double>::about(backward_, from, to, 2), 8,
                     [&](const FormulaBound& own) { return own.obstacles.is_not_real || is_sound(own); });
    const long double middle = (from + to) / 2;
    if (bound.obstacles.is_not_real) refuse_as_not_real(middle);
    if (is_sound(bound)) return;
    check_value(middle);
    // A first try in MPFR costs about twenty in long double, and each further one four times the last.
    work_ += static_cast<double>(bounds_.programs().last_node() + 8) *
             (bound.tries == 1 ? 1 : 20 * pow(4, bound.tries - 2));
    if (work_ > limits::survey_work || kinks_.size() > limits::formula_kinks) {
      fail("the formula turns or breaks too often near {} to be resolved; smooth it, or give it as a table",
           place(backward_, middle));
    }
    const bool is_bounded = isfinite(bound.log_supremum);
    if (to - from <= ldexp(to, -point_bits) || to < (is_bounded ? sqrt(sqrt(point_at_end)) : point_at_end)) {
      if (!is_bounded) refuse_as_unbounded(from);
    } else if (!bound.obstacles.kink || !split_at_kink(*bound.obstacles.kink, from, to)) {
      visit(from, middle);
      visit(middle, to);
    }
  }

  bool split_at_kink(std::size_t condition, long double from, long double to) {
    const auto sign_at = [&](long double w) {
      return sign_of_node(bounds_.programs(), condition, Position<long double>::from_end(backward_, w));
    };
    if (from == 0 || sign_at(from) == sign_at(to)) return false;
    Kink kink{backward_, from, to, condition};
    bisect_sign_change(bounds_.programs(), condition, backward_, point_bits + 2, kink.from, kink.to);
    kinks_.push_back(kink);
    // A step back keeps an exact zero at an end of the bracket out of the intervals beside it.
    const long double before = max(from, kink.from - (kink.to - kink.from));
    const long double after = min(to, kink.to + (kink.to - kink.from));
    for (const auto& [start, end] : {std::pair(from, before), {before, after}, {after, to}}) {
      if (start < end) visit(start, end);
    }
    return true;
  }

  const FormulaBounds& bounds_;
  bool backward_ = false;
  double log_largest_ = -infinity;
  double work_ = 0;
  std::vector<Kink> kinks_;
};

}  // namespace

std::vector<Kink> survey_formula(const FormulaBounds& bounds) { return Surveyor(bounds).run(); }

}  // namespace scatkern::detail
