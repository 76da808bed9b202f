#include "phase/files/layouts.hpp"

#include "phase/files/matrix_layout.hpp"

#include <fmt/ranges.h>

namespace scatkern::detail {
namespace {

PhaseFile sets_of(TextTable table, const FileRequest& request) {
  return request.kind == DataKind::moments ? moment_sets(std::move(table), request)
                                           : angle_sets(std::move(table), request);
}

/// Of several tables, those of the kind that is wanted. If there is none, the largest speaks for the file.
PhaseFile join_tables(std::vector<TextTable> tables, const FileRequest& request) {
  std::optional<PhaseFile> joined;
  std::vector<std::size_t> passed_over;
  for (const TextTable& table : tables) {
    std::optional<PhaseFile> own;
    try {
      own = sets_of(table, request);
    } catch (const InputError&) {
      own.reset();
    }
    if (!own || !own->is_convincing) {
      passed_over.push_back(table.rows.front().line);
    } else if (!joined) {
      joined = std::move(own);
    } else {
      const std::size_t before =
          max(joined->sets.back().table, joined->sets.back().column == 0 ? joined->sets.size() : 0);
      for (DataSet& set : own->sets) {
        set.table += set.column == 0 ? 0 : before;
        joined->sets.push_back(std::move(set));
      }
    }
  }
  if (!joined) {
    const auto largest = std::ranges::max_element(
        tables, {}, [](const TextTable& table) { return table.rows.size() * table.width; });
    std::erase(passed_over, largest->rows.front().line);
    joined = sets_of(std::move(*largest), request);
  }
  if (!passed_over.empty()) {
    passed_over.resize(min<std::size_t>(passed_over.size(), 10));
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

PhaseFile read_tables(const FileContent& content, const FileRequest& request, bool ragged) {
  std::vector<TextTable> tables =
      parse_tables(content.content(), content.name(),
                   {.one_column = request.kind == DataKind::moments, .strays = true, .ragged = ragged});
  return tables.size() == 1 ? sets_of(std::move(tables.front()), request)
                            : join_tables(std::move(tables), request);
}

}  // namespace

PhaseFile read_any_layout(const FileContent& content, const FileRequest& request) {
  try {
    return read_tables(content, request, false);
  } catch (const InputError&) {
    // Sets in rows, and a list that is wrapped over lines, may have rows of different lengths.
    try {
      PhaseFile file = read_tables(content, request, true);
      if (file.is_convincing && file.sets.front().column == 0) return file;
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the first refusal is the one to report
    }
    throw;
  }
}

PhaseFile coefficient_file(const FileContent& content, const FileRequest& request, std::string format,
                           const std::string& layout) {
  FileRequest as_moments = request;
  as_moments.kind = DataKind::moments;
  as_moments.layout.reset();
  PhaseFile file = read_tables(content, as_moments, false);
  file.format = std::move(format);
  file.is_convincing = true;
  file.notes.clear();
  for (DataSet& set : file.sets) {
    set.load = [load = std::move(set.load), layout,
                by_column = request.column.has_value()](std::vector<std::string>& notes) {
      std::vector<std::string> of_any_table;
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

void drop_first_row(TextTable& table) {
  table.notes.push_back(
      fmt::format("{}: line {} is taken as a header, not data", quote(table.name), table.rows.front().line));
  table.rows.erase(table.rows.begin());
  for (StrayLine& stray : table.strays) stray.next_row -= min<std::size_t>(stray.next_row, 1);
}

void judge_strays(TextTable& table, const std::function<bool(std::size_t)>& starts,
                  const std::function<bool(std::size_t)>& ends) {
  for (const StrayLine& stray : table.strays) {
    const std::size_t next = stray.next_row;
    const StrayLine& first = table.strays.front();
    // A line that is like the one above the first set is the header of a later one.
    const bool is_like_first =
        first.next_row == 0 && next < table.rows.size() && stray.pattern == first.pattern;
    const bool ends_no_set =
        next == 0 || !stray.looks_like_data || stray.after_gap || is_like_first || ends(next - 1);
    if (!ends_no_set || (next < table.rows.size() && !starts(next))) fail("{}", stray.refusal);
    const bool is_header =
        next == 0 && !table.headers.empty() && stray.pattern.size() + 1 >= table.width && table.width > 2;
    if (stray.looks_like_data && !is_header && table.notes.size() < 3) table.notes.push_back(stray.note);
  }
}

void judge_strays_among_sets(TextTable& table) {
  for (const StrayLine& stray : table.strays) {
    // A header may have words before its numbers, but a word after a number is a damaged set.
    const bool has_late_word =
        stray.pattern.find("10") != std::string::npos || stray.pattern.size() < stray.cell_count;
    if (stray.looks_like_data && stray.cell_count == table.width && has_late_word) fail("{}", stray.refusal);
  }
  judge_strays(table, [](std::size_t) { return true; }, [](std::size_t) { return false; });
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
