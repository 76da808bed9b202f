#include "phase/files/moment_lists.hpp"

#include <set>
#include <span>

#include "io/free_format.hpp"
#include "phase/files/moment_numbers.hpp"
#include "phase/files/other_lines.hpp"

namespace scatkern::detail {
namespace {

/// No chi_l but the first is 1. A beta_l may pass through 1, but then its neighbours are near, on both sides
/// of it.
bool is_zeroth_again(std::span<const double> series, std::size_t l, double zeroth) {
  if (l < 3 || l + 2 >= series.size() || abs((series[l] / zeroth) - 1) > 1e-5) return false;
  const double before = abs(series[l - 1] / zeroth) - 1;
  const double after = abs(series[l + 1] / zeroth) - 1;
  // In a series that alternates between large and small, the neighbours are two steps away.
  const bool alternates = abs(abs(series[l - 2] / zeroth) - 1) < 0.5 && abs(before) > 0.5 && l > 3;
  return abs(before) > 0.1 && (before * after > 0 || abs(before) > 0.5) && !alternates;
}

/// As where the series of the next element of a matrix follows.
bool leaps_up(std::span<const double> series, std::size_t l, double zeroth) {
  // Four terms cover the zeros of an oscillation, and three printed decimals leave terms of 0.001 among
  // zeros.
  constexpr std::size_t recent = 4;
  constexpr double leap = 100;
  if (l < recent || abs(series[l]) < 5e-3 * abs(zeroth)) return false;
  const auto is_far_below = [&](double term) { return leap * abs(term) < abs(series[l]); };
  // A short polynomial, such as 1, 0, 0, 0, 0, 0.1, has not died away.
  return std::ranges::all_of(series.subspan(l - recent, recent), is_far_below) &&
         std::ranges::count_if(series.first(l), [](double term) { return term != 0; }) > 3;
}

}  // namespace

std::vector<std::size_t> series_starts(const std::vector<double>& list) {
  std::vector<std::size_t> starts = {0};
  for (std::size_t k = 1; k < list.size() && list[0] != 0; ++k) {
    const auto series = std::span(list).subspan(starts.back());
    const std::size_t l = k - starts.back();
    if (is_zeroth_again(series, l, list[0]) || leaps_up(series, l, list[0])) starts.push_back(k);
  }
  return starts;
}

void stack_pairs(TextTable& table) {
  if (table.width < 4 || table.width % 2 != 0 || table.rows.size() < 2) return;
  std::vector<TableRow> pairs;
  for (const TableRow& row : table.rows) {
    for (std::size_t k = 0; k < row.cells.size(); k += 2) {
      pairs.push_back({row.line, {row.cells[k], row.cell(k + 1)}});
    }
  }
  std::vector<TableRow> by_degree(pairs.size());
  for (TableRow& pair : pairs) {
    const std::optional<std::size_t> l = count_in(pair.cells[0]);
    if (!l || *l >= pairs.size() || !by_degree[*l].cells.empty()) return;
    by_degree[*l] = std::move(pair);
  }
  for (StrayLine& stray : table.strays) {
    stray.next_row = stray.next_row == table.rows.size() ? pairs.size() : stray.next_row;
  }
  table.rows = std::move(by_degree);
  table.width = 2;
}

std::vector<DataSet> wrapped_sets(TextTable& table, const FileRequest& request) {
  if (ends_in_one_number(table)) take_last_number(table);
  // A short line above the zeroth moment holds settings, such as an optical depth and an albedo.
  if (table.rows.size() > 2 && table.rows[0].cells.size() < min<std::size_t>(table.rows[1].cells.size(), 3) &&
      cell_value(table.rows[1], 0) == 1) {
    drop_first_row(table);
  }
  // Each number's row and column, and the first number of each row.
  std::vector<std::pair<std::size_t, std::size_t>> places;
  std::vector<std::size_t> row_starts;
  std::vector<double> list;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    row_starts.push_back(list.size());
    for (std::size_t k = 0; k < table.rows[i].cells.size(); ++k) {
      places.emplace_back(i, k);
      list.push_back(cell_value(table.rows[i], k));
    }
  }
  const std::vector<std::size_t> by_numbers =
      request.start == 0 ? std::vector<std::size_t>{0} : series_starts(list);
  const std::size_t width =
      std::ranges::max(table.rows, {}, [](const TableRow& row) { return row.cells.size(); }).cells.size();
  std::set<std::size_t> starts(by_numbers.begin(), by_numbers.end());
  for (std::size_t i = 1; i < table.rows.size(); ++i) {
    const auto title = table.subtitles.find(table.rows[i].line);
    if (title != table.subtitles.end() && !title->second.empty() && request.start != 0) {
      starts.insert(row_starts[i]);
    }
    const std::size_t above = table.rows[i - 1].cells.size();
    if (above < width && !starts.contains(row_starts[i])) {
      fail("{}, line {} has {} numbers where the others have {}; one may be missing", quote(table.name),
           table.rows[i - 1].line, above, width);
    }
  }
  const auto begins = [&](std::size_t row) {
    return starts.contains(row_starts[row]) && (row > 0 || is_one(list[0]));
  };
  account_for_strays(table, begins, [](std::size_t) { return false; });
  const auto shared = std::make_shared<const TextTable>(table);
  std::vector<DataSet> sets;
  for (auto start = starts.begin(); start != starts.end(); ++start) {
    const std::size_t end = std::next(start) == starts.end() ? list.size() : *std::next(start);
    DataSet& set = sets.emplace_back(column_set(table, places[*start].first, 0, 0, false));
    set.table = set.column = 0;
    const std::vector own(places.begin() + static_cast<std::ptrdiff_t>(*start),
                          places.begin() + static_cast<std::ptrdiff_t>(end));
    set.load = [shared, own](Notes& notes) {
      SetNumbers numbers;
      for (const auto& [row, column] : own) {
        numbers.values.push_back(shared->number(shared->rows[row], column));
        numbers.lines.push_back(shared->rows[row].line);
      }
      if (own.front().first != own.back().first) {
        notes.push_back(quote(shared->name) + ": the lines are read as one list; column= reads a column");
      }
      read_form(*shared, {}, numbers);
      return numbers;
    };
  }
  return sets;
}

}  // namespace scatkern::detail
