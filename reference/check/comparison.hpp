#pragma once

#include "numeric/parallel.hpp"
#include "reference/check/tally.hpp"

/// Judges each value of a submission against the library's.
namespace scatkern::detail::check {

struct Comparison {
  Tally tally;
  double tolerance_digits = 0;
  /// The default tolerance of a long series is relative to max(P_0, 1), as in `eval`.
  bool has_absolute_part = false;
  /// With polarisation, and for a form that is a series, so are the errors themselves.
  bool is_scale_at_least_one = false;
  bool has_stated_errors = false;
  /// The sum over the values of what a size integral leaves in doubt, relative to P_0.
  double size_doubts = 0;
  bool has_rounded_cosines = false;
  bool began_in_double = false;
  /// How many values were judged in `precision`.
  std::size_t judged_finely = 0;
  Precision precision = {};
  /// How many count as passing although double cannot tell, since others fail in any case or there is no
  /// spec.
  std::size_t left_in_doubt = 0;
  std::size_t unknown_truths = 0;  ///< those of them whose truth is itself far from the tolerance
  /// How many pass only because the printed cosines are taken as rounded.
  std::size_t saved_by_rounding = 0;
  std::optional<SolverForm> form = {};

  /// What errors are relative to, in words.
  [[nodiscard]] std::string_view scale_name() const { return is_scale_at_least_one ? "max(P_0, 1)" : "P_0"; }

  /// With so much allowed, almost any factor would fit.
  [[nodiscard]] bool is_too_coarse_for_causes() const {
    return size_doubts > 0.05 * static_cast<double>(tally.count().values);
  }
};

/// Judges in double, and with digits to spare where that leaves a doubt.
Comparison compare(const Submission& submission, const CheckOptions& options, const Progress& progress);

}  // namespace scatkern::detail::check
