#include "phase/files/given_columns.hpp"

#include "io/free_format.hpp"
#include "io/table_lines.hpp"
#include "numeric/parallel.hpp"
#include "phase/files/layouts.hpp"
#include "phase/files/other_lines.hpp"
#include "phase/formula/constant.hpp"
#include "phase/spec/scanner.hpp"

namespace scatkern::detail {
namespace {

/// More than any file prints, and than quad has.
constexpr int kept_digits = 40;

/// Returns the column's number, from 1. It has no heading, and that of the file's columns no longer tells its
/// form.
std::string append_column(TextTable& table, const std::function<Exact(std::size_t)>& value_in_row) {
  for (const TableRow& row : table.rows) table.width = max(table.width, row.cells.size());
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    poll_interrupt();
    const std::string text = exact_text(value_in_row(k), kept_digits);
    table.rows[k].cells.resize(table.width);
    table.rows[k].cells.push_back(text);
  }
  for (std::vector<std::string>& header : table.headers) {
    header.resize(table.width);
    header.emplace_back();
  }
  for (StrayLine& stray : table.strays) ++stray.cell_count;
  return std::to_string(++table.width);
}

Exact value_of(const std::string& formula, const TextTable& table, const TableRow& row) {
  std::vector<std::size_t> columns;
  const NamedNumbers cell_named = [&](const std::string& name) -> std::optional<Exact> {
    const std::optional<std::size_t> column = name.starts_with('c') ? count_in(name.substr(1)) : std::nullopt;
    if (!column) return {};
    if (*column < 1 || *column > table.width) {
      fail("{} has the columns c1 to c{}", quote(table.name), table.width);
    }
    columns.push_back(*column - 1);
    return parse_exact(row.cell(*column - 1)).value_or(1);
  };
  Scanner scanner(formula, "value=");
  const Formula parsed = parse_formula(scanner, cell_named);
  if (!scanner.at_end()) scanner.refuse(scanner.position(), "expected an operator, such as '*'");
  if (columns.empty() || !parsed.nodes.back().is_constant()) {
    scanner.refuse(0, "write a formula in the columns c1, c2, ..., as in (c2+c3)/2");
  }
  // A cell that is no number is the fault of its line, and not of the formula.
  for (const std::size_t column : columns) static_cast<void>(table.number(row, column));
  try {
    return constant_of(parsed, kept_digits).value;
  } catch (const InputError& error) {
    throw LineError(row.line, fmt::format("{}, line {}: {}", quote(table.name), row.line, error.what()));
  }
}

/// Puts each number of a list, which may be wrapped over lines, in a row of its own.
void unwrap(TextTable& table) {
  if (ends_in_one_number(table)) take_last_number(table);
  account_for_strays(table, [](std::size_t) { return false; }, [](std::size_t) { return false; });
  std::vector<TableRow> rows;
  for (const TableRow& row : table.rows) {
    for (const std::string& cell : row.cells) {
      rows.push_back({row.line, {cell}, row.after_gap && &cell == row.cells.data()});
    }
  }
  table.rows = std::move(rows);
  table.strays.clear();
  table.headers.clear();
  table.width = 1;
}

/// With no angles to go by, a count, a setting or a second list shows only as a gap or as a leap of the
/// values.
void require_one_list(TextTable& table, const FileRequest& request) {
  const std::size_t column = column_named(table, *request.column);
  std::vector<TableRow>& rows = table.rows;
  if (request.skip) {
    if (static_cast<std::size_t>(*request.skip) >= rows.size()) {
      fail("{} has {} values, so skip={} leaves none", quote(table.name), rows.size(), *request.skip);
    }
    rows.erase(rows.begin(), rows.begin() + *request.skip);
    return;
  }
  if (rows[0].cells == std::vector{std::to_string(rows.size() - 1)} && rows.size() > 1) drop_first_row(table);
  const auto step = [&](std::size_t k) {
    const double size = k == 0 || k >= rows.size()
                            ? 0
                            : abs(log(cell_value(rows[k], column) / cell_value(rows[k - 1], column)));
    return isfinite(size) ? size : 0;
  };
  for (std::size_t k = 1; k < rows.size() && rows.size() > 3; ++k) {
    // Even in a narrow peak, one step of log p is not ten times those beside it, and more than log 2.
    const bool leaps = step(k) > (10 * max(step(k - 1), step(k + 1))) + std::numbers::ln2;
    if (!leaps && !(rows[k].after_gap && request.lines.empty())) continue;
    fail(
        "{}, line {}: the list of values {} after its number {}, so it may hold other numbers too. If it is "
        "one list, "
        "pass skip=0; if the values begin there, pass skip={}",
        quote(table.name), rows[k].line, leaps ? "leaps" : "has a gap", k, k);
  }
}

}  // namespace

FileRequest add_given_columns(TextTable& table, FileRequest request) {
  if (request.value) {
    request.column =
        append_column(table, [&](std::size_t k) { return value_of(*request.value, table, table.rows[k]); });
  }
  if (!request.span) return request;
  if (!request.column && table.width > 1) {
    if (table.rows.size() > 1 && !reads_along_lines(table)) {
      fail("{} has {} columns; choose that of the values with column=", quote(table.name), table.width);
    }
    unwrap(table);
  }
  // No row is certain to be the first or the last.
  account_for_strays(table, [](std::size_t) { return false; }, [](std::size_t) { return false; });
  request.column = request.column.value_or("1");
  table.strays.clear();
  require_one_list(table, request);
  const Exact first = (*request.span)[0];
  const Exact step = ((*request.span)[1] - first) / max<std::size_t>(1, table.rows.size() - 1);
  request.angle_column = append_column(table, [&](std::size_t k) { return first + k * step; });
  return request;
}

}  // namespace scatkern::detail
