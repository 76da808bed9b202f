#pragma once

#include "reference/check/causes/cause.hpp"
#include "reference/check/comparison.hpp"

/// The verdict of a check, in sentences.
namespace scatkern::detail::check {

struct CheckReport {
  bool passed = false;
  std::string text;
  Notes notes = {};
  /// If it was asked for, and values were compared.
  ErrorMap map = {};
  /// What the text says of a comparison.
  double least_digits = 0;
  double median_digits = 0;
  std::string cause = {};
  std::string scale_name = "P_0";  ///< what the errors of the map are relative to
};

/// One reading of a file, compared.
struct Attempt {
  const Submission* submission;
  Comparison comparison;
  Cause cause = {};

  [[nodiscard]] std::size_t values() const {
    return comparison.tally.count().values + comparison.tally.non_numbers();
  }
  [[nodiscard]] std::size_t failures() const {
    return comparison.tally.count().failures + comparison.tally.non_numbers();
  }
  /// High modes may be right by being 0.
  [[nodiscard]] bool is_mostly_right() const {
    const Count& lowest =
        *std::ranges::find_if(comparison.tally.modes(), [](const Count& mode) { return mode.values > 0; });
    return 2 * lowest.failures < lowest.values;
  }
};

CheckReport report_of(const Attempt& attempt);

}  // namespace scatkern::detail::check
