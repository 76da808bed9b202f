#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// Result tables as text. In CSV and JSON each setting and each row is one line, so that tables stream.
namespace scatkern::detail {

enum class Format { table, csv, json };

Format parse_format(std::string_view text);

/// Raise it when old tables could be misread, and keep reading the old ones.
constexpr int table_format_version = 1;

using Settings = std::vector<std::pair<std::string, std::string>>;
using Cells = std::vector<std::string>;

struct Column {
  std::string name;
  /// JSON holds it as a string: it is text, or has more digits than a JSON reader keeps.
  bool is_text = false;
};

struct RowFormat {
  Format format;
  std::string kind;  ///< such as "scatkern-eval"
  Settings settings;
  std::vector<Column> columns;

  [[nodiscard]] std::string header() const;
  [[nodiscard]] std::string row(const Cells& cells, bool is_first) const;
  [[nodiscard]] std::string trailer() const { return format == Format::json ? "]}\n" : ""; }
  /// The columns' names and all rows, aligned, for Format::table.
  [[nodiscard]] std::string aligned(const std::vector<Cells>& rows) const;
};

/// The value in a line of a CSV header, without the apostrophes that keep its text from a spreadsheet.
std::string header_value(std::string_view text);

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_line(const Cells& cells);

/// With control characters turned into spaces.
std::string one_line(std::string_view text);

/// One word for a POSIX shell.
std::string shell_word(std::string_view text);

}  // namespace scatkern::detail
