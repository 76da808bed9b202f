#include <algorithm>

#include "io/free_format.hpp"
#include "io/npy.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "reference/check/reading/matrices.hpp"

// The numbers of a matrix, without what programs print around them.
namespace scatkern::detail::check {
namespace {

/// The 3 of a title such as "m = 3" or "Fourier mode 3".
std::optional<int> mode_in_title(std::string_view line) {
  const std::vector<std::string> words = words_of(line);
  for (std::size_t k = 0; k + 1 < words.size(); ++k) {
    if (words[k] != "m" && words[k] != "mode") continue;
    const std::optional<std::size_t> m = count_in(words[k + 1]);
    if (m && *m <= limits::mode) return static_cast<int>(*m);
  }
  return {};
}

/// Whether labels count from 0 or from 1, perhaps again and again.
bool is_counting(const std::vector<double>& labels) {
  if (labels.size() < 2 || (labels[0] != 0 && labels[0] != 1) || labels[1] != labels[0] + 1) return false;
  return std::ranges::adjacent_find(
             labels, [&](double a, double b) { return b != a + 1 && b != labels[0]; }) == labels.end();
}

/// Whether labels are these cosines to three decimals, perhaps again and again.
bool are_cosines(const std::vector<double>& labels, const std::vector<double>& cosines) {
  if (cosines.size() < 2 || labels.empty() || labels.size() % cosines.size() != 0) return false;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    if (!(abs(labels[k] - cosines[k % cosines.size()]) <= 1e-3)) return false;
  }
  return true;
}

/// Goes over a file twice: to find which lines and columns are labels, and then to take the rest.
class MatrixText {
 public:
  MatrixText(const MappedFile& file, const Dialect& dialect, const std::vector<double>& x,
             const std::vector<double>& y)
      : file_(file), splitter_(dialect), x_(x), y_(y), numbers_{file.name()} {}

  Numbers read() && {
    survey();
    const auto values = std::make_shared<std::vector<double>>();
    const auto texts = std::make_shared<std::vector<std::string>>();
    // Digits past those of double are kept as text, which few files have.
    const bool with_text = !all_.is_of_double() || all_.exceeds_double;
    for_each_row([&](const std::vector<std::string_view>& cells) {
      if (is_header(cells) || is_count(cells)) return;
      for (std::size_t k = has_row_labels_ ? 1 : 0; k < cells.size(); ++k) {
        numbers_.printing.add(cells[k]);
        values->push_back(number_value(cells[k]));
        if (with_text) texts->emplace_back(cells[k]);
      }
      if (values->size() > limits::text_matrix_numbers) {
        fail("{} has more than the limit of {} numbers; save it as .npy", quote(file_.name()),
             limits::text_matrix_numbers);
      }
      numbers_.line_ends.push_back(values->size());
    });
    numbers_.count = values->size();
    numbers_.value = [values](std::size_t n) { return (*values)[n]; };
    if (with_text) numbers_.text = [texts](std::size_t n) { return (*texts)[n]; };
    return std::move(numbers_);
  }

 private:
  using Cells = std::vector<std::string_view>;

  /// Lines of numbers. The header of a data frame, whose corner is empty or a word, begins with a NaN.
  void for_each_row(const std::function<void(const Cells&)>& visit) {
    numbers_.modes.clear();
    std::optional<int> mode;
    file_.for_each_line([&](std::string_view line, std::size_t number, double /*done*/) {
      if (splitter_.read(line) && mend_row(line, number)) {
        if (mode) numbers_.modes.push_back(*std::exchange(mode, {}));
        visit(splitter_.cells());
      } else if (const std::optional<int> titled = mode_in_title(line)) {
        mode = titled;
      }
      return true;
    });
  }

  /// Makes missing values NaN. False for a title.
  bool mend_row(std::string_view line, std::size_t number) {
    const Cells& cells = splitter_.cells();
    const auto numbers = static_cast<std::size_t>(std::ranges::count(splitter_.pattern(), '1'));
    if (numbers == cells.size() && !line.ends_with(',')) return true;
    if (2 * numbers <= cells.size() || (!is_number_cell(cells[0]) && mode_in_title(line))) return false;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (is_number_cell(cells[k])) continue;
      const bool is_corner = k == 0 && (header_.empty() ? rows_seen_ == 0 : cells.size() == header_.size()) &&
                             decimal_length(trim(cells[0], "+-")) == 0;
      if (!is_corner && !is_missing_value(cells[k])) {
        fail(
            "{}, line {}: {} in column {} is not a number. If the line is not part of the matrix, start it "
            "with #",
            quote(file_.name()), number, quote(cells[k]), k + 1);
      }
      splitter_.set_nan(k);
    }
    // A separator that ends a line stands for a NaN only if other lines are longer.
    if (line.ends_with(',') && cells.size() + 1 == longest_) splitter_.set_nan(cells.size());
    return true;
  }

  void survey() {
    std::vector<std::string> leads;
    for_each_row([&](const Cells& cells) {
      if (rows_seen_++ == 0) find_header(cells);
      if (is_header(cells)) return;
      longest_ = max(longest_, cells.size());
      for (const std::string_view cell : cells) all_.add(cell);
      if (constexpr std::size_t enough = std::size_t{2} * limits::grid_nodes; leads.size() < enough) {
        leads.emplace_back(cells[0]);
      }
    });
    rows_seen_ = 0;
    std::vector<double> labels;
    std::ranges::transform(leads, std::back_inserter(labels), number_value);
    const bool has_corner = !header_.empty() && header_[0] == "nan";
    has_row_labels_ = longest_ > 1 && (has_corner || is_counting(labels) ||
                                       (longest_ == y_.size() + 1 && are_cosines(labels, x_)));
    if (has_row_labels_) {
      numbers_.notes.push_back(quote(file_.name()) + ": the first column is taken as labels");
    }
    if (!header_.empty()) {
      numbers_.notes.push_back(quote(file_.name()) + ": the first row is taken as labels");
    }
    if (!has_corner) return;
    leads.erase(
        std::find(leads.begin() + (leads.empty() ? 0 : 1), leads.end(), leads.empty() ? "" : leads[0]),
        leads.end());
    numbers_.x = axis_of(leads);
    numbers_.y = axis_of({header_.begin() + 1, header_.end()});
  }

  /// Labels count, or are the grid's cosines, or are any cosines in order after a corner.
  void find_header(const Cells& cells) {
    std::vector<double> labels;
    std::ranges::transform(cells, std::back_inserter(labels), number_value);
    const std::vector<double> rest(labels.begin() + 1, labels.end());
    const bool has_corner = isnan(labels[0]) || (labels[0] == 0 && are_cosines(rest, y_));
    const bool is_any_grid =
        y_.empty() && std::ranges::all_of(rest, [](double label) { return abs(label) <= 1; });
    if (has_corner ? is_counting(rest) || are_cosines(rest, y_) || is_any_grid
                   : (is_counting(labels) && labels.size() > 2) || are_cosines(labels, y_)) {
      header_.assign(cells.begin(), cells.end());
    }
  }

  [[nodiscard]] bool is_header(const Cells& cells) const { return std::ranges::equal(cells, header_); }

  /// A line of one to three whole numbers among decimals is a size or a mode. Zeros may end a wrapped record.
  [[nodiscard]] bool is_count(const Cells& cells) const {
    const auto is_whole = [](std::string_view cell) {
      return cell.find_first_not_of("0123456789") == std::string_view::npos;
    };
    const std::size_t taken = numbers_.line_ends.empty() ? 0 : numbers_.line_ends.back();
    return cells.size() <= 3 && cells.size() < longest_ && !y_.empty() && taken % y_.size() == 0 &&
           all_.digits > 1 && std::ranges::all_of(cells, is_whole);
  }

  static std::optional<GridAxis> axis_of(const std::vector<std::string>& labels) {
    std::vector<Node> nodes;
    for (const std::string& label : labels) {
      const std::optional<Exact> cosine = parse_exact(label);
      if (!cosine || abs(*cosine) > 1) return {};
      nodes.push_back({*cosine});
    }
    return GridAxis::of(nodes, true);
  }

  const MappedFile& file_;
  LineSplitter splitter_;
  const std::vector<double>& x_;
  const std::vector<double>& y_;
  Numbers numbers_;
  Printing all_;
  std::vector<std::string> header_;
  std::size_t rows_seen_ = 0;
  std::size_t longest_ = 0;
  bool has_row_labels_ = false;
};

}  // namespace

Numbers npy_numbers(const std::shared_ptr<const MappedFile>& file, bool is_polarised) {
  const NpyView view = view_npy(file->bytes(), file->name());
  Numbers numbers{file->name(), view.data.size() / (view.single_precision ? 4 : 8)};
  numbers.value = [view](std::size_t n) { return view[n]; };
  numbers.release = [file] { file->release(); };
  numbers.printing = Printing::of_binary(view.single_precision);
  numbers.shape = view.shape;
  if (numbers.shape.size() > 3) std::erase(numbers.shape, 1);
  if (!is_polarised && (numbers.shape.size() < 2 || numbers.shape.size() > 3)) {
    fail("{} has {} dimensions; save a matrix, or a stack as [mode, i, j], or pass --stokes",
         quote(file->name()), view.shape.size());
  }
  numbers.axes_reversed = view.fortran_order;
  return numbers;
}

Numbers text_numbers(const MappedFile& file, const Dialect& dialect, const std::vector<double>& x,
                     const std::vector<double>& y) {
  return MatrixText(file, dialect, x, y).read();
}

}  // namespace scatkern::detail::check
