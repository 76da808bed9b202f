#pragma once

#include "studies/convergence/truth.hpp"
#include "studies/report/figure.hpp"

/// For the study of precision: the values of --sweep, and the right digits at each of them.
namespace scatkern::detail {

/// "NAME=VALUES". The name is a parameter of the spec, "1-" and such a parameter, or x, y or y-x.
/// The values are a list, FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log.
struct ParameterSweep {
  std::string name;
  std::vector<Exact> values;

  static ParameterSweep parse(std::string_view text);
  /// Toward a sharper peak, if the phase function has a parameter for that, and else toward the diagonal.
  static std::string default_for(const study::Subject& subject);

  [[nodiscard]] bool is_logarithmic() const;
};

struct DigitsMeasured {
  Scheme scheme;
  Precision precision;
  double value;  ///< of the swept parameter
  double error;  ///< relative to P_0
  double stated_error;
  double evaluations;
  double truth_noise;  ///< both errors include it

  /// An error of 0 counts as the precision's last digit.
  [[nodiscard]] double digits_of(double relative_error) const;
};

struct DigitsSweep {
  std::vector<DigitsMeasured> points;
  std::vector<TruthSource> truth_sources;
};

/// Each method in each precision, which ascend, at the default tolerance.
DigitsSweep measure_digits(const study::Subject& subject, const ParameterSweep& sweep, const Node& x,
                           const Node& y, int m, const std::vector<Scheme>& schemes,
                           const std::vector<Precision>& precisions, int threads,
                           const std::function<void(double)>& progress = {});

}  // namespace scatkern::detail
