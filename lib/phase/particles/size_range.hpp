#pragma once

#include "phase/particles/distribution.hpp"

/// Which sizes of a distribution count. A place among them is v = ln(r / radius).
namespace scatkern::detail {

/// The number density times a weight that grows with the size as one part of the scattering does.
class WeightedDensity {
 public:
  /// Large spheres count most in the forward peak: as x^4, and as x^6 while x |m - 1| < 1.
  static WeightedDensity for_large(const SizeDistribution& sizes);
  /// Small ones count most in absorption, as x^3. Nothing grows more slowly than x above x = 1.
  static WeightedDensity for_small(const SizeDistribution& sizes);
  /// With r^order.
  static WeightedDensity for_moment(const SizeDistribution& sizes, int order);

  /// The logarithm, with the factor dr/dv. It is concave.
  double operator()(double v) const;

  /// The ends of the distribution, which may be far out.
  [[nodiscard]] double from() const { return from_; }
  [[nodiscard]] double to() const { return to_; }
  [[nodiscard]] double peak() const { return peak_; }

  /// Where it has fallen by the factor exp(-depth) from its peak, or else the end on that side.
  [[nodiscard]] double fall(double depth, bool upward) const;

  /// The same weight, for each unit of v, over its integral.
  [[nodiscard]] double density(double v) const { return exp((*this)(v) - (*this)(peak_)) / total_; }

  /// The share of its integral that lies between two places.
  [[nodiscard]] double share(double from, double to) const;

 private:
  WeightedDensity(const SizeDistribution& sizes, int order, double knee_size);
  [[nodiscard]] double mass(double from, double to) const;

  LogDensity<double> density_;
  int order_;
  double knee_;  ///< below it the weight has two more powers
  double from_;
  double to_;
  double peak_;
  double total_;
};

/// The place of the size parameter x.
double place_of_size(const SizeDistribution& sizes, double x);

/// Refuses a distribution whose sizes are past the limits.
void check_size_range(const std::string& name, const SizeDistribution& sizes);

/// The radii between which a fixed rule runs: those of the spec, or else short decimals that leave out 1e-10.
std::array<Exact, 2> ends_for_fixed_rule(const SizeDistribution& sizes);

/// Whether the nodes of its fixed rule fall where the distribution is, so that they give most of its weight.
bool rule_finds_weight(const SizeDistribution& sizes);

/// The integral of n(r) r^order dr between the ends of the spec, with r in units of the law's radius.
Mpfr radius_moment(const SizeDistribution& sizes, int order);

}  // namespace scatkern::detail
