#include "phase/files/moment_numbers.hpp"

#include <numeric>

#include "io/table_lines.hpp"
#include "io/text_file.hpp"

namespace scatkern::detail {
namespace {

/// In a column beside one of l, a1 is the first element of the matrix, and has the factor 2l+1.
bool names_first_element(const std::string& text) {
  const std::vector<std::string> words = words_of(text);
  return std::ranges::count(words, "a1") + std::ranges::count(words, "alpha1") > 0 &&
         form_named_in(text) != MomentForm::chi;
}

void read_column_form(const TextTable& table, const MomentColumn& place, SetNumbers& numbers) {
  const std::string own = table.heading(place.column);
  // The line above the rows speaks for every column, unless it has a heading for each.
  const bool has_headings =
      !own.empty() && (table.dialect.separator != ' ' || names_degree(table.heading(0)));
  const std::string title = table.titles.empty() || has_headings ? "" : table.titles.back();
  const std::string& words = form_named_in(own) != MomentForm::detect ? own : title;
  numbers.form =
      names_first_element(own) || names_first_element(words) ? MomentForm::beta : form_named_in(words);
  numbers.form_reason = "as its header says";
}

}  // namespace

void read_form(const TextTable& table, const std::string& heading, SetNumbers& numbers) {
  numbers.form = form_named_in(heading);
  if (numbers.form == MomentForm::detect && !table.titles.empty()) {
    numbers.form = form_named_in(table.titles.back());
  }
  numbers.form_reason = "as its header says";
}

SetNumbers moments_in_column(const TextTable& table, const MomentColumn& place, Notes& notes) {
  const auto& [index, first, end, column, keeps_others, start, others_before, layout, has_layout,
               is_computed] = place;
  SetNumbers numbers;
  numbers.values.reserve(end - first + 1);
  const double first_degree = index ? cell_value(table.rows[first], *index) : 0;
  for (std::size_t k = first; k < end; ++k) {
    const TableRow& row = table.rows[k];
    if (const double l = first_degree + static_cast<double>(k - first);
        index && cell_value(row, *index) != l) {
      throw LineError(
          row.line,
          fmt::format("{} is {}, where l = {} should follow; add the missing rows, or put them in order",
                      table.place(row, *index), row.cell(*index), l));
    }
    numbers.values.push_back(table.number(row, column));
    numbers.lines.push_back(row.line);
  }
  // Rows counted from 1 hold either chi_0 = 1 first, as Fortran arrays do, or start at l = 1.
  if (first_degree == 1 && !start) {
    const bool shifted = numbers.values.front() == 1;
    notes.push_back(quote(table.name) +
                    (shifted ? ": the rows count from 1, and the first value, 1, is taken as l = 0"
                             : ": the rows start at l = 1, so the zeroth moment is taken as 1"));
    if (!shifted) numbers.values.insert(numbers.values.begin(), 1);
  }
  numbers.starts_at_zeroth = index && (first_degree == 0 || !start);
  if (!is_computed) read_column_form(table, place, numbers);
  if (keeps_others && (column + 1 < table.width || others_before > 0)) {
    std::vector<std::size_t> rows(end - first);
    std::iota(rows.begin(), rows.end(), first);
    numbers.other_elements = columns_beside(table, rows, column, others_before);
    numbers.elements_before = others_before;
    numbers.layout = layout;
  }
  if (!numbers.other_elements.empty() && numbers.form == MomentForm::detect && !has_layout) {
    notes.push_back(fmt::format("{}: using column {} of {}; column= chooses another", quote(table.name),
                                column + 1, table.width));
  }
  return numbers;
}

std::vector<DataSet> moment_rows(const SharedTable& table, std::size_t first, bool lacks_zeroth) {
  std::vector<DataSet> sets;
  for (std::size_t k = 0; k < table->rows.size(); ++k) {
    sets.emplace_back(row_set(*table, k, first)).load = [table, first, k, lacks_zeroth](Notes& notes) {
      const TableRow& row = table->rows[k];
      SetNumbers numbers;
      // Words that end one of several rows are remarks, and NaNs fill a short one up.
      std::size_t end = row.cells.size();
      while (table->rows.size() > 1 && end > first + 1 &&
             (!is_number_cell(row.cell(end - 1)) || row.cell(end - 1) == "nan")) {
        --end;
      }
      numbers.first_column = first;
      for (std::size_t column = first; column < end; ++column) {
        numbers.values.push_back(table->number(row, column));
      }
      read_form(*table, table->heading(first), numbers);
      if (lacks_zeroth) {
        numbers.values.insert(numbers.values.begin(), 1);
        notes.push_back(quote(table->name) +
                        ": the headings start at l = 1, so the zeroth moment is taken as 1");
      }
      if (first > 0) {
        notes.push_back(
            fmt::format("{}: the moments begin in column {}; skip= gives the number of columns before them",
                        quote(table->name), first + 1));
      }
      return numbers;
    };
  }
  return sets;
}

}  // namespace scatkern::detail
