#include "reference/check/reading/rows.hpp"

#include <unordered_map>

#include "io/lists.hpp"
#include "io/text_file.hpp"
#include "kernel/request.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "reference/check/own_tables.hpp"
#include "reference/point_set.hpp"

namespace scatkern::detail::check {
namespace {

/// Rounded cosines in rows are replaced by a grid's own.
class NodeFinder {
 public:
  NodeFinder(std::string grid, Notes& notes) : grid_(std::move(grid)), axis_(GridAxis::parse(grid_, notes)) {
    std::ranges::sort(axis_.directions, {}, &Direction::cosine);
  }

  /// Null if no node is as near as three printed decimals would be.
  [[nodiscard]] const Direction* find(double cosine) const {
    const std::vector<Direction>& nodes = axis_.directions;
    auto nearest = std::ranges::lower_bound(nodes, cosine, {}, &Direction::cosine);
    if (nearest == nodes.end() ||
        (nearest != nodes.begin() && cosine - (nearest - 1)->cosine < nearest->cosine - cosine)) {
      --nearest;
    }
    return abs(nearest->cosine - cosine) <= 1e-3 ? &*nearest : nullptr;
  }

  [[nodiscard]] const std::string& name() const { return grid_; }
  [[nodiscard]] const GridAxis& axis() const { return axis_; }

 private:
  std::string grid_;
  GridAxis axis_;
};

/// Numbers the distinct texts of a column as they come.
class Numbering {
 public:
  /// Calls `add` for a text that is new.
  template <class Add>
  std::uint32_t of(std::string_view text, const Add& add) {
    if (text == last_ && !numbers_.empty()) return last_number_;
    last_ = text;
    const auto [entry, is_new] = numbers_.try_emplace(last_, static_cast<std::uint32_t>(numbers_.size()));
    if (is_new) add();
    return last_number_ = entry->second;
  }

 private:
  std::unordered_map<std::string, std::uint32_t> numbers_;
  std::string last_;
  std::uint32_t last_number_ = 0;
};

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

/// What each column of the rows holds.
struct RowLayout {
  PointColumns points{};
  /// One column, or one for each mode that the headings name.
  std::vector<std::size_t> values;
  std::vector<std::string> modes;
  std::optional<std::size_t> error;
  std::shared_ptr<Phases> phases;  ///< for rows that name none
  std::optional<NodeFinder> x_nodes;
  std::optional<NodeFinder> y_nodes;

  RowLayout(const TextTable& head, const CheckOptions& options, Notes& notes) {
    for (std::size_t k = 0; !head.headers.empty() && k < head.headers[0].size(); ++k) {
      if (const std::optional<int> m = mode_in_heading(head.headers[0][k])) {
        values.push_back(k);
        modes.push_back(std::to_string(*m));
      }
    }
    const bool is_wide =
        !values.empty() && !head.column({"m", "mode", "value"}) && PointColumns::are_named(head);
    points = PointColumns::find(head, !is_wide);
    if (!is_wide) {
      if (!points.m && options.modes && options.modes->size() > 1) {
        fail("{} has no column 'm', so --m must be one mode", quote(head.name));
      }
      values = {points.value.value_or(0)};
      modes = {std::to_string(options.modes ? options.modes->front() : 0)};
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
};

/// The rows of one phase function since the last batch.
class RowBatch {
 public:
  RowBatch(const TextTable& head, const RowLayout& layout, std::shared_ptr<Phases> phases)
      : head_(head), layout_(layout), batch_{std::move(phases)} {}

  void add(const RowView& row, bool with_text) {
    const PointColumns& columns = layout_.points;
    const std::uint32_t i =
        x_.of(row.cells[columns.x], [&] { batch_.x.push_back(direction(row, columns.x, layout_.x_nodes)); });
    const std::uint32_t j =
        y_.of(row.cells[columns.y], [&] { batch_.y.push_back(direction(row, columns.y, layout_.y_nodes)); });
    for (std::size_t v = 0; v < layout_.values.size(); ++v) {
      const std::string_view mode = columns.m ? row.cells[*columns.m] : layout_.modes[v];
      const std::uint32_t k = modes_.of(mode, [&] {
        batch_.modes.push_back(parse_whole(
            mode, head_.place(row.copy(), columns.m.value_or(0)) + ", the mode m,", 0, limits::mode));
      });
      places_.push_back({i, j, k});
      values_.push_back(number_value(row.cells[layout_.values[v]]));
      if (with_text) texts_.emplace_back(row.cells[layout_.values[v]]);
      if (layout_.error) errors_.emplace_back(row.cells[*layout_.error]);
    }
  }

  void hand_to(const BatchVisitor& visit, double done) {
    batch_.size = places_.size();
    batch_.place = [this](std::size_t n) { return places_[n]; };
    batch_.value = [this](std::size_t n) { return values_[n]; };
    if (!texts_.empty()) batch_.text = [this](std::size_t n) { return texts_[n]; };
    if (!errors_.empty()) batch_.stated_error = [this](std::size_t n) { return errors_[n]; };
    batch_.done = done;
    visit(batch_);
  }

 private:
  [[nodiscard]] Direction direction(const RowView& row, std::size_t column,
                                    const std::optional<NodeFinder>& nodes) const {
    const std::string_view text = row.cells[column];
    const double cosine = number_value(text);
    if (!(abs(cosine) < 1)) {
      const std::string_view order =
          PointColumns::are_named(head_) ? "" : " (without headings, the columns are x, y, m, value)";
      static_cast<void>(parse_cosine(text, head_.place(row.copy(), column).append(order)));
    }
    if (!nodes) return {cosine, {}, std::string(text)};
    const Direction* const node = nodes->find(cosine);
    if (node == nullptr) {
      fail("{} is {}, which is no node of the grid {}; check --grid", head_.place(row.copy(), column), cosine,
           nodes->name());
    }
    return *node;
  }

  const TextTable& head_;
  const RowLayout& layout_;
  Batch batch_;
  Numbering x_;
  Numbering y_;
  Numbering modes_;
  std::vector<Place> places_;
  std::vector<double> values_;
  std::vector<std::string> texts_;
  std::vector<std::string> errors_;
};

class RowReader {
 public:
  RowReader(const TableStream& stream, const CheckOptions& options, Notes& notes)
      : stream_(stream), layout_(stream.head(), options, notes) {}

  /// The first pass: how the numbers are printed, and whether each row is whole.
  void survey(Submission& submission) {
    const TextTable& head = stream_.head();
    const PointColumns& columns = layout_.points;
    // Every row has the pattern of the first.
    std::vector<std::size_t> numbers = layout_.values;
    numbers.insert(numbers.end(),
                   {columns.x, columns.y, columns.m.value_or(columns.x), layout_.error.value_or(columns.x)});
    for (const std::size_t column : numbers) {
      if (!is_number_cell(head.rows[0].cell(column))) static_cast<void>(head.number(head.rows[0], column));
    }
    Printing cosines;
    Notes of_phases;
    std::shared_ptr<Phases> last;
    const auto visit = [&](const RowView& row) {
      for (const std::size_t column : layout_.values) submission.printing.add(row.cells[column]);
      cosines.add(row.cells[columns.x]);
      cosines.add(row.cells[columns.y]);
      const std::shared_ptr<Phases>& phases = phases_of(row);
      if (std::exchange(last, phases) != phases) add_new_notes(of_phases, phases->notes(1));
    };
    std::ranges::copy(stream_.for_each_row(visit, layout_.values.back()),
                      std::back_inserter(submission.notes));
    std::ranges::copy(of_phases, std::back_inserter(submission.notes));
    submission.cosine_digits = layout_.x_nodes && layout_.y_nodes
                                   ? max(layout_.x_nodes->axis().digits, layout_.y_nodes->axis().digits)
                                   : cosines.shortest_digits;
  }

  void for_each_batch(bool with_text, const BatchVisitor& visit) {
    // With a cosine of its own in each row, a batch of this size takes about 150 MB.
    const std::size_t most_values = with_text ? 1U << 16U : 1U << 18U;
    std::vector<RowBatch> batches;
    std::map<const Phases*, std::size_t> batch_of;
    std::size_t values = 0;
    const auto flush = [&](double done) {
      for (RowBatch& batch : batches) batch.hand_to(visit, done);
      batches.clear();
      batch_of.clear();
      values = 0;
    };
    const auto add = [&](const RowView& row) {
      const std::shared_ptr<Phases>& phases = phases_of(row);
      const auto [entry, is_new] = batch_of.try_emplace(phases.get(), batches.size());
      if (is_new) batches.emplace_back(stream_.head(), layout_, phases);
      batches[entry->second].add(row, with_text);
      values += layout_.values.size();
      if (values >= most_values || batches.size() >= most_phases) flush(row.done);
    };
    stream_.for_each_row(add, layout_.values.back());
    flush(1);
  }

 private:
  /// So many are kept at a time; a sweep of a parameter has one in each row.
  static constexpr std::size_t most_phases = 1000;

  const std::shared_ptr<Phases>& phases_of(const RowView& row) {
    const std::optional<std::size_t>& column = layout_.points.phase;
    const bool is_own = column && *column < row.cells.size() && !row.cells[*column].empty();
    if (!is_own && layout_.phases) return layout_.phases;
    if (!is_own) static_cast<void>(stream_.head().text(row.copy(), column.value_or(0)));
    const std::string_view text = row.cells[column.value_or(0)];
    if (const auto found = phases_.find(text); found != phases_.end()) return found->second;
    if (phases_.size() >= most_phases) phases_.clear();
    try {
      const auto phases = std::make_shared<Phases>(Spec(text));
      return phases_[std::string(text)] = phases;
    } catch (const InputError& error) {
      fail("{}: {}", stream_.head().place(row.copy(), column.value_or(0)), error.what());
    }
  }

  const TableStream& stream_;
  RowLayout layout_;
  std::map<std::string, std::shared_ptr<Phases>, std::less<>> phases_;
};

}  // namespace

bool holds_rows(const TextTable& head, const CheckOptions& options) {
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

Submission read_rows(const TableStream& stream, const CheckOptions& options) {
  const TextTable& head = stream.head();
  Submission submission;
  const auto reader = std::make_shared<RowReader>(stream, options, submission.notes);
  reader->survey(submission);
  submission.for_each_batch = [reader](bool with_text, const BatchVisitor& visit) {
    reader->for_each_batch(with_text, visit);
  };
  const auto stated = [&](std::string_view key) {
    return table_kind(head).empty() ? std::nullopt : head.setting(key);
  };
  submission.convention =
      options.convention.value_or(parse_convention(stated("convention").value_or("mean")));
  if (const auto text = stated("precision")) submission.precision = Precision::parse(*text);
  if (const auto text = stated("tol"); text && is_decimal(*text)) {
    submission.tolerance = parse_tolerance(*text);
  }
  return submission;
}

}  // namespace scatkern::detail::check
