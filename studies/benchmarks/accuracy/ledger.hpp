#pragma once

#include "entry/options.hpp"
#include "studies/benchmarks/accuracy/sweep.hpp"

/// Holds single values to the promises on errors, and counts them.
namespace scatkern::detail::accuracy {

/// A right value, and how far from it the truth may be.
struct RightValue {
  Mpfr value;
  Mpfr doubt = 0;
};

/// One value of the library's.
struct Case {
  std::string method;
  std::string kind;
  std::string inputs;  ///< that repeat it, but for the options
  Options options;
  Mpfr value;
  Mpfr stated;
  Status status;
  RightValue right;
  /// What the tolerance is relative to; nothing if the status does not speak of this value's whole error.
  std::optional<Mpfr> scale;
  bool must_meet_default = false;
  /// For the closed form: the error that is allowed relative to the value itself, in epsilon.
  std::optional<double> entry_ulps = {};
};

/// `eps` and `least` are the epsilon and the least number of the precision under test.
void record(const Case& found, const Mpfr& eps, const Mpfr& least, SweepResult& result);

}  // namespace scatkern::detail::accuracy
