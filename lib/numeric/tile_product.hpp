#pragma once

#include "numeric/in_place.hpp"
#include "numeric/product.hpp"

namespace scatkern::detail {

/// Columns of a table whose rows are `stride` apart.
template <class Real>
struct TableView {
  const Real* data;
  const Real* low;  ///< the second words, or null
  std::size_t stride;
  std::size_t columns;
};

template <class Real>
struct TileView {
  Real* data;
  Real* low;  ///< for second words, where the tables have them
  std::size_t stride;
};

/// tile[i][j] = the sum over k < depth of a[k][i] b[k][j], for j >= i at least if `is_upper`.
template <class Real>
void tile_product(const TableView<Real>& a, const TableView<Real>& b, std::size_t depth, bool is_upper,
                  const TileView<Real>& tile, [[maybe_unused]] std::span<const Real> wanted_next) {
  if constexpr (std::is_same_v<Real, double>) {
    vector::tile_product({{a.data, a.low, a.stride, a.columns},
                          {b.data, b.low, b.stride, b.columns},
                          depth,
                          is_upper,
                          tile.data,
                          tile.low,
                          tile.stride,
                          wanted_next});
  } else {
    Real scratch;
    for (std::size_t i = 0; i < a.columns; ++i) {
      Real* const row = tile.data + (i * tile.stride);
      for (std::size_t j = 0; j < b.columns; ++j) row[j] = 0;
      for (std::size_t k = 0; k < depth; ++k) {
        const Real& factor = a.data[(k * a.stride) + i];
        for (std::size_t j = is_upper ? i : 0; j < b.columns; ++j) {
          add_product(row[j], factor, b.data[(k * b.stride) + j], scratch);
        }
      }
    }
  }
}

}  // namespace scatkern::detail
