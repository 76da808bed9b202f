#pragma once

#include "reference/check/causes/evidence.hpp"

namespace scatkern::detail::check {

/// The Gauss or double-Gauss rule whose nodes a file's cosines are, to four decimals.
struct KnownRule {
  std::string name;
  Quadrature<double> rule;
  /// For each entry of the sample: its x and y, and their weights.
  std::vector<std::array<double, 2>> points;
  std::vector<std::array<double, 2>> weights;
  /// And the sums of w_j P_0(., mu_j) at its x and y over the whole rule, which would be 1 if it conserved
  /// energy.
  std::vector<std::array<double, 2>> sums;

  /// `cosines` are the distinct |x| and |y| of the whole file.
  static std::optional<KnownRule> find(const Sample& sample, const std::set<double>& cosines);
};

}  // namespace scatkern::detail::check
