#include "io/table_lines.hpp"

#include <algorithm>
#include <map>

#include "io/free_format.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {
namespace {

bool is_spreadsheet_error(std::string_view text) {
  return std::ranges::any_of(std::array{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"},
                             [&](const char* code) { return text.starts_with(code); });
}

/// Such as "2.O", "O.5" or "(0.5)", but not a date, a time, or the "(1,2)" of a heading.
bool is_damaged_number(const std::string& cell) {
  const std::string_view body = trim(cell, "+-<>~(");
  const bool has_letter_for_digit = body.size() > 2 && body[1] == '.' && decimal_length(body.substr(1)) > 0;
  return (decimal_length(body) > 0 || has_letter_for_digit) &&
         cell.find_first_of(" /:=") == std::string::npos && std::ranges::count(cell, '-') < 2 &&
         !(cell.starts_with('(') && cell.find(',') != std::string::npos);
}

/// What the cells of a line hold, but for those columns in which the rows have text.
struct CellCounts {
  std::size_t numbers = 0;  ///< damaged ones too
  std::size_t missing = 0;
  std::size_t words = 0;
  bool has_label = false;  ///< such as "radius:", "=" or "Total"
  std::string first;

  CellCounts(const CellLine& line, const CellLine& model) {
    for (std::size_t k = 0; k < line.row.cells.size(); ++k) {
      const std::string& cell = line.row.cells[k];
      if (k < model.row.cells.size() && !is_number_cell(model.row.cells[k])) continue;
      if (numbers + missing + words == 0) first = cell;
      if (is_number_cell(cell) || is_damaged_number(cell)) {
        ++numbers;
      } else {
        ++(is_missing_value(cell) ? missing : words);
        has_label = has_label || cell.ends_with(':') || cell.find('=') != std::string::npos;
      }
    }
    has_label = has_label || lowercase(line.row.cells.front()) == "total";
  }
};

}  // namespace

std::optional<std::string_view> comment_text(std::string_view line) {
  const std::string_view text = trim(line, " \t\"");
  const bool fortran = line.starts_with("C ") || line.starts_with("c ") || text == "C" || text == "c";
  if (fortran) {
    // Before numbers alone, the letter is the name of a row, as for carbon.
    std::string word;
    const bool is_named_row = leading_numbers(text.substr(1), &word).size() > 1 && word.empty();
    return is_named_row ? std::nullopt : std::optional(trim(text.substr(1)));
  }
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

std::size_t unlabelled_numbers(const CellLine& line, const CellLine& model, LinePlace place) {
  const CellCounts counts(line, model);
  const std::size_t width = line.row.cells.size();
  const bool is_as_wide = width >= model.pattern.size() && width <= model.row.cells.size();
  // A row of dashes under a header says that there are no units.
  if (counts.numbers == 0) return is_as_wide && counts.words == 0 && counts.first != "-" ? counts.missing : 0;
  if (counts.words == 0 || counts.numbers > max(most_settings, counts.words)) return counts.numbers;
  if (place == LinePlace::apart || counts.has_label) return 0;
  // A title may start with a whole number, as "550 nm" and "3 rows" do. A row starts with a cosine, an angle
  // or l.
  const bool starts_with_number = is_number_cell(counts.first) || is_damaged_number(counts.first);
  const bool starts_as_row =
      starts_with_number && (counts.first.size() == 1 ? counts.first <= "1" : !count_in(counts.first));
  // In a table of one column, a blank divides a damaged cell such as "about 0.5".
  if (place == LinePlace::next_row && model.row.cells.size() == 1 && width == 2) return counts.numbers;
  const bool is_mostly_numbers = counts.numbers > counts.words;
  const bool may_be_row = is_as_wide ? is_mostly_numbers || (counts.numbers == counts.words &&
                                                             (place == LinePlace::next_row || starts_as_row))
                                     : starts_with_number && is_mostly_numbers;
  return may_be_row ? counts.numbers : 0;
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

void refuse_numbered_header(const TextTable& table, bool is_suspect) {
  const TableRow& first = table.rows.front();
  const auto is_decimal_row = [](const TableRow& row) { return row.cell(0).find('.') != std::string::npos; };
  for (std::size_t k = 0; k < first.cells.size(); ++k) {
    is_suspect = is_suspect && first.cells[k] == std::to_string(k);
  }
  if (!is_suspect || !table.titles.empty() || table.rows.size() < 3 ||
      (first.cells.size() > 1 && table.dialect.separator != ',') ||
      !std::all_of(table.rows.begin() + 1, table.rows.end(), is_decimal_row)) {
    return;
  }
  fail(
      "{}, line {} may be the column numbers that pandas writes as a header. If it is, remove it; if it is "
      "data, "
      "write its 0 as 0.0",
      quote(table.name), first.line);
}

bool is_row_count(const CellLine& line, std::size_t rows) {
  const std::string& cell = line.row.cells.front();
  return line.row.cells.size() == 1 && (cell == std::to_string(rows) || cell == std::to_string(rows - 1));
}

}  // namespace scatkern::detail
