#pragma once

#include <span>

#include "io/cells.hpp"
#include "io/table_reader.hpp"

/// What a single line of a table is: a comment, a row of data, a damaged row or text.
namespace scatkern::detail {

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

/// Whether a line beside the data is more likely a damaged row than a title or a trailer.
bool looks_like_data(const CellLine& line, const std::string& pattern);

/// A cell that stands for no number: empty, "NA", or the stars of a Fortran field that is too narrow.
bool is_missing_value(std::string_view cell);

/// What to say of a line of the file `name` that is among the rows, but is not like `model`.
std::string row_refusal(const std::string& name, const CellLine& line, const CellLine& model);

/// What to say of a line that holds a number and is passed over.
std::string text_line_note(const std::string& name, std::size_t number, std::string_view line);

/// Many files give the number of rows, or the last index, on a line of its own.
bool is_row_count(const CellLine& line, std::size_t rows);

}  // namespace scatkern::detail
