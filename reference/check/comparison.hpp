#pragma once

#include "numeric/parallel.hpp"
#include "reference/check/submission.hpp"

namespace scatkern::detail {

/// One submitted value beside the truth. Sizes are relative to P_0 at its point.
struct Entry {
  std::size_t point;
  std::size_t row;
  int m;
  double x;
  double y;
  double given;
  double truth;
  double p0;       ///< itself, in the mean convention
  double error;    ///< infinite for NaN; 0 below the range of double
  double digits;   ///< -log10 of the error, in any range
  double allowed;  ///< the tolerance and the rounding of printed digits
  bool passes;
  std::string truth_text;  ///< only of failures
};

struct Comparison {
  std::vector<Entry> entries;
  double tolerance_digits;
  std::string truth_source;
};

/// Evaluates the library with digits to spare, and compares.
Comparison compare(const Submission& submission, const CheckOptions& options, const Progress& progress);

}  // namespace scatkern::detail
