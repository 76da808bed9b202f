#include "studies/benchmarks/accuracy/sweep.hpp"

#include <fmt/ranges.h>

#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "entry/probe.hpp"
#include "reference/proof/rounding.hpp"
#include "scatkern/scatkern.hpp"
#include "studies/benchmarks/accuracy/forms.hpp"
#include "studies/benchmarks/accuracy/ledger.hpp"
#include "studies/benchmarks/accuracy/specimen.hpp"

namespace scatkern::detail::accuracy {
namespace {

template <class Real>
Phase<Real> phase_of(const Specimen& specimen) {
  if (specimen.spec) return Phase<Real>(*specimen.spec);
  // As rough as the manual allows: one rounding of t, and 4 epsilon of the value with its own rounding.
  return Phase<Real>::from_function([function = specimen.callable](const Real& t) {
    const auto bits = std::hash<double>()(to_double(t));
    const auto error = [&](unsigned shift) {
      return epsilon<double>() * ((((bits >> shift) & 255U) / 127.5L) - 1);
    };
    const long double moved =
        abs(t) == 1 ? to_double(t) : std::clamp(to_double(t) * (1 + (error(0) / 2)), -1.0L, 1.0L);
    return Real(static_cast<double>(function(moved) * (1 + (3.5 * error(8)))));
  });
}

template <class Real>
class Trial {
 public:
  Trial(Dice& dice, const Specimen& specimen, SweepResult& result)
      : dice_(dice),
        specimen_(specimen),
        phase_(phase_of<Real>(specimen)),
        traits_(Probe(phase_).traits(specimen.stokes)),
        x_(dice_.cosine()),
        y_(dice_.partner(x_)),
        result_(result),
        width_(corner_entries(specimen.stokes).size()) {
    if (!specimen.features.empty() && dice_.one_in(2)) aim_at_feature();
    const bool may_be_high =
        traits_.has_closed_form || (specimen.kind == "sphere" && dice_.one_in(2)) || dice_.one_in(16);
    modes_ = dice_.modes(may_be_high && width_ == 1);
  }

  void run() {
    if (!find_truth()) {
      ++result_.unjudged;
      return;
    }
    if (isinf(truth_[0].value)) return;
    const bool is_singular = x_ == y_ && traits_.infinite_at_end;
    for (const Method method : {Method::automatic, Method::closed_form, Method::trapezoid, Method::legendre,
                                Method::mapped, Method::graded}) {
      const bool samples_ends = method == Method::trapezoid || method == Method::mapped;
      if ((method == Method::closed_form && !traits_.has_closed_form) || (is_singular && samples_ends) ||
          (method == Method::mapped && width_ > 1)) {
        continue;
      }
      if (is_affordable(method)) {
        check_point({.method = method});
        check_point({.method = method, .tolerance = Tolerance::digits(dice_.between(1, digits<Real>() + 1))});
      }
      if (method >= Method::trapezoid && dice_.below(2) == 0) {
        check_point({.method = method, .n = 1 + dice_.below(method == Method::graded ? 20 : 60)});
      }
    }
    check_matrix({.threads = 1});
    check_matrix({.tolerance = Tolerance::digits(dice_.between(2, digits<Real>() - 4)), .threads = 1});
  }

 private:
  /// Puts an end of the range of t on a feature, or close to it.
  void aim_at_feature() {
    const double feature =
        specimen_
            .features[static_cast<std::size_t>(dice_.below(static_cast<int>(specimen_.features.size())))];
    const double miss = dice_.decades(-13, -1);
    y_ = cos(acos(x_) + acos(feature) + (dice_.sign() * miss));
  }

  /// A plain rule on a sharp peak only runs into its limit, slowly. Unit tests cover that.
  [[nodiscard]] bool is_affordable(Method method) const {
    const double least_rate = std::is_same_v<Real, double> ? 1e-3 : 2e-2;
    if (method == Method::legendre) {
      const bool has_rate = traits_.has_strip_bound && traits_.steepness < 100;
      return traits_.is_finite_series ||
             (has_rate && strip_half_width(phase_, 0, 0) > (traits_.has_closed_form ? least_rate : 0.2));
    }
    const bool is_plain =
        method == Method::trapezoid || (method == Method::mapped && !traits_.has_closed_form);
    return !is_plain || strip_half_width(phase_, x_, y_) > least_rate;
  }

  /// False if the judge has no sharp enclosure.
  bool find_truth() {
    const int count = digits<Real>() + (traits_.has_sizes ? 0 : 8);
    const proof::Point point{{Exact(x_)}, {Exact(y_)}};
    const ScopedDigits scope(count + 10);
    std::vector<proof::Ball> balls;
    const auto is_sharp = [&](std::size_t k) {
      return arb_rel_accuracy_bits(balls[k].get()) > proof::bits_for_digits(count - 3) ||
             balls[k].log2_upper() < proof::least_log2 || isinf(balls[k].approximate());
    };
    // The closed form is held to each entry, and all else to P_0. Narrow features make a try costly.
    const slong most_extra_bits = specimen_.features.empty() && !traits_.has_sizes ? 5000 : 200;
    for (slong extra_bits = 32; extra_bits < most_extra_bits; extra_bits *= 4) {
      const proof::ScopedBits wide(proof::bits_for_digits(count) + extra_bits);
      balls = specimen_.enclose(point, modes_);
      if (is_sharp(0) && (!traits_.has_closed_form || is_sharp(balls.size() - 1))) break;
    }
    for (const proof::Ball& ball : balls) {
      truth_.push_back({proof::midpoint(ball), proof::midpoint(ball.radius())});
    }
    return is_sharp(0);
  }

  void check_point(const Options& options) {
    const std::vector<Result<Real>> results =
        entry_results<Real>(phase_, x_, y_, modes_, specimen_.stokes, options);
    for (std::size_t k = 0; k < results.size(); ++k) {
      judge(std::string(name(options.method)), options, k, results[k].value, results[k].error,
            results[k].status);
    }
  }

  /// The point is an entry of a grid with both symmetries, outside the part that is computed as often as not.
  void check_matrix(const Options& options) {
    const std::vector<Real> grid = {x_, y_, -y_, -x_};
    const std::size_t plane = grid.size() * grid.size() * width_;
    std::vector<Real> values(modes_.size() * plane);
    std::vector<Real> errors = values;
    const MatrixReport<Real> report =
        fill_polarised_matrices(phase_, grid, grid, modes_, specimen_.stokes, planes_of(values, plane),
                                options, planes_of(errors, plane));
    // A block at the other three places has other signs.
    const std::size_t point = std::array<std::size_t, 4>{1, 4, 11, 14}.at(
        static_cast<std::size_t>(dice_.below(width_ > 1 ? 1 : 4)));
    for (std::size_t k = 0; k < truth_.size(); ++k) {
      const std::size_t at =
          Shape{modes_.size(), grid.size() * grid.size(), width_}(k / width_, point, k % width_);
      judge("matrix", options, k, values[at], errors[at],
            report.status == Status::infinite ? Status::ok : report.status);
    }
  }

  /// Of the k-th value of [mode][entry].
  void judge(const std::string& method, const Options& options, std::size_t k, const Real& value,
             const Real& stated, Status status) {
    const std::array own_limits = {epsilon<Real>(), tiny<Real>()};
    const ScopedDigits scope(digits<Real>() + 18);
    const int m = modes_[k / width_];
    const bool is_default = !options.tolerance && !options.n;
    const bool is_absolute = width_ > 1 || (is_default && traits_.series_weight > 0);
    Case found{
        traits_.has_sizes ? "sizes" : (width_ > 1 ? "polarised " : "") + method,
        specimen_.kind,
        fmt::format("{}--phase '{}' --x {} --y {} --m {} (mode {}{})", traits_.has_sizes ? method + " " : "",
                    specimen_.text, exact_text(Exact(x_)), exact_text(Exact(y_)), fmt::join(modes_, ","), m,
                    width_ > 1 ? ", " + entry_name(k % width_) : ""),
        options,
        convert<Mpfr>(value),
        convert<Mpfr>(stated),
        status,
        truth_[k],
        max<Mpfr>(abs(truth_[0].value), is_absolute ? 1 : 0)};
    // By default the status of a distribution is that of the method alone.
    if (traits_.has_sizes && !options.tolerance) found.scale.reset();
    // A callable cannot be redone in a higher precision.
    found.must_meet_default = specimen_.spec && (method == "auto" || method == "matrix");
    if (traits_.has_closed_form && traits_.terms == 1 &&
        (method == "closed-form" || (method == "matrix" && is_default))) {
      found.entry_ulps = closed_form_ulps(m);
    }
    record(found, convert<Mpfr>(own_limits[0]), convert<Mpfr>(own_limits[1]), result_);
  }

  Dice& dice_;
  const Specimen& specimen_;
  Phase<Real> phase_;
  Traits traits_;
  double x_;
  double y_;
  SweepResult& result_;
  std::size_t width_;  ///< of a block
  std::vector<int> modes_;
  std::vector<RightValue> truth_;  ///< [mode][entry]
};

}  // namespace

SweepResult run_sweep(const Precision& precision, std::size_t points, std::uint32_t seed) {
  std::vector<SweepResult> parts(points);
  dispatch(precision, [&]<class Real>() {
    parallel_for(points, 0, [&](std::size_t k) {
      Dice dice((std::uint64_t{seed} << 32U) + k);
      if (dice.one_in(12)) {
        try_form(dice, precision, parts[k]);
        return;
      }
      const Specimen specimen = draw_specimen(dice, std::is_same_v<Real, double>);
      try {
        Trial<Real>(dice, specimen, parts[k]).run();
      } catch (const InputError& error) {
        parts[k].faults.push_back(
            fmt::format("{} '{}' is refused: {}", specimen.kind, specimen.text, error.what()));
      }
    });
  });
  SweepResult total;
  for (const SweepResult& part : parts) {
    total.faults.insert(total.faults.end(), part.faults.begin(), part.faults.end());
    total.unjudged += part.unjudged;
    for (const auto& [kind, cases] : part.by_kind) total.by_kind[kind] += cases;
    for (const auto& [method, own] : part.by_method) {
      Tally& all = total.by_method[method];
      all = {all.cases + own.cases, all.at_default + own.at_default,         max(all.largest, own.largest),
             all.sum + own.sum,     all.missed_default + own.missed_default, max(all.tightest, own.tightest)};
    }
  }
  return total;
}

}  // namespace scatkern::detail::accuracy
