#include <fmt/ranges.h>

#include <numeric>

#include "io/lists.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/polarised/elements.hpp"
#include "reference/check/reading/matrices.hpp"

// Which nodes and which modes the axes of a matrix may stand for.
namespace scatkern::detail::check {
namespace {

struct Grids {
  GridAxis x;
  GridAxis y;
  enum class Kind { as_given, sorted, hemisphere } kind = Kind::as_given;
  std::string note = {};

  [[nodiscard]] std::size_t size() const { return x.directions.size() * y.directions.size(); }
};

/// An array of kernels has the axes m (the mode), i and j (the nodes x and y), and r and c (the row and the
/// column of a block). This is a number for each of them, in that order.
using ByAxis = std::array<std::size_t, 5>;
constexpr std::string_view axis_names = "mijrc";

/// Orders of those axes, the slowest first. Letters that stand together share one axis of the file. These are
/// the usual ones, which a file of text may have.
constexpr std::array<std::string_view, 9> usual_orders = {"m i j r c", "m ir jc",   "m ri cj",
                                                          "m i r j c", "m r c i j", "i j r c m",
                                                          "r c i j m", "ir jc m",   "mir jc"};

/// An array tells its order by its shape, so it may have any in which i comes before j, and r before c. The
/// others are transposes, which are causes of a failure.
std::vector<std::string> axis_orders(bool has_shape) {
  std::vector<std::string> orders(usual_orders.begin(), usual_orders.end());
  for (std::string letters = "cijmr"; has_shape;) {
    if (letters.find('i') < letters.find('j') && letters.find('r') < letters.find('c')) {
      orders.push_back(fmt::to_string(fmt::join(letters, " ")));
    }
    if (!std::ranges::next_permutation(letters).found) break;
  }
  return orders;
}

/// Nothing for the first order.
std::string order_words(std::string_view letters, bool is_scalar) {
  if (is_scalar) {
    if (letters.find('m') < letters.find('i')) return {};
    return fmt::format("the {} axis is taken as the mode",
                       letters.find('m') < letters.find('j') ? "middle" : "last");
  }
  if (letters == usual_orders.front()) return {};
  constexpr std::array words = {"mode", "i", "j", "row", "column"};
  std::vector<std::string> axes;
  for (const std::string_view axis : split(letters, ' ')) {
    std::vector<std::string_view> parts;
    for (const char letter : axis) parts.emplace_back(words.at(axis_names.find(letter)));
    axes.push_back(fmt::to_string(fmt::join(parts, " by ")));
  }
  return fmt::format("the axes are taken as [{}]", fmt::join(axes, ", "));
}

/// One way in which the numbers are kernels on a grid.
struct Arrangement {
  ByAxis strides;  ///< how far apart two neighbours along each axis lie in the file
  std::string note = {};
  bool is_likely = true;
  bool is_transposed = false;
};

GridAxis sorted_axis(GridAxis axis) {
  std::ranges::stable_sort(axis.directions, {}, &Direction::cosine);
  return axis;
}

/// The nodes of one sign, from the horizon to the pole or back.
GridAxis hemisphere(GridAxis axis, int sign, bool outward) {
  std::erase_if(axis.directions, [&](const Direction& node) { return sign * node.cosine <= 0; });
  std::ranges::sort(axis.directions, {},
                    [&](const Direction& node) { return (outward ? sign : -sign) * node.cosine; });
  return axis;
}

std::vector<Grids> grid_choices(const Grids& given) {
  std::vector<Grids> choices = {given};
  const Grids sorted{sorted_axis(given.x), sorted_axis(given.y), Grids::Kind::sorted,
                     "the matrix is taken with the cosines in ascending order, since it does not fit the "
                     "order of the grid's file"};
  if (sorted.x.cosines() != given.x.cosines() || sorted.y.cosines() != given.y.cosines()) {
    choices.push_back(sorted);
  }
  if (given.x.cosines() != given.y.cosines() || sorted.x.directions.front().cosine >= 0) return choices;
  for (const bool outward : {true, false}) {
    for (const int sign : {1, -1}) {
      choices.push_back({hemisphere(given.x, 1, outward), hemisphere(given.x, sign, outward),
                         Grids::Kind::hemisphere,
                         fmt::format("the matrix is taken as one hemisphere of the grid: the {} block "
                                     "P(mu_i, {}mu_j), with mu > 0 {}",
                                     sign > 0 ? "transmission" : "reflection", sign > 0 ? "" : "-",
                                     outward ? "ascending" : "descending")});
    }
  }
  return choices;
}

/// Nothing if the array has another shape. Text has any shape, and axes of length 1 do not count.
std::optional<ByAxis> strides_in(const Numbers& numbers, std::string_view letters, const ByAxis& sizes) {
  std::vector<std::string_view> axes = split(letters, ' ');
  std::vector<std::size_t> shape;
  for (const std::string_view axis : axes) {
    shape.push_back(1);
    for (const char letter : axis) shape.back() *= sizes[axis_names.find(letter)];
  }
  std::vector<std::size_t> given = numbers.shape;
  std::erase(given, 1);
  std::erase(shape, 1);
  if (!numbers.shape.empty() && shape != given) return {};
  if (!numbers.axes_reversed) std::ranges::reverse(axes);
  ByAxis strides{};
  std::size_t stride = 1;
  for (const std::string_view axis : axes) {
    for (std::size_t k = axis.size(); k-- > 0;) {
      const std::size_t own = axis_names.find(axis[k]);
      if (sizes[own] > 1) strides[own] = std::exchange(stride, stride * sizes[own]);
    }
  }
  return strides;
}

/// Whether each `length` numbers end a line.
bool ends_lines(const Numbers& numbers, std::size_t length) {
  return static_cast<std::size_t>(std::ranges::count_if(numbers.line_ends, [&](std::size_t end) {
           return end % length == 0;
         })) == numbers.count / length;
}

/// The lines of a scalar file say more than its count does: they are a matrix's rows, or have a column for
/// each mode.
std::vector<Arrangement> scalar_text_arrangements(const Numbers& numbers, const ByAxis& sizes) {
  const std::size_t modes = sizes[0];
  const std::size_t columns = sizes[2];
  const std::size_t plane = sizes[1] * columns;
  const std::size_t width = numbers.line_ends.front();
  const bool is_block = numbers.count == width * numbers.line_ends.size() && ends_lines(numbers, width) &&
                        numbers.line_ends.size() > 1;
  // A block of another width is more likely of another grid than wrapped.
  const bool is_likely = is_block
                             ? width == columns
                             : ends_lines(numbers, columns) || ends_lines(numbers, plane) || width < columns;
  std::vector<Arrangement> found = {{{plane, columns, 1}, "", is_likely}};
  if (is_block && width == modes && modes > 1) {
    found.push_back({{1, columns * modes, modes}, "each column is taken as a mode", false});
  }
  return found;
}

std::vector<Arrangement> arrangements_of(const Numbers& numbers, const ByAxis& sizes) {
  const bool is_scalar = sizes.back() == 1;
  if (is_scalar && numbers.shape.empty()) return scalar_text_arrangements(numbers, sizes);
  std::vector<Arrangement> found;
  for (const std::string& letters : axis_orders(!numbers.shape.empty())) {
    const std::optional<ByAxis> strides = strides_in(numbers, letters, sizes);
    if (!strides || std::ranges::count(found, *strides, &Arrangement::strides) > 0) continue;
    found.push_back({*strides, order_words(letters, is_scalar)});
  }
  return found;
}

class MatrixBatches {
 public:
  MatrixBatches(std::shared_ptr<const Numbers> numbers, std::shared_ptr<Phases> phases, Grids grids,
                const ByAxis& strides, std::vector<int> modes, int stokes)
      : numbers_(std::move(numbers)),
        phases_(std::move(phases)),
        grids_(std::move(grids)),
        strides_(strides),
        modes_(std::move(modes)),
        entries_(corner_entries(stokes)) {
    for (GridAxis* axis : {&grids_.x, &grids_.y}) {
      for (std::uint32_t k = 0; k < axis->directions.size(); ++k) axis->directions[k].index = k;
    }
  }

  /// A batch is some rows in all modes, since modes come almost free together. It takes rows from both ends,
  /// which keeps a grid's mirror symmetry.
  void operator()(bool with_text, const BatchVisitor& visit) const {
    const std::size_t capacity =
        (with_text ? 1U << 18U : 1U << 22U) / (entries_.size() > 1 ? block_size : 1);  // in blocks
    const std::vector<Direction>& x = grids_.x.directions;
    const std::size_t together =
        std::clamp<std::size_t>(capacity / (2 * grids_.y.directions.size()), 1, modes_.size());
    const std::size_t pairs = max<std::size_t>(1, capacity / (2 * together * grids_.y.directions.size()));
    std::size_t done = 0;
    for (std::size_t first_mode = 0; first_mode < modes_.size(); first_mode += together) {
      for (std::size_t first = 0; 2 * first < x.size(); first += pairs) {
        Batch batch{phases_, {}, grids_.y.directions};
        std::ranges::copy_if(x, std::back_inserter(batch.x), [&](const Direction& node) {
          const std::size_t from_end = min<std::size_t>(node.index, x.size() - 1 - node.index);
          return from_end >= first && from_end < first + pairs;
        });
        for (std::size_t k = first_mode; k < min(modes_.size(), first_mode + together); ++k) {
          batch.modes.push_back(modes_[k]);
        }
        batch.size = batch.modes.size() * batch.x.size() * batch.y.size() * entries_.size();
        done += batch.size;
        batch.done = static_cast<double>(done) / static_cast<double>(numbers_->count);
        hand_over(batch, first_mode, visit);
      }
    }
  }

 private:
  void hand_over(Batch& batch, std::size_t first_mode, const BatchVisitor& visit) const {
    // The batch's own order is [mode][i][j][entry].
    const auto place = [this, rows = static_cast<std::uint32_t>(batch.x.size()),
                        columns = static_cast<std::uint32_t>(batch.y.size()),
                        width = static_cast<std::uint32_t>(entries_.size())](std::size_t n) {
      const auto index = static_cast<std::uint32_t>(n);
      const std::uint32_t block = width == 1 ? index : index / width;
      const std::uint32_t line = block / columns;
      return Place{line % rows, block % columns, line / rows,
                   static_cast<std::uint32_t>(entries_[index - (block * width)])};
    };
    const auto position = [&, place](std::size_t n) {
      const Place at = place(n);
      const ByAxis index = {first_mode + at.k, batch.x[at.i].index, at.j, at.entry / 4, at.entry % 4};
      return std::inner_product(index.begin(), index.end(), strides_.begin(), std::size_t{0});
    };
    batch.place = place;
    batch.value = [&](std::size_t n) { return numbers_->value(position(n)); };
    if (numbers_->text) batch.text = [&](std::size_t n) { return numbers_->text(position(n)); };
    visit(batch);
    if (numbers_->release) numbers_->release();
  }

  std::shared_ptr<const Numbers> numbers_;
  std::shared_ptr<Phases> phases_;
  Grids grids_;
  ByAxis strides_;
  std::vector<int> modes_;
  std::vector<std::size_t> entries_;
};

std::string shape_words(const Numbers& numbers) {
  if (!numbers.shape.empty()) return fmt::format("the shape {}", fmt::join(numbers.shape, " x "));
  return fmt::format("{} numbers on {} lines", numbers.count, numbers.line_ends.size());
}

Grids given_grids(const Numbers& numbers, const CheckOptions& options, Notes& notes) {
  if (options.grid) {
    const GridAxis x = GridAxis::parse(*options.grid, notes);
    return {x, options.grid_y ? GridAxis::parse(*options.grid_y, notes) : x};
  }
  if (!numbers.x || !numbers.y || numbers.x->directions.empty() || numbers.y->directions.empty()) {
    fail("{} holds a matrix, with {}; pass its nodes with --grid, such as --grid gauss:16",
         quote(numbers.name), shape_words(numbers));
  }
  return {*numbers.x, *numbers.y};
}

/// Those of --m, or of the titles, or 0, 1, 2 and so on.
std::vector<int> modes_for(const Numbers& numbers, const CheckOptions& options, std::size_t count,
                           Notes& notes) {
  if (options.modes) return *options.modes;
  std::vector<int> modes(count);
  std::iota(modes.begin(), modes.end(), 0);
  const bool is_titled = numbers.modes.size() == count;
  if (is_titled) modes = numbers.modes;
  if (count > 1 || is_titled) {
    notes.push_back(fmt::format("the matrices are taken as m = {}{}; --m says otherwise",
                                whole_list_text(modes), is_titled ? ", from their titles" : ""));
  }
  return modes;
}

/// Each way in which the numbers are a stack of matrices on these grids, with blocks of `stokes` by `stokes`.
std::vector<Arrangement> arrangements_on(const Numbers& numbers, const Grids& grids, std::size_t stokes) {
  const std::size_t plane = grids.size() * stokes * stokes;
  if (numbers.count == 0 || plane == 0 || numbers.count % plane != 0 ||
      numbers.count / plane > limits::mode) {
    return {};
  }
  ByAxis sizes = {numbers.count / plane, grids.x.directions.size(), grids.y.directions.size(), stokes,
                  stokes};
  std::vector<Arrangement> choices = arrangements_of(numbers, sizes);
  // P_m(x, y) = P_m(y, x), and a hemisphere's blocks are symmetric too.
  if (grids.kind != Grids::Kind::as_given || grids.x.cosines() == grids.y.cosines()) return choices;
  std::swap(sizes[1], sizes[2]);
  for (Arrangement turned : arrangements_of(numbers, sizes)) {
    std::swap(turned.strides[1], turned.strides[2]);
    turned.is_transposed = true;
    turned.note += (turned.note.empty() ? "" : ", and ") +
                   std::string("the matrix is taken as transposed: each row is one y");
    choices.push_back(std::move(turned));
  }
  return choices;
}

}  // namespace

std::vector<Submission> matrix_readings(const std::shared_ptr<const Numbers>& numbers,
                                        const CheckOptions& options) {
  if (!options.phases) {
    fail("{} does not say which phase function it is of; pass --phase", quote(numbers->name));
  }

  Notes notes = options.phases->notes(options.stokes);
  std::ranges::copy(numbers->notes, std::back_inserter(notes));
  const Grids given = given_grids(*numbers, options, notes);
  const auto stokes = static_cast<std::size_t>(options.stokes);
  std::string refusal = fmt::format(
      "{} has {}, which is no stack of {} by {} matrices{}; check --grid{}, and give --grid-y if the columns "
      "have other nodes than the rows",
      quote(numbers->name), shape_words(*numbers), given.x.directions.size(), given.y.directions.size(),
      stokes > 1 ? fmt::format(" of {0} by {0} blocks, such as [mode, i, j, row, column]", stokes) : "",
      stokes > 1 ? " and --stokes" : "");
  std::vector<Submission> readings;
  for (const Grids& grids : grid_choices(given)) {
    for (const Arrangement& arrangement : arrangements_on(*numbers, grids, stokes)) {
      const std::size_t count = numbers->count / (grids.size() * stokes * stokes);
      if (options.modes && options.modes->size() != count) {
        if (grids.kind == Grids::Kind::as_given && arrangement.is_likely) {
          refusal = fmt::format("{} holds {} matrices, but --m lists {} modes; give one for each",
                                quote(numbers->name), count, options.modes->size());
        }
        continue;
      }
      Submission& reading = readings.emplace_back();
      reading.notes = notes;
      reading.for_each_batch =
          MatrixBatches(numbers, options.phases, grids, arrangement.strides,
                        modes_for(*numbers, options, count, reading.notes), options.stokes);
      reading.stokes = options.stokes;
      reading.printing = numbers->printing;
      reading.cosine_digits = max(grids.x.digits, grids.y.digits);
      reading.convention = options.convention.value_or(Convention::mean);
      reading.x = grids.x.cosines();
      reading.y = grids.y.cosines();
      reading.notes.insert(reading.notes.end(), {grids.note, arrangement.note});
      std::erase(reading.notes, Note(""));
      if (!arrangement.is_likely) reading.shape_refusal = refusal;
      if (grids.kind == Grids::Kind::sorted) {
        reading.order_fault =
            "the values belong to the cosines in ascending order, and not in the order given";
      }
      if (arrangement.is_transposed) reading.order_fault = "the matrix is transposed: each row is one y";
    }
  }
  if (readings.empty()) fail("{}", refusal);
  std::ranges::stable_partition(readings, [](const Submission& reading) { return !reading.shape_refusal; });
  return readings;
}

}  // namespace scatkern::detail::check
