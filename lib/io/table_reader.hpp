#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "numeric/exact.hpp"

/// The one reader of tables in text: moments, angles, points, grids and other solvers' output.
namespace scatkern::detail {

struct TableRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  ///< numbers are in plain form
  bool after_gap = false;          ///< an empty line, a comment or text comes before it
  std::size_t text_line = 0;       ///< a line of text just before it, where blocks are allowed
};

struct TableLayout {
  bool one_column = false;  ///< the table may have a single column
  bool blocks = false;      ///< lines of text may divide it
};

struct TextTable {
  std::string name;
  std::vector<std::string> titles;                ///< every line above the data, without comment marks
  std::vector<std::vector<std::string>> headers;  ///< the titles that may name the columns, likeliest first
  std::vector<TableRow> rows;
  std::size_t width = 0;
  std::vector<std::string> notes;

  /// The column headed by one of `names`, in any letter case, with or without a unit after it.
  [[nodiscard]] std::optional<std::size_t> column(const std::vector<std::string>& names) const;
  /// All that the headers say of a column, in lower case.
  [[nodiscard]] std::string heading(std::size_t column) const;
  /// The value of a title "key: value".
  [[nodiscard]] std::optional<std::string> setting(std::string_view key) const;

  /// "'file', line 7, column 2", for messages.
  [[nodiscard]] std::string place(const TableRow& row, std::size_t column) const;
  [[nodiscard]] const std::string& text(const TableRow& row, std::size_t column) const;
  [[nodiscard]] Exact number(const TableRow& row, std::size_t column) const;
};

/// Whether a cell of a table is a number, finite or not.
bool is_number_cell(std::string_view cell);

/// `text` is decoded already.
TextTable parse_table(std::string_view text, const std::string& name, const TableLayout& layout = {});

TextTable read_table(const std::string& path, const TableLayout& layout = {});

}  // namespace scatkern::detail
