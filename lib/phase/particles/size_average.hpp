#pragma once

#include "numeric/parallel.hpp"
#include "phase/particles/distribution.hpp"
#include "phase/particles/size_error.hpp"
#include "phase/polarised/elements.hpp"

namespace scatkern::detail {

struct SizeChanges;

/// Work is counted, and not timed, so that a result is the same on any machine. These are nominal seconds.
constexpr double default_size_work = 2;
constexpr double size_work_for_a_tolerance = 100;

/// The scattering of a distribution by one rule in the size, with an estimate of that rule's error.
struct SizeAverage {
  /// The plain Legendre series of the six elements, normalised.
  MatrixSeries<Mpfr> plain;
  /// The integrals of n x^2 Q dr, with r in units of the law's radius.
  Mpfr scattering;
  Mpfr absorption;
  double absorption_error = 0;  ///< absolute; that of the scattering is error.moment of it
  SizeError error;
  /// The share of error.relative that is rounding, and so holds for the rule itself.
  double rounding = 0;
  std::array<double, 2> ends = {};  ///< the radii that the rule runs between
  std::int64_t sizes = 0;
  double work = 0;                                  ///< in the nominal seconds of one core
  std::shared_ptr<const SizeChanges> changes = {};  ///< for size_variation()
};

/// The error that the goal of a distribution is about.
inline double reached(const SizeDistribution& sizes, const SizeAverage& average) {
  return sizes.is_for_moments() ? average.error.moment : average.error.relative;
}

/// How a size integral is run. Its result does not depend on the threads.
struct SizeRun {
  int threads = 0;
  Progress progress = {};
};

/// For a precision of this many digits. Recent ones are remembered, since one takes seconds.
std::shared_ptr<const SizeAverage> size_average(const Component& component, int digit_count,
                                                const SizeRun& run = {});

/// The rule is refined until the error is within the goal or the work is spent, unless it is fixed.
template <class Real>
SizeAverage integrate_sizes(const SizeDistribution& sizes, double goal, double most_work, const SizeRun& run);

}  // namespace scatkern::detail
