#pragma once

#include "reference/check/comparison.hpp"
#include "reference/check/reading/matrices.hpp"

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

/// A stack of matrices, in each order that its shape allows.
CheckReport check_matrices(Numbers numbers, const CheckOptions& options, const Progress& progress);

/// The first reading that passes; else one that is mostly right; else the first for which a cause fits; else
/// the first.
CheckReport check_readings(const std::vector<Submission>& readings, const CheckOptions& options,
                           const Progress& progress);

/// Checks a solver's output against the library, or proves a reference table of ours again.
CheckReport check_file(const std::string& path, const CheckOptions& options, const Progress& progress);

}  // namespace scatkern::detail::check
