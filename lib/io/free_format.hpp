#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Numbers as Fortran's free format reads them: divided by blanks or commas, and running on over lines.
namespace scatkern::detail {

/// The numbers with which a line begins, in plain form. `rest` gets the first cell that is none.
std::vector<std::string> leading_numbers(std::string_view line, std::string* rest = nullptr);

/// A count or an index: a whole number from 0 to 1e9.
std::optional<std::size_t> count_in(const std::string& number);

/// Reads records, each of which begins on a new line. It passes over empty lines and comments.
class RecordReader {
 public:
  explicit RecordReader(std::string_view text) : rest_(text) {}

  /// Moves to the next line; false at the end.
  bool next_line();
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  [[nodiscard]] const std::vector<std::string>& numbers() const { return numbers_; }
  /// Whether words follow the numbers of this line.
  [[nodiscard]] bool has_words() const { return has_text_; }

  /// The next numbers of the record, from as many lines as it takes. Fewer if text or the end comes first.
  std::vector<std::string> take(std::size_t count);

 private:
  std::string_view rest_;
  std::string_view line_;
  std::size_t line_number_ = 0;
  std::vector<std::string> numbers_;
  std::size_t taken_ = 0;
  bool has_text_ = false;
};

}  // namespace scatkern::detail
