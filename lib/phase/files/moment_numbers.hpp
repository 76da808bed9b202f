#pragma once

#include "phase/files/layouts.hpp"

/// The numbers of a set of moments, once it is known where in a table they stand.
namespace scatkern::detail {

/// Printed zeroth moments are this close to 1.
inline bool is_one(double value) { return abs(value - 1) < 0.02; }

struct MomentColumn {
  std::optional<std::size_t> index;  ///< the column of l
  std::size_t first;                 ///< row
  std::size_t end;
  std::size_t column;
  bool keeps_others;  ///< the columns after it, as elements of a matrix
  std::optional<int> start;
  std::size_t others_before = 0;  ///< and so many before it
  std::string layout = {};        ///< that the header of one of our own tables names
  bool has_layout = false;        ///< from there, or from the user
  bool is_computed = false;       ///< by value=, so that the file's words do not tell its form
};

SetNumbers moments_in_column(const TextTable& table, const MomentColumn& place, Notes& notes);

/// Takes the form from a column's heading, or else from the last title.
void read_form(const TextTable& table, const std::string& heading, SetNumbers& numbers);

}  // namespace scatkern::detail
