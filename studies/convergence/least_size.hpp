#pragma once

#include <functional>
#include <string>

#include "studies/convergence/fit.hpp"

namespace scatkern::detail {

/// The n from which an error stays within a target.
struct SizeNeeded {
  enum class Kind {
    measured,      ///< n - 1 misses the target, and every size tried from n on meets it
    extrapolated,  ///< from the fit
    beyond,        ///< n, the largest size tried, misses it
    rounding,      ///< and the error is at the rounding floor
  };
  Kind kind = Kind::beyond;
  double n = 0;
  /// Where an oscillating error could not be tried at every larger size, or no smaller size might be tried.
  std::string_view proviso = {};
  double last_n = 0;  ///< of the data, if n is extrapolated
  /// Where the crests of the law meet the target, if those may lie between the sizes tried.
  double crest_n = 0;
  bool may_be_rounding = false;  ///< the error at n - 1 is at the rounding floor

  [[nodiscard]] bool is_measured() const { return kind == Kind::measured; }
};

std::string size_words(const SizeNeeded& needed);

struct SizeSearch {
  std::function<ErrorSample(int)> measure;
  double target;
  /// The largest n that it may try past the samples; with 0 it stays between them.
  int most;
  /// How many sizes it may try in a row; with too few for the gap, it narrows the gap in rounds.
  int tries;
};

/// Searches between the samples, which ascend in n, and past them.
SizeNeeded size_needed(std::vector<ErrorSample> samples, const RateFit& fit, const SizeSearch& search);

}  // namespace scatkern::detail
