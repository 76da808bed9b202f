#include <map>

#include "io/cells.hpp"
#include "io/text_file.hpp"
#include "phase/files/angle_columns.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/layouts.hpp"
#include "phase/files/other_lines.hpp"

// Where the angles and values of a table are: the angles down a column, with a set in each further column and
// in each run of rows; or across a row or the header, with a set in each further row.
namespace scatkern::detail {
namespace {

bool says_any(const std::string& text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts,
                             [&](std::string_view part) { return text.find(part) != std::string::npos; });
}

bool is_in_decibels(const std::string& heading) {
  const std::vector<std::string> words = words_of(heading);
  return std::ranges::count(words, "db") + std::ranges::count(words, "dbsm") > 0;
}

/// What the headings of the angles and of the values say.
void read_headings(const TextTable& table, const std::string& of_angles, const std::string& of_values,
                   SetNumbers& numbers) {
  const std::string title =
      table.headers.empty() && !table.titles.empty() ? lowercase(table.titles.back()) : "";
  numbers.unit = unit_named_in(of_angles);
  numbers.says_angle = names_angle(of_angles);
  // Over two columns, a title such as "550 nm" or "depth 5" looks like their headings.
  const auto starts_with_letter = [](const std::string& text) {
    return !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0;
  };
  if (!numbers.says_angle && starts_with_letter(of_angles) && starts_with_letter(of_values)) {
    numbers.foreign_heading = trim(of_angles);
  }
  numbers.says_phase_angle =
      says_any(of_angles + title, {"phase angle", "phase_ang", "phaseang", "phase-ang"});
  const std::vector<std::string> words = words_of(of_values);
  numbers.says_logarithm = !words.empty() && (words[0] == "log" || words[0] == "log10" || words[0] == "ln" ||
                                              words[0] == "lg" || is_in_decibels(of_values));
  numbers.says_sine = says_any(of_values, {"*sin", " sin(", "_sin", "sin(theta)*"});
  numbers.says_cumulative = says_any(of_values + title, {"cumul", "cdf"});
}

/// The value= that gives p from a column of its logarithm, or of p sin(theta).
std::string value_advice(const std::string& heading, const SetNumbers& numbers, std::size_t angles,
                         std::size_t column) {
  const std::string values = fmt::format("c{}", column + 1);
  if (is_in_decibels(heading)) return fmt::format(R"x(pass value="10^({}/10)")x", values);
  if (numbers.says_logarithm) {
    const std::string base = words_of(heading).front();
    if (base == "log") {
      return fmt::format(R"x(pass value="10^{0}", or value="exp({0})" for natural logarithms)x", values);
    }
    return fmt::format(R"(pass value="{}")", base == "ln" ? "exp(" + values + ")" : "10^" + values);
  }
  const bool is_in_degrees = std::ranges::max(numbers.angles) > 4;
  return fmt::format(R"x(pass value="{}/sin(c{}{})")x", values, angles + 1, is_in_degrees ? "*pi/180" : "");
}

/// "theta s11 s12 ... s44"
bool has_addas_headings(const TextTable& table) {
  bool has_all = table.width == 17 && heading_of(table, 0) == "theta";
  for (std::size_t k = 0; has_all && k < 16; ++k) {
    has_all = heading_of(table, k + 1) == fmt::format("s{}{}", 1 + (k / 4), 1 + (k % 4));
  }
  return has_all;
}

/// Whether no row can lie beyond this angle, in a table whose other end is `other`.
bool is_last_possible(double angle, double other) {
  if (abs(other) <= 1 && abs(angle) <= 1) return abs(angle) == 1;
  // Pi is printed with three digits or more.
  return angle == 0 || abs(angle) == 180 || angle == 360 ||
         (abs(other) < 4 && abs(abs(angle) - std::numbers::pi) < 2e-3);
}

/// Whether the next column has the other edge of each bin, at which the next bin begins.
bool holds_bins(const TextTable& table, const std::vector<std::size_t>& rows, std::size_t angles) {
  const auto do_not_meet = [&](std::size_t a, std::size_t b) {
    return cell_value(table.rows[a], angles + 1) != cell_value(table.rows[b], angles);
  };
  return rows.size() > 2 && std::ranges::adjacent_find(rows, do_not_meet) == rows.end();
}

class AngleLayout {
 public:
  AngleLayout(TextTable table, const FileRequest& request)
      : table_(std::make_shared<TextTable>(std::move(table))), request_(request) {}

  PhaseFile read() && {
    if (request_.angle_column || request_.value || !read_across()) {
      drop_numbers_above();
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

  /// The cells at the end of a line that are angles from end to end; nothing if there are none.
  static std::vector<std::string> angles_ending(const std::vector<std::string>& cells) {
    TableRow backward;
    for (const std::string& cell : cells) backward.cells.push_back(plain_number(cell, false).value_or(""));
    std::ranges::reverse(backward.cells);
    std::vector<double> numbers = {cell_value(backward, 0)};
    for (std::size_t k = 1; k < cells.size(); ++k) numbers.push_back(cell_value(backward, k));
    const std::vector<double> run = first_run(numbers);
    if (!covers_angles(run) || (!is_end_angle(run.front()) && !is_end_angle(run.back()))) return {};
    return {backward.cells.rend() - std::ssize(run), backward.cells.rend()};
  }

  /// The angles across the header or the first row.
  bool read_across() {
    if (table_->width < 4 || (rows() > 3 && covers_angles(first_run(column_values(*table_, 0))))) {
      return false;
    }
    std::vector<std::string> angles =
        angles_ending(table_->headers.empty() ? table_->short_header : table_->headers.front());
    std::string heading = table_->heading(0);
    const std::size_t first_row = angles.empty() ? 1 : 0;
    if (angles.empty()) {
      angles = angles_ending(table_->rows[0].cells);
      heading = lowercase(table_->rows[0].cell(0));
    }
    if (angles.empty() || first_row == rows() || angles.size() > table_->rows.back().cells.size()) {
      return false;
    }
    account_for_strays_among_sets(*table_);
    file_.format = "angles across a row, and values in rows";
    const std::size_t leads = table_->rows.back().cells.size() - angles.size();
    const auto shared_angles = std::make_shared<const std::vector<std::string>>(std::move(angles));
    for (std::size_t k = first_row; k < rows(); ++k) {
      file_.sets.emplace_back(row_set(*table_, k, leads)).load = [table = table_, shared_angles, heading,
                                                                  leads, k](Notes&) {
        const TableRow& row = table->rows[k];
        SetNumbers numbers;
        for (const std::string& angle : *shared_angles) {
          numbers.angles.push_back(require_exact(angle, "an angle"));
        }
        for (std::size_t j = leads; j < row.cells.size(); ++j) {
          numbers.values.push_back(table->number(row, j));
        }
        read_headings(*table, heading, lowercase(row.cell(0)), numbers);
        numbers.foreign_heading.clear();
        numbers.value_advice = "give p itself";
        return numbers;
      };
    }
    return true;
  }

  /// No row can stand before an end of the range. So a line of numbers there, as wide as the rows, holds
  /// settings such as their count, or a corner and the wavelengths.
  void drop_numbers_above() {
    if (rows() < 5 || table_->width < 2 || at(1, 0) == at(2, 0)) return;
    // A count shows by its value, wherever the angles begin.
    const bool has_count = at(0, 0) != 0 && table_->rows[0].cell(1) == std::to_string(rows() - 1);
    if (!has_count && !is_last_possible(at(1, 0), at(rows() - 1, 0))) return;
    const bool has_corner =
        table_->width > 2 && !(abs(at(0, 0)) > 0) && at(0, 2) > at(0, 1) && at(0, 1) != at(1, 1);
    if (has_corner) table_->headers.insert(table_->headers.begin(), table_->rows[0].cells);
    if (has_corner || at(0, 0) != at(1, 0)) drop_first_row(*table_);
  }

  /// The rows of each set. Where the angles do not simply rise or fall, the cells before them tell the sets
  /// apart, and a set ends where the angles begin again.
  [[nodiscard]] std::vector<std::vector<std::size_t>> row_groups(std::size_t angles,
                                                                 std::size_t leads) const {
    const std::vector<double> values = column_values(*table_, angles);
    const bool is_one_run = std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater());
    const bool repeats_angle =
        rows() > 2 && values[0] == values[1] && table_->rows[0].cells != table_->rows[1].cells;
    std::vector<std::size_t> keys;
    for (std::size_t k = 0; k < table_->width && (!is_one_run || repeats_angle); ++k) {
      if (k >= leads && !holds_wavelengths(*table_, k)) continue;
      const auto is_like_first = [&](const TableRow& row) { return row.cell(k) == table_->rows[0].cell(k); };
      if (std::ranges::count_if(table_->rows, is_like_first) > 2) keys.push_back(k);
    }
    std::vector<std::vector<std::size_t>> groups;
    std::map<std::string, std::size_t> open;
    for (std::size_t row = 0; row < rows(); ++row) {
      std::string key;
      for (const std::size_t k : keys) key += table_->text(table_->rows[row], k) + "\n";
      const auto known = open.find(key);
      if (known == open.end() || begins_again(groups[known->second], row, values)) {
        open[key] = groups.size();
        groups.emplace_back();
      }
      groups[open[key]].push_back(row);
    }
    return groups;
  }

  [[nodiscard]] bool begins_again(const std::vector<std::size_t>& group, std::size_t row,
                                  const std::vector<double>& angles) const {
    const double first = angles[group.front()];
    const double last = angles[group.back()];
    if (group.size() < 2 || first == last || (angles[row] - last) * (last - first) > 0) return false;
    const bool has_next = row + 1 < rows();
    if (angles[row] == last) {
      return has_next && table_->rows[row].after_gap && (angles[row + 1] - last) * (last - first) < 0;
    }
    return has_next && (angles[row] == first ||
                        (table_->rows[row].after_gap && abs(angles[row] - first) < abs(angles[row] - last)));
  }

  /// A single row or column is values with no angles, unless it is the angles.
  void refuse_lone_list() const {
    if (rows() > 1 && table_->width > 1) return;
    std::vector<double> list;
    for (const TableRow& row : table_->rows) {
      for (std::size_t k = 0; k < row.cells.size(); ++k) list.push_back(cell_value(row, k));
    }
    const bool are_angles = covers_angles(list) && is_last_possible(list.front(), list.back());
    if (list.size() < 3 || are_angles || names_angle(table_->heading(0))) return;
    fail("{} is one list of numbers, and has no angles. {}", quote(table_->name),
         span_advice(request_.path, list));
  }

  void read_columns() {
    refuse_lone_list();
    const std::size_t angles = angle_column(*table_, request_);
    const std::vector<double> run = first_run(column_values(*table_, angles));
    const bool counts =
        run.size() > 2 && run[1] - run[0] == 1 && run.back() - run[0] == static_cast<double>(run.size() - 1);
    // Whole degrees end at 180. The numbers of the rows have no heading, as pandas writes them, or one of one
    // letter.
    const bool is_row_number = counts && !table_->headers.empty() && heading_of(*table_, angles).size() < 2 &&
                               run.back() != 180 && table_->width == 2;
    if (counts && (is_row_number || names_degree(table_->heading(angles))) && !request_.angle_column &&
        request_.unit == AngleUnit::detect) {
      fail(
          "{}: its first column is headed {}, which is no angle; name that of the angles with angle=. If the "
          "values are at even steps of the angle, pass span=0:180, column=2",
          quote(table_->name), quote(heading_of(*table_, angles)));
    }
    bool is_matrix = false;
    const std::vector<ValueColumn> columns = value_columns(*table_, request_, angles, is_matrix);
    const std::size_t leads = request_.span ? 0 : min(angles, columns.front().values);
    const std::vector<std::vector<std::size_t>> groups = row_groups(angles, leads);
    if (!request_.column && !request_.layout) {
      refuse_two_polarisations(*table_, groups.front(), columns.front());
    }
    std::vector<bool> starts(rows());
    std::vector<bool> ends(rows());
    for (std::size_t block = 0; block < groups.size(); ++block) {
      const auto group = std::make_shared<const std::vector<std::size_t>>(groups[block]);
      starts[group->front()] = block > 0 || is_last_possible(at(0, angles), at(group->back(), angles));
      ends[group->back()] = is_last_possible(at(group->back(), angles), at(group->front(), angles));
      for (const auto& [own_angles, column] : columns) {
        DataSet& set =
            file_.sets.emplace_back(column_set(*table_, group->front(), column, leads, columns.size() > 1));
        set.table = block + 1;
        set.load = column_loader(group, own_angles, column, is_matrix);
      }
    }
    account_for_strays(
        *table_, [&](std::size_t row) { return starts[row]; }, [&](std::size_t row) { return ends[row]; });
    file_.format = "columns of angles and values";
    file_.has_applied_column = file_.has_default_column = true;
    const std::vector<double> values = column_values(*table_, columns.front().values);
    const bool may_be_moments = counts && (abs(values.front() - 1) < 0.02 || std::ranges::min(values) < 0) &&
                                !look_like_values(values);
    file_.is_convincing =
        request_.span || names_angle(table_->heading(angles)) || (covers_angles(run) && !may_be_moments);
  }

  [[nodiscard]] decltype(DataSet::load) column_loader(
      const std::shared_ptr<const std::vector<std::size_t>>& group, std::size_t angles, std::size_t column,
      bool is_matrix) const {
    return [table = table_, group, angles, column, is_matrix,
            is_told = request_.value || request_.span](Notes& notes) {
      SetNumbers numbers;
      const bool has_bins = column != angles + 1 && holds_bins(*table, *group, angles);
      if (has_bins) {
        notes.push_back(quote(table->name) +
                        ": each row is a bin of angles, and its value is put at the middle");
      }
      for (const std::size_t k : *group) {
        numbers.angles.push_back(table->number(table->rows[k], angles));
        if (has_bins) {
          numbers.angles.back() = (numbers.angles.back() + table->number(table->rows[k], angles + 1)) / 2;
        }
        numbers.values.push_back(table->number(table->rows[k], column));
        numbers.lines.push_back(table->rows[k].line);
      }
      read_headings(*table, table->heading(angles), table->heading(column), numbers);
      numbers.value_advice = value_advice(table->heading(column), numbers, angles, column);
      if (is_matrix) {
        numbers.elements_before = headed_elements_before(*table, column);
        numbers.other_elements = columns_beside(*table, *group, column, numbers.elements_before);
      }
      if (has_addas_headings(*table)) numbers.layout = "adda";
      if (!is_told && (is_matrix || angles > 0 || column > 1)) {
        notes.push_back(fmt::format(
            "{}: the angles are column {} and the values column {}; angle= and column= choose others",
            quote(table->name), angles + 1, column + 1));
      }
      return numbers;
    };
  }

  std::shared_ptr<TextTable> table_;
  const FileRequest& request_;
  PhaseFile file_{{}, DataKind::table};
};

}  // namespace

PhaseFile angle_sets(TextTable table, const FileRequest& request) {
  return AngleLayout(std::move(table), request).read();
}

}  // namespace scatkern::detail
