#pragma once

#include "io/table_reader.hpp"
#include "phase/files/phase_file.hpp"

/// Tables of no known format, which are understood by their structure.
namespace scatkern::detail {

using SharedTable = std::shared_ptr<const TextTable>;

PhaseFile read_any_layout(const FileContent& content, const FileRequest& request);

/// The sets of one table, in rows or in columns: of the kind that is wanted, and of each kind.
PhaseFile sets_of(TextTable table, const FileRequest& request);
PhaseFile moment_sets(TextTable table, const FileRequest& request);
PhaseFile angle_sets(TextTable table, const FileRequest& request);

/// A set for each row, whose moments begin in the column `first`. What stands before them is its label.
std::vector<DataSet> moment_rows(const SharedTable& table, std::size_t first, bool lacks_zeroth = false);

/// A column of l and one for each element, as Mie programs write them with the factor 2l+1.
PhaseFile coefficient_file(const FileContent& content, const FileRequest& request, std::string format,
                           const std::string& layout);

// What the two kinds share.

/// The index of the column with this number from 1, or this heading.
std::size_t column_named(const TextTable& table, const std::string& name);

/// The heading of a column as the file has it, or nothing.
std::string heading_of(const TextTable& table, std::size_t column);

/// Decides on a header with too many or too few names, and drops one that only numbers the columns.
void settle_header(TextTable& table, const FileRequest& request);

/// Whether a column is headed so.
bool holds_wavelengths(const TextTable& table, std::size_t column);

/// What a heading or a title says of the factor 2l+1.
MomentForm form_named_in(const std::string& text);

/// A last line of one number is no row of a wider table, but may end a list that is wrapped over lines.
bool ends_in_one_number(const TextTable& table);
/// Makes that line a row.
void take_last_number(TextTable& table);

/// Whether the numbers are a wrapped list: they vary less from each to the next than from each row to the
/// next.
bool reads_along_lines(const TextTable& table);

AngleUnit unit_named_in(const std::string& heading);
bool names_angle(const std::string& heading);
bool names_degree(const std::string& heading);
bool names_height(const std::string& heading);

/// A user's text as a part of a label: short, on one line, and in UTF-8.
std::string short_label(std::string_view text);

/// As in "550 nm" or "lambda = 0.55". A heading may be the bare number.
std::optional<double> wavelength_in(std::string_view text, bool may_be_bare);

/// A set for a column from `first_row` on, all but its `load`. The cells before `leads`, and the
/// text above the rows, go into its label.
DataSet column_set(const TextTable& table, std::size_t first_row, std::size_t column, std::size_t leads,
                   bool names_column);

/// A set for a row, all but its `load`. The cells before `leads` are its label.
DataSet row_set(const TextTable& table, std::size_t row, std::size_t leads);

/// How many columns just before this one are headed as elements of a matrix.
std::size_t headed_elements_before(const TextTable& table, std::size_t column);

/// The other columns of the matrix whose a1 is in this one, over these rows: so many before it, and those
/// after it that hold numbers.
std::vector<MatrixElement> columns_beside(const TextTable& table, const std::vector<std::size_t>& rows,
                                          std::size_t column, std::size_t before);

}  // namespace scatkern::detail
