#pragma once

#include "studies/convergence/setup.hpp"
#include "studies/convergence/sweep.hpp"

namespace scatkern::detail {

struct FittedTrace : Trace {
  RateFit rate;
  SizeNeeded needed;
  double needed_evaluations = 0;  ///< if the size was measured
                                  /// That size and the one before, where the sweep lacks them.
  std::vector<Measurement> found_points = {};
  std::vector<std::optional<double>> aliasing = {};  ///< Henyey-Greenstein's exact error, for each size
};

/// Where a cut series is negative.
struct Negativity {
  Scheme scheme;
  std::vector<int> tried;
  std::size_t negative = 0;
  int first_n = 0;
  int last_n = 0;
  double least = 0;
};

/// All that a convergence study measured.
struct ConvergenceFindings {
  Site site;
  Traits traits;
  std::optional<double> alpha;
  double tolerance;
  std::size_t infinite_points = 0;
  std::size_t underflowing_points = 0;
  std::vector<FittedTrace> traces = {};
  std::vector<Negativity> negativities = {};
  std::vector<double> moment_sizes = {};

  /// The trapezoidal rule's trace in the finest precision, for the first mode and norm.
  [[nodiscard]] const FittedTrace* headline() const;
};

std::vector<Figure> convergence_figures(const ConvergenceFindings& findings);
std::vector<std::string> convergence_conclusions(const ConvergenceFindings& findings);

/// Such as "exponential, rate 0.1266", or the shape of an error that follows no law.
std::string rate_words(const FittedTrace& trace);
/// Where the law holds, and how closely; empty without one.
std::string closeness_words(const RateFit& fit);

}  // namespace scatkern::detail
