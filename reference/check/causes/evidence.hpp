#pragma once

#include "reference/check/causes/model.hpp"

/// The entries on which causes are tried: first a few, which is quick, and then the whole sample.
namespace scatkern::detail::check {

/// A few entries off the diagonal, on which a candidate is tried first, whatever its factors.
class Screen {
 public:
  /// In the lowest mode all entries weigh about the same, and then so few rounds of fit_factors() suffice.
  static constexpr int few_rounds = 4;

  explicit Screen(const Sample& sample);

  [[nodiscard]] const Sample& entries() const { return entries_; }

  /// The residuals, relative to the size of the given values, with a constant factor or with one for each row
  /// and column.
  [[nodiscard]] std::vector<double> residuals(const std::vector<double>& kernel, bool by_lines,
                                              int rounds = few_rounds) const;
  /// Their norm; infinite if there are too few entries to tell.
  [[nodiscard]] double misfit(const std::vector<double>& kernel, bool by_lines,
                              int rounds = few_rounds) const;
  /// Whether it is near enough to be tried on the whole sample.
  [[nodiscard]] bool admits(const std::vector<double>& kernel) const;

 private:
  Sample entries_;
  std::vector<double> weights_;
  Groups kinds_;
  Groups rows_;
  Groups columns_;
  bool has_lines_ = false;
};

/// The whole sample and its screen.
struct Evidence {
  const Submission& submission;
  Sample sample;
  Screen screen;
  /// The phase function, if all entries have the same.
  std::shared_ptr<Phases> phases;
};

}  // namespace scatkern::detail::check
