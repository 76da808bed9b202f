#include "io/table_reader.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "io/row_format.hpp"
#include "io/table_lines.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {
namespace {

void fill_gaps(CellLine& line) {
  std::vector<std::string>& cells = line.row.cells;
  const auto is_gap = [](const std::string& cell) { return is_missing_value(cell) && cell != "-"; };
  if (cells.size() < 3 || !line.pattern.starts_with('1') ||
      !std::ranges::all_of(cells,
                           [&](const std::string& cell) { return is_number_cell(cell) || is_gap(cell); })) {
    return;
  }
  std::ranges::replace_if(cells, is_gap, "nan");
  line.pattern.assign(cells.size(), '1');
}

/// A file's lines, and the cells of those that are neither empty nor comments.
struct SplitText {
  SplitText(std::string_view text, const TableLayout& layout) : lines(split(text, '\n')) {
    std::vector<std::size_t> used;
    std::vector<std::string_view> texts;
    for (std::size_t k = 0; k < lines.size(); ++k) {
      if (is_empty_row(lines[k]) || comment_text(lines[k])) continue;
      used.push_back(k);
      texts.push_back(lines[k]);
    }
    dialect = detect_dialect(texts, layout.one_column);
    cell_lines.reserve(used.size());
    for (const std::size_t k : used) {
      CellLine line = read_cells(lines[k], k + 1, dialect);
      if (layout.has_gaps) fill_gaps(line);
      const bool is_numbers = line.pattern.size() > 1 && line.pattern.find('0') == std::string::npos;
      if (layout.ragged && is_numbers) line.pattern = "11";
      if (!line.row.cells.empty()) cell_lines.push_back(std::move(line));
    }
  }

  std::vector<std::string_view> lines;
  Dialect dialect;
  std::vector<CellLine> cell_lines;
};

/// The index past the last row of each table. A table has three rows or more, and another begins where the
/// pattern changes after a gap, or where a wide one gets other headings.
std::vector<std::size_t> table_ends(const std::vector<CellLine>& lines) {
  std::vector<std::size_t> ends;
  const CellLine* last_row = nullptr;
  const CellLine* last_header = nullptr;
  for (std::size_t first = 0, end = 0; first < lines.size(); first = end) {
    const std::string& pattern = lines[first].pattern;
    while (end < lines.size() && lines[end].pattern == pattern) ++end;
    const bool is_setting = pattern.starts_with('0') && std::ranges::count(pattern, '1') == 1;
    if (end - first < 3 || pattern.empty() || is_setting) continue;
    const bool has_header = first > 0 && lines[first - 1].pattern.empty() && pattern.size() > 2 &&
                            lines[first - 1].row.cells.size() == pattern.size();
    if (last_row != nullptr && lines[first].row.line > last_row->row.line + 1) {
      const bool has_other_header =
          has_header && last_header != nullptr && last_header->row.cells != lines[first - 1].row.cells;
      if (pattern != last_row->pattern || has_other_header) {
        ends.push_back(static_cast<std::size_t>(last_row - lines.data()) + 1);
      }
    }
    last_row = &lines[end - 1];
    if (has_header) last_header = &lines[first - 1];
  }
  ends.push_back(lines.size());
  return ends;
}

class TableParser {
 public:
  /// The table is among `cell_lines`, and `lines_above` of the file belong to earlier ones.
  TableParser(const SplitText& text, std::span<CellLine> cell_lines, std::size_t lines_above,
              const std::string& name, const TableLayout& layout)
      : lines_(text.lines),
        dialect_(text.dialect),
        cell_lines_(cell_lines),
        lines_above_(lines_above),
        layout_(layout) {
    table_.name = name;
  }

  TextTable parse() && {
    pattern_ = data_pattern(cell_lines_);
    if (pattern_.empty()) {
      fail("{} has no rows of numbers; check that it is the right file", quote(table_.name));
    }
    const auto is_data = [&](const CellLine& line) { return line.pattern == pattern_; };
    const auto first = std::ranges::find_if(cell_lines_, is_data);
    const auto last = std::find_if(cell_lines_.rbegin(), cell_lines_.rend(), is_data).base();
    const auto count = static_cast<std::size_t>(last - first);
    table_.width = first->row.cells.size();
    table_.dialect = dialect_;
    model_ = *first;
    read_titles(first->row.line - 1);
    read_above({cell_lines_.begin(), first}, count);
    table_.rows.reserve(count);
    std::for_each(first, last, [&](CellLine& line) { add_row(line); });
    read_below({last, cell_lines_.end()});
    return std::move(table_);
  }

 private:
  void add_stray(const CellLine& line, std::size_t numbers) {
    if (!layout_.strays) fail("{}", row_refusal(table_.name, line, model_));
    const bool after_gap = !table_.rows.empty() && line.row.line > table_.rows.back().line + 1;
    table_.strays.push_back({line.row.line, table_.rows.size(), after_gap, numbers, line.pattern,
                             line.row.cells.size(), line.row.cells.front(),
                             row_refusal(table_.name, line, model_)});
  }

  void read_outer(const CellLine& line, LinePlace place) {
    const bool is_header = layout_.strays && dialect_.separator != ' ' && !table_.headers.empty() &&
                           table_.headers.front() == line.row.cells;
    if (const std::size_t numbers = unlabelled_numbers(line, model_, place); numbers > 0) {
      add_stray(line, numbers);
    } else if (place != LinePlace::apart && !is_header &&
               std::ranges::any_of(line.row.cells, holds_a_number) && table_.notes.size() < 3) {
      table_.notes.push_back(text_line_note(table_.name, line.row.line, lines_[line.row.line - 1]));
    }
  }

  static bool is_words(const CellLine& line) { return std::ranges::none_of(line.row.cells, holds_a_number); }

  void read_above(std::span<const CellLine> lines, std::size_t rows) {
    const auto after_words = std::find_if(lines.rbegin(), lines.rend(), is_words).base();
    for (auto line = lines.begin(); line != lines.end(); ++line) {
      if (is_row_count(*line, rows)) continue;
      const bool is_below_header =
          line == after_words && line != lines.begin() && (line - 1)->row.cells.size() == table_.width;
      read_outer(*line, line < after_words ? LinePlace::apart
                                           : (is_below_header ? LinePlace::next_row : LinePlace::beside));
    }
  }

  void read_below(std::span<const CellLine> lines) {
    const auto words = std::ranges::find_if(lines, is_words);
    for (auto line = lines.begin(); line != lines.end(); ++line) {
      const bool is_next = line->row.line == table_.rows.back().line + 1;
      read_outer(*line,
                 line > words ? LinePlace::apart : (is_next ? LinePlace::next_row : LinePlace::beside));
    }
  }

  /// The lines from..to-1 that are not empty, without comment marks.
  [[nodiscard]] std::vector<std::string> titles_in(std::size_t from, std::size_t to) const {
    std::vector<std::string> titles;
    for (std::size_t k = from; k < to; ++k) {
      if (!is_empty_row(lines_[k])) {
        titles.emplace_back(comment_text(lines_[k]).value_or(trim(lines_[k], " ")));
      }
    }
    return titles;
  }

  void read_titles(std::size_t count) {
    std::vector<std::vector<std::string>> others;
    table_.titles = titles_in(lines_above_, count);
    constexpr std::size_t nearest = 4;
    for (std::size_t back = 1; back <= std::min(nearest, table_.titles.size()); ++back) {
      const std::string& title = table_.titles[table_.titles.size() - back];
      const bool tabbed = dialect_.separator == ' ' && title.find('\t') != std::string::npos;
      std::vector<std::string> names = split_cells(title, tabbed ? '\t' : dialect_.separator);
      if (names.size() != table_.width) names = spaced_names(title, std::move(names));
      if (table_.width == 1 && back == 1) names = {title};
      if (names.size() == table_.width) {
        table_.headers.push_back(std::move(names));
      } else if (names.size() > table_.width && back == 1) {
        others.push_back(std::move(names));
      } else if (back == 1) {
        table_.short_header = std::move(names);
      }
    }
    if (table_.headers.empty()) table_.headers = std::move(others);
  }

  /// Names divided by spaces or commas, with a unit in brackets kept beside its name.
  static std::vector<std::string> spaced_names(std::string title, std::vector<std::string> fallback) {
    bool has_separator = false;
    int depth = 0;
    for (char& c : title) {
      depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
      has_separator = has_separator || (depth <= 0 && (c == ',' || c == ';' || c == '\t'));
      if (depth <= 0 && c == ',') c = ' ';
    }
    if (fallback.size() > 1 && has_separator) return fallback;
    std::vector<std::string> names;
    for (std::string& word : split_cells(title, ' ')) {
      if (!names.empty() && (word.starts_with('(') || word.starts_with('['))) {
        names.back() += " " + word;
      } else {
        names.push_back(std::move(word));
      }
    }
    return names;
  }

  void add_row(CellLine& line) {
    if (line.pattern != pattern_) {
      if (std::ranges::find(table_.headers, line.row.cells) != table_.headers.end()) return;
      const bool is_next = line.row.line == table_.rows.back().line + 1;
      add_stray(line, unlabelled_numbers(line, model_, is_next ? LinePlace::next_row : LinePlace::beside));
      return;
    }
    line.row.after_gap = !table_.rows.empty() && line.row.line > table_.rows.back().line + 1;
    if (line.row.after_gap && layout_.strays) {
      table_.subtitles[line.row.line] =
          fmt::to_string(fmt::join(titles_in(table_.rows.back().line, line.row.line - 1), " "));
    }
    table_.rows.push_back(std::move(line.row));
  }

  const std::vector<std::string_view>& lines_;
  Dialect dialect_;
  std::span<CellLine> cell_lines_;
  std::size_t lines_above_;
  TableLayout layout_;
  std::string pattern_;
  CellLine model_;
  TextTable table_;
};

}  // namespace

std::optional<std::size_t> TextTable::column(const std::vector<std::string>& names) const {
  for (const std::vector<std::string>& header : headers) {
    for (const std::string& wanted : names) {
      for (std::size_t k = 0; k < header.size(); ++k) {
        const std::string lower = lowercase(header[k]);
        const std::string_view bare = std::string_view(lower).substr(0, lower.find_first_of("(["));
        if (lower == wanted || trim(bare, " \t'#") == wanted) return k;
      }
    }
  }
  return {};
}

std::string TextTable::heading(std::size_t column) const {
  std::string said;
  for (const std::vector<std::string>& header : headers) {
    if (column < header.size()) said += lowercase(header[column]) + " ";
  }
  return said;
}

std::optional<std::string> TextTable::setting(std::string_view key) const {
  for (const std::string& title : titles) {
    if (title.starts_with(key) && title.substr(key.size()).starts_with(": ")) {
      return header_value(trim(std::string_view(title).substr(key.size() + 2), " ,;\t"));
    }
  }
  return {};
}

std::string TextTable::place(const TableRow& row, std::size_t column) const {
  return fmt::format("{}, line {}, column {}", quote(name), row.line, column + 1);
}

const std::string& TextTable::text(const TableRow& row, std::size_t column) const {
  if (column >= row.cells.size() || row.cells[column].empty()) {
    fail("{} is empty; fill it in, or remove the row", place(row, column));
  }
  return row.cells[column];
}

Exact TextTable::number(const TableRow& row, std::size_t column) const {
  if (auto value = parse_exact(row.cell(column))) return std::move(*value);
  try {
    return require_exact(text(row, column), place(row, column));
  } catch (const InputError& error) {
    throw LineError(row.line, error.what());
  }
}

bool is_number_cell(std::string_view cell) {
  return is_decimal(cell) || cell == "nan" || cell == "inf" || cell == "-inf";
}

double cell_value(const TableRow& row, std::size_t column) {
  double value = std::numeric_limits<double>::quiet_NaN();
  if (column >= row.cells.size() || !is_decimal(row.cells[column])) return value;
  const std::string_view text =
      std::string_view(row.cells[column]).substr(row.cells[column].starts_with('+') ? 1 : 0);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

double number_value(std::string_view cell) {
  if (cell.starts_with('+')) cell.remove_prefix(1);
  double value = 0;
  if (std::from_chars(cell.data(), cell.data() + cell.size(), value).ec == std::errc()) return value;
  const ScopedDigits scope(20);
  return to_double(Mpfr(std::string(cell)));
}

TextTable parse_table(std::string_view text, const std::string& name, const TableLayout& layout) {
  SplitText split_text(text, layout);
  return TableParser(split_text, split_text.cell_lines, 0, name, layout).parse();
}

std::vector<TextTable> parse_tables(std::string_view text, const std::string& name,
                                    const TableLayout& layout) {
  SplitText split_text(text, layout);
  std::vector<TextTable> tables;
  std::size_t first = 0;
  for (const std::size_t end : table_ends(split_text.cell_lines)) {
    const std::size_t lines_above = first == 0 ? 0 : split_text.cell_lines[first - 1].row.line;
    tables.push_back(TableParser(split_text, std::span(split_text.cell_lines).subspan(first, end - first),
                                 lines_above, name, layout)
                         .parse());
    first = end;
  }
  return tables;
}

std::vector<LineRange> runs_of_rows(std::string_view text) {
  const std::vector<CellLine> lines = SplitText(text, {}).cell_lines;
  const auto follows = [&](std::size_t k) {
    return k < lines.size() && lines[k].row.line == lines[k - 1].row.line + 1;
  };
  std::vector<LineRange> runs;
  std::size_t titles = 1;
  for (std::size_t first = 0, end = 1; first < lines.size(); first = end++) {
    const CellLine& model = lines[first];
    while (follows(end) && lines[end].pattern == model.pattern) ++end;
    if (2 * std::ranges::count(model.pattern, '1') <= std::ssize(model.row.cells) && end - first < 3) {
      continue;
    }
    if (model.pattern.empty()) continue;
    const std::size_t last = lines[end - 1].row.line;
    if (follows(end) && model.pattern.starts_with(lines[end].pattern) &&
        lines[end].pattern.size() == lines[end].row.cells.size()) {
      runs.push_back({titles, last + 1});
    }
    runs.push_back({titles, last});
    titles = last + 1;
  }
  return runs;
}

TextTable read_table(const std::string& path, const TableLayout& layout) {
  return parse_table(decode_text(read_bytes(path), path), path, layout);
}

}  // namespace scatkern::detail
