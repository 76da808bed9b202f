#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace scatkern {

enum class Method { automatic, closed_form, trapezoid, legendre, mapped, graded };

/// A factor on P_m: 1; 2 for m > 0; 2; (2 for m > 0)/(2 pi); 2 for m = 0.
enum class Convention { mean, cosine, disort, steradian, printed };

enum class Status {
  ok,          ///< the error is within the tolerance
  fixed_size,  ///< a size was given and no tolerance; the error is still honest
  rounding,    ///< the tolerance is below what this precision gives here
  work_limit,  ///< the method ran out of points or terms first
  infinite,    ///< the kernel itself is infinite
};

/// The error allowed, relative to P_0 at the same point.
class Tolerance {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): a plain number is the usual way to give it
  Tolerance(double relative);

  /// 10^-digits, also beyond the range of double.
  static Tolerance digits(double digits);

  [[nodiscard]] double log() const { return log_; }

 private:
  double log_ = 0;
};

struct Options {
  Method method = Method::automatic;
  /// The default is 4096 epsilon.
  std::optional<Tolerance> tolerance = {};
  /// A fixed size: points on the whole period, terms l = 0..n-1, or points a panel.
  /// With Method::automatic it selects the trapezoidal rule.
  std::optional<int> n = {};
  Convention convention = Convention::mean;
  /// For matrices; 0 means all cores. Results do not depend on it.
  int threads = 0;
  /// For matrices; called on the calling thread with the fraction done. It may throw to cancel.
  std::function<void(double)> progress = {};
};

/// The names used on the command line, such as "closed-form".
std::string_view name(Method method);
std::string_view name(Convention convention);
std::string_view name(Status status);
Method parse_method(std::string_view text);
Convention parse_convention(std::string_view text);

/// What to do about a status, or nothing where all is well.
std::string remedy(Status status);

}  // namespace scatkern
