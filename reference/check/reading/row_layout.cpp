#include "reference/check/reading/row_layout.hpp"

#include "io/text_file.hpp"
#include "phase/polarised/elements.hpp"
#include "reference/check/reading/open_table.hpp"

namespace scatkern::detail::check {
namespace {

/// The mode in a heading such as "P3", "p_3" or "m=3".
std::optional<int> mode_in_heading(const std::string& heading) {
  const std::string lower = lowercase(heading);
  const std::size_t first = lower.find_first_of("0123456789");
  if (first == std::string::npos || lower.size() - first > 5 ||
      lower.find_first_not_of("0123456789", first) != std::string::npos) {
    return {};
  }
  const std::string_view name = trim(std::string_view(lower).substr(0, first), "_= ");
  return name == "p" || name == "m" || name == "pm" || name == "mode"
             ? std::optional(std::stoi(lower.substr(first)))
             : std::nullopt;
}

/// The entry in a heading such as "W12" or "z_12".
std::optional<std::uint32_t> entry_in_heading(const std::string& heading) {
  const std::size_t first = heading.find_first_of("0123456789");
  if (first == 0 || first + 2 != heading.size() ||
      heading.find_first_not_of("1234", first) != std::string::npos) {
    return {};
  }
  return (4 * (heading[first] - '1')) + (heading[first + 1] - '1');
}

/// Without headings: x, y, m, and then the row, the column and the value, or a block of 3 by 3 or of 4 by 4.
bool looks_like_block_rows(const TextTable& head) {
  const auto is_point = [](const TableRow& row) {
    return abs(cell_value(row, 0)) <= 1 && abs(cell_value(row, 1)) <= 1 &&
           row.cell(2).find_first_not_of("0123456789") == std::string::npos;
  };
  return (head.width == 3 + 3 || head.width == 3 + 9 || head.width == 3 + block_size) &&
         std::ranges::all_of(head.rows, is_point);
}

}  // namespace

RowLayout::RowLayout(const TextTable& head, const CheckOptions& options, Notes& notes) {
  if (options.stokes > 1) {
    find_block_columns(head);
  } else {
    find_scalar_columns(head);
  }
  for (ValueColumn& own : values) {
    if (!own.mode.empty() || points.m) continue;
    if (options.modes && options.modes->size() > 1) {
      fail("{} has no column 'm', so --m must be one mode", quote(head.name));
    }
    own.mode = std::to_string(options.modes ? options.modes->front() : 0);
  }
  const bool is_ours = !table_kind(head).empty();
  if (is_ours && !options.tolerance) error = head.column({"error"});
  phases = options.phases;
  if (const auto stated = head.setting("phase"); !phases && is_ours && stated) {
    phases = std::make_shared<Phases>(Spec(*stated));
  }
  std::ranges::copy(points.precedence_notes(head, phases != nullptr, options.modes.has_value()),
                    std::back_inserter(notes));
  if (options.grid) x_nodes.emplace(*options.grid, notes);
  if (options.grid) y_nodes.emplace(options.grid_y.value_or(*options.grid), notes);
}

void RowLayout::find_scalar_columns(const TextTable& head) {
  for (std::size_t k = 0; !head.headers.empty() && k < head.headers[0].size(); ++k) {
    if (const std::optional<int> m = mode_in_heading(head.headers[0][k])) {
      values.push_back({k, std::to_string(*m)});
    }
  }
  const bool is_wide =
      !values.empty() && !head.column({"m", "mode", "value"}) && PointColumns::are_named(head);
  points = PointColumns::find(head, !is_wide);
  if (!is_wide) values = {{points.value.value_or(0), ""}};
}

void RowLayout::find_block_columns(const TextTable& head) {
  std::vector<std::size_t> numbers;
  for (std::size_t k = 0; k < head.width; ++k) {
    if (is_number_cell(head.rows[0].cell(k))) numbers.push_back(k);
  }
  if (PointColumns::are_named(head)) {
    points = PointColumns::find(head, false);
    // pandas writes the number of each row first.
    std::erase_if(numbers, [&](std::size_t k) {
      return k == points.x || k == points.y || k == points.m || (k == 0 && trim(head.heading(0)).empty());
    });
  } else if (numbers.size() >= 3) {
    points = {numbers[0], numbers[1], numbers[2], {}, {}};
    numbers.erase(numbers.begin(), numbers.begin() + 3);
  }
  for (const std::size_t k : numbers) {
    if (const auto entry = entry_in_heading(std::string(trim(head.heading(k))))) {
      values.push_back({k, "", *entry});
    }
  }
  if (!values.empty() && values.size() == numbers.size()) return;
  values.clear();
  const auto row = head.column({"row"});
  const auto column = head.column({"column", "col"});
  const auto value = head.column({"value", "w", "kernel"});
  if (row && column && value) numbers = {*row, *column, *value};
  if (numbers.size() == 3) {
    entry_columns = {row.value_or(numbers[0]), column.value_or(numbers[1])};
    values = {{numbers[2], ""}};
  } else if (numbers.size() == 9 || numbers.size() == block_size) {
    for (const std::size_t entry : corner_entries(numbers.size() == 9 ? 3 : 4)) {
      values.push_back({numbers[values.size()], "", static_cast<std::uint32_t>(entry)});
    }
  } else {
    fail(
        "{} does not read as x, y, m, row, column, value, nor as x, y, m and a block by rows; name the "
        "columns so, or pass --grid for a matrix",
        quote(head.name));
  }
}

bool holds_rows(const TextTable& head, const CheckOptions& options) {
  if (options.stokes > 1) {
    return !options.grid || PointColumns::are_named(head) || looks_like_block_rows(head);
  }
  if (PointColumns::are_named(head) || head.column({"value"})) return true;
  if (!options.grid) {
    const bool has_labels = !head.headers.empty() && head.width > 2 &&
                            std::all_of(head.headers[0].begin() + 1, head.headers[0].end(), is_number_cell);
    return !has_labels && std::ranges::count_if(head.rows[0].cells, is_number_cell) <= 4;
  }
  if (head.width < 3 || head.width > 5 || (head.width == 5 && is_number_cell(head.rows[0].cells[0]))) {
    return false;
  }
  // Records that wrap at three or four numbers look like rows, but do not begin with two nodes.
  Notes ignored;
  const NodeFinder x(*options.grid, ignored);
  const NodeFinder y(options.grid_y.value_or(*options.grid), ignored);
  const std::size_t first = is_number_cell(head.rows[0].cells[0]) ? 0 : 1;
  const auto is_at_nodes = [&](const TableRow& row) {
    return x.find(cell_value(row, first)) != nullptr && y.find(cell_value(row, first + 1)) != nullptr;
  };
  const auto varies = [&](const TableRow& row) { return row.cells[first] != row.cells.back(); };
  return 2 * std::ranges::count_if(head.rows, is_at_nodes) > std::ssize(head.rows) &&
         std::ranges::any_of(head.rows, varies);
}

}  // namespace scatkern::detail::check
