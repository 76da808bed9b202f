#pragma once

#include <span>

#include "io/mapped_file.hpp"
#include "io/table_lines.hpp"
#include "numeric/note.hpp"

/// Tables of any length, a row at a time. Their layout is learnt from their first lines, by parse_table().
namespace scatkern::detail {

/// The cells of one line after another, as read_cells() gives them. Plain lines are not copied.
class LineSplitter {
 public:
  explicit LineSplitter(const Dialect& dialect) : dialect_(dialect) {}

  /// False for a comment or an empty line.
  bool read(std::string_view line);
  /// Makes the cell at this index, which may be past the end, a NaN.
  void set_nan(std::size_t index);

  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// As in CellLine.
  [[nodiscard]] const std::string& pattern() const { return pattern_; }

 private:
  bool read_plain(std::string_view line);

  Dialect dialect_;
  std::vector<std::string_view> cells_;
  std::string pattern_;
  std::vector<std::string> owned_;
};

/// It lasts until the next row is read.
struct RowView {
  std::size_t line;
  std::span<const std::string_view> cells;
  double done;  ///< the share of the file

  [[nodiscard]] TableRow copy() const { return {line, {cells.begin(), cells.end()}}; }
};

class TableStream {
 public:
  explicit TableStream(std::shared_ptr<const MappedFile> file);
  /// A table that is in memory already.
  explicit TableStream(TextTable whole) : head_(std::move(whole)) {}

  /// The titles and the first rows.
  [[nodiscard]] const TextTable& head() const { return head_; }

  [[nodiscard]] TextTable whole() const;

  /// Refuses what parse_table() would, and returns its notes. A missing value in one of `nan_columns` is a
  /// NaN.
  Notes for_each_row(const std::function<void(const RowView&)>& visit,
                     const std::vector<std::size_t>& nan_columns = {}) const;

  /// The same in tables of about `rows` rows, with the head's headings. Rows that are `alike` stay together.
  Notes for_each_part(std::size_t rows, const std::function<bool(const TableRow&, const TableRow&)>& alike,
                      const std::function<void(const TextTable&)>& visit) const;

 private:
  std::shared_ptr<const MappedFile> file_;
  TextTable head_;
  std::size_t head_lines_ = 0;
};

}  // namespace scatkern::detail
