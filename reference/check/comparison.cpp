#include "reference/check/comparison.hpp"

#include "io/table_reader.hpp"
#include "kernel/request.hpp"
#include "numeric/fail.hpp"
#include "numeric/format.hpp"
#include "phase/mixture.hpp"
#include "reference/check/kernel_at.hpp"

// A value passes if |given - truth| <= tolerance * scale + the rounding of its digits and of its cosines.
namespace scatkern::detail::check {
namespace {

/// The precision that the printed digits suggest.
Precision solver_precision(const Submission& submission) {
  const int printed = submission.printing.digits;
  if (submission.precision) return *submission.precision;
  if (submission.printing.is_of_double()) return {};
  const int quad = Precision::quad().digits;
  return printed >= quad && printed <= quad + 4 ? Precision::quad() : Precision::of_digits(printed);
}

/// What holds for all batches.
struct Rules {
  const Submission& submission;
  Precision solver;
  bool is_default_tolerance;
  /// Cosines printed with about as many digits as the values are taken as rounded; shorter ones, such as 0.3,
  /// as exact.
  bool has_rounded_cosines;
  Options options;
  std::optional<SolverForm> form;
};

/// What a solver may lose at the end of its range of numbers.
double underflow_of(const Rules& rules) {
  if (rules.solver != Precision{}) return 0;
  const bool is_single = !rules.submission.precision && rules.submission.printing.may_be_single();
  return 4 * (is_single ? std::numeric_limits<float>::min() : tiny<double>());
}

/// The truth at one place, in the mean convention.
template <class Number>
struct TrueValue {
  Number value;
  Number error;
  Number scale;
};

/// Which cosines are moved toward the horizon, to see what their rounding does.
enum class Moved { none, x, y };

using PlaceAt = std::function<Place(std::size_t)>;

/// The truth of one batch, computed in Real and given as Number.
template <class Real, class Number>
class Oracle {
 public:
  Oracle(const Rules& rules, const Batch& batch)
      : rules_(rules), batch_(batch), phase_(batch.phases->in<Real>()) {}

  /// Calls `take` for the k-th of `count` places, in order.
  template <class Take>
  void for_each(const PlaceAt& place, std::size_t count, Moved moved, const Number& step,
                const Take& take) const {
    const std::vector<Real> x = cosines(batch_.x, moved == Moved::x ? step : Number(0));
    const std::vector<Real> y = cosines(batch_.y, moved == Moved::y ? step : Number(0));
    const KernelAt<Real> kernel(phase_, {x, y, batch_.modes, place, count, rules_.submission.stokes > 1},
                                rules_.options, rules_.form);
    for (std::size_t k = 0; k < count; ++k) {
      const Place own = place(k);
      const auto found = kernel.at(k, own);
      take(k, own,
           TrueValue<Number>{convert<Number>(found.value), convert<Number>(found.error),
                             convert<Number>(found.scale)});
    }
  }

  [[nodiscard]] double series_weight() const { return to_double(Access::mixture(phase_).series_weight()); }

 private:
  /// A pole is exact, and is not moved.
  static std::vector<Real> cosines(const std::vector<Direction>& directions, const Number& step) {
    std::vector<Real> all;
    for (const Direction& direction : directions) {
      Real& cosine = all.emplace_back(direction.rounded<Real>());
      if (abs(cosine) != 1) cosine += convert<Real>(cosine > 0 ? Number(-step) : step);
    }
    return all;
  }

  const Rules& rules_;
  const Batch& batch_;
  const Phase<Real>& phase_;
};

/// Judges values of a batch in double, or in Mpfr against a truth in quad or in Mpfr. In double it leaves
/// those in doubt to the finer judge.
template <class Number>
class Judge {
  static constexpr bool is_final = is_mpfr<Number>;

 public:
  Judge(const Rules& rules, const Batch& batch, Comparison& comparison)
      : rules_(rules),
        batch_(batch),
        comparison_(comparison),
        tolerance_(exp(Number(-comparison.tolerance_digits * std::numbers::ln10))),
        underflow_(underflow_of(rules)) {
    if (rules.is_default_tolerance) {
      with_oracle([&](const auto& oracle) { least_scale_ = oracle.series_weight(); });
    }
    for (const int m : batch.modes) {
      factors_.push_back(convention_factor<Number>(rules.submission.convention, m));
    }
    comparison.has_absolute_part = comparison.has_absolute_part || least_scale_ > 0;
  }

  /// Of the values index(0..count-1), returns those in doubt.
  std::vector<std::size_t> judge(std::size_t count, const std::function<std::size_t(std::size_t)>& index) {
    std::vector<Case> open;
    const auto take = [&](std::size_t k, const Place& place, const TrueValue<Number>& truth) {
      const Case found = case_of(index(k), place, truth);
      if (!settle(found, place)) open.push_back(found);
    };
    with_oracle([&](const auto& oracle) {
      oracle.for_each([&](std::size_t k) { return batch_.place(index(k)); }, count, Moved::none, 0, take);
    });
    return open.empty() ? std::vector<std::size_t>() : settle_by_cosines(open);
  }

 private:
  /// In the submission's convention.
  struct Case {
    std::size_t n;
    Number truth;
    Number doubt;
    Number scale;
    Number of_sizes = 0;  ///< in place of the doubt
  };

  template <class Use>
  void with_oracle(const Use& use) const {
    if constexpr (is_final) {
      if (comparison_.precision == Precision::quad()) return use(Oracle<Quad, Mpfr>(rules_, batch_));
    }
    use(Oracle<Number, Number>(rules_, batch_));
  }

  [[nodiscard]] Case case_of(std::size_t n, const Place& place, const TrueValue<Number>& found) const {
    const Number& factor = factors_[place.k];
    const Number truth = factor * found.value;
    // An infinite kernel is exactly so. The factor of a convention rounds.
    const Number doubt =
        isfinite(truth)
            ? Number(factor * found.error + (factor == 1 ? Number(0) : epsilon<Number>() * abs(truth)))
            : Number(0);
    const Number scale = factor * (isfinite(found.scale) && found.scale > 0 ? found.scale : Number(1));
    if (!batch_.phases->has_sizes()) return {n, truth, doubt, scale};
    return {n, truth, Number(0), scale, doubt + (batch_.phases->rule_rounding() * scale)};
  }

  static Number number_of(const std::string& text) {
    if constexpr (is_final) {
      return Mpfr(text);
    } else {
      return number_value(text);
    }
  }

  [[nodiscard]] Number given_of(std::size_t n) const {
    return is_final && batch_.text ? number_of(batch_.text(n)) : Number(batch_.value(n));
  }

  /// Infinite for a NaN, and 0 between two equal infinities.
  static Number distance(const Number& a, const Number& b) {
    if (a == b) return 0;
    return isfinite(a - b) ? Number(abs(a - b)) : Number(infinity);
  }

  [[nodiscard]] Number allowed_for(const Case& found, const Place& place, const Number& given,
                                   const Number& error) const {
    Number allowed = tolerance_ * max<Number>(found.scale, least_scale_ * factors_[place.k]) + underflow_;

    // Most right values in double need no more, and the rest costs a logarithm.
    if (error + found.doubt <= allowed && rules_.submission.printing.digits > 15) {
      return allowed + found.of_sizes;
    }
    if (batch_.stated_error && isfinite(found.truth)) {
      allowed = max(allowed, number_of(batch_.stated_error(found.n)));
    }
    return allowed + found.of_sizes + rules_.submission.printing.half_unit(given);
  }

  /// Whether the verdict is clear without the rounding of the cosines. If that is only the solver's
  /// precision, it excuses no more than 1e-4 of P_0.
  bool settle(const Case& found, const Place& place) {
    const Number given = given_of(found.n);
    const Number error = distance(given, found.truth);
    const Number allowed = allowed_for(found, place, given, error);
    const bool passes = is_final ? error <= allowed + found.doubt : error + found.doubt <= allowed;
    const bool is_gross = !rules_.has_rounded_cosines && !batch_.stated_error &&
                          error - found.doubt > allowed + 1e-4 * found.scale;
    if (!passes && !is_gross && isfinite(error)) return false;
    record(found, place, given, allowed, passes);
    return true;
  }

  /// How far a solver's cosine may be from the one that was read.
  [[nodiscard]] Number cosine_step() const {
    const Number step = exp(Number(rules_.solver.log_epsilon()));
    return rules_.has_rounded_cosines ? Number(step + pow(Number(10), -rules_.submission.cosine_digits) / 2)
                                      : step;
  }

  /// |P(x - step, y) - P(x, y)| + the same for y is allowed, and a fifth more. A step of one epsilon would be
  /// lost in the rounding of double, so there a longer one is taken, and the change is scaled.
  std::vector<std::size_t> settle_by_cosines(const std::vector<Case>& open) {
    const Number step = cosine_step();
    const Number taken = is_final ? step : max<Number>(step, 16 * epsilon<Number>());
    std::vector<Number> changes(open.size(), Number(0));
    std::vector<Number> doubts = changes;
    const auto place = [&](std::size_t k) { return batch_.place(open[k].n); };
    const auto take = [&](std::size_t k, const Place& own, const TrueValue<Number>& truth) {
      const Case other = case_of(open[k].n, own, truth);
      if (!isfinite(other.truth)) return;
      changes[k] += 1.2 * distance(other.truth, open[k].truth);
      doubts[k] += 1.2 * (other.doubt + open[k].doubt);
    };
    for (const Moved moved : {Moved::x, Moved::y}) {
      with_oracle([&](const auto& oracle) { oracle.for_each(place, open.size(), moved, taken, take); });
    }
    std::vector<std::size_t> in_doubt;
    for (std::size_t k = 0; k < open.size(); ++k) {
      const Number least =
          is_final ? changes[k] : Number(max<Number>(changes[k] - doubts[k], 0) * step / taken);
      if (!settle_with(open[k], place(k), least, changes[k] + doubts[k])) in_doubt.push_back(k);
    }
    // More digits may cost a thousand times as much, and could not turn a failure into a pass. A callable has
    // none.
    constexpr std::size_t few = 8;
    if (!batch_.phases->spec() || (in_doubt.size() > few && comparison_.tally.count().failures > 0)) {
      for (const std::size_t k : in_doubt) {
        // Half the digits of double, or the tolerance, must be known for a pass to mean anything.
        if (!(open[k].doubt <= max<Number>(tolerance_, 1e-8) * open[k].scale)) ++comparison_.unknown_truths;
        record(open[k], place(k), given_of(open[k].n), tolerance_ * open[k].scale + changes[k] + doubts[k],
               true);
      }
      comparison_.left_in_doubt += std::exchange(in_doubt, {}).size();
    }
    for (std::size_t& k : in_doubt) k = open[k].n;
    return in_doubt;
  }

  /// The cosines excuse an error between `least` and `most`.
  bool settle_with(const Case& found, const Place& place, const Number& least, const Number& most) {
    const Number given = given_of(found.n);
    const Number error = distance(given, found.truth);
    const Number allowed = allowed_for(found, place, given, error);
    const bool passes = error + (is_final ? -found.doubt : found.doubt) <= allowed + least;
    if (!is_final && !passes && !(error - found.doubt > allowed + most)) return false;
    if (passes && rules_.has_rounded_cosines &&
        (rules_.submission.cosine_digits < 15 || rules_.solver != Precision{})) {
      ++comparison_.saved_by_rounding;
    }
    record(found, place, given, allowed + least, passes);
    return true;
  }

  void record(const Case& found, const Place& place, const Number& given, const Number& allowed,
              bool passes) {
    const Number error = distance(given, found.truth) / found.scale;
    const Number doubt = (found.doubt + found.of_sizes) / found.scale;
    comparison_.size_doubts += to_double(found.of_sizes / found.scale);
    // Nothing is lost where both values underflow.
    const bool is_nothing = error * found.scale + found.doubt <= 2 * underflow_;
    const double digits = is_nothing ? infinity
                                     : -(is_final ? log_abs(error + doubt) : log(to_double(error + doubt))) /
                                           std::numbers::ln10;
    KeptEntry* const kept =
        comparison_.tally.add({place, to_double(given), to_double(found.truth), to_double(found.scale),
                               is_nothing ? 0 : to_double(error), is_nothing ? 0 : to_double(doubt),
                               to_double(allowed / found.scale), isnan(digits) ? 0 : digits, passes});
    if (kept == nullptr) return;
    kept->given_text = batch_.text ? batch_.text(found.n) : value_text(batch_.value(found.n));
    // Only digits that the truth's own error leaves.
    const double known =
        doubt > 0 ? (log_abs(found.truth) - log_abs(doubt * found.scale)) / std::numbers::ln10 : infinity;
    const ScopedDigits scope(max(detail::digits<Number>(), 20));
    const double shown = min<double>(known, std::clamp(rules_.submission.printing.digits, 6, 60));
    kept->truth_text = shown >= 1 ? significant_text(convert<Mpfr>(found.truth), static_cast<int>(shown))
                                  : "0 +- " + error_text(2 * doubt * found.scale + abs(found.truth));
  }

  const Rules& rules_;
  const Batch& batch_;
  Comparison& comparison_;
  Number tolerance_;
  Number least_scale_ = 0;
  double underflow_;
  std::vector<Number> factors_;
};

}  // namespace

Comparison compare(const Submission& submission, const CheckOptions& options, const Progress& progress) {
  if (options.form && submission.stokes > 1) {
    fail("the form {} is scalar; with polarisation leave --kernel out", name(options.form->form));
  }
  constexpr int most_digits = 2000;
  const int printed = submission.printing.trusted_digits();
  if (printed > most_digits) {
    fail("the values have {} digits, past the limit of {}; compare them with 'scatkern reference'", printed,
         most_digits);
  }
  const std::optional<Tolerance> tolerance = options.tolerance ? options.tolerance : submission.tolerance;
  Rules rules{submission,
              solver_precision(submission),
              !tolerance,
              submission.cosine_digits >= std::clamp(printed - 3, 4, 15),
              {.threads = options.threads},
              options.form};
  Comparison comparison{
      Tally(submission.stokes, options.with_map),
      -(tolerance ? tolerance->log() : rules.solver.log_epsilon() + log(default_tolerance_ulps)) /
          std::numbers::ln10};
  // Reading a decimal into double rounds it by 1e-16.
  comparison.began_in_double = rules.solver == Precision{} && !submission.printing.exceeds_double &&
                               (comparison.tolerance_digits < 15 || printed < 14);
  const int truth_digits = max(printed, comparison.began_in_double ? 17 : 8) + 2;
  comparison.precision = Precision::at_least(max(truth_digits + 4, 20));
  comparison.has_rounded_cosines = rules.has_rounded_cosines;
  comparison.form = options.form;
  comparison.has_absolute_part = comparison.is_scale_at_least_one =
      submission.stokes > 1 || (options.form && is_series(options.form->form));
  double done = 0;
  submission.for_each_batch(!comparison.began_in_double, [&](const Batch& batch) {
    comparison.tally.begin(batch);
    comparison.has_stated_errors = static_cast<bool>(batch.stated_error);
    rules.options.progress = progress_between(progress, std::exchange(done, batch.done), batch.done);
    rules.options.tolerance.reset();
    std::vector<std::size_t> in_doubt;
    if (comparison.began_in_double) {
      in_doubt = Judge<double>(rules, batch, comparison).judge(batch.size, [](std::size_t n) { return n; });
    }
    const std::size_t count = comparison.began_in_double ? in_doubt.size() : batch.size;
    comparison.judged_finely += count;
    rules.options.tolerance = Tolerance::digits(truth_digits);
    // An Mpfr takes some 100 bytes.
    constexpr std::size_t at_a_time = 1U << 18U;
    for (std::size_t first = 0; first < count; first += at_a_time) {
      const ScopedDigits scope(comparison.precision.digits);
      const auto index = [&](std::size_t k) { return in_doubt.empty() ? first + k : in_doubt[first + k]; };
      Judge<Mpfr>(rules, batch, comparison).judge(min(at_a_time, count - first), index);
    }
  });
  return comparison;
}

}  // namespace scatkern::detail::check
