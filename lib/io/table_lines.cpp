#include "io/table_lines.hpp"

#include <algorithm>
#include <map>

#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {
namespace {

bool is_spreadsheet_error(std::string_view text) {
  return std::ranges::any_of(std::array{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"},
                             [&](const char* code) { return text.starts_with(code); });
}

/// Such as "2.O" or "(0.5)", but not a date, a time, or the "(1,2)" of a heading.
bool is_damaged_number(const std::string& cell) {
  return decimal_length(trim(cell, "+-<>~(")) > 0 && cell.find_first_of(" /:") == std::string::npos &&
         std::ranges::count(cell, '-') < 2 && !(cell.starts_with('(') && cell.find(',') != std::string::npos);
}

}  // namespace

std::optional<std::string_view> comment_text(std::string_view line) {
  const std::string_view text = trim(line, " \t\"");
  const bool fortran = line.starts_with("C ") || line.starts_with("c ") || text == "C" || text == "c";
  if (fortran) return trim(text.substr(1));
  const bool marked =
      text.starts_with('#') || text.starts_with('!') || text.starts_with('%') || text.starts_with("//");
  if (!marked || is_spreadsheet_error(text)) return {};
  const std::string_view body = trim(line);
  return trim(body.substr(std::min(body.size(), body.find_first_not_of("\"#!%/"))));
}

bool is_empty_row(std::string_view line) { return trim(line, " \t,;|\"").empty(); }

CellLine read_cells(std::string_view line, std::size_t number, const Dialect& dialect) {
  CellLine result{{number, split_cells(line, dialect.separator)}, {}};
  std::vector<std::string>& cells = result.row.cells;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    std::optional<std::string> plain = plain_number(cells[k], dialect.decimal_comma);
    if (const auto packed = plain ? std::vector<std::string>() : unpack_numbers(cells[k]); !packed.empty()) {
      plain = packed.front();
      cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(k) + 1, packed.begin() + 1, packed.end());
    }
    result.pattern += plain ? '1' : '0';
    if (plain) cells[k] = std::move(*plain);
  }
  result.pattern.erase(result.pattern.find_last_of('1') + 1);
  return result;
}

std::string data_pattern(std::span<const CellLine> lines) {
  std::map<std::string_view, std::ptrdiff_t> votes;
  for (const CellLine& line : lines) votes[line.pattern] += std::ranges::count(line.pattern, '1');
  const auto best = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  return best == votes.end() || best->second == 0 ? std::string() : std::string(best->first);
}

bool holds_a_number(std::string_view cell) {
  return std::ranges::any_of(split(cell, ' '), [](std::string_view word) {
    return plain_number(word, false) || plain_number(word, true);
  });
}

bool looks_like_data(const CellLine& line, const std::string& pattern) {
  const std::vector<std::string>& cells = line.row.cells;
  std::size_t numbers = 0;
  std::size_t missing = 0;
  std::size_t words = 0;
  for (std::size_t k = 0; k < std::min(cells.size(), pattern.size()); ++k) {
    if (pattern[k] == '0') continue;
    if (is_number_cell(cells[k]) || is_damaged_number(cells[k])) {
      ++numbers;
    } else {
      ++(is_missing_value(cells[k]) ? missing : words);
    }
  }
  if (words > 0) return numbers > words && cells.size() == pattern.size() && lowercase(cells[0]) != "total";
  // A row of dashes under a header says that there are no units.
  return (numbers > 0 || (missing == pattern.size() && cells[0] != "-")) &&
         (cells.size() <= pattern.size() || line.pattern.size() == cells.size());
}

bool is_missing_value(std::string_view cell) {
  constexpr std::array marks = {"", "n/a", "na", "null", "none", "-", "?"};
  return std::ranges::count(marks, lowercase(cell)) > 0 || is_spreadsheet_error(cell) ||
         cell.starts_with("**");
}

std::string row_refusal(const std::string& name, const CellLine& line, const CellLine& model) {
  const std::vector<std::string>& cells = line.row.cells;
  const std::string& pattern = model.pattern;
  std::string cause =
      fmt::format("it has {} columns where the other rows have {}", cells.size(), pattern.size());
  for (std::size_t k = std::min(cells.size(), pattern.size()); k-- > 0;) {
    if (pattern[k] == '1' && (k >= line.pattern.size() || line.pattern[k] == '0')) {
      cause = fmt::format("{} in column {} is not a number", quote(cells[k]), k + 1);
    } else if (pattern[k] == '0' && is_number_cell(cells[k])) {
      cause = fmt::format("column {} is a number here, but {} on line {}", k + 1, quote(model.row.cells[k]),
                          model.row.line);
    }
  }
  return fmt::format(
      "{}, line {}: {}. If the line is not part of the table, start it with #; if it is, it is damaged",
      quote(name), line.row.line, cause);
}

std::string text_line_note(const std::string& name, std::size_t number, std::string_view line) {
  return fmt::format("{}: line {} is taken as text, not data: {}", quote(name), number, quote(trim(line)));
}

bool is_row_count(const CellLine& line, std::size_t rows) {
  const std::string& cell = line.row.cells.front();
  return line.row.cells.size() == 1 && (cell == std::to_string(rows) || cell == std::to_string(rows - 1));
}

}  // namespace scatkern::detail
