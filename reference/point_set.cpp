#include "reference/point_set.hpp"

#include <boost/crc.hpp>

#include "io/lists.hpp"
#include "io/table_lines.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/spec/description.hpp"

namespace scatkern::detail {
namespace {

/// Text that could be a spec, and is not a row's label.
bool looks_like_spec(const std::string& cell) {
  const std::string lower = lowercase(cell);
  return lower.find('(') != std::string::npos || lower == "isotropic" || lower == "rayleigh" ||
         lower == "multimodal";
}

PointColumns columns_by_position(const TextTable& table, bool with_value) {
  refuse_numbered_header(table, true);
  const TableRow& first = table.rows.front();
  std::vector<std::size_t> numbers;
  std::optional<std::size_t> phase;
  for (std::size_t k = 0; k < first.cells.size(); ++k) {
    const std::string& cell = first.cells[k];
    if (is_number_cell(cell)) numbers.push_back(k);
    if (!phase && looks_like_spec(cell)) phase = k;
  }
  const std::size_t least = with_value ? 3 : 2;
  if (numbers.size() != least && numbers.size() != least + 1) {
    fail("{}, line {}: {} columns of numbers do not read as x, y, m{}; add a header line that names them{}",
         quote(table.name), first.line, numbers.size(), with_value ? ", value" : "",
         with_value ? ", or pass --grid for a matrix" : "");
  }
  return {numbers[0], numbers[1], numbers.size() > least ? std::optional(numbers[2]) : std::nullopt, phase,
          with_value ? std::optional(numbers.back()) : std::nullopt};
}

/// The columns of x and y: by their usual names, or else the only two that are headed as cosines.
std::array<std::optional<std::size_t>, 2> cosine_columns(const TextTable& table) {
  const auto x = table.column({"x", "mu", "mu1", "mu_i"});
  const auto y = table.column({"y", "mu0", "mu2", "mu_j", "mup", "mu_prime"});
  if ((x && y) || table.headers.empty()) return {x, y};
  std::vector<std::size_t> cosines;
  for (std::size_t k = 0; k < table.headers[0].size(); ++k) {
    const std::string name = lowercase(table.headers[0][k]);
    const auto begins = [&](std::string_view start) { return name.starts_with(start); };
    const bool is_cosine = std::ranges::any_of(std::array{"mu", "umu", "cos", "\u03bc", "\u00b5"}, begins);
    if (is_cosine && is_number_cell(table.rows[0].cell(k))) cosines.push_back(k);
  }
  if (cosines.size() != 2) return {x, y};
  return {cosines[0], cosines[1]};
}

/// pandas and R write the number of each row first, under no name.
bool is_row_number(const TextTable& table, std::size_t column) {
  const std::string heading = table.heading(column);
  return column == 0 &&
         (trim(heading).empty() || heading.starts_with("unnamed") || heading.starts_with("index"));
}

}  // namespace

bool PointColumns::are_named(const TextTable& table) {
  const auto [x, y] = cosine_columns(table);
  return x && y;
}

Notes PointColumns::precedence_notes(const TextTable& table, bool has_phase, bool has_modes) const {
  if (!has_phase && !phase) fail("{} has no column 'phase'; add one, or pass --phase", quote(table.name));
  Notes notes;
  if (has_phase && phase) notes.push_back(quote(table.name) + ": its column 'phase' goes before --phase");
  if (has_modes && m) notes.push_back(quote(table.name) + ": its column 'm' goes before --m");
  return notes;
}

PointColumns PointColumns::find(const TextTable& table, bool with_value) {
  const auto [x, y] = cosine_columns(table);
  const auto m = table.column({"m", "mode"});
  if (!x || !y) {
    const PointColumns placed = columns_by_position(table, with_value);
    if ((x && x != placed.x) || (y && y != placed.y) || (m && m != placed.m)) {
      fail("{}: the header does not name the column {}; add it", quote(table.name), x ? "y" : "x");
    }
    return placed;
  }
  PointColumns columns{*x, *y, m, table.column({"phase", "spec"}), {}};
  std::vector<std::size_t> others;
  const std::vector<std::string>& cells = table.rows.front().cells;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (k != x && k != y && k != m && is_number_cell(cells[k]) && !is_row_number(table, k)) {
      others.push_back(k);
    }
  }
  if (!with_value) return columns;
  columns.value = table.column({"value", "p_m", "pm", "p", "kernel"});
  if (!columns.value && others.size() != 1) {
    fail("{}: no column is headed 'value'; name the one to check so", quote(table.name));
  }
  if (!columns.value) columns.value = others.front();
  return columns;
}

std::size_t PointSet::phase_index(const std::string& text) {
  if (const auto found = spec_indices_.find(text); found != spec_indices_.end()) return found->second;
  specs_.emplace_back(text);
  add_new_notes(notes_, notes_of(specs_.back()));
  return spec_indices_[text] = specs_.size() - 1;
}

void PointSet::add(PointRequest point) {
  const std::size_t rows = rows_before_.back() + point.modes.size();
  PointRequest* const last = listed_.empty() ? nullptr : &listed_.back();
  if (last != nullptr && last->phase == point.phase && last->x.text == point.x.text &&
      last->y.text == point.y.text) {
    last->modes.insert(last->modes.end(), point.modes.begin(), point.modes.end());
    rows_before_.back() = rows;
  } else {
    listed_.push_back(std::move(point));
    rows_before_.push_back(rows);
  }
}

PointSet PointSet::of_point(const std::string& phase, const std::string& x, const std::string& y,
                            const std::vector<int>& modes) {
  PointSet set;
  set.add({set.phase_index(phase), {parse_cosine(x, "x"), x}, {parse_cosine(y, "y"), y}, modes});
  return set;
}

PointSet PointSet::of_table(const TextTable& table, const PointColumns& columns,
                            const std::optional<std::string>& phase,
                            const std::optional<std::vector<int>>& modes) {
  PointSet set;
  set.notes_ = table.notes;
  std::ranges::copy(columns.precedence_notes(table, phase.has_value(), modes.has_value()),
                    std::back_inserter(set.notes_));
  set.replace_points(table, columns, phase, modes);
  return set;
}

void PointSet::replace_points(const TextTable& table, const PointColumns& columns,
                              const std::optional<std::string>& phase,
                              const std::optional<std::vector<int>>& modes) {
  listed_.clear();
  rows_before_ = {0};
  constexpr std::size_t most_rows = 200'000'000;
  if (!columns.m && modes && modes->size() * table.rows.size() > most_rows) {
    fail("{} points with {} modes each are past the limit of {} rows; split the job", table.rows.size(),
         modes->size(), most_rows);
  }
  const auto phase_of = [&](const TableRow& row) {
    const bool blank =
        !columns.phase || *columns.phase >= row.cells.size() || row.cells[*columns.phase].empty();
    if (blank && phase) return phase_index(*phase);
    const std::string& text = table.text(row, *columns.phase);
    try {
      return phase_index(text);
    } catch (const InputError& error) {
      fail("{}: {}", table.place(row, *columns.phase), error.what());
    }
  };
  for (const TableRow& row : table.rows) {
    const auto coordinate = [&](std::size_t column) {
      return Coordinate{parse_cosine(table.text(row, column), table.place(row, column)), row.cells[column]};
    };
    std::vector<int> own = modes.value_or(std::vector<int>{0});
    if (columns.m) {
      own = {parse_whole(table.text(row, *columns.m), table.place(row, *columns.m) + ", the mode m,", 0,
                         limits::mode)};
    }
    add({phase_of(row), coordinate(columns.x), coordinate(columns.y), std::move(own)});
  }
}

PointSet PointSet::of_grids(const std::string& phase, std::vector<Coordinate> x, std::vector<Coordinate> y,
                            const std::vector<int>& modes) {
  PointSet set;
  set.phase_index(phase);
  set.x_ = std::move(x);
  set.y_ = std::move(y);
  set.modes_ = modes;
  return set;
}

PointRequest PointSet::at(std::size_t index) const {
  return is_grid() ? PointRequest{0, x_[index / y_.size()], y_[index % y_.size()], modes_} : listed_[index];
}

std::size_t PointSet::rows_before(std::size_t index) const {
  return (is_grid() ? index * modes_.size() : rows_before_[index]) * rows_a_mode();
}

void PointSet::prepare_specs(const std::function<Spec(const Spec&)>& prepare) {
  for (; prepared_specs_ < specs_.size(); ++prepared_specs_) {
    specs_[prepared_specs_] = prepare(specs_[prepared_specs_]);
    add_new_notes(notes_, notes_of(specs_[prepared_specs_]));
  }
}

void PointSet::set_stokes(int stokes) {
  stokes_ = stokes;
  for (; stokes > 1 && polarised_specs_ < specs_.size(); ++polarised_specs_) {
    add_new_notes(notes_, notes_of(specs_[polarised_specs_], stokes));
  }
}

Cells PointSet::key(const PointRequest& point, std::size_t k) const {
  Cells cells = {specs_[point.phase].text(), point.x.text, point.y.text,
                 std::to_string(point.modes[k / rows_a_mode()])};
  const auto entry = static_cast<int>(k % rows_a_mode());
  if (stokes_ > 1) {
    cells.insert(cells.end(), {std::to_string(1 + (entry / stokes_)), std::to_string(1 + (entry % stokes_))});
  }
  return cells;
}

RowFormat with_stokes(RowFormat format, int stokes) {
  if (stokes == 1) return format;
  format.kind += "-stokes";
  format.columns.insert(std::ranges::find(format.columns, "m", &Column::name) + 1, {{"row"}, {"column"}});
  return format;
}

std::string PointSet::digest() const {
  boost::crc_32_type crc;
  const auto add_text = [&](const std::string& text) { crc.process_bytes(text.c_str(), text.size() + 1); };
  const auto add_numbers = [&](const std::vector<Exact>& numbers) {
    for (const Exact& number : numbers) add_text(number.str());
  };
  for (const Spec& spec : specs_) {
    add_text(spec.text());
    for (const Component& component : Access::description(spec).components) {
      add_numbers(component.parameters);
      if (component.table) add_numbers(component.table->angles);
      if (component.table) add_numbers(component.table->values);
      for (std::size_t k = 0; stokes_ > 1 && component.matrix && k < component.matrix->columns.size(); ++k) {
        std::ranges::for_each(component.matrix->columns[k].values, add_text);
      }
    }
  }
  for (const PointRequest& point : listed_) {
    add_text(
        fmt::format("{} {} {} {}", point.phase, point.x.text, point.y.text, whole_list_text(point.modes)));
  }
  for (const Coordinate& x : x_) add_text(x.text);
  add_text(whole_list_text(modes_));
  for (const Coordinate& y : y_) add_text(y.text);
  return fmt::format("{:08x}", crc.checksum());
}

}  // namespace scatkern::detail
