#include "reference/check/reading/rows.hpp"

#include <unordered_map>

#include "io/lists.hpp"
#include "kernel/request.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "reference/check/reading/open_table.hpp"

namespace scatkern::detail::check {
namespace {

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
    std::uint32_t entry = 0;
    for (const std::size_t column : layout_.entry_columns) {
      const std::string_view text = row.cells[column];
      const int first = layout_.first_index;
      entry = (4 * entry) + indices_[index_texts_.of(text, [&] {
                indices_.push_back(static_cast<std::uint32_t>(
                    parse_whole(text, head_.place(row.copy(), column), first, first + 3) - first));
              })];
    }
    for (const RowLayout::ValueColumn& own : layout_.values) {
      const std::string_view mode = columns.m ? row.cells[*columns.m] : own.mode;
      const std::uint32_t k = modes_.of(mode, [&] {
        batch_.modes.push_back(parse_whole(
            mode, head_.place(row.copy(), columns.m.value_or(0)) + ", the mode m,", 0, limits::mode));
      });
      places_.push_back({i, j, k, entry + own.entry});
      values_.push_back(number_value(row.cells[own.column]));
      if (with_text) texts_.emplace_back(row.cells[own.column]);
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
  Numbering index_texts_;
  std::vector<std::uint32_t> indices_;  ///< of a row or a column in a block, from 0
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
    std::vector<std::size_t> numbers = value_columns();
    std::ranges::copy(layout_.entry_columns, std::back_inserter(numbers));
    numbers.insert(numbers.end(),
                   {columns.x, columns.y, columns.m.value_or(columns.x), layout_.error.value_or(columns.x)});
    for (const std::size_t column : numbers) {
      if (!is_number_cell(head.rows[0].cell(column))) static_cast<void>(head.number(head.rows[0], column));
    }
    Printing cosines;
    Notes of_phases;
    std::shared_ptr<Phases> last;
    const auto visit = [&](const RowView& row) {
      for (const RowLayout::ValueColumn& own : layout_.values) submission.printing.add(row.cells[own.column]);
      for (const std::size_t column : layout_.entry_columns) {
        if (number_value(row.cells[column]) == 0) count_from_zero();
        largest_index_ = max(largest_index_, number_value(row.cells[column]));
      }
      cosines.add(row.cells[columns.x]);
      cosines.add(row.cells[columns.y]);
      const std::shared_ptr<Phases>& phases = phases_of(row);
      if (std::exchange(last, phases) != phases) add_new_notes(of_phases, phases->notes(submission.stokes));
    };
    std::ranges::copy(stream_.for_each_row(visit, value_columns()), std::back_inserter(submission.notes));
    std::ranges::copy(of_phases, std::back_inserter(submission.notes));
    submission.cosine_digits = layout_.x_nodes && layout_.y_nodes
                                   ? max(layout_.x_nodes->axis().digits, layout_.y_nodes->axis().digits)
                                   : cosines.shortest_digits;
  }

  /// Whether the indices in a block, which are taken from 1, would all be in range from 0 too.
  [[nodiscard]] bool may_count_from_zero(int stokes) const {
    return !layout_.entry_columns.empty() && layout_.first_index == 1 && largest_index_ < stokes;
  }
  void count_from_zero() { layout_.first_index = 0; }
  [[nodiscard]] bool counts_from_zero() const { return layout_.first_index == 0; }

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
    stream_.for_each_row(add, value_columns());
    flush(1);
  }

 private:
  /// So many are kept at a time; a sweep of a parameter has one in each row.
  static constexpr std::size_t most_phases = 1000;

  [[nodiscard]] std::vector<std::size_t> value_columns() const {
    std::vector<std::size_t> columns;
    for (const RowLayout::ValueColumn& own : layout_.values) columns.push_back(own.column);
    return columns;
  }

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
  double largest_index_ = 0;
  std::map<std::string, std::shared_ptr<Phases>, std::less<>> phases_;
};

}  // namespace

std::vector<Submission> read_rows(const TableStream& stream, const CheckOptions& options) {
  const TextTable& head = stream.head();
  Submission submission;
  submission.stokes = options.stokes;
  const auto reader = std::make_shared<RowReader>(stream, options, submission.notes);
  reader->survey(submission);
  const auto stated = [&](std::string_view key) {
    return table_kind(head).empty() ? std::nullopt : head.setting(key);
  };
  submission.convention =
      options.convention.value_or(parse_convention(stated("convention").value_or("mean")));
  if (const auto text = stated("precision")) submission.precision = Precision::parse(*text);
  if (const auto text = stated("tol"); text && is_decimal(*text)) {
    submission.tolerance = parse_tolerance(*text);
  }
  std::vector<std::shared_ptr<RowReader>> readers = {reader};
  if (reader->may_count_from_zero(options.stokes) && table_kind(head).empty()) {
    readers.emplace_back(std::make_shared<RowReader>(*reader))->count_from_zero();
  }
  std::vector<Submission> readings(readers.size(), submission);
  for (std::size_t k = 0; k < readers.size(); ++k) {
    readings[k].for_each_batch = std::bind_front(&RowReader::for_each_batch, readers[k]);
    if (!readers[k]->counts_from_zero()) continue;
    readings[k].notes.emplace_back(quote(head.name) +
                                   ": the rows and columns of a block are taken to count from 0");
  }
  return readings;
}

}  // namespace scatkern::detail::check
