#include <fmt/ranges.h>

#include <numeric>

#include "io/lists.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "reference/check/reading/matrices.hpp"

// Which nodes and which modes the axes of a matrix may stand for.
namespace scatkern::detail::check {
namespace {

struct Grids {
  GridAxis x;
  GridAxis y;
  std::string note = {};
  bool is_reordered = false;

  [[nodiscard]] std::size_t size() const { return x.directions.size() * y.directions.size(); }
};

/// How far apart two neighbours along x, along y and along the modes lie in the file.
struct Strides {
  std::size_t i;
  std::size_t j;
  std::size_t k;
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
  const Grids sorted{sorted_axis(given.x), sorted_axis(given.y),
                     "the matrix is taken with the cosines in ascending order, since it does not fit the "
                     "order of the grid's file",
                     true};
  if (sorted.x.cosines() != given.x.cosines() || sorted.y.cosines() != given.y.cosines()) {
    choices.push_back(sorted);
  }
  if (given.x.cosines() != given.y.cosines() || sorted.x.directions.front().cosine >= 0) return choices;
  for (const bool outward : {true, false}) {
    for (const int sign : {1, -1}) {
      choices.push_back({hemisphere(given.x, 1, outward), hemisphere(given.x, sign, outward),
                         fmt::format("the matrix is taken as one hemisphere of the grid: the {} block "
                                     "P(mu_i, {}mu_j), with mu > 0 {}",
                                     sign > 0 ? "transmission" : "reflection", sign > 0 ? "" : "-",
                                     outward ? "ascending" : "descending")});
    }
  }
  return choices;
}

std::vector<Strides> npy_strides(const Numbers& numbers, std::size_t rows, std::size_t columns) {
  std::vector<std::size_t> shape = numbers.shape;
  if (shape.size() == 2) shape.insert(shape.begin(), 1);
  const std::array<std::size_t, 3> step = numbers.axes_reversed
                                              ? std::array<std::size_t, 3>{1, shape[0], shape[0] * shape[1]}
                                              : std::array<std::size_t, 3>{shape[1] * shape[2], shape[2], 1};
  std::vector<Strides> found;
  const auto consider = [&](std::size_t k, std::size_t i, std::size_t j, const std::string& note) {
    if (shape[i] == rows && shape[j] == columns) found.push_back({step.at(i), step.at(j), step.at(k), note});
  };
  consider(0, 1, 2, "");
  if (numbers.shape.size() == 3) {
    consider(2, 0, 1, "the last axis is taken as the mode");
    consider(1, 0, 2, "the middle axis is taken as the mode");
  } else if (shape[1] > rows && shape[2] == columns) {
    found.push_back({step[1], step[2], rows * step[1]});
  }
  return found;
}

/// Whether each `length` numbers end a line.
bool ends_lines(const Numbers& numbers, std::size_t length) {
  return static_cast<std::size_t>(std::ranges::count_if(numbers.line_ends, [&](std::size_t end) {
           return end % length == 0;
         })) == numbers.count / length;
}

std::vector<Strides> text_strides(const Numbers& numbers, std::size_t rows, std::size_t columns) {
  const std::size_t modes = numbers.count / (rows * columns);
  const std::size_t width = numbers.line_ends.front();
  const bool is_block = numbers.count == width * numbers.line_ends.size() && ends_lines(numbers, width) &&
                        numbers.line_ends.size() > 1;
  // A block of another width is more likely of another grid than wrapped.
  const bool is_likely =
      is_block ? width == columns
               : ends_lines(numbers, columns) || ends_lines(numbers, rows * columns) || width < columns;
  std::vector<Strides> found = {{columns, 1, rows * columns, "", is_likely}};
  if (is_block && width == modes && modes > 1) {
    found.push_back({columns * modes, modes, 1, "each column is taken as a mode", false});
  }
  return found;
}

class MatrixBatches {
 public:
  MatrixBatches(std::shared_ptr<const Numbers> numbers, std::shared_ptr<Phases> phases, Grids grids,
                Strides strides, std::vector<int> modes)
      : numbers_(std::move(numbers)),
        phases_(std::move(phases)),
        grids_(std::move(grids)),
        strides_(std::move(strides)),
        modes_(std::move(modes)) {
    for (GridAxis* axis : {&grids_.x, &grids_.y}) {
      for (std::uint32_t k = 0; k < axis->directions.size(); ++k) axis->directions[k].index = k;
    }
  }

  /// A batch is some rows in all modes, since modes come almost free together. It takes rows from both ends,
  /// which keeps a grid's mirror symmetry.
  void operator()(bool with_text, const BatchVisitor& visit) const {
    const std::size_t capacity = with_text ? 1U << 18U : 1U << 22U;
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
        batch.size = batch.modes.size() * batch.x.size() * batch.y.size();
        done += batch.size;
        batch.done = static_cast<double>(done) / static_cast<double>(numbers_->count);
        hand_over(batch, first_mode, visit);
      }
    }
  }

 private:
  void hand_over(Batch& batch, std::size_t first_mode, const BatchVisitor& visit) const {
    const auto place = [rows = static_cast<std::uint32_t>(batch.x.size()),
                        columns = static_cast<std::uint32_t>(batch.y.size())](std::size_t n) {
      const std::uint32_t line = static_cast<std::uint32_t>(n) / columns;
      return Place{line % rows, static_cast<std::uint32_t>(n) % columns, line / rows};
    };
    const auto position = [&, place](std::size_t n) {
      const Place at = place(n);
      return (batch.x[at.i].index * strides_.i) + (at.j * strides_.j) + ((first_mode + at.k) * strides_.k);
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
  Strides strides_;
  std::vector<int> modes_;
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

/// Each way in which the numbers are a stack of matrices on these grids.
std::vector<Strides> stride_choices(const Numbers& numbers, const Grids& grids) {
  if (numbers.count == 0 || grids.size() == 0 || numbers.count % grids.size() != 0 ||
      numbers.count / grids.size() > limits::mode) {
    return {};
  }
  const auto strides = numbers.shape.empty() ? text_strides : npy_strides;
  std::vector<Strides> choices = strides(numbers, grids.x.directions.size(), grids.y.directions.size());
  // P_m(x, y) = P_m(y, x), and a hemisphere's blocks are symmetric too.
  if (!grids.note.empty() || grids.x.cosines() == grids.y.cosines()) return choices;
  for (Strides turned : strides(numbers, grids.y.directions.size(), grids.x.directions.size())) {
    std::swap(turned.i, turned.j);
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

  Notes notes = options.phases->notes(1);
  std::ranges::copy(numbers->notes, std::back_inserter(notes));
  const Grids given = given_grids(*numbers, options, notes);
  std::string refusal = fmt::format(
      "{} has {}, which is no stack of {} by {} matrices; check --grid, and give --grid-y if the columns "
      "have other nodes than the rows",
      quote(numbers->name), shape_words(*numbers), given.x.directions.size(), given.y.directions.size());
  std::vector<Submission> readings;
  for (const Grids& grids : grid_choices(given)) {
    for (const Strides& strides : stride_choices(*numbers, grids)) {
      const std::size_t count = numbers->count / grids.size();
      if (options.modes && options.modes->size() != count) {
        if (grids.note.empty() && strides.is_likely) {
          refusal = fmt::format("{} holds {} matrices, but --m lists {} modes; give one for each",
                                quote(numbers->name), count, options.modes->size());
        }
        continue;
      }
      Submission& reading = readings.emplace_back();
      reading.notes = notes;
      reading.for_each_batch = MatrixBatches(numbers, options.phases, grids, strides,
                                             modes_for(*numbers, options, count, reading.notes));
      reading.printing = numbers->printing;
      reading.cosine_digits = max(grids.x.digits, grids.y.digits);
      reading.convention = options.convention.value_or(Convention::mean);
      reading.x = grids.x.cosines();
      reading.y = grids.y.cosines();
      reading.notes.insert(reading.notes.end(), {grids.note, strides.note});
      std::erase(reading.notes, Note(""));
      if (!strides.is_likely) reading.misfit = refusal;
      if (grids.is_reordered) {
        reading.disorder = "the values belong to the cosines in ascending order, and not in the order given";
      }
      if (strides.is_transposed) reading.disorder = "the matrix is transposed: each row is one y";
    }
  }
  if (readings.empty()) fail("{}", refusal);
  std::ranges::stable_partition(readings, [](const Submission& reading) { return reading.misfit.empty(); });
  return readings;
}

}  // namespace scatkern::detail::check
