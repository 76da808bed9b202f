#pragma once

#include <span>

#include "io/cells.hpp"
#include "io/table_reader.hpp"
#include "scatkern/error.hpp"

/// What a single line of a table is: a comment, a row of data, a damaged row or text.
namespace scatkern::detail {

/// A refusal that leaving one line of the file out might settle.
class LineError : public InputError {
 public:
  LineError(std::size_t number, const std::string& message) : InputError(message), line(number) {}
  std::size_t line;
};

/// So many numbers on a line may be settings, such as a wavelength and an index. More are a series.
constexpr std::size_t most_settings = 8;

/// A line with cells, and which of them are numbers: '1' or '0' for each, up to the last number.
struct CellLine {
  TableRow row;
  std::string pattern;
};

/// The text of a comment line; nothing for any other line.
std::optional<std::string_view> comment_text(std::string_view line);

bool is_empty_row(std::string_view line);

CellLine read_cells(std::string_view line, std::size_t number, const Dialect& dialect);

/// The pattern of the data: the one that holds the most numbers.
std::string data_pattern(std::span<const CellLine> lines);

bool holds_a_number(std::string_view cell);

/// Where a line that is no row stands.
enum class LinePlace {
  apart,     ///< a line of words stands between it and the rows
  beside,    ///< above the rows, or below them after a gap
  next_row,  ///< right below a row or the header, where a row is expected
};

/// The numbers of a line that its own words do not account for. It is 0 for a title such as "radius = 0.5
/// um", and more for a line of bare numbers, for a series, and for what may be a damaged row like `model`.
std::size_t unlabelled_numbers(const CellLine& line, const CellLine& model, LinePlace place);

/// A cell that stands for no number: empty, "NA", or the stars of a Fortran field that is too narrow.
bool is_missing_value(std::string_view cell);

/// What to say of a line of the file `name` that is among the rows, but is not like `model`.
std::string row_refusal(const std::string& name, const CellLine& line, const CellLine& model);

/// What to say of a line that holds a number and is passed over.
std::string text_line_note(const std::string& name, std::size_t number, std::string_view line);

/// pandas heads columns that have no names with 0, 1, 2, ..., and those may be cosines too. Refuses such a
/// first row among decimals, if `is_suspect`.
void refuse_numbered_header(const TextTable& table, bool is_suspect);

/// Many files give the number of rows, or the last index, on a line of its own.
bool is_row_count(const CellLine& line, std::size_t rows);

}  // namespace scatkern::detail
