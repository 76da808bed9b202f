#include "phase/particles/size_average.hpp"

#include <fmt/format.h>

#include "numeric/cache.hpp"
#include "numeric/limits.hpp"

// In which arithmetic a size integral is taken, and for how long.
namespace scatkern::detail {
namespace {

/// Outside double, an integral without a tolerance gets so many times the work.
constexpr double more_in_mpfr = 5;

/// About so many times as much work goes into a sphere in Mpfr as in double.
constexpr double mpfr_slowdown = 200;

}  // namespace

std::shared_ptr<const SizeAverage> size_average(const Component& component, int digit_count,
                                                const SizeRun& run) {
  static Cache<std::string, SizeAverage> cache(256);
  const SizeDistribution sizes = distribution_in(component);
  digit_count = std::clamp(digit_count, digits<double>(), limits::size_digits);
  const bool has_tolerance = sizes.goal() > 0;
  // By default, about half the tolerance of a kernel.
  const double goal = has_tolerance ? sizes.goal() : 4096 * pow(10.0, -digit_count);
  const double by_default = default_size_work * (digit_count > digits<double>() ? more_in_mpfr : 1);
  const double work = component.size_work > 0 ? component.size_work
                                              : (has_tolerance ? size_work_for_a_tolerance : by_default);
  if (digit_count > digits<double>() && !sizes.rule) {
    // More digits help only where the rule converges, and is short.
    auto rough = size_average(component, digits<double>(), run);
    if (reached(sizes, *rough) <= goal || reached(sizes, *rough) > 100 * rough->rounding ||
        rough->work * mpfr_slowdown > 4 * work) {
      return rough;
    }
  }
  std::string key = fmt::format("{} {} {}", component.family, digit_count, work);
  for (const Exact& parameter : component.parameters) key += " " + parameter.str();
  return cache.get(key, 1, [&] {
    // Guard digits for the sums, and for the conversion of the series.
    const ScopedDigits scope(digit_count + 8);
    if (digit_count == digits<double>()) return integrate_sizes<double>(sizes, goal, work, run);
    SizeAverage fine = integrate_sizes<Mpfr>(sizes, goal, work, run);
    if (sizes.rule) return fine;
    const auto rough = size_average(component, digits<double>(), run);
    return reached(sizes, fine) < reached(sizes, *rough) ? fine : *rough;
  });
}

}  // namespace scatkern::detail
