#pragma once

#include <optional>

#include "reference/point_set.hpp"
#include "scatkern/options.hpp"

namespace scatkern::detail {

struct CheckOptions {
  std::string path;
  std::optional<std::string> phase;
  std::optional<std::string> grid;
  std::optional<std::string> grid_y;
  std::optional<std::vector<int>> modes;
  std::optional<Convention> convention;
  std::optional<Tolerance> tolerance;
  int threads = 0;
};

/// How the numbers of a column were printed, which says how much rounding they may carry.
struct Printing {
  int digits = 0;               ///< significant ones, at most
  std::optional<int> decimals;  ///< where all have the same number, and no exponent
  int shortest_digits = 0;      ///< the same as `digits`, without zeros at the end

  static Printing of(const std::vector<std::string>& numbers);
  /// Half a unit in the last place of `number`, at the Mpfr digits in force.
  [[nodiscard]] Mpfr half_unit(const Mpfr& number) const;
};

/// The values that someone's code wrote, in the order of the points' rows.
struct Submission {
  PointSet points;
  std::vector<std::string> values;
  Printing printing;
  /// Of x and y, if they were read from the file.
  std::optional<Printing> coordinates;
  Convention convention = Convention::mean;
  std::vector<std::string> notes;
};

/// A CSV or JSON table of ours, or any table of text.
TextTable read_any_table(std::string_view bytes, const std::string& name);

/// The kind that a table's header names, such as "scatkern-eval". Refuses a format version from the future.
std::string table_kind(const TextTable& table);

Submission read_submission(const TextTable& table, const CheckOptions& options);
Submission read_npy_submission(std::string_view bytes, const CheckOptions& options);

}  // namespace scatkern::detail
