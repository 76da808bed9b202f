#pragma once

#include <optional>
#include <string>
#include <vector>

namespace scatkern::detail {

struct ErrorSample {
  double n;
  double error;
  double floor;  ///< what rounding alone may give
};

/// How an error falls with n.
struct RateFit {
  enum class Kind { undetermined, exponential, algebraic };
  Kind kind = Kind::undetermined;
  /// The envelope is exp(constant - rate n) n^power. An algebraic one has no rate, and the order -power.
  double constant = 0;
  double rate = 0;
  double power = 0;

  [[nodiscard]] double at(double n) const;
  [[nodiscard]] std::string_view kind_name() const;
};

/// Fits the upper envelope, since errors oscillate, and leaves out the rounding plateau and the first steps.
/// The samples ascend in n.
RateFit fit_rate(const std::vector<ErrorSample>& samples);

struct SizeNeeded {
  double n;
  bool measured;  ///< or else taken from the fit
};

/// The n from which the error stays within `target`. Nothing if the target is below the rounding plateau.
std::optional<SizeNeeded> size_needed(const std::vector<ErrorSample>& samples, const RateFit& fit,
                                      double target);

}  // namespace scatkern::detail
