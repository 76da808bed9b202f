#pragma once

#include "studies/convergence/engine.hpp"

/// The right values of a study, and the norms in which errors are measured against them.
namespace scatkern::detail {

enum class Norm {
  absolute,   ///< the largest error
  entrywise,  ///< the largest error relative to P_0 at its own point
  largest,    ///< the largest error relative to the largest entry
  frobenius,
  polarised,  ///< at a point, the error relative to max(P_0, 1)
};

std::string_view norm_name(Norm norm);

/// Errors are kept in double, and one of 1e-18 of this is still within its range.
constexpr double least_p0 = 1e-290;

/// For the conclusions of a study on a grid.
std::string underflow_sentence(std::size_t points);

/// Where the truth for a method came from, in words.
struct TruthSource {
  std::string studied;
  std::string origin;

  auto operator<=>(const TruthSource&) const = default;
};

/// The values that errors are measured against.
class Truth {
 public:
  /// In a precision above `finest`, and by another method than `studied`; or as well as a subject in double
  /// allows.
  static Truth compute(const study::Subject& subject, const Site& site, const Precision& finest,
                       Scheme studied, int threads);
  Truth(const Site& site, Run run);

  /// The method that compute() would use.
  static Scheme method_for(const Traits& traits, const Site& site, Scheme studied);

  /// The method and the precision that gave it, in words; and the same with its error.
  [[nodiscard]] std::string method(Scheme studied) const;
  [[nodiscard]] std::string source(Scheme studied) const;
  /// Its own error relative to P_0, where that is not far below the precision studied; else 0.
  [[nodiscard]] double noise() const { return noise_; }
  [[nodiscard]] double p0(std::size_t point) const { return sizes_[point]; }

  /// At this place of Run::values.
  [[nodiscard]] bool is_zero(std::size_t place) const { return values_[place] == 0; }

  /// The points of a grid's diagonal, if p is infinite there. Their p0() is infinite, and no norm counts
  /// them.
  [[nodiscard]] std::size_t infinite_points() const;

  [[nodiscard]] bool underflows(std::size_t point) const { return sizes_[point] < least_p0; }
  [[nodiscard]] std::size_t underflowing_points() const;

  /// |value - truth|, in the layout of Run::values. It is 0 where the kernel is infinite.
  [[nodiscard]] std::vector<double> errors(const Run& run) const;
  /// The errors or bounds of the k-th plane of Run::values, as one number.
  [[nodiscard]] double measure(const std::vector<double>& errors, std::size_t plane, Norm norm) const;

 private:
  std::size_t points_;
  std::vector<Mpfr> values_;
  std::vector<double> sizes_;
  Scheme scheme_ = Scheme::automatic;
  Precision precision_;
  double stated_error_;
  bool is_polarised_;
  double noise_ = 0;
};

}  // namespace scatkern::detail
