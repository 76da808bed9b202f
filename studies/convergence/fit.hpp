#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Fits a law of convergence to errors.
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
  enum class Kind { undetermined, exponential, algebraic, superexponential };
  Kind kind = Kind::undetermined;
  /// The law is exp(constant - rate n^exponent) n^power. An algebraic one has no rate, and the order -power.
  /// Only a superexponential one has an exponent above 1.
  double constant = 0;
  double rate = 0;
  double power = 0;
  double exponent = 1;
  /// Between these sizes every error is within the factor `closeness` of the law. Of an error that
  /// oscillates, that holds for the peak in each of several stretches, and no error is higher.
  double first_n = 0;
  double last_n = 0;
  double closeness = 0;
  bool oscillates = false;

  [[nodiscard]] double at(double n) const;
  [[nodiscard]] std::string_view kind_name() const;
  /// Such as "exponential, rate 0.1266". Both are for a fit that has a law.
  [[nodiscard]] std::string law_words() const;
  /// Such as "within a factor 1.1 from N = 49 to 271".
  [[nodiscard]] std::string closeness_words() const;
  /// Takes account of a later sample, which may undo the law.
  void hold_to(const ErrorSample& sample);
};

/// A law that is further than this factor from the errors is not claimed.
constexpr double loosest_fit = 10;

/// Fits the upper envelope, since errors oscillate, and leaves out the rounding plateau and the first steps.
/// The samples ascend in n. Where the function is known to be only piecewise analytic, the law can only be
/// algebraic, however well another may fit a range.
RateFit fit_rate(const std::vector<ErrorSample>& samples, bool is_piecewise = false);

}  // namespace scatkern::detail
