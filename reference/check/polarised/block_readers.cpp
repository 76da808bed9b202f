#include <fmt/ranges.h>

#include <numeric>

#include "io/lists.hpp"
#include "kernel/request.hpp"
#include "numeric/limits.hpp"
#include "reference/check/own_tables.hpp"
#include "reference/check/polarised/blocks.hpp"
#include "reference/point_set.hpp"

namespace scatkern::detail::check {
namespace {

constexpr std::size_t most_block_values = 20'000'000;

void check_value_count(std::size_t count, const std::string& name) {
  if (count > most_block_values) {
    fail("{} has {} values, past the limit of {} with polarisation; check a few modes at a time", quote(name),
         count, most_block_values);
  }
}

class BlockRowReader {
 public:
  BlockRowReader(const TextTable& table, const CheckOptions& options)
      : table_(table), options_(options), is_ours_(!table_kind(table).empty()) {
    blocks_.notes = table.notes;
    find_columns();
    const auto stated = [&](std::string_view key) { return is_ours_ ? table.setting(key) : std::nullopt; };
    blocks_.convention = options.convention.value_or(parse_convention(stated("convention").value_or("mean")));
    if (const auto text = stated("precision")) blocks_.precision = Precision::parse(*text);
    if (const auto text = stated("tol"); text && is_decimal(*text)) {
      blocks_.tolerance = parse_tolerance(*text);
    }
    phases_[""] = options.phases || !stated("phase")
                      ? options.phases
                      : std::make_shared<Phases>(Spec(stated("phase").value_or("")));
    if (options.grid) {
      grids_ = {GridAxis::parse(*options.grid, blocks_.notes),
                GridAxis::parse(options.grid_y.value_or(*options.grid), blocks_.notes)};
    }
  }

  Blocks read() && {
    check_value_count(table_.rows.size() * values_.size(), table_.name);
    const auto texts = std::make_shared<std::vector<std::string>>();
    const std::vector<std::size_t> entries = corner_entries(values_.size() == 9 ? 3 : 4);
    for (const TableRow& row : table_.rows) {
      const auto whole = [&](std::size_t column, int least, int most) {
        return parse_whole(table_.text(row, column), table_.place(row, column), least, most);
      };
      const int m =
          m_ ? whole(*m_, 0, limits::polarised_terms) : options_.modes.value_or(std::vector{0}).front();
      const std::uint32_t site = site_of(row);
      for (std::size_t k = 0; k < values_.size(); ++k) {
        const std::string& text = table_.text(row, values_[k]);
        if (!is_number_cell(text)) static_cast<void>(table_.number(row, values_[k]));
        const std::size_t entry =
            indices_.empty() ? entries[k]
                             : static_cast<std::size_t>(
                                   (4 * (whole(indices_[0], first_index_, first_index_ + 3) - first_index_)) +
                                   whole(indices_[1], first_index_, first_index_ + 3) - first_index_);
        blocks_.values.push_back({site, m, entry, number_value(text), error_ ? cell_value(row, *error_) : 0});
        blocks_.printing.add(text);
        texts->push_back(text);
      }
    }
    blocks_.text = [texts](std::size_t n) { return (*texts)[n]; };
    blocks_.cosine_digits = grids_.empty() ? cosines_.shortest_digits : grids_[0].digits;
    return std::move(blocks_);
  }

 private:
  void find_columns() {
    std::vector<std::size_t> numbers;
    for (std::size_t k = 0; k < table_.width; ++k) {
      if (is_number_cell(table_.rows[0].cell(k))) numbers.push_back(k);
    }
    if (PointColumns::are_named(table_)) {
      const PointColumns named = PointColumns::find(table_, false);
      cosines_at_ = {named.x, named.y};
      m_ = named.m;
      phase_ = named.phase;
      // pandas writes the number of each row first.
      std::erase_if(numbers, [&](std::size_t k) {
        return k == named.x || k == named.y || k == m_ || (k == 0 && trim(table_.heading(0)).empty());
      });
    } else if (numbers.size() >= 3) {
      cosines_at_ = {numbers[0], numbers[1]};
      m_ = numbers[2];
      numbers.erase(numbers.begin(), numbers.begin() + 3);
    }
    if (!m_ && options_.modes && options_.modes->size() > 1) {
      fail("{} has no column 'm', so --m must be one mode", quote(table_.name));
    }
    find_values(numbers);
  }

  void find_values(const std::vector<std::size_t>& numbers) {
    const auto row = table_.column({"row"});
    const auto column = table_.column({"column", "col"});
    const auto value = table_.column({"value", "w", "kernel"});
    if (row && column && value) {
      indices_ = {*row, *column};
      values_ = {*value};
    } else if (numbers.size() == 3) {
      indices_ = {row.value_or(numbers[0]), column.value_or(numbers[1])};
      values_ = {numbers[2]};
    } else if (numbers.size() == 9 || numbers.size() == block_size) {
      values_ = numbers;
    } else {
      fail(
          "{} does not read as x, y, m, row, column, value, nor as x, y, m and a block by rows; name the "
          "columns so, or pass --grid for a matrix",
          quote(table_.name));
    }
    if (is_ours_ && !options_.tolerance) error_ = table_.column({"error"});
    if (!indices_.empty() && std::ranges::any_of(table_.rows, [&](const TableRow& own) {
          return cell_value(own, indices_[0]) == 0;
        })) {
      first_index_ = 0;
      blocks_.notes.push_back(quote(table_.name) +
                              ": the rows and columns of a block are taken to count from 0");
    }
  }

  /// With a grid, a rounded cosine stands for its node.
  Direction direction(const TableRow& row, std::size_t axis) {
    const std::string& text = table_.text(row, cosines_at_[axis]);
    static_cast<void>(parse_cosine(text, table_.place(row, cosines_at_[axis])));
    cosines_.add(text);
    const double cosine = number_value(text);
    if (grids_.empty()) return {cosine, {}, text};
    const Direction& node = *std::ranges::min_element(
        grids_[axis].directions, {}, [&](const Direction& own) { return abs(own.cosine - cosine); });
    if (abs(node.cosine - cosine) > 1e-3) {
      fail("{} is {}, which is no node of the grid; check --grid", table_.place(row, cosines_at_[axis]),
           cosine);
    }
    return node;
  }

  std::uint32_t site_of(const TableRow& row) {
    const std::string spec = phase_ ? row.cell(*phase_) : "";
    const auto [found, is_new] =
        sites_.try_emplace(fmt::format("{} {} {}", row.cell(cosines_at_[0]), row.cell(cosines_at_[1]), spec),
                           blocks_.sites.size());
    if (!is_new) return found->second;
    std::shared_ptr<Phases>& phases = phases_[spec];
    if (!phases && spec.empty()) {
      fail("{} has no column 'phase'; add one, or pass --phase", quote(table_.name));
    }
    if (!phases) phases = std::make_shared<Phases>(Spec(spec));
    blocks_.sites.push_back({phases, direction(row, 0), direction(row, 1)});
    return found->second;
  }

  const TextTable& table_;
  const CheckOptions& options_;
  bool is_ours_;
  Blocks blocks_;
  std::array<std::size_t, 2> cosines_at_{};
  std::optional<std::size_t> m_, phase_, error_;
  std::vector<std::size_t> indices_;  ///< of the row and the column
  std::vector<std::size_t> values_;
  int first_index_ = 1;
  std::vector<GridAxis> grids_;
  Printing cosines_;
  std::map<std::string, std::shared_ptr<Phases>> phases_;
  std::map<std::string, std::uint32_t> sites_;
};

/// An order of the axes m (mode), i, j, r (row) and c (column), the slowest first. A blank ends an axis of
/// the array.
struct AxisOrder {
  std::string_view letters;
  std::string_view words;
};

constexpr std::array<AxisOrder, 8> axis_orders = {
    {{"m i j r c", ""},
     {"m ir jc", "each mode as one matrix, with a node's Stokes parameters side by side"},
     {"m ri cj", "each mode as one matrix, with all nodes of I first"},
     {"m i r j c", "[mode, i, row, j, column]"},
     {"m r c i j", "[mode, row, column, i, j]"},
     {"i j r c m", "[i, j, row, column, mode]"},
     {"r c i j m", "[row, column, i, j, mode]"},
     {"ir jc m", "each mode as one matrix, with the mode last"}}};

/// The strides of m, i, j, r and c; nothing if the array has another shape. Text has any.
std::optional<std::array<std::size_t, 5>> strides_in(const Numbers& numbers, std::string_view order,
                                                     const std::array<std::size_t, 5>& sizes) {
  constexpr std::string_view names = "mijrc";
  std::vector<std::string_view> axes = split(order, ' ');
  std::vector<std::size_t> shape;
  for (const std::string_view axis : axes) {
    shape.push_back(1);
    for (const char letter : axis) shape.back() *= sizes[names.find(letter)];
  }
  std::vector<std::size_t> given = numbers.shape;
  std::erase(given, 1);
  std::erase(shape, 1);
  if (!numbers.shape.empty() && shape != given) return {};
  if (!numbers.axes_reversed) std::ranges::reverse(axes);
  std::array<std::size_t, 5> strides{};
  std::size_t stride = 1;
  for (const std::string_view axis : axes) {
    for (std::size_t k = axis.size(); k-- > 0;) {
      strides[names.find(axis[k])] = std::exchange(stride, stride * sizes[names.find(axis[k])]);
    }
  }
  return strides;
}

/// `empty` has all but the values.
Blocks blocks_in(Blocks empty, const Numbers& numbers, const std::vector<int>& modes, int stokes,
                 const std::array<std::size_t, 5>& strides) {
  const auto places = std::make_shared<std::vector<std::size_t>>();
  const std::vector<std::size_t> entries = corner_entries(stokes);
  for (std::size_t k = 0; k < modes.size(); ++k) {
    for (std::uint32_t site = 0; site < empty.sites.size(); ++site) {
      for (const std::size_t entry : entries) {
        const std::array<std::size_t, 5> index = {k, site / empty.y.size(), site % empty.y.size(), entry / 4,
                                                  entry % 4};
        const std::size_t place =
            std::inner_product(index.begin(), index.end(), strides.begin(), std::size_t{0});
        empty.values.push_back({site, modes[k], entry, numbers.value(place)});
        if (numbers.text) places->push_back(place);
      }
    }
  }
  if (numbers.text) empty.text = [places, text = numbers.text](std::size_t n) { return text((*places)[n]); };
  return empty;
}

}  // namespace

Blocks read_block_rows(const TextTable& table, const CheckOptions& options) {
  return BlockRowReader(table, options).read();
}

bool holds_block_rows(const TextTable& head, const CheckOptions& options) {
  if (!options.grid || PointColumns::are_named(head)) return true;
  const auto is_point = [](const TableRow& row) {
    return abs(cell_value(row, 0)) <= 1 && abs(cell_value(row, 1)) <= 1 &&
           row.cell(2).find_first_not_of("0123456789") == std::string::npos;
  };
  return (head.width == 6 || head.width == 12 || head.width == 19) &&
         std::ranges::all_of(head.rows, is_point);
}

std::vector<std::function<Blocks()>> block_readings(const Numbers& numbers, const CheckOptions& options) {
  if (!options.phases || !(options.grid || numbers.x)) {
    fail("{} is a matrix, which says nothing of itself; pass --phase and --grid", quote(numbers.name));
  }
  check_value_count(numbers.count, numbers.name);
  Blocks empty{.printing = numbers.printing,
               .convention = options.convention.value_or(Convention::mean),
               .notes = numbers.notes};
  const GridAxis x =
      options.grid ? GridAxis::parse(*options.grid, empty.notes) : numbers.x.value_or(GridAxis{});
  const GridAxis y = options.grid_y ? GridAxis::parse(*options.grid_y, empty.notes)
                                    : (options.grid ? x : numbers.y.value_or(x));
  empty.x = x.directions;
  empty.y = y.directions;
  empty.cosine_digits = x.digits;
  const auto stokes = static_cast<std::size_t>(options.stokes);
  const std::size_t plane = empty.x.size() * empty.y.size() * stokes * stokes;
  std::vector<int> modes(numbers.count / plane);
  std::iota(modes.begin(), modes.end(), 0);
  modes = options.modes.value_or(modes);
  if (!options.modes) {
    empty.notes.push_back(
        fmt::format("the modes are taken as 0 to {}; --m names others", std::ssize(modes) - 1));
  }
  const bool fits = !modes.empty() && modes.size() * plane == numbers.count;
  for (std::size_t at = 0; fits && at < empty.x.size() * empty.y.size(); ++at) {
    empty.sites.push_back({options.phases, empty.x[at / empty.y.size()], empty.y[at % empty.y.size()]});
  }
  std::vector<std::function<Blocks()>> readings;
  for (const auto& [letters, words] : axis_orders) {
    const auto strides =
        strides_in(numbers, letters, {modes.size(), empty.x.size(), empty.y.size(), stokes, stokes});
    if (!fits || !strides) continue;
    Blocks own = empty;
    if (!words.empty()) own.notes.push_back(fmt::format("the axes are taken as {}", words));
    readings.emplace_back(
        [=, count = options.stokes] { return blocks_in(own, numbers, modes, count, *strides); });
  }
  if (readings.empty()) {
    fail(
        "{} has {} numbers{}, which are not [mode, i, j, row, column] for {} by {} nodes and {} Stokes "
        "parameters; check --grid, --m and --stokes",
        quote(numbers.name), numbers.count,
        numbers.shape.empty() ? "" : fmt::format(" of the shape {}", fmt::join(numbers.shape, " by ")),
        empty.x.size(), empty.y.size(), stokes);
  }
  return readings;
}

}  // namespace scatkern::detail::check
