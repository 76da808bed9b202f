#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/cells.hpp"
#include "numeric/exact.hpp"
#include "numeric/note.hpp"

/// The one reader of tables in text: moments, angles, points, grids and other solvers' output.
namespace scatkern::detail {

struct TableRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  ///< numbers are in plain form
  bool after_gap = false;          ///< an empty line, a comment or text comes before it

  /// Empty past the end of the row, which may be shorter than others or than the header.
  [[nodiscard]] const std::string& cell(std::size_t column) const {
    static const std::string none;
    return column < cells.size() ? cells[column] : none;
  }
};

struct TableLayout {
  bool one_column = false;  ///< the table may have a single column
  /// Other lines may stand among and beside the rows. They become strays, for the caller to judge.
  bool strays = false;
  bool ragged = false;  ///< rows of two or more numbers may differ in length
  bool has_gaps =
      false;  ///< a cell such as "NA" in a wide row of numbers is a NaN, which counts only if it is used
};

/// A line among the rows that is no row, or one beside them that holds numbers without saying what they are.
struct StrayLine {
  std::size_t line;
  std::size_t next_row;  ///< its index, which is the number of rows for a line below them all
  bool after_gap;
  std::size_t numbers;  ///< those that its words do not account for
  std::string pattern;  ///< which of its cells are numbers
  std::size_t cell_count;
  std::string first_cell;
  std::string refusal;  ///< what to say if it is not welcome
};

/// Lines of a file, counted from 1, with both ends.
struct LineRange {
  std::size_t first;
  std::size_t last;
};

/// As the end of a range, the last line of any file.
constexpr int last_line = 2'000'000'000;

struct TextTable {
  std::string name;
  std::vector<std::string> titles;                ///< every line above the data, without comment marks
  std::vector<std::vector<std::string>> headers;  ///< the titles that may name the columns, likeliest first
  /// The last title, if it has too few names, as when the first column has none.
  std::vector<std::string> short_header;
  std::vector<TableRow> rows;
  /// By the line of a row that comes after other lines: their text.
  std::map<std::size_t, std::string> subtitles;
  std::vector<StrayLine> strays;
  std::size_t width = 0;
  Dialect dialect;
  Notes notes;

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

/// The number in a cell, as nearly as double has it; NaN if there is none.
double cell_value(const TableRow& row, std::size_t column);

/// The same for a cell that is a number. Past the range of double it gives 0 or infinity.
double number_value(std::string_view cell);

/// `text` is decoded already.
TextTable parse_table(std::string_view text, const std::string& name, const TableLayout& layout = {});

/// For a file that may hold tables of different shapes, with a gap or a header between them.
std::vector<TextTable> parse_tables(std::string_view text, const std::string& name,
                                    const TableLayout& layout);

/// Each run of like rows with no other line among them, with the titles right above it. A wrapped list may
/// end in a shorter line, so a run that has one below it comes twice: first with that line.
std::vector<LineRange> runs_of_rows(std::string_view text);

TextTable read_table(const std::string& path, const TableLayout& layout = {});

}  // namespace scatkern::detail
