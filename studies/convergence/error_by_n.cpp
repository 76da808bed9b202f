#include "studies/convergence/error_by_n.hpp"

#include "scatkern/bounds.hpp"

namespace scatkern::detail {
namespace {

/// The rate that theory gives a scheme, if it gives one.
std::optional<double> expected_rate(const Engine& engine, const Site& site, Scheme scheme) {
  if (scheme == Scheme::mapped || scheme == Scheme::graded) return {};
  // The series converges as the rule does at x = y = 0, where t runs over all of [-1, 1].
  const std::optional<double> rate =
      predicted_rate(engine.traits(), scheme == Scheme::trapezoid ? site : Site{{0}, {0}});
  return rate && *rate > 0 && *rate < 2 ? rate : std::nullopt;
}

double least_error(const Trace& trace) {
  double least = infinity;
  for (const Measurement& point : trace.points) least = min(least, max(point.error, point.floor / 1000));
  return least;
}

}  // namespace

Curve Trace::error_curve(std::string label, std::string colour, Stroke stroke) const {
  Curve curve{std::move(label), std::move(colour), stroke};
  for (const Measurement& point : points) curve.add(point.n, point.error);
  return curve;
}

Curve Trace::bound_curve(std::string label, std::string colour) const {
  Curve curve{std::move(label), std::move(colour), Stroke::dashed};
  const double lowest = least_error(*this);
  const double highest = 1e6 * std::ranges::max(points, {}, &Measurement::error).error;
  for (const Measurement& point : points) {
    if (point.bound && *point.bound >= lowest && *point.bound <= highest) curve.add(point.n, *point.bound);
  }
  return curve;
}

Curve estimate_curve(const Trace& trace, double alpha, std::string label, std::string colour) {
  Curve curve{std::move(label), std::move(colour), Stroke::thin};
  const double lowest = least_error(trace);
  for (const Measurement& point : trace.points) {
    if (const double estimate = paper_estimate(alpha, static_cast<int>(point.n)); estimate >= lowest) {
      curve.add(point.n, estimate);
    }
  }
  return curve;
}

std::vector<int> spread_sizes(int first, int last, int count, bool geometric) {
  std::vector<int> sizes;
  for (int k = 0; k < count; ++k) {
    const double share = static_cast<double>(k) / (count - 1);
    const auto size =
        static_cast<int>(std::lround(geometric ? first * pow(static_cast<double>(last) / first, share)
                                               : first + ((last - first) * share)));
    if (sizes.empty() || size > sizes.back()) sizes.push_back(size);
  }
  return sizes;
}

std::optional<int> exact_size(const Traits& traits, Scheme scheme, int m) {
  if (!traits.is_finite_series || scheme == Scheme::mapped || scheme == Scheme::graded) return {};
  // The rule's error is the sum of the modes kN - m and kN + m, and those above the degree vanish.
  return traits.degree + 1 + (scheme == Scheme::trapezoid ? m : 0);
}

std::vector<Measurement> measure_size(const Engine& engine, const Truth& truth, const Site& site,
                                      const Task& task, const std::vector<Norm>& norms, bool with_bounds) {
  const Run run = engine.run(site, task);
  const std::vector<double> errors = truth.errors(run);
  const std::vector<double> bounds =
      with_bounds ? engine.bounds(site, task.scheme, task.n.value_or(0)) : std::vector<double>();
  // The bound of the library, but no less than a few roundings of P_0, or the truth's own error.
  std::vector<double> floors(errors.size());
  const double least = max(8 * exp(engine.precision().log_epsilon()), truth.noise());
  for (std::size_t k = 0; k < floors.size(); ++k) {
    floors[k] = max(isfinite(run.roundings[k]) ? run.roundings[k] : 0, least * truth.p0(k % site.size()));
  }
  std::vector<Measurement> found;
  for (std::size_t plane = 0; plane < site.modes.size() * site.width(); ++plane) {
    for (const Norm norm : norms) {
      const double bound = bounds.empty() ? infinity : truth.measure(bounds, plane, norm);
      found.push_back({{static_cast<double>(task.n.value_or(0)), truth.measure(errors, plane, norm),
                        truth.measure(floors, plane, norm)},
                       run.evaluations,
                       isfinite(bound) ? std::optional(bound) : std::nullopt});
    }
  }
  return found;
}

int affordable_tries(const Engine& engine, const Site& site, Scheme scheme, const Measurement& near) {
  // In evaluations of a plain p in double, of which a second has ten million or so.
  constexpr double budget = 3e6;
  const Traits& traits = engine.traits();
  const bool is_series = scheme == Scheme::legendre || scheme == Scheme::delta_m;
  double work = near.evaluations * (1 + (static_cast<double>(site.modes.size() * site.width()) / 8)) *
                (is_series ? (site.is_point() ? 1 : 0.1) : 1 + (traits.degree / 10.0));
  if (is_series && !traits.has_exact_moments) work += near.n * near.n / 10;
  if (engine.precision() != Precision{}) work *= 30;
  return static_cast<int>(std::clamp(budget / (work + 100), 3.0, 2000.0));
}

std::vector<int> choose_sizes(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme,
                              int threads) {
  int most = engine.size_limit(scheme, site);
  const int count = site.is_point() ? 96 : 24;
  const int top = site.modes.back();
  if (scheme == Scheme::graded) return spread_sizes(1, most, min(count, 40), false);
  if (const std::optional<int> exact = exact_size(engine.traits(), scheme, top); exact && *exact < most) {
    most = *exact + 2 + (*exact / 10);
  }
  const std::optional<double> rate = expected_rate(engine, site, scheme);
  const auto at_floor = [&](int size) {
    const std::vector<Measurement> found =
        measure_size(engine, truth, site, {scheme, size, {}, threads}, {Norm::entrywise}, false);
    return std::ranges::none_of(found, &Measurement::is_above_floor);
  };
  if (rate) {
    const double last = top + 8 + (1.15 * (6 - engine.precision().log_epsilon()) / *rate);
    if (last <= 8 * most) {
      int end = static_cast<int>(min<double>(last, most));
      // A peak without a singularity, such as vmf's, may take more than the rate says.
      while (end < most && !at_floor(end)) end = min(most, end + (end / 4));
      return spread_sizes(max(2, end / count), end, count, false);
    }
  }
  for (int n = 8 + (2 * top); n < most && !rate; n += n / 2) {
    // Two sizes, since one may be right by chance.
    if (at_floor(n) && at_floor(n + 1)) return spread_sizes(max(2, n / count), n + (n / 8), count, false);
  }
  const bool is_polynomial = most < engine.size_limit(scheme, site);
  return spread_sizes(is_polynomial ? max(2, most / count) : 4, most, count, !is_polynomial);
}

std::vector<Trace> measure_sizes(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme,
                                 const std::vector<int>& sizes, const std::vector<Norm>& norms, int threads,
                                 const Progress& progress, bool with_bounds) {
  std::vector<Trace> traces;
  for (const int m : site.modes) {
    for (std::size_t entry = 0; entry < site.width(); ++entry) {
      for (const Norm norm : norms) {
        traces.push_back(
            {scheme, engine.precision(), m, norm, std::vector<Measurement>(sizes.size()), entry});
      }
    }
  }
  const auto measure = [&](std::size_t from_end) {
    const std::size_t k = sizes.size() - 1 - from_end;
    const std::vector<Measurement> found = measure_size(
        engine, truth, site, {scheme, sizes[k], {}, site.is_point() ? 1 : threads}, norms, with_bounds);
    for (std::size_t t = 0; t < traces.size(); ++t) traces[t].points[k] = found[t];
  };
  parallel_for(sizes.size(), site.is_point() ? threads : 1, measure, progress);
  return traces;
}

std::vector<Trace> trapezoid_traces(const std::string& spec, std::string_view x, std::string_view y,
                                    const std::vector<int>& modes, const Precision& precision,
                                    const std::vector<int>& sizes, int threads) {
  const study::Subject subject{Spec(spec)};
  const Site site = Site::at(x, y, modes, precision);
  const Truth truth = Truth::compute(subject, site, precision, Scheme::trapezoid, threads);
  const auto engine = Engine::make(subject, precision);
  return measure_sizes(*engine, truth, site, Scheme::trapezoid,
                       sizes.empty() ? choose_sizes(*engine, truth, site, Scheme::trapezoid, threads) : sizes,
                       {Norm::absolute}, threads);
}

}  // namespace scatkern::detail
