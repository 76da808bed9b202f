#include "studies/convergence/polarised_study.hpp"

#include <fmt/ranges.h>

#include <numeric>

#include "entry/options.hpp"
#include "scatkern/polarised.hpp"
#include "studies/convergence/fit.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/convergence/size_study.hpp"

// The error of each entry of W^m against the size of the trapezoidal rule or of the series, beside the rate
// that the singularities of its elements predict.
namespace scatkern::detail {
namespace {

/// The errors of one entry of one mode, relative to max(P_0, 1).
struct EntryTrace {
  int m;
  std::size_t entry;
  std::vector<ErrorSample> samples = {};
  RateFit fit = {};

  [[nodiscard]] std::string name() const { return fmt::format("W{}{}", 1 + (entry / 4), 1 + (entry % 4)); }
};

class PolarisedStudy {
 public:
  PolarisedStudy(const study::Subject& subject, StudySetup& setup, int stokes)
      : subject_(subject),
        setup_(setup),
        site_(setup.point()),
        stokes_(stokes),
        rough_(subject.phase<double>()),
        traits_(rough_.traits()),
        matrix_(rough_.matrix_traits()),
        is_series_(setup.schemes({Scheme::trapezoid, Scheme::legendre}) == std::vector{Scheme::legendre}) {
    if (setup.precisions().size() > 1 || setup.schemes({Scheme::trapezoid, Scheme::legendre}).size() > 1) {
      fail("a polarised study takes one method and one precision; run one study for each");
    }
  }

  study::Outcome run() {
    measure();
    std::vector<std::string> conclusions = {theory()};
    std::vector<Cells> table;
    std::vector<Cells> rows;
    Json summary = {{"entries", Json::array()}};
    for (const int m : setup_.modes()) {
      std::ranges::copy(findings(m), std::back_inserter(conclusions));
    }
    for (const EntryTrace& trace : traces_) {
      const std::optional<int> size = size_that_suffices(trace.samples, setup_.tolerance());
      table.push_back({trace.name(), std::to_string(trace.m), cell_of(predicted(trace.entry)),
                       law_words(trace), size ? std::to_string(*size) : "not reached"});
      const auto or_null = [](const auto& value) { return value ? Json(*value) : Json(); };
      summary["entries"].push_back(
          {{"m", trace.m},
           {"row", 1 + (trace.entry / 4)},
           {"column", 1 + (trace.entry % 4)},
           {"predicted_rate", or_null(predicted(trace.entry))},
           {"fitted_rate", trace.fit.kind == RateFit::Kind::exponential ? Json(trace.fit.rate) : Json()},
           {"n_for_tol", or_null(size)}});
      for (const ErrorSample& sample : trace.samples) {
        rows.push_back({setup_.settings().method, std::to_string(trace.m),
                        std::to_string(1 + (trace.entry / 4)), std::to_string(1 + (trace.entry % 4)),
                        fmt::format("{:.0f}", sample.n), cell_of(sample.error)});
      }
    }
    const SizeStudy of_sizes(subject_, setup_.tolerance(), setup_.settings().threads);
    std::ranges::copy(of_sizes.conclusions(), std::back_inserter(conclusions));
    setup_.conclude(conclusions, {fmt::format("for {}, the method {} at {} digits", setup_.settings().method,
                                              truth_method_, truth_digits())});
    setup_.report().table({"entry", "m", "predicted rate", "fitted", "N for " + setup_.settings().tol},
                          table);
    for (const int m : setup_.modes()) setup_.report().figure(figure(m));
    of_sizes.write(setup_.report(), summary);
    return setup_.finish(summary, {"method", "m", "row", "column", "n", "error"}, rows);
  }

 private:
  [[nodiscard]] int truth_digits() const { return setup_.precisions()[0].digits + 12; }

  /// alpha, for W11 from the singularities of a1, and for any other entry from those of all elements.
  [[nodiscard]] std::optional<double> predicted(std::size_t entry) const {
    const Range range =
        is_series_ ? Range{} : range_at(round_to<double>(site_.x[0]), round_to<double>(site_.y[0]));
    const double alpha = min(strip_width(traits_.singularities, range),
                             entry == 0 ? infinity : strip_width(matrix_.singularities, range));
    return traits_.singularities_known && alpha < 100 ? std::optional(alpha) : std::nullopt;
  }

  /// Down to rounding, where a rate or a degree says when that is.
  [[nodiscard]] std::vector<int> sizes() const {
    const int most = is_series_ ? 2048 : 32768;
    if (!setup_.settings().n.empty()) {
      std::vector<int> given = parse_whole_list(setup_.settings().n, "--n", 1, most);
      std::ranges::sort(given);
      given.erase(std::ranges::unique(given).begin(), given.end());
      return given;
    }
    const double decades = 4 - setup_.precisions()[0].log_epsilon();
    const double needed =
        site_.modes.back() + 8 + max(1.1 * matrix_.terms, decades / predicted(5).value_or(infinity));
    const int last = static_cast<int>(min<double>(traits_.singularities_known ? needed : most / 8.0, most));
    constexpr int count = 72;
    std::vector<int> spread;
    for (int k = 1; k <= count; ++k) {
      const double n =
          traits_.singularities_known ? 1.0 * last * k / count : 8 * pow(last / 8.0, 1.0 * k / count);
      if (spread.empty() || ceil(n) > spread.back()) spread.push_back(static_cast<int>(ceil(n)));
    }
    return spread;
  }

  void measure() {
    const std::vector<int> all_sizes = sizes();
    const ScopedDigits scope(truth_digits());
    const auto truth =
        polarised_modes(subject_.phase<Mpfr>(), round_to<Mpfr>(site_.x[0]), round_to<Mpfr>(site_.y[0]),
                        site_.modes, {.method = is_series_ ? Method::graded : Method::automatic});
    truth_method_ = truth[0].method;
    std::vector<std::array<std::vector<Exact>, 2>> runs(all_sizes.size());
    dispatch(setup_.precisions()[0], [&]<class Real>() {
      const Probe<Real> probe(subject_.phase<Real>());
      const auto run = [&](std::size_t k) {
        const BareRun<Real> found = probe.run_blocks(
            round_to<Real>(site_.x[0]), round_to<Real>(site_.y[0]), site_.modes,
            {.method = is_series_ ? Method::legendre : Method::trapezoid, .n = all_sizes[k]});
        std::ranges::transform(found.values, std::back_inserter(runs[k][0]), to_exact<Real>);
        for (const Real& error : found.errors) runs[k][1].emplace_back(to_double(error));
      };
      parallel_for(runs.size(), setup_.settings().threads, run, setup_.settings().progress);
    });
    const double scale = max(1.0, abs(to_double(truth[0].value[0][0])));
    for (const int m : setup_.modes()) {
      const auto k = static_cast<std::size_t>(std::ranges::find(site_.modes, m) - site_.modes.begin());
      for (const std::size_t entry : corner_entries(stokes_)) {
        EntryTrace trace{m, entry};
        const Mpfr& right = truth[k].value[entry / 4][entry % 4];
        for (std::size_t n = 0; n < runs.size(); ++n) {
          const std::size_t at = (k * block_size) + entry;
          trace.samples.push_back({1.0 * all_sizes[n],
                                   to_double(abs(round_to<Mpfr>(runs[n][0][at]) - right)) / scale,
                                   round_to<double>(runs[n][1][at]) / scale});
        }
        trace.fit = fit_rate(trace.samples,
                             meets_knot(traits_, site_, is_series_ ? Scheme::legendre : Scheme::trapezoid));
        if (right != 0 || std::ranges::any_of(trace.samples, &ErrorSample::is_above_floor)) {
          traces_.push_back(std::move(trace));
        }
      }
    }
  }

  static std::string law_words(const EntryTrace& trace) {
    const RateFit& fit = trace.fit;
    if (fit.kind == RateFit::Kind::undetermined) return "no law fits";
    return fit.law_words() + ", " + fit.closeness_words();
  }

  [[nodiscard]] std::string theory() const {
    if (!traits_.singularities_known) {
      return "The singularities of this matrix are not known, so there is no predicted rate.";
    }
    if (matrix_.singularities.empty()) {
      return fmt::format(
          "This matrix has {} terms{}: the series is exact from N = {}, and the trapezoidal rule from N = {} "
          "+ m.",
          matrix_.terms, traits_.is_cut ? " that count in double" : "", matrix_.terms, matrix_.terms);
    }
    return "The matrix is regular, so the poles of the rotation cancel. The predicted rate of W11 comes from "
           "the singularities of a1, and that of the other entries from those of all its elements.";
  }

  /// A line for each entry, and one for those that are 0.
  [[nodiscard]] std::vector<std::string> findings(int m) const {
    std::vector<std::string> lines;
    for (const EntryTrace& trace : traces_) {
      if (trace.m != m) continue;
      const std::optional<double> rate = predicted(trace.entry);
      const std::optional<int> size = size_that_suffices(trace.samples, setup_.tolerance());
      lines.push_back(fmt::format("{} (m = {}): {}{}. The error is {} {} of max(P_0, 1) {} N = {:.0f}.",
                                  trace.name(), m, rate ? fmt::format("predicted rate {:.4g}; ", *rate) : "",
                                  law_words(trace), size ? "within" : "above", setup_.settings().tol,
                                  size ? "at every size tried from" : "still at",
                                  size ? *size : trace.samples.back().n));
    }
    if (const auto zeros = std::ssize(corner_entries(stokes_)) - std::ssize(lines); zeros > 0) {
      lines.push_back(
          fmt::format("For m = {} {} {} entries are 0.", m, lines.empty() ? "all" : "the other", zeros));
    }
    return lines;
  }

  [[nodiscard]] Figure figure(int m) const {
    Figure figure{fmt::format("error_m{}", m),
                  fmt::format("The error of each entry for m = {}, a panel for each row of the block. The "
                              "dashed line has the predicted rate. Errors of 0 are not drawn.",
                              m)};
    for (std::size_t row = 0; row < static_cast<std::size_t>(stokes_); ++row) {
      Plot plot{fmt::format("row {}", "IQUV"[row]),
                {"N", !traits_.singularities_known},
                {"error / max(P_0, 1)", true}};
      const EntryTrace* last = nullptr;
      for (const EntryTrace& trace : traces_) {
        if (trace.m != m || trace.entry / 4 != row) continue;
        Curve& curve = plot.curves.emplace_back(
            Curve{trace.name(), colours::nth(trace.entry % 4), Stroke::line_and_dots});
        for (const ErrorSample& sample : trace.samples) {
          curve.add(sample.n, sample.error > 0 ? sample.error : infinity);
        }
        last = &trace;
      }
      if (last == nullptr) continue;
      if (const std::optional<double> rate = predicted(last->entry)) {
        Curve& law = plot.curves.emplace_back(
            Curve{fmt::format("rate {:.3g}", *rate), colours::black, Stroke::dashed});
        for (const ErrorSample& sample : last->samples) {
          law.add(sample.n, exp(-*rate * sample.n) > sample.floor / 100 ? exp(-*rate * sample.n) : infinity);
        }
      }
      figure.plots.push_back(std::move(plot));
    }
    return figure;
  }

  const study::Subject& subject_;
  StudySetup& setup_;
  Site site_;
  int stokes_;
  Probe<double> rough_;
  Traits traits_;
  MatrixTraits matrix_;
  bool is_series_;
  std::string truth_method_;
  std::vector<EntryTrace> traces_;
};

}  // namespace

study::Outcome polarised_convergence(const study::Subject& subject, const std::string& folder,
                                     study::Settings settings) {
  const int stokes = checked_stokes(parse_whole(settings.stokes, "--stokes", 0, 100));
  if (!settings.grid.empty()) fail("a polarised study is at a point; give --x and --y in place of --grid");
  set_default(settings.x, "0.3");
  set_default(settings.y, "0.4");
  // The lowest mode in which no entry vanishes, and enough digits for a fast rate to show.
  set_default(settings.m, "2");
  set_default(settings.precision, "quad");
  set_default(settings.method, "trapezoid");
  set_default(settings.tol, "1e-10");
  StudySetup setup("convergence", subject, folder, settings,
                   {"x", "y", "m", "method", "precision", "n", "tol", "stokes"});
  return PolarisedStudy(subject, setup, stokes).run();
}

}  // namespace scatkern::detail
