#pragma once

#include "studies/convergence/setup.hpp"
#include "studies/convergence/sweep.hpp"

namespace scatkern::detail {

struct FittedTrace : Trace {
  RateFit rate;
  std::optional<SizeNeeded> needed;
  std::vector<std::optional<double>> aliasing = {};  ///< Henyey-Greenstein's exact error, for each size
};

/// Where a cut series is negative.
struct Negativity {
  Scheme scheme;
  int first_n;
  int last_n;
  double least;
};

/// All that a convergence study measured.
struct ConvergenceFindings {
  Site site;
  Traits traits;
  std::optional<double> alpha;
  double tolerance;
  std::vector<FittedTrace> traces = {};
  std::vector<Negativity> negativities = {};
  std::vector<double> moment_sizes = {};

  /// The trapezoidal rule's trace in the finest precision, for the first mode and norm.
  [[nodiscard]] const FittedTrace* headline() const;
};

std::vector<Figure> convergence_figures(const ConvergenceFindings& findings);
std::vector<std::string> convergence_conclusions(const ConvergenceFindings& findings);

/// "exponential, rate 0.1266" or "algebraic, order 2.0".
std::string rate_words(const RateFit& fit);
std::string size_words(const std::optional<SizeNeeded>& needed);

}  // namespace scatkern::detail
