#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace scatkern::detail {

struct ErrorSample {
  double n;
  double error;
  double floor;  ///< what rounding alone may give

  [[nodiscard]] bool is_above_floor() const { return error > 2 * floor; }
};

/// The least size from which every error is within the tolerance. The samples ascend in n.
std::optional<int> size_that_suffices(const std::vector<ErrorSample>& samples, double tolerance);

/// How an error falls with n.
struct RateFit {
  enum class Kind { undetermined, exponential, algebraic };
  Kind kind = Kind::undetermined;
  /// The envelope is exp(constant - rate n) n^power. An algebraic one has no rate, and the order -power.
  double constant = 0;
  double rate = 0;
  double power = 0;
  /// Between these sizes no error is above `closeness` times the envelope, and in each of several stretches
  /// the largest is at least the envelope over `closeness`.
  double first_n = 0;
  double last_n = 0;
  double closeness = 0;

  [[nodiscard]] double at(double n) const;
  [[nodiscard]] std::string_view kind_name() const;
  /// Takes account of a later sample, which may undo the law.
  void hold_to(const ErrorSample& sample);
};

/// A law that is further than this factor from the errors is not claimed.
constexpr double loosest_fit = 10;

/// Fits the upper envelope, since errors oscillate, and leaves out the rounding plateau and the first steps.
/// The samples ascend in n.
RateFit fit_rate(const std::vector<ErrorSample>& samples);

}  // namespace scatkern::detail
