#include "io/text_file.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/files/moment_lists.hpp"
#include "phase/files/moment_numbers.hpp"
#include "phase/files/other_lines.hpp"

// Where the moments of a table are: in columns, with or without one for l; in rows, after other numbers; or
// in one list that is wrapped over lines.
namespace scatkern::detail {
namespace {

class MomentLayout {
 public:
  MomentLayout(TextTable table, const FileRequest& request)
      : table_(std::make_shared<TextTable>(std::move(table))), request_(request) {}

  PhaseFile read() && {
    if (!request_.column && !request_.skip) stack_pairs(*table_);
    drop_numbers_above();
    find_index();
    const std::optional<std::size_t> first_degree = column_of_first_degree();
    // A matrix with a layout is in columns.
    std::optional<std::size_t> first;
    if (layout().empty()) first = first_degree && !request_.skip ? first_degree : start_of_rows();
    if (first) {
      account_for_strays_among_sets(*table_);
      file_.format = "moments in rows";
      file_.sets = moment_rows(table_, *first, first == first_degree && !request_.start);
      file_.is_convincing = first == first_degree || is_one(at(0, *first));
    } else if (layout().empty() && is_wrapped()) {
      file_.format = "a list of moments, wrapped over lines";
      file_.sets = wrapped_sets(*table_, request_);
    } else {
      read_columns();
    }
    file_.notes = table_->notes;
    return std::move(file_);
  }

 private:
  [[nodiscard]] double at(std::size_t row, std::size_t column) const {
    return cell_value(table_->rows[row], column);
  }
  [[nodiscard]] std::size_t rows() const { return table_->rows.size(); }

  /// Our own tables of a matrix name their layout.
  [[nodiscard]] std::string own_layout() const {
    return table_->setting("format").value_or("").starts_with("scatkern-")
               ? table_->setting("layout").value_or("")
               : "";
  }

  [[nodiscard]] std::string layout() const { return request_.layout.value_or(own_layout()); }

  /// The column that is headed as a1, unless the layout spells the columns out.
  [[nodiscard]] std::optional<std::size_t> headed_first() const {
    for (std::size_t k = 0; k < table_->width && !MatrixLayout::parse(layout()).is_spelt_out; ++k) {
      if (element_headed(heading_of(*table_, k)) == element::a1) return k;
    }
    return {};
  }

  /// a1 need not be the first column of its matrix.
  [[nodiscard]] std::size_t elements_before(std::size_t column) const {
    if (layout().empty()) return 0;
    return column == headed_first() ? headed_elements_before(*table_, column)
                                    : min(column, MatrixLayout::parse(layout()).place_of(element::a1));
  }

  [[nodiscard]] std::size_t first_number() const {
    const std::vector<std::string>& cells = table_->rows[0].cells;
    return static_cast<std::size_t>(std::ranges::find_if(cells, is_number_cell) - cells.begin());
  }

  /// A line of numbers that is as wide as the rows: their count, other settings, or the degrees 0 1 2 3
  /// across.
  void drop_numbers_above() {
    if (rows() < 2) return;
    const std::size_t width = table_->width;
    const bool counts_across =
        width > 3 && at(0, width - 1) >= 2 && at(0, width - 1) < static_cast<double>(width) &&
        at(0, width - 2) == at(0, width - 1) - 1 && at(0, width - 3) == at(0, width - 1) - 2 &&
        at(1, width - 1) < at(0, width - 1) - 1;
    const bool is_above_index =
        width > 1 && rows() > 3 && at(0, 0) != 0 && at(1, 0) == 0 && at(2, 0) == 1 && at(3, 0) == 2;
    const auto count = static_cast<double>(rows());
    const bool is_count = width == 1 && rows() > 3 && at(1, 0) == 1 &&
                          (at(0, 0) == count - 1 || (at(0, 0) == count - 2 && rows() > 4));
    bool are_headings = width > 1 && rows() > 3 && !is_one(at(0, 0)) && at(2, 0) != 2;
    for (std::size_t k = 0; k < width; ++k) are_headings = are_headings && is_one(at(1, k));
    if (are_headings) table_->headers.insert(table_->headers.begin(), table_->rows[0].cells);
    if (counts_across || is_above_index || is_count || are_headings) drop_first_row(*table_);
  }

  /// The column of l is headed so, or counts from 0 or 1. Columns that do not change may stand before it.
  void find_index() {
    if (table_->width < 2) return;
    index_ = table_->column({"l", "ell"});
    const auto counts = [&](std::size_t k) {
      return rows() > 2 && at(1, k) == at(0, k) + 1 && at(2, k) == at(0, k) + 2;
    };
    // A title such as "Haze L" is no header.
    if (index_ && !counts(*index_) && counts(0)) {
      table_->headers.clear();
      index_.reset();
    }
    if (index_ || rows() == 1) {
      if (!index_ && at(0, 0) == 0 && table_->width < 4) index_ = 0;
      return;
    }
    std::size_t k = 0;
    while (k + 2 < table_->width && table_->rows[0].cell(k) == table_->rows[1].cell(k)) ++k;
    if ((at(0, k) == 0 || at(0, k) == 1) && at(1, k) == at(0, k) + 1 &&
        (k == 0 || rows() < 3 || at(2, k) == at(1, k) + 1)) {
      index_ = k;
    }
    if (index_ && index_ == table_->column({"e", "energy", "layer", "wavelength"})) index_.reset();
  }

  /// Headings such as "E a1 a2 a3", as neutron data has: each row is a set that starts at l = 1.
  [[nodiscard]] std::optional<std::size_t> column_of_first_degree() const {
    if (index_ || request_.column || table_->width < 3) return {};
    const std::size_t last = table_->width - 1;
    const std::string name = heading_of(*table_, last);
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    const std::size_t degree = std::strtoul(name.c_str() + digits, nullptr, 10);
    if (digits == 0 || degree < 2 || degree > last) return {};
    const std::size_t first = last + 1 - degree;
    const std::string stem = name.substr(0, digits);
    if (heading_of(*table_, first) != stem + "1" || heading_of(*table_, first - 1) == stem + "0" ||
        is_one(at(0, first))) {
      return {};
    }
    return first;
  }

  /// The column in which each row's moments begin, if each row is a set.
  [[nodiscard]] std::optional<std::size_t> start_of_rows() const {
    if (request_.skip && std::cmp_greater_equal(*request_.skip, table_->width)) {
      fail("{} has {} columns, so skip={} leaves none", quote(table_->name), table_->width, *request_.skip);
    }
    if (request_.skip) return *request_.skip;
    if (request_.column || (index_ && rows() < 3 && table_->width <= most_leads)) return {};
    if (rows() == 1) return is_wrapped() ? std::nullopt : std::optional(start_of_only_row());
    // The last of the leading columns of ones, since an albedo may be 1 too.
    for (std::size_t k = min<std::size_t>(most_leads + 3, table_->width); k-- > 2;) {
      if (std::ranges::all_of(table_->rows,
                              [&](const TableRow& row) { return abs(cell_value(row, k - 2) - 1) < 1e-3; })) {
        return k - 2;
      }
    }
    return {};
  }

  /// A row that starts with another number than 1 may be normalised otherwise, or be led by a wavelength.
  [[nodiscard]] std::size_t start_of_only_row() const {
    const std::size_t first = first_number();
    if (request_.start || is_one(at(0, first))) return first;
    for (std::size_t k = min(first + most_leads + 3, table_->width); k-- > first + 3;) {
      const std::size_t one = k - 2;
      if (at(0, one) != 1) continue;
      bool falls = at(0, first) < 50;
      for (std::size_t j = first; j < one; ++j) falls = falls && at(0, j) > at(0, j + 1);
      const bool is_halved = one == first + 1 && at(0, first) == 0.5;
      if (!falls && !is_halved) return one;
    }
    return first;
  }

  /// One list, or several one after the other, over lines of any length.
  [[nodiscard]] bool is_wrapped() const {
    if (index_ || request_.column || table_->width < 2) return false;
    if (rows() == 1) {
      std::vector<double> row;
      for (std::size_t k = 0; k < table_->width; ++k) row.push_back(at(0, k));
      return ends_in_one_number(*table_) || (is_one(row[0]) && series_starts(row).size() > 1);
    }
    const bool is_short = table_->rows.back().cells.size() < table_->width;
    const bool may_lack_zeroth = request_.start == 1 || (is_short && abs(at(0, 0)) < 1 && at(0, 0) != 0);
    const bool has_title_for_each = table_->width > 2 && table_->subtitles.size() + 1 == rows();
    return (is_one(at(0, 0)) || may_lack_zeroth) && !(at(0, 1) == at(0, 0)) &&
           (has_title_for_each || reads_along_lines(*table_));
  }

  /// Columns that all begin with 1 are a set each. Otherwise the first is the phase function, and the others
  /// are other elements of its matrix.
  [[nodiscard]] std::vector<std::size_t> value_columns() const {
    if (request_.column) return {column_named(*table_, *request_.column)};
    if (!layout().empty()) {
      const std::size_t placed =
          (index_ ? *index_ + 1 : first_number()) + MatrixLayout::parse(layout()).place_of(element::a1);
      return {headed_first().value_or(min(table_->width - 1, placed))};
    }
    if (const auto named = table_->column({"chi", "chi_l", "pmom", "beta", "beta_l", "a1", "alpha1"})) {
      if (std::ranges::count(table_->headers.front(), heading_of(*table_, *named)) < 2) return {*named};
    }
    std::vector<std::size_t> all;
    std::vector<std::size_t> ones;
    for (std::size_t k = index_ ? *index_ + 1 : 0; k < table_->width; ++k) {
      if (is_number_cell(table_->rows[0].cell(k))) all.push_back(k);
      if (is_one(at(0, k))) ones.push_back(k);
    }
    if (all.empty()) {
      fail("{} has no column of moments after that of l; choose one with column=", quote(table_->name));
    }
    const bool are_named = std::ranges::all_of(
        all, [&](std::size_t k) { return wavelength_in(heading_of(*table_, k), true).has_value(); });
    if (ones == all || are_named) return all;
    if (index_ || all.size() == 1 || ones == std::vector{all.front()}) return {all.front()};
    fail(
        "{} has {} columns, and the first does not count l = 0, 1, 2, ...; choose one, as with column={}, or "
        "pass skip= if each row is a set",
        quote(table_->name), table_->width, (ones.empty() ? all.back() : ones.front()) + 1);
  }

  /// Meerhoff's program ends a set with the row l = -1.
  void drop_end_marks() {
    if (!index_) return;
    std::erase_if(table_->rows, [&](const TableRow& row) {
      return cell_value(row, *index_) == -1 && &row != table_->rows.data();
    });
    for (StrayLine& stray : table_->strays) {
      stray.next_row = static_cast<std::size_t>(
          std::ranges::upper_bound(table_->rows, stray.line, {}, &TableRow::line) - table_->rows.begin());
    }
  }

  void refuse_angles_as_index() const {
    if (index_ && !request_.start && names_angle(table_->heading(*index_)) &&
        at(rows() - 1, *index_) == 180) {
      fail("{}: the column that counts from 0 is headed {}, and runs to 180; if it is l, pass start=0",
           quote(table_->name), quote(heading_of(*table_, *index_)));
    }
  }

  void refuse_late_start() const {
    if (index_ && at(0, *index_) != 0 && at(0, *index_) != 1) {
      fail("{} is {}, but the moments must start at l = 0; put the rows in order",
           table_->place(table_->rows[0], *index_), table_->text(table_->rows[0], *index_));
    }
  }

  void read_columns() {
    refuse_angles_as_index();
    drop_end_marks();
    const std::vector<std::size_t> columns = value_columns();
    const std::size_t key = index_.value_or(columns.front());
    refuse_late_start();
    std::vector<double> values;
    for (std::size_t row = 0; row < rows(); ++row) values.push_back(at(row, columns.front()));
    const std::vector<std::size_t> by_numbers =
        index_ || request_.start == 0 ? std::vector<std::size_t>{0} : series_starts(values);
    const auto starts = [&](std::size_t row) {
      return std::ranges::binary_search(by_numbers, row) ||
             (at(row, key) == at(0, key) && (index_ || (table_->rows[row].after_gap && at(0, key) != 0)));
    };
    // With g near 1, a list that has lost its first row starts near 1 too.
    const bool is_whole = index_ ? at(0, key) == 0 || values[0] == 1 : abs(values[0] - 1) < 1e-3;
    account_for_strays(
        *table_, [&](std::size_t row) { return starts(row) && (row > 0 || is_whole); },
        [](std::size_t) { return false; });
    for (std::size_t first = 0, end = 1, block = 1; first < rows(); first = end++, ++block) {
      while (end < rows() && !starts(end)) ++end;
      for (const std::size_t column : columns) {
        DataSet& set = file_.sets.emplace_back(
            column_set(*table_, first, column, index_.value_or(0), columns.size() > 1));
        set.table = block;
        const MomentColumn place{index_,
                                 first,
                                 end,
                                 column,
                                 !layout().empty() || (columns.size() == 1 && !request_.column),
                                 request_.start,
                                 elements_before(column),
                                 own_layout(),
                                 !layout().empty(),
                                 request_.value.has_value()};
        set.load = [table = table_, place](Notes& notes) { return moments_in_column(*table, place, notes); };
      }
    }
    file_.format = index_ ? "columns of l and moments" : "a column of moments";
    file_.has_applied_column = true;
    file_.has_default_column = index_.has_value();
    const bool is_named = index_ && names_degree(table_->heading(*index_));
    const bool counts_on = !index_ || rows() < 3 || at(2, key) == at(1, key) + 1;
    file_.is_convincing = is_named || (is_one(values.front()) && counts_on && !look_like_values(values));
  }

  /// Numbers before the moments of a row, such as the wavelength, the extinction and the albedo.
  static constexpr std::size_t most_leads = 8;

  std::shared_ptr<TextTable> table_;
  const FileRequest& request_;
  std::optional<std::size_t> index_;
  PhaseFile file_{{}, DataKind::moments};
};

}  // namespace

PhaseFile moment_sets(TextTable table, const FileRequest& request) {
  return MomentLayout(std::move(table), request).read();
}

}  // namespace scatkern::detail
