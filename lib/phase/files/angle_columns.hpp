#pragma once

#include "io/table_reader.hpp"
#include "phase/files/phase_file.hpp"

/// Which columns of a table hold angles, and which values of p.
namespace scatkern::detail {

std::vector<double> column_values(const TextTable& table, std::size_t column);

/// The numbers up to where they stop rising or falling.
std::vector<double> first_run(std::vector<double> numbers);

/// Whether a run goes from near the forward direction to near the backward one, in some unit.
bool covers_angles(const std::vector<double>& run);

/// Whether an angle is an end of the range in some unit, so that no row can be missing beyond it.
bool is_end_angle(double angle);

/// By its heading; else the first that changes, unless that is a count or the values, and another runs to
/// 180. A header that turns out to be a title is dropped.
std::size_t angle_column(TextTable& table, const FileRequest& request);

struct ValueColumn {
  std::size_t angles;
  std::size_t values;
};

/// A set in each column, unless they are the elements of one matrix. Then the first is the phase function.
std::vector<ValueColumn> value_columns(const TextTable& table, const FileRequest& request, std::size_t angles,
                                       bool& is_matrix);

/// Mie programs often write the intensities perpendicular and parallel to the plane of scattering, of which p
/// is the mean. Refuses to take one of them, over these rows, for p.
void refuse_two_polarisations(const TextTable& table, const std::vector<std::size_t>& rows,
                              const ValueColumn& first);

}  // namespace scatkern::detail
