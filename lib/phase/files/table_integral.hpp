#pragma once

#include "phase/families/common/interpolant.hpp"

/// Integrals of a table's interpolant to a few digits, for what is said and decided while it is read.
namespace scatkern::detail {

/// A row's scattering angle.
double degrees_of(const AngleTable& table, std::size_t row);

/// Instruments miss a few degrees at each end. A wider gap means a cut file or a wrong column.
inline bool covers_sphere(const AngleTable& table) {
  return degrees_of(table, 0) <= 20 && degrees_of(table, table.angles.size() - 1) >= 150;
}

class TableIntegral {
 public:
  explicit TableIntegral(const AngleTable& table);

  /// The integrals of p and of p t, between two values of 1 - t.
  [[nodiscard]] std::array<long double, 2> between(long double from, long double to) const;

  [[nodiscard]] double asymmetry() const { return static_cast<double>(whole_[1] / whole_[0]); }
  /// The share of the integral that lies between this row and the next.
  [[nodiscard]] double share_of_step(std::size_t row) const;
  /// The share that lies before the first row or after the last.
  [[nodiscard]] double share_beyond_rows() const;

 private:
  bool logarithmic_;
  Interpolant<long double> cubic_;
  std::vector<long double> values_;
  std::array<long double, 2> whole_{};
};

/// A table of p whose interpolant has, between each two angles, the increase of a cumulative distribution.
AngleTable density_of_distribution(const AngleTable& distribution);

}  // namespace scatkern::detail
