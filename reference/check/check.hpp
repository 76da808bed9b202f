#pragma once

#include "reference/check/comparison.hpp"

namespace scatkern::detail {

struct CheckReport {
  bool passed = false;
  std::string text;
  std::vector<std::string> notes;
  /// Empty for a table that was certified again.
  std::vector<Entry> entries;
};

/// Checks a solver's output against the library, or proves a reference table of ours again.
CheckReport check_file(const CheckOptions& options, const Progress& progress);

}  // namespace scatkern::detail
