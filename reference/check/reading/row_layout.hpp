#pragma once

#include "reference/check/submission.hpp"
#include "reference/point_set.hpp"

/// Which columns of a table hold x, y, m, the entry of a block, and the values.
namespace scatkern::detail::check {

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

struct RowLayout {
  struct ValueColumn {
    std::size_t column;
    std::string mode;         ///< unless the rows have a column for it
    std::uint32_t entry = 0;  ///< of a block, unless the rows have columns for it
  };

  PointColumns points{};
  /// One column, or one for each mode that the headings name, or one for each entry of a block.
  std::vector<ValueColumn> values;
  /// The columns that give the row and the column within a block, or none.
  std::vector<std::size_t> entry_columns;
  int first_index = 1;  ///< from which those count
  std::optional<std::size_t> error;
  std::shared_ptr<Phases> phases;  ///< for rows that name none
  std::optional<NodeFinder> x_nodes;
  std::optional<NodeFinder> y_nodes;

  RowLayout(const TextTable& head, const CheckOptions& options, Notes& notes);

 private:
  void find_scalar_columns(const TextTable& head);
  void find_block_columns(const TextTable& head);
};

/// Whether a table is such rows, and not a matrix.
bool holds_rows(const TextTable& head, const CheckOptions& options);

}  // namespace scatkern::detail::check
