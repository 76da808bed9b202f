#pragma once

#include "reference/check/comparison.hpp"

namespace scatkern::detail::check {

struct CheckReport {
  bool passed = false;
  std::string text;
  std::vector<std::string> notes = {};
  /// If it was asked for, and values were compared.
  ErrorMap map = {};
};

/// Checks a solver's output against the library, or proves a reference table of ours again.
CheckReport check_file(const std::string& path, const CheckOptions& options, const Progress& progress);

}  // namespace scatkern::detail::check
