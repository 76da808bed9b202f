#include "phase/files/layouts.hpp"

#include <fmt/ranges.h>

#include "phase/files/given_columns.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/files/other_lines.hpp"

namespace scatkern::detail {
namespace {

/// Nothing unless the table plainly holds sets of this kind. `refusal` gets the reason, if there is one.
std::optional<PhaseFile> convincing_sets(const TextTable& table, const FileRequest& request,
                                         std::exception_ptr& refusal) {
  try {
    PhaseFile file = sets_of(table, request);
    if (file.is_convincing) return file;
  } catch (const InputError&) {
    refusal = std::current_exception();
  }
  return {};
}

/// Angles show by their range. Moments must show by a column of l or by their zeroth, to the digits of any
/// file.
bool is_of_other_kind(const TextTable& table, const FileRequest& request) {
  const DataKind other = request.kind == DataKind::moments ? DataKind::table : DataKind::moments;
  try {
    const PhaseFile file = sets_of(table, {other, request.path});
    if (!file.is_convincing || other == DataKind::table) return file.is_convincing;
    Notes ignored;
    const SetNumbers first = file.sets.front().load(ignored);
    return first.starts_at_zeroth || abs(first.values.front() - 1) < Exact(1, 1000);
  } catch (const InputError&) {
    return false;
  }
}

/// A table beside those that are read must be of the other kind, or say what it holds.
void account_for_table(const TextTable& table, const FileRequest& request,
                       const std::exception_ptr& refusal) {
  if (is_labelled_or_short(table) || is_of_other_kind(table, request)) return;
  const std::string heading = table.heading(0);
  if (refusal && (request.kind == DataKind::table ? names_angle(heading) : names_degree(heading))) {
    std::rethrow_exception(refusal);
  }
  LineRange lines{table.rows.front().line, table.rows.back().line};
  std::size_t numbers = 0;
  for (const TableRow& row : table.rows) {
    numbers += static_cast<std::size_t>(std::ranges::count_if(row.cells, is_number_cell));
  }
  for (const StrayLine& stray : table.strays) {
    if (stray.numbers > 0) lines = {min(lines.first, stray.line), max(lines.last, stray.line)};
    numbers += stray.numbers;
  }
  refuse_unexplained(table.name, lines, numbers);
}

void append_sets(PhaseFile& joined, PhaseFile more) {
  const std::size_t before =
      max(joined.sets.back().table, joined.sets.back().column == 0 ? joined.sets.size() : 0);
  for (DataSet& set : more.sets) {
    set.table += set.column == 0 ? 0 : before;
    joined.sets.push_back(std::move(set));
  }
}

/// Of several tables, those of the kind that is wanted. If there is none, the largest speaks for the file.
PhaseFile join_tables(const std::vector<TextTable>& tables, const FileRequest& request) {
  std::optional<PhaseFile> joined;
  std::vector<std::pair<const TextTable*, std::exception_ptr>> others;
  for (const TextTable& table : tables) {
    std::exception_ptr refusal;
    std::optional<PhaseFile> own = convincing_sets(table, request, refusal);
    if (!own) others.emplace_back(&table, refusal);
    if (own && joined) append_sets(*joined, std::move(*own));
    if (own && !joined) joined = std::move(own);
  }
  if (!joined) {
    const auto largest = std::ranges::max_element(
        others, {}, [](const auto& other) { return other.first->rows.size() * other.first->width; });
    joined = sets_of(*largest->first, request);
    others.erase(largest);
  }
  std::vector<std::size_t> passed_over;
  for (const auto& [table, refusal] : others) {
    account_for_table(*table, request, refusal);
    const bool has_own_words = std::ranges::none_of(
        table->rows, [](const TableRow& row) { return std::ranges::all_of(row.cells, is_number_cell); });
    if (!has_own_words && passed_over.size() < 10) passed_over.push_back(table->rows.front().line);
  }
  if (!passed_over.empty()) {
    joined->notes.push_back(
        fmt::format("{}: the numbers from line {} on are another table, and are passed over",
                    quote(request.path), fmt::join(passed_over, " and ")));
  }
  // A set's number must name it alone, which tables in rows beside tables in columns would not allow.
  if (std::ranges::any_of(joined->sets, [](const DataSet& set) { return set.column == 0; })) {
    for (DataSet& set : joined->sets) set.table = set.column = 0;
  }
  return std::move(*joined);
}

std::vector<TextTable> tables_of(const FileContent& content, const FileRequest& request, bool ragged) {
  return parse_tables(content.content(), content.name(),
                      {.one_column = request.kind == DataKind::moments || request.span,
                       .strays = true,
                       .ragged = ragged,
                       .has_gaps = true});
}

PhaseFile read_tables(std::vector<TextTable> tables, const FileRequest& request) {
  return tables.size() == 1 ? sets_of(std::move(tables.front()), request) : join_tables(tables, request);
}

}  // namespace

PhaseFile sets_of(TextTable table, const FileRequest& request) {
  settle_header(table, request);
  const FileRequest own = add_given_columns(table, request);
  return request.kind == DataKind::moments ? moment_sets(std::move(table), own)
                                           : angle_sets(std::move(table), own);
}

PhaseFile read_any_layout(const FileContent& content, const FileRequest& request) {
  std::vector<TextTable> tables = tables_of(content, request, false);
  const auto has_odd_line = [](const TextTable& table) {
    return std::ranges::any_of(table.strays, [](const StrayLine& stray) { return stray.numbers > 1; });
  };
  // Sets in rows, and lists that are wrapped over lines, may have rows of different lengths. That reading
  // goes first, since it leaves no line of numbers out.
  if (tables.size() > 1 || has_odd_line(tables.front())) {
    try {
      PhaseFile file = read_tables(tables_of(content, request, true), request);
      if (request.span || (file.is_convincing && file.sets.front().column == 0)) return file;
      // NOLINTNEXTLINE(bugprone-empty-catch): the other reading has the refusal to report
    } catch (const InputError&) {
    }
  }
  return read_tables(std::move(tables), request);
}

PhaseFile coefficient_file(const FileContent& content, const FileRequest& request, std::string format,
                           const std::string& layout) {
  FileRequest as_moments = request;
  as_moments.kind = DataKind::moments;
  as_moments.layout.reset();
  PhaseFile file = read_tables(tables_of(content, as_moments, false), as_moments);
  file.format = std::move(format);
  file.is_convincing = true;
  file.notes.clear();
  for (DataSet& set : file.sets) {
    set.load = [load = std::move(set.load), layout,
                by_column = request.column || request.value](Notes& notes) {
      Notes of_any_table;
      SetNumbers numbers = load(by_column ? notes : of_any_table);
      numbers.form = MomentForm::beta;
      numbers.form_reason = "as in every file of this format";
      numbers.layout = layout;
      // Their headings may be cut apart at blanks.
      for (MatrixElement& element : numbers.other_elements) element.name.clear();
      return numbers;
    };
  }
  return file;
}

bool ends_in_one_number(const TextTable& table) {
  return !table.strays.empty() && table.strays.back().pattern == "1" && table.strays.back().cell_count == 1 &&
         table.strays.back().next_row == table.rows.size() && !table.strays.back().after_gap;
}

void take_last_number(TextTable& table) {
  table.rows.push_back({table.strays.back().line, {table.strays.back().first_cell}});
  table.strays.pop_back();
}

bool reads_along_lines(const TextTable& table) {
  double along = 0;
  double down = 0;
  double before = cell_value(table.rows[0], 0);
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    for (std::size_t k = 0; k < table.rows[i].cells.size(); ++k) {
      const double value = cell_value(table.rows[i], k);
      along += abs(value - std::exchange(before, value));
      if (i > 0 && k < table.rows[i - 1].cells.size()) down += abs(value - cell_value(table.rows[i - 1], k));
    }
  }
  const bool ends_short = table.rows.back().cells.size() < table.width || ends_in_one_number(table);
  return along < down || (ends_short && isfinite(along));
}

std::size_t headed_elements_before(const TextTable& table, std::size_t column) {
  std::size_t count = 0;
  while (count < column && element_headed(heading_of(table, column - count - 1)) <= element::b2) ++count;
  return count;
}

std::vector<MatrixElement> columns_beside(const TextTable& table, const std::vector<std::size_t>& rows,
                                          std::size_t column, std::size_t before) {
  // A scattering matrix has 16 elements.
  std::vector<MatrixElement> elements;
  for (std::size_t k = column - before; k < min(table.width, column + 16); ++k) {
    if (k == column || !is_number_cell(table.rows.front().cell(k))) continue;
    MatrixElement& element = elements.emplace_back(MatrixElement{heading_of(table, k), {}});
    for (const std::size_t row : rows) {
      element.values.push_back(table.rows[row].cell(k));
    }
  }
  return elements;
}

}  // namespace scatkern::detail
