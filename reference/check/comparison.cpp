#include "reference/check/comparison.hpp"

#include "kernel/request.hpp"
#include "numeric/fail.hpp"
#include "numeric/format.hpp"
#include "numeric/precision.hpp"
#include "scatkern/kernel.hpp"

namespace scatkern::detail {
namespace {

/// NumPy prints doubles with 19 digits, and some programs with a few more.
constexpr int most_digits_of_double = 21;

/// The default tolerance is that of the precision which the printed digits suggest.
double default_tolerance_digits(int printed) {
  const Precision precision = printed <= most_digits_of_double ? Precision{} : Precision::of_digits(printed);
  const bool is_quad = printed >= Precision::quad().digits && printed <= Precision::quad().digits + 4;
  return -((is_quad ? Precision::quad() : precision).log_epsilon() + log(default_tolerance_ulps)) /
         std::numbers::ln10;
}

/// Infinite for a NaN, and 0 between two equal infinities.
Mpfr distance(const Mpfr& a, const Mpfr& b) {
  if (a == b) return 0;
  return isfinite(a - b) ? abs(a - b) : Mpfr(infinity);
}

template <class Real>
class Comparer {
 public:
  Comparer(const Submission& submission, double tolerance_digits, int truth_digits)
      : submission_(submission),
        tolerance_digits_(tolerance_digits),
        options_{.tolerance = Tolerance::digits(truth_digits), .convention = submission.convention} {
    for (const Spec& spec : submission.points.specs()) phases_.emplace_back(spec);
  }

  void compare_point(std::size_t index, std::vector<Entry>& entries) const {
    const PointRequest point = submission_.points.at(index);
    std::vector<int> modes = point.modes;
    modes.push_back(0);
    const Real x = point.x.node.rounded<Real>();
    const Real y = point.y.node.rounded<Real>();
    const auto evaluate = [&](const Real& a, const Real& b) {
      return kernel_modes(phases_[point.phase], a, b, modes, options_);
    };
    const std::vector<Result<Real>> truths = evaluate(x, y);
    const ScopedDigits scope(max(digits<Real>(), submission_.printing.digits) + 5);
    const Mpfr p0 =
        abs(convert<Mpfr>(truths.back().value)) / convention_factor<Mpfr>(submission_.convention, 0);
    std::optional<std::array<std::vector<Result<Real>>, 2>> moved;
    for (std::size_t k = 0; k < point.modes.size(); ++k) {
      const std::size_t row = submission_.points.rows_before(index) + k;
      const Mpfr given(submission_.values[row]);
      const Mpfr truth = convert<Mpfr>(truths[k].value);
      const Mpfr scale =
          (isfinite(p0) && p0 > 0 ? p0 : Mpfr(1)) * convention_factor<Mpfr>(submission_.convention, modes[k]);
      const Mpfr error = distance(given, truth);
      Mpfr allowed = tolerance() * scale + submission_.printing.half_unit(given) + underflow();
      if (isfinite(truth)) allowed += convert<Mpfr>(truths[k].error);
      if (error > allowed && isfinite(error)) {
        if (!moved) moved = {evaluate(nudged(x), y), evaluate(x, nudged(y))};
        for (const auto& other : *moved) {
          if (isfinite(other[k].value)) allowed += 1.2 * distance(convert<Mpfr>(other[k].value), truth);
        }
      }
      const bool passes = error <= allowed;
      entries[row] = {index,
                      row,
                      modes[k],
                      to_double(x),
                      to_double(y),
                      to_double(given / scale),
                      to_double(truth / scale),
                      to_double(p0),
                      to_double(error / scale),
                      (log_abs(scale) - log_abs(error)) / std::numbers::ln10,
                      to_double(allowed / scale),
                      passes,
                      passes ? "" : significant_text(truth, std::clamp(submission_.printing.digits, 6, 60))};
    }
  }

 private:
  [[nodiscard]] bool is_from_double() const { return submission_.printing.digits <= most_digits_of_double; }
  [[nodiscard]] Mpfr tolerance() const { return exp(Mpfr(-tolerance_digits_ * std::numbers::ln10)); }
  [[nodiscard]] Mpfr underflow() const { return is_from_double() ? 4 * tiny<double>() : 0; }

  /// A cosine moved by as much as the solver's may differ from the one that was read. Cosines printed with
  /// about as many digits as the values are taken as rounded; shorter ones, such as 0.3, as exact.
  [[nodiscard]] Real nudged(const Real& cosine) const {
    const Mpfr value = convert<Mpfr>(cosine);
    if (abs(value) == 1) return cosine;
    Mpfr step = is_from_double() ? Mpfr(abs(value) * epsilon<double>()) : Mpfr(0);
    const std::optional<Printing>& printing = submission_.coordinates;
    if (printing && printing->shortest_digits >= std::clamp(submission_.printing.digits - 3, 4, 15)) {
      step += printing->half_unit(value);
    }
    return convert<Real>(value > 0 ? Mpfr(value - step) : Mpfr(value + step));
  }

  const Submission& submission_;
  double tolerance_digits_;
  Options options_;
  std::vector<Phase<Real>> phases_;
};

}  // namespace

Comparison compare(const Submission& submission, const CheckOptions& options, const Progress& progress) {
  constexpr int most_digits = 2000;
  const int printed = submission.printing.digits;
  if (printed > most_digits) {
    fail("{} has {} digits, past the limit of {}; compare it with 'scatkern reference'", quote(options.path),
         printed, most_digits);
  }
  Comparison comparison{
      std::vector<Entry>(submission.values.size()),
      options.tolerance ? -options.tolerance->log() / std::numbers::ln10 : default_tolerance_digits(printed),
      {}};
  const int truth_digits = std::max(printed, 8) + 2;
  const Precision precision = Precision::at_least(truth_digits + 4);
  comparison.truth_source =
      fmt::format("the method auto at precision {}, to {} digits of P_0", precision.name(), truth_digits);
  dispatch(precision, [&]<class Real>() {
    const Comparer<Real> comparer(submission, comparison.tolerance_digits, truth_digits);
    parallel_for(
        submission.points.size(), options.threads,
        [&](std::size_t index) { comparer.compare_point(index, comparison.entries); }, progress);
  });
  return comparison;
}

}  // namespace scatkern::detail
