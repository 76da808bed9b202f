#pragma once

#include "studies/convergence/error_by_n.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/convergence/size_study.hpp"

namespace scatkern::detail {

struct FittedTrace : Trace {
  RateFit rate;
  SizeNeeded needed;
  /// The rate that theory gives its method and entry, if that is finite. It is kept for polarised light
  /// alone.
  std::optional<double> predicted_rate = {};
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
  std::vector<int> modes = {};  ///< that were asked for
  /// With polarisation, none for the entries that are 0.
  std::vector<FittedTrace> traces = {};
  std::vector<Negativity> negativities = {};
  std::vector<double> moment_sizes = {};

  /// The trapezoidal rule's trace in the finest precision, for the first mode and norm.
  [[nodiscard]] const FittedTrace* headline() const;
};

std::vector<Figure> convergence_figures(const ConvergenceFindings& findings);
std::vector<std::string> convergence_conclusions(const ConvergenceFindings& findings);
/// The page, data.csv and summary.json.
study::Outcome write_convergence(StudySetup& setup, const ConvergenceFindings& findings,
                                 const SizeStudy& sizes);

/// Such as "exponential, rate 0.1266", or the shape of an error that follows no law.
std::string rate_words(const FittedTrace& trace);
/// Where the law holds, and how closely; empty without one.
std::string closeness_words(const RateFit& fit);

}  // namespace scatkern::detail
