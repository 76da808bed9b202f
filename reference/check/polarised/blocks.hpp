#pragma once

#include "phase/polarised/elements.hpp"
#include "reference/check/check.hpp"

/// The checker for polarised kernels. It holds all the values in memory.
namespace scatkern::detail::check {

/// Values of W^m, whatever the file.
struct Blocks {
  /// One point of one phase function.
  struct Site {
    std::shared_ptr<Phases> phases;
    Direction x;
    Direction y;
  };

  struct Value {
    std::uint32_t site;
    int m;
    std::size_t entry;  ///< of a block of 4 by 4
    double given;
    double stated_error = 0;
  };

  std::vector<Site> sites = {};
  std::vector<Value> values = {};
  /// All the digits of each value, where they are more than those of double.
  std::function<std::string(std::size_t)> text = {};
  /// Where the sites are those of a grid, by rows.
  std::vector<Direction> x = {};
  std::vector<Direction> y = {};
  Printing printing = {};
  int cosine_digits = 0;  ///< as in Submission
  Convention convention = Convention::mean;
  /// What one of our own tables was made with.
  std::optional<Precision> precision = {};
  std::optional<Tolerance> tolerance = {};
  Notes notes = {};
};

/// Rows of x, y, m, row, column and the value; or of x, y, m and a whole block.
Blocks read_block_rows(const TextTable& table, const CheckOptions& options);

/// Whether a table of text is such rows, and no bare matrix.
bool holds_block_rows(const TextTable& head, const CheckOptions& options);

/// Each order of the axes that fits the shape, the likeliest first. Each is made when it is called.
std::vector<std::function<Blocks()>> block_readings(const Numbers& numbers, const CheckOptions& options);

/// The first reading that passes; else the first for which a cause fits; else the first.
CheckReport check_blocks(const std::vector<std::function<Blocks()>>& readings, const CheckOptions& options,
                         const Progress& progress);

}  // namespace scatkern::detail::check
