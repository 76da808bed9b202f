#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "numeric/precision.hpp"
#include "reference/check/options.hpp"
#include "reference/check/reading/printed_digits.hpp"

/// The values that someone's code wrote, whatever the file, in batches of a bounded size.
namespace scatkern::detail::check {

/// A cosine: the node of a grid, or the text in a row.
struct Direction {
  double cosine = 0;
  std::shared_ptr<const Node> node = {};
  std::string text = {};
  std::uint32_t index = 0;  ///< on its axis of a matrix

  template <class Real>
  [[nodiscard]] Real rounded() const {
    if constexpr (std::is_same_v<Real, double>) return cosine;
    return node ? node->rounded<Real>() : parse_cosine(text, "a cosine").rounded<Real>();
  }
};

/// Indices into the cosines x and y and the modes of a batch.
struct Place {
  std::uint32_t i;
  std::uint32_t j;
  std::uint32_t k;
  std::uint32_t entry = 0;  ///< of a block of 4 by 4, by rows; scalar light has only the first
};

/// Values of one phase function.
struct Batch {
  std::shared_ptr<Phases> phases;
  std::vector<Direction> x = {};
  std::vector<Direction> y = {};
  std::vector<int> modes = {};
  std::size_t size = 0;
  std::function<Place(std::size_t)> place = {};
  std::function<double(std::size_t)> value = {};
  /// All the digits of a value, if they were asked for and the file is text.
  std::function<std::string(std::size_t)> text = {};
  /// In our own tables, the error that stands beside a value.
  std::function<std::string(std::size_t)> stated_error = {};
  double done = 1;  ///< the share of the file, with this batch
};

using BatchVisitor = std::function<void(const Batch&)>;

/// One way to read a file.
struct Submission {
  std::function<void(bool with_text, const BatchVisitor&)> for_each_batch;
  int stokes = 1;
  Printing printing = {};
  /// The significant digits of cosines that came from a file; 0 for a named grid.
  int cosine_digits = 0;
  Convention convention = Convention::mean;
  /// What one of our own tables was made with.
  std::optional<Precision> precision = {};
  std::optional<Tolerance> tolerance = {};
  /// The cosines of a matrix, in its order. Rows have their own.
  std::vector<double> x = {};
  std::vector<double> y = {};
  Notes notes = {};
  /// Set if the file's shape does not speak for this reading: the refusal, should the values not either.
  std::optional<std::string> shape_refusal = {};
  /// Set if it takes the nodes in another order than they were given: the cause, should that count as a
  /// failure.
  std::optional<std::string> order_fault = {};
};

/// A grid for `check`, in the order of its file.
struct GridAxis {
  std::vector<Direction> directions;
  int digits = 0;  ///< as Submission::cosine_digits

  static GridAxis of(const std::vector<Node>& nodes, bool is_printed);
  static GridAxis parse(const std::string& grid, Notes& notes);
  [[nodiscard]] std::vector<double> cosines() const;
};

}  // namespace scatkern::detail::check
