#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "studies/convergence/error_by_n.hpp"
#include "studies/convergence/point_figures.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/convergence/size_study.hpp"

// Maps the trapezoidal rule's rate, its error and the N that it needs over the cosines x and y.
namespace scatkern {
namespace detail {
namespace {

/// In a map, a point that is left out.
constexpr double masked = std::numeric_limits<double>::quiet_NaN();

/// Of the values that are not masked.
std::size_t index_of_largest(const std::vector<double>& values, double sign = 1) {
  return static_cast<std::size_t>(
      std::ranges::max_element(values, {},
                               [&](double value) { return isnan(value) ? -infinity : sign * value; }) -
      values.begin());
}

/// The trapezoidal rule's errors for the last mode of a grid, point by point.
class DomainMaps {
 public:
  DomainMaps(const Engine& engine, const Truth& truth, const Site& grid, int threads)
      : engine_(engine), truth_(truth), grid_(grid), threads_(threads) {}

  [[nodiscard]] std::vector<double> relative_errors(int n) const {
    const std::vector<double> all = truth_.errors(engine_.run(grid_, {Scheme::trapezoid, n, {}, threads_}));
    std::vector<double> errors(all.end() - static_cast<std::ptrdiff_t>(grid_.size()), all.end());
    for (std::size_t k = 0; k < errors.size(); ++k) {
      errors[k] = isinf(truth_.p0(k)) || truth_.underflows(k) ? masked : errors[k] / truth_.p0(k);
    }
    return errors;
  }

  [[nodiscard]] Measurement largest_error(int n) const {
    return measure_size(engine_, truth_, grid_, {Scheme::trapezoid, n, {}, threads_}, {Norm::entrywise},
                        false)
        .back();
  }

  /// The first size from which the error stays within the tolerance, among sizes a factor 1.25 apart.
  /// Infinite where the largest is not enough.
  std::vector<double> sizes_needed(double tolerance, int most, const Progress& progress) {
    std::vector<double> needed(grid_.size(), infinity);
    const std::vector<int> sizes = spread_sizes(1, most, 2 + static_cast<int>(log(most) / log(1.25)), true);
    // An error may rise again, unless it is far below the tolerance or has stayed within it for long.
    int confidence = 0;
    for (std::size_t k = 0; k < sizes.size() && confidence < 8; ++k) {
      const std::vector<double> errors = relative_errors(sizes[k]);
      for (std::size_t i = 0; i < needed.size(); ++i) {
        needed[i] = isnan(errors[i]) ? masked
                                     : (errors[i] <= tolerance ? min<double>(needed[i], sizes[k]) : infinity);
      }
      const double largest = errors[index_of_largest(errors)];
      swept_.push_back({static_cast<double>(sizes[k]), largest, 0});
      confidence = largest > tolerance ? 0 : confidence + (largest < tolerance / loosest_fit ? 4 : 1);
      if (progress) progress(static_cast<double>(sizes[k]) / most);
    }
    return needed;
  }

  /// The least size for the whole grid, once sizes_needed() has found one that suffices.
  [[nodiscard]] SizeNeeded least_size(double tolerance) const {
    const int tries =
        affordable_tries(engine_, grid_, Scheme::trapezoid, largest_error(static_cast<int>(swept_.back().n)));
    return size_needed(swept_, {}, {[&](int n) { return largest_error(n); }, tolerance, 0, tries});
  }

  [[nodiscard]] std::vector<double> rates() const {
    std::vector<double> alphas;
    for (const Exact& x : grid_.x) {
      for (const Exact& y : grid_.y) {
        alphas.push_back(isinf(truth_.p0(alphas.size()))
                             ? masked
                             : predicted_rate(engine_.traits(), {{x}, {y}}).value_or(infinity));
      }
    }
    return alphas;
  }

  [[nodiscard]] Plot plot(std::string title, std::string label, std::vector<double> values) const {
    std::vector<double> nodes;
    for (const Exact& x : grid_.x) nodes.push_back(round_to<double>(x));
    return map_plot(std::move(title),
                    {std::move(label), Scale::logarithmic, nodes, nodes, std::move(values)});
  }

  [[nodiscard]] std::string place(std::size_t k) const {
    return fmt::format("$x = {:.4g}$, $y = {:.4g}$", coordinate(k, true), coordinate(k, false));
  }

  [[nodiscard]] double coordinate(std::size_t k, bool is_x) const {
    return round_to<double>(is_x ? grid_.x[k / grid_.y.size()] : grid_.y[k % grid_.y.size()]);
  }

 private:
  const Engine& engine_;
  const Truth& truth_;
  const Site& grid_;
  int threads_;
  std::vector<ErrorSample> swept_;
};

/// The maps of one study.
struct DomainFindings {
  int m;
  int n;
  int most;
  double tolerance;
  std::optional<double> alpha;  ///< at the point
  std::vector<double> errors;
  std::vector<double> needed;
  std::vector<double> rates;
  std::optional<SizeNeeded> for_all = {};  ///< if every point gets there

  [[nodiscard]] double least_rate() const { return rates[index_of_largest(rates, -1)]; }
};

std::string point_sentence(const std::optional<double>& alpha, const Traits& traits,
                           const study::Settings& settings) {
  if (!alpha) {
    return "The singularities of this phase function are not known, so there is no ellipse and no map of "
           "$alpha$; the other maps are measured.";
  }
  const std::string place = fmt::format("At $x = {}$, $y = {}$ the integrand", settings.x, settings.y);
  if (*alpha == 0) return place + " is singular on the path itself, since $p$ is infinite at $t = 1$.";
  if (isfinite(*alpha)) return fmt::format("{} is analytic for $|Im s| < alpha = {:.6g}$.", place, *alpha);
  if (!traits.is_finite_series) return place + " has no singularity.";
  return fmt::format("{} has no singularity: $p$ is a polynomial of degree {}{}.", place, traits.degree,
                     traits.is_cut ? ", to this precision" : "");
}

std::string size_sentence(const DomainMaps& maps, const DomainFindings& found, Json& summary) {
  if (!found.for_all) {
    const auto missed = std::ranges::count(found.needed, infinity);
    const bool is_rounding = !maps.largest_error(found.most).is_above_floor();
    return fmt::format("At {} of the {} points, $N = {}$ does not give $P_{}$ to {:g} of $P_0${}.", missed,
                       std::ranges::count_if(found.needed, [](double size) { return !isnan(size); }),
                       found.most, found.m, found.tolerance,
                       is_rounding ? ", and the error is at the rounding floor; raise the precision"
                                   : "; use the method auto there");
  }
  const SizeNeeded& needed = *found.for_all;
  const int least = static_cast<int>(needed.n);
  summary["n_for_all"] = least;
  const std::string hardest = least > 1 && !needed.may_be_rounding
                                  ? "; the last point to get there is " +
                                        maps.place(index_of_largest(maps.relative_errors(least - 1)))
                                  : "";
  return fmt::format("For $P_{}$ to {:g} of $P_0$ at every point, the trapezoidal rule needs $N$ = {}{}.",
                     found.m, found.tolerance, size_words(needed), hardest);
}

std::string error_sentence(const DomainMaps& maps, const DomainFindings& found) {
  const std::size_t worst = index_of_largest(found.errors);
  return fmt::format(
      "With $N = {}$ its largest error is {:.3g} of $P_0$, {}.", found.n, found.errors[worst],
      maps.largest_error(found.n).is_above_floor() ? "at " + maps.place(worst) : "at the rounding floor");
}

void add_maps(Report& report, const DomainMaps& maps, const DomainFindings& found, bool is_masked) {
  const std::string blank = is_masked ? " The blank diagonal is left out, since $p$ is infinite there." : "";
  if (isfinite(found.least_rate())) {
    report.figure({"alpha",
                   "The half-width $alpha$ of the strip of analyticity. At the poles it is infinite, and "
                   "drawn as the largest." +
                       blank,
                   {maps.plot("The rate of the trapezoidal rule", "\u03b1", found.rates)}});
  }
  const bool has_misses = !found.for_all;
  std::vector<double> drawn = found.needed;
  std::ranges::replace(drawn, infinity, 1.25 * found.most);
  report.figure(
      {"n_needed",
       fmt::format("The $N$ from which the measured error of $P_{}$ stays within {:g} of $P_0$, among sizes "
                   "25% apart{}.{}",
                   found.m, found.tolerance,
                   has_misses
                       ? fmt::format(". Points that need more than {} have the brightest colour", found.most)
                       : " and the one that serves all points",
                   blank),
       {maps.plot(fmt::format("P_{{{}}} to {:g} of P_0", found.m, found.tolerance), "N needed", drawn)}});
  report.figure(
      {"error",
       fmt::format("The measured error of $P_{}$ by the trapezoidal rule with $N = {}$.{}", found.m, found.n,
                   blank),
       {maps.plot(fmt::format("P_{{{}}} with N = {}", found.m, found.n), "error / P_0", found.errors)}});
}

std::vector<Cells> map_rows(const DomainMaps& maps, const DomainFindings& found) {
  const auto cell = [](double value) { return isnan(value) ? "" : cell_of(value); };
  std::vector<Cells> rows;
  for (std::size_t k = 0; k < found.errors.size(); ++k) {
    rows.push_back({value_text(maps.coordinate(k, true)), value_text(maps.coordinate(k, false)),
                    std::to_string(found.m), found.alpha ? cell(found.rates[k]) : "",
                    isinf(found.needed[k]) ? "" : cell(found.needed[k]), std::to_string(found.n),
                    cell(found.errors[k])});
  }
  return rows;
}

}  // namespace
}  // namespace detail

study::Outcome study::domain(const Subject& subject, const std::string& folder, const Settings& settings) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  const FloatEnvironment environment;
  const Subject pinned = with_pinned_sizes(subject, settings.threads);
  Settings own = settings;
  set_default(own.x, "0.3");
  set_default(own.y, "0.4");
  set_default(own.grid, "uniform:51");
  set_default(own.m, "0");
  set_default(own.precision, "double");
  set_default(own.n, "64");
  set_default(own.tol, "1e-10");
  StudySetup setup("domain", pinned, folder, own, {"x", "y", "grid", "m", "precision", "n", "tol"});
  if (setup.precisions().size() > 1) {
    fail("a study of domain takes one precision, not {}", quote(own.precision));
  }
  const int m = setup.single_mode();
  const int n = parse_whole(own.n, "the size n", 1, limits::points_on_period);
  const double tolerance = setup.tolerance();
  const Site point = setup.point();
  const Site grid = setup.grid();
  const auto engine = Engine::make(pinned, setup.precisions().front());
  const Traits& traits = engine->traits();
  const Truth& truth = setup.truth(grid, traits, Scheme::trapezoid);
  DomainMaps maps(*engine, truth, grid, own.threads);
  int most = engine->size_limit(Scheme::trapezoid, grid);
  most = min(most, max(8, exact_size(traits, Scheme::trapezoid, m).value_or(most)));
  DomainFindings found{m,
                       n,
                       most,
                       tolerance,
                       predicted_rate(traits, point),
                       maps.relative_errors(n),
                       maps.sizes_needed(tolerance, most, progress_between(own.progress, 0.2, 0.8)),
                       maps.rates()};
  if (std::ranges::count(found.needed, infinity) == 0) {
    // The size for all points is sought more finely than those of the map, and none needs more.
    found.for_all = maps.least_size(tolerance);
    for (double& size : found.needed) size = isnan(size) ? size : min(size, found.for_all->n);
  }
  Json summary = {{"alpha", found.alpha ? Json(*found.alpha) : Json()},
                  {"least_alpha", found.least_rate()},
                  {"largest_n_needed", found.needed[index_of_largest(found.needed)]},
                  {"largest_error", found.errors[index_of_largest(found.errors)]},
                  {"infinite_points", truth.infinite_points()}};
  std::vector<std::string> conclusions = {point_sentence(found.alpha, traits, own)};
  if (truth.infinite_points() > 0) {
    conclusions.push_back(infinite_diagonal_sentence(traits, truth.infinite_points()));
  }
  if (truth.underflowing_points() > 0) {
    conclusions.push_back(underflow_sentence(truth.underflowing_points()) +
                          " The maps of $N$ and of the error are blank there.");
  }
  if (isfinite(found.least_rate())) {
    conclusions.push_back(fmt::format("On the grid, $alpha$ is least at {}: {:.4g}.",
                                      maps.place(index_of_largest(found.rates, -1)), found.least_rate()));
  }
  conclusions.push_back(size_sentence(maps, found, summary));
  conclusions.push_back(error_sentence(maps, found));
  setup.conclude(conclusions);
  const double alpha = found.alpha.value_or(infinity);
  setup.report().figure(isfinite(alpha) ? singularity_figure(traits, point, alpha)
                                        : integrand_figure(pinned.phase<double>(), traits, point));
  add_maps(setup.report(), maps, found, truth.infinite_points() > 0);
  return setup.finish(summary, {"x", "y", "m", "alpha", "n_needed", "n", "relative_error"},
                      map_rows(maps, found));
}

}  // namespace scatkern
