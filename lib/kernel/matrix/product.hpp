#pragma once

#include <cstddef>

#include "numeric/in_place.hpp"

namespace scatkern::detail {

/// Columns of a table whose rows are `stride` apart.
template <class Real>
struct TableView {
  const Real* data;
  std::size_t stride;
  std::size_t columns;
};

/// The largest tile. A BLAS does products of this size on the calling thread, so that threads stay ours to
/// count.
constexpr std::size_t tile_rows = 32;
constexpr std::size_t tile_columns = 64;

/// tile[i * tile_columns + j] = the sum over k < depth of a[k][i] b[k][j]
void tile_product(const TableView<double>& a, const TableView<double>& b, std::size_t depth, double* tile);

template <class Real>
void tile_product(const TableView<Real>& a, const TableView<Real>& b, std::size_t depth, Real* tile) {
  Real scratch;
  for (std::size_t i = 0; i < a.columns; ++i) {
    Real* const row = tile + (i * tile_columns);
    for (std::size_t j = 0; j < b.columns; ++j) row[j] = 0;
    for (std::size_t k = 0; k < depth; ++k) {
      const Real& factor = a.data[(k * a.stride) + i];
      for (std::size_t j = 0; j < b.columns; ++j) {
        add_product(row[j], factor, b.data[(k * b.stride) + j], scratch);
      }
    }
  }
}

}  // namespace scatkern::detail
