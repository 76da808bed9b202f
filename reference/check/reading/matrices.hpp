#pragma once

#include "io/table_stream.hpp"
#include "reference/check/submission.hpp"

/// Matrices do not say what their axes are, so a file may have several readings. The likeliest comes first.
namespace scatkern::detail::check {

/// The numbers of a file in its own order.
struct Numbers {
  std::string name;
  std::size_t count = 0;
  std::function<double(std::size_t)> value = {};
  std::function<std::string(std::size_t)> text = {};
  Printing printing = {};
  /// Of a .npy file.
  std::vector<std::size_t> shape = {};
  bool axes_reversed = false;  ///< the first is the fastest, as in Fortran
  /// Of text: the count of numbers up to the end of each line.
  std::vector<std::size_t> line_ends = {};
  /// What labels and titles say.
  std::optional<GridAxis> x = {};
  std::optional<GridAxis> y = {};
  std::vector<int> modes = {};
  Notes notes = {};
  std::function<void()> release = {};
};

Numbers npy_numbers(const std::shared_ptr<const MappedFile>& file, bool is_polarised);

/// Leaves out titles, and the labels of rows and columns. `x` and `y` are the cosines of --grid, if any.
Numbers text_numbers(const MappedFile& file, const Dialect& dialect, const std::vector<double>& x,
                     const std::vector<double>& y);

/// Refuses numbers that fit the grid in no way.
std::vector<Submission> matrix_readings(const std::shared_ptr<const Numbers>& numbers,
                                        const CheckOptions& options);

}  // namespace scatkern::detail::check
