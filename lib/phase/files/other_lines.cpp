#include "phase/files/other_lines.hpp"

#include "io/table_lines.hpp"
#include "numeric/format.hpp"
#include "phase/files/layouts.hpp"

namespace scatkern::detail {
namespace {

/// The numbers that all the lines of settings above one set may have.
constexpr std::size_t most_settings_in_all = 2 * most_settings;

/// Such as "TETA 0.45 0.65", or the same without its first word.
bool is_heading_of_numbers(const TextTable& table, const StrayLine& stray) {
  const bool is_lowest = &stray == &table.strays.back() || (&stray + 1)->next_row != stray.next_row;
  const bool has_corner =
      stray.cell_count == table.width && stray.first_cell.find_first_of("0123456789") == std::string::npos &&
      !is_number_cell(stray.first_cell) && (stray.first_cell.empty() || !is_missing_value(stray.first_cell));
  // The leads of a row have no angles above them, so such a header may be several cells short.
  const bool is_short = table.width > 2 && stray.cell_count < table.width && stray.cell_count > 1 &&
                        stray.cell_count + 1 >= table.width;
  return stray.next_row == 0 && is_lowest && table.width > 1 && (has_corner || is_short);
}

/// Whether it stands where no row can be missing.
bool is_between_sets(const TextTable& table, const StrayLine& stray, const RowTest& starts,
                     const RowTest& ends) {
  const std::size_t next = stray.next_row;
  if (next == table.rows.size()) return stray.numbers == 0 || ends(next - 1);
  // A line that is like the one above the first set is the header of a later one.
  const StrayLine& first = table.strays.front();
  const bool is_like_first = first.next_row == 0 && stray.pattern == first.pattern;
  return starts(next) &&
         (next == 0 || stray.numbers == 0 || stray.after_gap || is_like_first || ends(next - 1));
}

}  // namespace

void refuse_unexplained(const std::string& name, const LineRange& lines, std::size_t numbers) {
  fail(
      "{}: {} {} that are no part of a phase function, and nothing says what they are. Choose what to read "
      "with "
      "lines=, or start the other lines with #",
      quote(name),
      lines.first == lines.last ? fmt::format("line {} holds", lines.first)
                                : fmt::format("lines {} to {} hold", lines.first, lines.last),
      counted(static_cast<double>(numbers), "number"));
}

namespace {

/// The strays between two rows, which are judged together.
struct StrayRun {
  std::optional<LineRange> lines = {};  ///< of those that hold numbers
  std::size_t numbers = 0;
  std::size_t longest = 0;
  const StrayLine* misplaced = nullptr;  ///< the first that is not between two sets

  void add(const StrayLine& stray, bool is_in_place) {
    if (misplaced == nullptr && !is_in_place) misplaced = &stray;
    if (stray.numbers == 0) return;
    lines = {lines ? lines->first : stray.line, stray.line};
    numbers += stray.numbers;
    longest = max(longest, stray.numbers);
  }
};

}  // namespace

void account_for_strays(TextTable& table, const RowTest& starts, const RowTest& ends) {
  std::map<std::size_t, StrayRun> runs;
  for (const StrayLine& stray : table.strays) {
    if (is_heading_of_numbers(table, stray) && (stray.cell_count == table.width || starts(0))) continue;
    runs[stray.next_row].add(stray, is_between_sets(table, stray, starts, ends));
  }
  for (const auto& [gap, run] : runs) {
    const auto& [lines, numbers, longest, misplaced] = run;
    const bool are_settings = numbers <= most_settings_in_all && longest <= most_settings;
    // Words below the first row or two are a header, and then the lines above them are at fault.
    if (misplaced != nullptr && misplaced->numbers == 0 && gap < 3) fail("{}", misplaced->refusal);
    if (misplaced != nullptr && (are_settings || lines->first == lines->last)) {
      throw LineError(misplaced->line, misplaced->refusal);
    }
    if (!are_settings) refuse_unexplained(table.name, *lines, numbers);
    if (lines && table.notes.size() < 3) {
      table.notes.push_back(fmt::format(
          "{}: the numbers of {} are taken as settings, not data", quote(table.name),
          lines->first == lines->last ? fmt::format("line {}", lines->first)
                                      : fmt::format("lines {} to {}", lines->first, lines->last)));
    }
  }
}

void account_for_strays_among_sets(TextTable& table) {
  for (const StrayLine& stray : table.strays) {
    // A header may have words before its numbers, but a word after a number is a damaged set.
    const bool has_late_word =
        stray.pattern.find("10") != std::string::npos || stray.pattern.size() < stray.cell_count;
    if (stray.numbers > 0 && stray.cell_count == table.width && has_late_word) fail("{}", stray.refusal);
  }
  account_for_strays(table, [](std::size_t) { return true; }, [](std::size_t) { return false; });
}

void drop_first_row(TextTable& table) {
  table.notes.push_back(
      fmt::format("{}: line {} is taken as a header, not data", quote(table.name), table.rows.front().line));
  table.rows.erase(table.rows.begin());
  for (StrayLine& stray : table.strays) stray.next_row -= min<std::size_t>(stray.next_row, 1);
}

bool is_labelled_or_short(const TextTable& table) {
  std::size_t unlabelled = 0;
  for (const StrayLine& stray : table.strays) unlabelled += stray.numbers;
  // Headings of l or of angles promise a phase function, so then this one is damaged.
  const bool has_headings = table.width > 1 && !table.headers.empty() && !names_angle(table.heading(0)) &&
                            !names_degree(table.heading(0));
  for (const TableRow& row : table.rows) {
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row.cells, is_number_cell));
    const bool has_words = numbers < row.cells.size() && numbers <= most_settings;
    if (!has_headings && !has_words) unlabelled += numbers;
  }
  return unlabelled <= most_settings_in_all;
}

}  // namespace scatkern::detail
