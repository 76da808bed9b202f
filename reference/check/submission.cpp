#include "reference/check/submission.hpp"

#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <numeric>
#include <set>

#include "io/lists.hpp"
#include "io/npy.hpp"
#include "io/row_format.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/format.hpp"

#include "reference/tables/table_job.hpp"

namespace scatkern::detail {
namespace {

TextTable table_from_json(const std::string& text, const std::string& name) {
  using Json = nlohmann::ordered_json;

  const Json json = Json::parse(text, nullptr, false);
  if (!json.is_object() || !json.contains("rows") || !json["rows"].is_array() || json["rows"].empty()) {
    fail("{} is not a whole JSON table of scatkern's; write it again, or give CSV", quote(name));
  }
  const auto plain = [](const Json& item) {
    if (item.is_string()) return item.get<std::string>();
    return item.is_primitive() ? item.dump() : std::string();
  };
  TextTable table;
  table.name = name;
  for (const auto& item : json.items()) table.titles.push_back(item.key() + ": " + plain(item.value()));
  std::vector<std::string>& header = table.headers.emplace_back();
  for (const auto& item : json["rows"].front().items()) header.push_back(item.key());
  table.width = header.size();
  for (const Json& entry : json["rows"]) {
    TableRow& row = table.rows.emplace_back(TableRow{table.titles.size() + table.rows.size() + 2, {}});
    for (const std::string& key : header) row.cells.push_back(entry.contains(key) ? plain(entry[key]) : "");
  }
  return table;
}

std::optional<std::string> phase_of(const TextTable& table, const CheckOptions& options) {
  return options.phase || table_kind(table).empty() ? options.phase : table.setting("phase");
}

/// Takes values as [mode, i, j], and gives them point by point.
Submission matrix_submission(const std::vector<std::size_t>& shape, std::vector<std::string> values,
                             const std::optional<std::string>& phase, const CheckOptions& options) {
  if (!phase) fail("{} does not say which phase function it is of; pass --phase", quote(options.path));
  if (!options.grid) {
    fail("{} holds a matrix; pass its nodes with --grid, such as --grid gauss:{}", quote(options.path),
         shape.back());
  }
  std::vector<std::string> notes;
  std::vector<Coordinate> x = grid_coordinates(parse_grid(*options.grid, notes), 0);
  std::vector<Coordinate> y = options.grid_y ? grid_coordinates(parse_grid(*options.grid_y, notes), 0) : x;
  const std::size_t size = x.size() * y.size();
  if (shape.size() < 2 || shape.size() > 3 || shape.back() != y.size() || values.empty() ||
      values.size() % size != 0 || (shape.size() == 3 && shape[1] != x.size())) {
    fail("{} has the shape {}, which is no stack of {} by {} matrices; check --grid", quote(options.path),
         fmt::join(shape, " x "), x.size(), y.size());
  }
  std::vector<int> modes(values.size() / size);
  std::iota(modes.begin(), modes.end(), 0);
  if (options.modes && options.modes->size() != modes.size()) {
    fail("{} holds {} matrices, but --m lists {} modes; give one for each", quote(options.path), modes.size(),
         options.modes->size());
  }
  if (!options.modes && modes.size() > 1) {
    notes.push_back(fmt::format("the matrices are taken as m = 0:{}; --m says otherwise", modes.back()));
  }
  std::vector<std::string> by_point(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    by_point[((k % size) * modes.size()) + (k / size)] = std::move(values[k]);
  }
  const Printing printing = Printing::of(by_point);
  return {PointSet::of_grids(*phase, std::move(x), std::move(y), options.modes.value_or(modes)),
          std::move(by_point),
          printing,
          {},
          options.convention.value_or(Convention::mean),
          std::move(notes)};
}

const std::string& submitted_number(const TextTable& table, const TableRow& row, std::size_t column) {
  const std::string& cell = table.text(row, column);
  if (!is_number_cell(cell)) static_cast<void>(table.number(row, column));
  return cell;
}

/// Replaces rounded cosines in a table by the grid's own, in full.
void snap_to_grid(TextTable& table, std::size_t column, const std::string& grid,
                  std::vector<std::string>& notes) {
  const std::vector<Coordinate> nodes = grid_coordinates(parse_grid(grid, notes), 60);
  std::vector<double> places;
  places.reserve(nodes.size());
  for (const Coordinate& node : nodes) places.push_back(node.node.rounded<double>());
  for (TableRow& row : table.rows) {
    const double given = round_to<double>(table.number(row, column));
    auto nearest = std::ranges::lower_bound(places, given);
    if (nearest == places.end() || (nearest != places.begin() && given - *(nearest - 1) < *nearest - given)) {
      --nearest;
    }
    if (abs(*nearest - given) > 1e-3) {
      fail("{} is {}, which is no node of the grid {}; check --grid", table.place(row, column), given, grid);
    }
    row.cells[column] = nodes[static_cast<std::size_t>(nearest - places.begin())].text;
  }
}

Submission row_submission(TextTable table, const CheckOptions& options) {
  const PointColumns columns = PointColumns::find(table, true);
  if (!columns.m && options.modes && options.modes->size() > 1) {
    fail("{} has no column 'm', so --m must be one mode", quote(table.name));
  }
  std::vector<std::string> values;
  std::vector<std::string> cosines;
  for (const TableRow& row : table.rows) {
    values.push_back(submitted_number(table, row, columns.value.value_or(0)));
    cosines.insert(cosines.end(), {table.text(row, columns.x), table.text(row, columns.y)});
  }
  std::vector<std::string> notes;
  if (options.grid) {
    snap_to_grid(table, columns.x, *options.grid, notes);
    snap_to_grid(table, columns.y, options.grid_y.value_or(*options.grid), notes);
  }
  const auto stated = table_kind(table).empty() ? std::nullopt : table.setting("convention");
  const Printing printing = Printing::of(values);
  return {PointSet::of_table(table, columns, columns.phase ? options.phase : phase_of(table, options),
                             options.modes),
          std::move(values),
          printing,
          options.grid ? std::nullopt : std::optional(Printing::of(cosines)),
          options.convention.value_or(stated ? parse_convention(*stated) : Convention::mean),
          std::move(notes)};
}

}  // namespace

Printing Printing::of(const std::vector<std::string>& numbers) {
  Printing printing;
  std::set<int> decimals;

  for (const std::string& number : numbers) {
    if (!is_decimal(number)) continue;
    const std::size_t mark = number.find_first_of("eE");
    std::string figures = number.substr(0, mark);
    const std::size_t point = figures.find('.');
    decimals.insert(mark == std::string::npos && point != std::string::npos
                        ? static_cast<int>(figures.size() - point) - 1
                        : -1);
    std::erase_if(figures, [](char c) { return c < '0' || c > '9'; });
    figures.erase(0, figures.find_first_not_of('0'));
    printing.digits = std::max(printing.digits, static_cast<int>(figures.size()));
    printing.shortest_digits =
        std::max(printing.shortest_digits, static_cast<int>(figures.find_last_not_of('0') + 1));
  }
  if (decimals.size() == 1 && *decimals.begin() >= 0) printing.decimals = *decimals.begin();
  return printing;
}

Mpfr Printing::half_unit(const Mpfr& number) const {
  if (decimals) return pow(Mpfr(10), -*decimals) / 2;
  if (number == 0 || !isfinite(number)) return 0;
  const auto leading = static_cast<int>(floor((log_abs(number) / std::numbers::ln10) + 1e-12));
  return pow(Mpfr(10), leading + 1 - digits) / 2;
}

TextTable read_any_table(std::string_view bytes, const std::string& name) {
  const std::string text = decode_text(bytes, name);
  return trim(text, " \t\n").starts_with('{') ? table_from_json(text, name) : parse_table(text, name);
}

std::string table_kind(const TextTable& table) {
  const std::string format = table.setting("format").value_or("");
  const std::vector<std::string_view> words = split(format, ' ');
  if (words.size() != 2 || !words[0].starts_with("scatkern-")) return {};
  if (parse_whole(words[1], "the format version", 1, 1'000'000) > table_format_version) {
    fail("{} has format version {}, and this program reads up to {}; update scatkern", quote(table.name),
         words[1], table_format_version);
  }
  return std::string(words[0]);
}

Submission read_submission(const TextTable& table, const CheckOptions& options) {
  std::vector<std::string> notes;
  const bool has_names = table.column({"x", "mu", "value"}).has_value();
  const std::size_t columns =
      options.grid ? parse_grid(options.grid_y.value_or(*options.grid), notes).size() : 0;
  if (!options.grid || has_names || (table.width != columns && table.width <= 4)) {
    return row_submission(table, options);
  }
  std::vector<std::string> values;
  for (const TableRow& row : table.rows) {
    for (std::size_t k = 0; k < table.width; ++k) values.push_back(submitted_number(table, row, k));
  }
  return matrix_submission({table.rows.size(), table.width}, std::move(values), phase_of(table, options),
                           options);
}

Submission read_npy_submission(std::string_view bytes, const CheckOptions& options) {
  const NpyArray array = parse_npy(bytes, options.path);
  if (array.shape.size() < 2) {
    fail("{} has {} dimensions; save a matrix, or a stack as [mode, i, j]", quote(options.path),
         array.shape.size());
  }
  std::vector<std::string> values;
  values.reserve(array.values.size());
  for (const double value : array.values) values.push_back(std::isnan(value) ? "nan" : value_text(value));
  Submission submission = matrix_submission(array.shape, std::move(values), options.phase, options);
  // Half a unit in the sixth digit covers the rounding to float32, whatever the leading digit.
  submission.printing = {array.single_precision ? 6 : 17, {}, 17};
  return submission;
}

}  // namespace scatkern::detail
