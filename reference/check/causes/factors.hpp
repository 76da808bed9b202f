#pragma once

#include "reference/check/causes/known_rule.hpp"

/// The factors that solvers put on a kernel, fitted to the sample.
namespace scatkern::detail::check {

/// From the least to the most.
enum class FactorKind {
  none,
  convention,
  sign,      ///< and (-1)^m
  constant,  ///< and any constant
  weights,   ///< and the weights of a known rule, or powers of the cosines
  diagonal,  ///< a constant, off the diagonal
  lines,     ///< one factor for each row, or for each column
  both_lines,
};

struct Fit {
  Faults faults;
  double remainder = 0;    ///< the largest error that is left, relative to P_0
  double noise_share = 0;  ///< the largest share of its extra noise that an entry needs
  /// The decimal digits of the errors that it predicts, summed over entries that no symmetry makes equal.
  double digits = 0;
  bool leaves_most = false;  ///< it explains too little of the error to be its cause
};

class FactorFitter {
 public:
  /// `cosines` are all the file's, from which its rule is recognised.
  FactorFitter(const Evidence& evidence, const std::set<double>& cosines);

  /// A model may be off by `noise`, which is relative to P_0 at each entry, and by the `share` of the error
  /// that it explains.
  void allow(std::vector<double> noise, double share);

  [[nodiscard]] const std::optional<KnownRule>& rule() const { return rule_; }

  /// With exactly this kind of factor.
  [[nodiscard]] std::optional<Fit> fit(const Model& model, FactorKind kind) const;

 private:
  struct Trial;
  struct Pattern {
    Convention convention;
    bool alternates;
  };

  [[nodiscard]] std::optional<Fit> fit_pattern(const Model& model, const Pattern& pattern,
                                               FactorKind kind) const;
  [[nodiscard]] std::optional<Fit> fit_constant(const Trial& trial) const;
  [[nodiscard]] std::optional<Fit> fit_weights(const Trial& trial) const;
  [[nodiscard]] std::optional<Fit> fit_diagonal(Trial trial) const;
  [[nodiscard]] std::optional<Fit> fit_lines(const Trial& trial, bool of_rows, bool of_columns) const;
  [[nodiscard]] std::string lines_reason(const Trial& trial, const std::vector<double>& factors, bool of_rows,
                                         bool of_columns, bool zero_apart) const;
  [[nodiscard]] std::optional<Fit> verdict(const Trial& trial, const std::vector<double>& factors) const;
  [[nodiscard]] double slack(std::size_t k, double factor) const;

  const Sample& sample_;
  Printing printing_;
  Convention stated_;
  std::optional<KnownRule> rule_;
  std::vector<double> noise_;
  double share_ = 0;
  double usual_error_ = 0;
};

}  // namespace scatkern::detail::check
