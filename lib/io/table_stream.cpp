#include "io/table_stream.hpp"

#include <algorithm>

#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

/// Such as "closed-form", which plain_number() and split_cells() would leave as it is.
bool is_plain_word(std::string_view cell) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || c == '-' || c == '+'; };
  return cell.size() > 1 && cell.front() >= 'a' && std::ranges::all_of(cell, is_letter) &&
         !cell.starts_with("nan") && !cell.starts_with("inf");
}

/// Holds the lines after a table's titles to the pattern of its first row.
class RowFilter {
 public:
  RowFilter(const TextTable& head, std::size_t head_lines, const std::vector<std::size_t>& nan_columns)
      : head_(head),
        head_lines_(head_lines),
        nan_columns_(nan_columns),
        splitter_(head.dialect),
        model_{head.rows.front(), {}},
        notes_(head.notes) {
    for (const std::string& cell : model_.row.cells) model_.pattern += is_number_cell(cell) ? '1' : '0';
    model_.pattern.erase(model_.pattern.find_last_of('1') + 1);
  }

  /// The cells of a row; null for any other line.
  const std::vector<std::string_view>* read(std::string_view line, std::size_t number) {
    if (!splitter_.read(line)) return nullptr;
    for (const std::size_t column : nan_columns_) {
      if (splitter_.pattern() != model_.pattern && lacks_value(line, column)) splitter_.set_nan(column);
    }
    if (splitter_.pattern() != model_.pattern) {
      pass_over(line, number);
      return nullptr;
    }
    if (!refusal_.empty()) fail("{}", refusal_);
    last_row_ = number;
    return &splitter_.cells();
  }

  [[nodiscard]] const Notes& notes() const { return notes_; }

 private:
  /// pandas writes a NaN as an empty cell. A line that was cut short lacks the separator too.
  [[nodiscard]] bool lacks_value(std::string_view line, std::size_t column) const {
    const std::vector<std::string_view>& cells = splitter_.cells();
    if (column < cells.size()) return is_missing_value(cells[column]);
    return column == cells.size() && head_.dialect.separator == ',' && line.ends_with(',');
  }

  /// Text may follow the rows, but not stand among them.
  void pass_over(std::string_view text, std::size_t number) {
    const CellLine line = read_cells(text, number, head_.dialect);
    // A damaged first row is as wide as a header, and so may be among them.
    const bool is_stray = std::ranges::count(head_.strays, number, &StrayLine::line) > 0;
    if (!is_stray && std::ranges::find(head_.headers, line.row.cells) != head_.headers.end()) return;
    if (refusal_.empty()) refusal_ = row_refusal(head_.name, line, model_);
    const bool is_next = number == last_row_ + 1 || last_row_ == 0;
    if (unlabelled_numbers(line, model_, is_next ? LinePlace::next_row : LinePlace::beside) > 0) {
      fail("{}", refusal_);
    }
    if (number > head_lines_ && notes_.size() < 3 && std::ranges::any_of(line.row.cells, holds_a_number)) {
      notes_.push_back(text_line_note(head_.name, number, text));
    }
  }

  const TextTable& head_;
  std::size_t head_lines_;
  const std::vector<std::size_t>& nan_columns_;
  LineSplitter splitter_;
  CellLine model_;
  std::size_t last_row_ = 0;  ///< its line
  Notes notes_;
  std::string refusal_;  ///< of the first line of text since the last row
};

}  // namespace

bool LineSplitter::read_plain(std::string_view line) {
  const bool by_blanks = dialect_.separator == ' ';
  for (std::size_t at = 0; at < line.size(); ++at) {
    while (at < line.size() && (line[at] == ' ' || (by_blanks && line[at] == '\t'))) ++at;
    if (at == line.size()) break;
    const std::size_t sign = line[at] == '-' || line[at] == '+' ? 1 : 0;
    const std::size_t length = decimal_length(line.substr(at + sign));
    const std::size_t end =
        length > 0 ? at + sign + length : std::min(line.find(dialect_.separator, at), line.size());
    if (end < line.size() && line[end] != dialect_.separator && !(by_blanks && line[end] == '\t')) {
      return false;
    }
    cells_.push_back(line.substr(at, end - at));
    if (length == 0 && !is_plain_word(cells_.back())) return false;
    pattern_ += length > 0 ? '1' : '0';
    at = end;
  }
  return !cells_.empty();
}

bool LineSplitter::read(std::string_view line) {
  cells_.clear();
  pattern_.clear();
  if (!dialect_.decimal_comma && read_plain(line)) {
    while (pattern_.ends_with('0')) pattern_.pop_back();
    return true;
  }
  if (is_empty_row(line) || comment_text(line)) return false;
  CellLine full = read_cells(line, 0, dialect_);
  owned_ = std::move(full.row.cells);
  cells_.assign(owned_.begin(), owned_.end());
  pattern_ = std::move(full.pattern);
  return !cells_.empty();
}

void LineSplitter::set_nan(std::size_t index) {
  cells_.resize(std::max(cells_.size(), index + 1));
  pattern_.resize(std::max(pattern_.size(), index + 1), '0');
  cells_[index] = "nan";
  pattern_[index] = '1';
}

TableStream::TableStream(std::shared_ptr<const MappedFile> file) : file_(std::move(file)) {
  // Enough to outweigh any titles, and quick to parse.
  constexpr std::size_t head_bytes = std::size_t{128} << 10U;
  std::string text;
  std::size_t counted = 0;
  file_->for_each_line([&](std::string_view line, std::size_t number, double /*done*/) {
    text.append(line) += '\n';
    head_lines_ = number;
    counted += comment_text(line) ? 1 : line.size() + 1;
    return counted < head_bytes;
  });
  head_ = parse_table(text, file_->name(), {.strays = true});
}

Notes TableStream::for_each_row(const std::function<void(const RowView&)>& visit,
                                const std::vector<std::size_t>& nan_columns) const {
  if (!file_) {
    for (std::size_t k = 0; k < head_.rows.size(); ++k) {
      const std::vector<std::string_view> cells(head_.rows[k].cells.begin(), head_.rows[k].cells.end());
      visit({head_.rows[k].line, cells, static_cast<double>(k) / static_cast<double>(head_.rows.size())});
    }
    return head_.notes;
  }
  // A line above the first row may be a damaged one.
  const std::size_t first = head_.strays.empty()
                                ? head_.rows.front().line
                                : std::min(head_.rows.front().line, head_.strays.front().line);
  RowFilter filter(head_, head_lines_, nan_columns);
  file_->for_each_line([&](std::string_view line, std::size_t number, double done) {
    if (const auto* cells = number < first ? nullptr : filter.read(line, number)) {
      visit({number, *cells, done});
    }
    return true;
  });
  return filter.notes();
}

TextTable TableStream::whole() const {
  if (file_ && file_->bytes().size() > limits::file_bytes) {
    fail("{} is larger than the limit of {} MB; split it", quote(head_.name), limits::file_bytes >> 20U);
  }
  TextTable table = head_;
  table.rows.clear();
  table.notes = for_each_row([&](const RowView& row) { table.rows.push_back(row.copy()); });
  return table;
}

Notes TableStream::for_each_part(std::size_t rows,
                                 const std::function<bool(const TableRow&, const TableRow&)>& alike,
                                 const std::function<void(const TextTable&)>& visit) const {
  TextTable part;
  part.name = head_.name;
  part.headers = head_.headers;
  part.width = head_.width;
  Notes notes = for_each_row([&](const RowView& view) {
    TableRow row = view.copy();
    if (part.rows.size() >= rows && !alike(part.rows.back(), row)) {
      visit(part);
      part.rows.clear();
    }
    part.rows.push_back(std::move(row));
  });
  visit(part);
  return notes;
}

}  // namespace scatkern::detail
