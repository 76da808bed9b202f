#include "studies/convergence/sweep.hpp"

#include "scatkern/bounds.hpp"

namespace scatkern::detail {
namespace {

/// Rounding alone may give this much, relative to P_0.
double relative_floor(const Engine& engine, const Run& run) {
  return max(isfinite(run.stated_error) ? run.stated_error : 0, 8 * exp(engine.precision().log_epsilon()));
}

/// The rate that theory gives a scheme, if it gives one.
std::optional<double> expected_rate(const Engine& engine, const Site& site, Scheme scheme) {
  if (scheme == Scheme::mapped || scheme == Scheme::graded) return {};
  // The series converges as the rule does at x = y = 0, where t runs over all of [-1, 1].
  const std::optional<double> rate =
      predicted_rate(engine.traits(), scheme == Scheme::trapezoid ? site : Site{{0}, {0}});
  return rate && *rate < 2 ? rate : std::nullopt;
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

std::vector<int> choose_sizes(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme,
                              int threads) {
  const int most = engine.size_limit(scheme, site);
  const int count = site.is_point() ? 96 : 24;
  const int top = site.modes.back();
  if (scheme == Scheme::graded) return spread_sizes(1, most, min(count, 40), false);
  const std::optional<double> rate = expected_rate(engine, site, scheme);
  if (rate) {
    const double last = top + 8 + (1.15 * (6 - engine.precision().log_epsilon()) / *rate);
    if (last <= 8 * most) {
      const int end = static_cast<int>(min<double>(last, most));
      return spread_sizes(max(2, end / count), end, count, false);
    }
  }
  for (int n = 8 + (2 * top); n < most && !rate; n += n / 2) {
    // Two sizes, since one may be right by chance.
    const auto at_floor = [&](int size) {
      const Run run = engine.run(site, {scheme, size, {}, threads});
      return truth.measure(truth.errors(run), site.modes.size() - 1, Norm::entrywise) <=
             relative_floor(engine, run);
    };
    if (at_floor(n) && at_floor(n + 1)) return spread_sizes(max(2, n / count), n + (n / 8), count, false);
  }
  return spread_sizes(4, most, count, true);
}

std::vector<Trace> measure_sizes(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme,
                                 const std::vector<int>& sizes, const std::vector<Norm>& norms, int threads,
                                 const Progress& progress, bool with_bounds) {
  std::vector<Trace> traces;
  for (const int m : site.modes) {
    for (const Norm norm : norms) {
      traces.push_back({scheme, engine.precision(), m, norm, std::vector<Measurement>(sizes.size())});
    }
  }
  const auto measure = [&](std::size_t from_end) {
    const std::size_t k = sizes.size() - 1 - from_end;
    const Run run = engine.run(site, {scheme, sizes[k], {}, site.is_point() ? 1 : threads});
    const std::vector<double> errors = truth.errors(run);
    const std::vector<double> bounds =
        with_bounds ? engine.bounds(site, scheme, sizes[k]) : std::vector<double>();
    // The stated rounding is relative to the computed P_0, which may be far from the true one.
    std::vector<double> floors(errors.size());
    const double computed = site.is_point() ? abs(to_double(run.values[0])) : 0;
    for (std::size_t i = 0; i < floors.size(); ++i) {
      floors[i] = max(
          relative_floor(engine, run) * computed,
          (site.is_point() ? 8 : 512) * exp(engine.precision().log_epsilon()) * truth.p0(i % site.size()));
    }
    for (std::size_t t = 0; t < traces.size(); ++t) {
      const auto reduce = [&](const std::vector<double>& values) {
        return truth.measure(values, t / norms.size(), traces[t].norm);
      };
      traces[t].points[k] = {
          {static_cast<double>(sizes[k]), reduce(errors), reduce(floors)},
          run.evaluations,
          bounds.empty() || !isfinite(reduce(bounds)) ? std::nullopt : std::optional(reduce(bounds))};
    }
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
