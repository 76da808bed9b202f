#pragma once

#include <functional>
#include <vector>

/// Finds where a function that is known only by its values needs knots.
namespace scatkern::detail {

struct SurveyValue {
  double value;
  double noise;  ///< absolute
};

/// Pieces of [-1, 1] on each of which a polynomial of low degree follows the function.
struct Survey {
  std::vector<double> edges;  ///< from -1 to 1
  /// About |f'| up to each of `marks`, which divide the pieces further: f may vary by many factors on one.
  std::vector<double> marks = {};
  std::vector<double> slopes = {};

  [[nodiscard]] double slope_at(double t) const;
};

/// Points from -1 to 1, even in the angle, and closer and closer toward both ends and toward each of
/// `centres`.
std::vector<double> scan_points(const std::vector<double>& centres);

/// `seeds` are points at which the function is expected to change character; each becomes an edge.
Survey survey(const std::function<SurveyValue(double)>& function, const std::vector<double>& seeds);

}  // namespace scatkern::detail
