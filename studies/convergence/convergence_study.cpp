#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "scatkern/kernel.hpp"
#include "studies/convergence/convergence_findings.hpp"
#include "studies/convergence/size_study.hpp"

// Measures the error of each method against its size N, for scalar or polarised light.
namespace scatkern {
namespace detail {
namespace {

/// The trapezoidal error is the sum over k >= 1 of P_(kn-m) + P_(kn+m), which the closed form gives.
std::optional<double> aliasing_error(const Phase<double>& phase, const Site& site, double alpha, int m,
                                     int n) {
  std::vector<int> aliases;
  for (std::int64_t centre = n; aliases.empty() || alpha * static_cast<double>(centre - n - m - m) < 20;
       centre += n) {
    if (centre + m > limits::mode) return {};
    aliases.insert(aliases.end(), {static_cast<int>(abs(centre - m)), static_cast<int>(centre + m)});
  }
  double sum = 0;
  for (const Result<double>& result :
       kernel_modes(phase, round_to<double>(site.x[0]), round_to<double>(site.y[0]), aliases,
                    {.method = Method::closed_form})) {
    sum += result.value;
  }
  return abs(sum);
}

/// At the sizes that the user gave, or else at some in even ratios, which include the short series of
/// solvers.
std::optional<Negativity> find_negativity(const Engine& engine, Scheme scheme, const std::vector<int>& sizes,
                                          bool sizes_given, int threads) {
  constexpr int longest = 1024;
  const std::vector<int> tried = sizes_given
                                     ? std::vector(sizes.begin(), std::ranges::upper_bound(sizes, longest))
                                     : spread_sizes(2, std::clamp(sizes.back(), 2, longest), 24, true);
  std::vector<double> least(tried.size());
  parallel_for(tried.size(), threads,
               [&](std::size_t k) { least[k] = engine.least_of_cut_series(scheme, tried[k]); });
  Negativity found{scheme, tried};
  for (std::size_t k = 0; k < tried.size(); ++k) {
    if (least[k] >= -1e-9) continue;
    if (found.negative++ == 0) found.first_n = tried[k];
    found.last_n = tried[k];
    found.least = min(found.least, least[k]);
  }
  return found.negative > 0 ? std::optional(found) : std::nullopt;
}

/// Finds the least size for each trace of one method. The traces share the sizes that are tried.
class SizeFinder {
 public:
  SizeFinder(const Engine& engine, const Truth& truth, const Site& site, std::vector<Norm> norms, int threads)
      : engine_(engine), truth_(truth), site_(site), norms_(std::move(norms)), threads_(threads) {}

  /// `index` is the trace's among those of measure_sizes(). Sizes that the user gave are not added to.
  void find(FittedTrace& trace, std::size_t index, double tolerance, bool sizes_given) {
    const auto measure = [&](int n) {
      if (!known_.contains(n)) {
        known_[n] = measure_size(engine_, truth_, site_, {trace.scheme, n, {}, threads_}, norms_, true);
      }
      return known_[n][index];
    };
    const double target = tolerance * (trace.norm == Norm::absolute ? truth_.p0(0) : 1);
    const auto near = std::ranges::find_if(trace.points.begin(), trace.points.end() - 1,
                                           [&](const Measurement& point) { return point.error <= target; });
    // A few runs may cost more than the many of a sweep.
    const bool can_go_far = trace.scheme != Scheme::graded && site_.stokes == 1 &&
                            (trace.scheme == Scheme::trapezoid || engine_.traits().has_exact_moments);
    const int most = sizes_given ? 0 : engine_.size_limit(trace.scheme, site_) * (can_go_far ? 8 : 1);
    const int tries = affordable_tries(engine_, site_, trace.scheme, *near) /
                      static_cast<int>(site_.modes.size() * site_.width());
    trace.needed = size_needed(trace.samples(), trace.rate, {measure, target, most, tries});
    if (!trace.needed.is_measured()) return;
    const int least = static_cast<int>(trace.needed.n);
    trace.needed_evaluations = measure(least).evaluations;
    for (int n = max(1, least - 1); n <= least && !sizes_given; ++n) {
      const auto place = std::ranges::lower_bound(trace.points, n, {}, &Measurement::n);
      if (place == trace.points.end() || place->n != n) trace.found_points.push_back(measure(n));
    }
    for (const Measurement& point : trace.found_points) trace.rate.hold_to(point);
  }

 private:
  const Engine& engine_;
  const Truth& truth_;
  const Site& site_;
  std::vector<Norm> norms_;
  int threads_;
  std::map<int, std::vector<Measurement>> known_;
};

class ConvergenceStudy {
 public:
  ConvergenceStudy(const study::Subject& subject, StudySetup& setup, const Engine& rough, int stokes)
      : subject_(subject), setup_(setup), rough_(rough), threads_(setup.settings().threads) {
    findings_.site = setup.settings().grid.empty() ? setup.point() : setup.grid();
    findings_.site.stokes = stokes;
    findings_.modes = setup.modes();
    findings_.traits = rough.traits();
    findings_.alpha = predicted_rate(findings_.traits, findings_.site);
    findings_.tolerance = setup.tolerance();
  }

  ConvergenceFindings measure() && {
    std::vector<Scheme> allowed = {Scheme::trapezoid, Scheme::legendre};
    if (findings_.site.stokes == 1) {
      allowed.insert(allowed.end(), {Scheme::delta_m, Scheme::mapped, Scheme::graded});
    }
    const std::vector<Scheme> schemes = setup_.schemes(allowed);
    const std::vector<Precision>& precisions = setup_.precisions();
    const double share = 1 / static_cast<double>(schemes.size() * precisions.size());
    double done = 0;
    for (const Precision& precision : precisions) {
      const auto engine = Engine::make(subject_, precision, findings_.site.stokes);
      for (const Scheme scheme : schemes) {
        measure_scheme(*engine, scheme, progress_between(setup_.settings().progress, done, done + share));
        done += share;
      }
    }
    return std::move(findings_);
  }

 private:
  void measure_scheme(const Engine& engine, Scheme scheme, const Progress& progress) {
    const Site& site = findings_.site;
    const std::string& given = setup_.settings().n;
    std::vector<int> sizes = given.empty()
                                 ? std::vector<int>()
                                 : parse_whole_list(given, "the size n", 1, limits::points_on_period);
    if (sizes.size() > 2000) {
      fail("a study of {} sizes is past the limit of 2000; give a step, as in 8:4096:8", sizes.size());
    }
    const Truth& truth = setup_.truth(site, findings_.traits, scheme);
    if (given.empty()) sizes = choose_sizes(engine, truth, site, scheme, threads_);
    std::ranges::sort(sizes);
    const std::vector<Norm> norms = site.is_point()
                                        ? std::vector{site.stokes > 1 ? Norm::polarised : Norm::absolute}
                                        : std::vector{Norm::entrywise, Norm::largest, Norm::frobenius};
    std::vector<Trace> traces = measure_sizes(engine, truth, site, scheme, sizes, norms, threads_,
                                              progress_between(progress, 0.1, 0.6));
    SizeFinder finder(engine, truth, site, norms, threads_);
    for (std::size_t k = 0; k < traces.size(); ++k) {
      if (!is_wanted(traces[k], truth, k)) continue;
      FittedTrace& trace = findings_.traces.emplace_back(FittedTrace{
          traces[k], fit_rate(traces[k].samples(), meets_knot(findings_.traits, site, scheme)), {}});
      finder.find(trace, k, findings_.tolerance, !given.empty());
      add_aliasing(trace);
      if (site.stokes > 1) {
        // The series converges as the rule does at x = y = 0, where t runs over all of [-1, 1].
        const auto rate = predicted_rate(findings_.traits, scheme == Scheme::legendre ? Site{{0}, {0}} : site,
                                         trace.entry == 0);
        if (rate && isfinite(*rate)) trace.predicted_rate = rate;
      }
      if (progress) progress(0.6 + (0.3 * static_cast<double>(k + 1) / static_cast<double>(traces.size())));
    }
    findings_.infinite_points = truth.infinite_points();
    findings_.underflowing_points = truth.underflowing_points();
    if ((scheme != Scheme::legendre && scheme != Scheme::delta_m) || site.stokes > 1 ||
        engine.precision() != setup_.precisions().back()) {
      return;
    }
    findings_.moment_sizes = engine.moment_sizes(sizes.back());
    if (const auto found = find_negativity(rough_, scheme, sizes, !given.empty(), threads_)) {
      findings_.negativities.push_back(*found);
    }
  }

  /// Whether the k-th trace is of a mode and an entry that were asked for. An entry that is 0 at every size
  /// is left out.
  [[nodiscard]] bool is_wanted(const Trace& trace, const Truth& truth, std::size_t k) const {
    const int stokes = findings_.site.stokes;
    if (std::ranges::count(findings_.modes, trace.m) == 0) return false;
    return stokes == 1 ||
           (std::ranges::count(corner_entries(stokes), trace.entry) > 0 &&
            (!truth.is_zero(k) || std::ranges::any_of(trace.points, &Measurement::is_above_floor)));
  }

  void add_aliasing(FittedTrace& trace) const {
    if (trace.scheme != Scheme::trapezoid || !findings_.traits.has_closed_form ||
        !findings_.site.is_point()) {
      return;
    }
    const Phase<double> phase = subject_.phase<double>();
    for (const Measurement& point : trace.points) {
      trace.aliasing.push_back(aliasing_error(phase, findings_.site, min(findings_.alpha.value_or(1), 1.0),
                                              trace.m, static_cast<int>(point.n)));
    }
  }

  const study::Subject& subject_;
  StudySetup& setup_;
  const Engine& rough_;
  int threads_;
  ConvergenceFindings findings_{};
};

}  // namespace
}  // namespace detail

study::Outcome study::convergence(const Subject& subject, const std::string& folder,
                                  const Settings& settings) {
  using detail::set_default;
  const detail::FloatEnvironment environment;
  const Subject pinned = detail::with_pinned_sizes(subject, settings.threads);
  const int stokes = settings.stokes.empty()
                         ? 1
                         : detail::checked_stokes(detail::parse_whole(settings.stokes, "--stokes", 0, 100));
  const auto rough = detail::Engine::make(pinned, {}, stokes);
  Settings own = settings;
  if (stokes > 1) {
    if (!own.grid.empty()) {
      detail::fail("a polarised study is at a point; give --x and --y in place of --grid");
    }
    // The lowest mode in which no entry vanishes, and enough digits for a fast rate to show.
    set_default(own.m, "2");
    set_default(own.precision, "quad");
    set_default(own.method, "trapezoid");
  }
  if (!own.grid.empty() && !(own.x + own.y).empty()) {
    detail::fail("a study of convergence is at a point or on a grid; give --x and --y, or --grid");
  }
  if (own.grid.empty()) set_default(own.x, "0.3");
  if (own.grid.empty()) set_default(own.y, "0.4");
  set_default(own.m, "0");
  set_default(own.precision, "double");
  set_default(own.tol, "1e-10");
  const bool adapted = own.n.empty() && own.grid.empty();
  // The rules with even steps would evaluate p where it is infinite.
  const bool is_singular = own.grid.empty() && rough->traits().infinite_at_end &&
                           detail::parse_cosine(own.x, "x") == detail::parse_cosine(own.y, "y");
  if (is_singular) set_default(own.method, "legendre,graded");
  set_default(own.method, std::string("trapezoid,legendre") +
                              (adapted && rough->traits().has_end_peak ? ",mapped" : "") +
                              (adapted ? ",graded" : ""));
  detail::StudySetup setup("convergence", pinned, folder, own,
                           {"x", "y", "grid", "m", "method", "precision", "n", "tol", "stokes"});
  const detail::ConvergenceFindings findings =
      detail::ConvergenceStudy(pinned, setup, *rough, stokes).measure();
  return detail::write_convergence(setup, findings,
                                   detail::SizeStudy(pinned, setup.tolerance(), own.threads));
}

}  // namespace scatkern
