#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace scatkern::detail {

/// The part of a matrix from which P(x,y) = P(y,x) = P(-x,-y) give the rest: down to a quarter.
struct Region {
  std::size_t rows;
  std::size_t columns;
  bool square;    ///< both grids are the same
  bool mirrored;  ///< both grids are symmetric about 0

  template <class Real>
  static Region of(const std::vector<Real>& x, const std::vector<Real>& y) {
    const auto is_mirrored = [](const std::vector<Real>& grid) {
      return std::equal(grid.begin(), grid.end(), grid.rbegin(),
                        [](const Real& a, const Real& b) { return a == -b; });
    };
    return {x.size(), y.size(), x == y, is_mirrored(x) && is_mirrored(y)};
  }

  [[nodiscard]] std::size_t row_count() const { return mirrored ? (rows + 1) / 2 : rows; }
  [[nodiscard]] std::size_t first(std::size_t row) const { return square ? row : 0; }
  [[nodiscard]] std::size_t end(std::size_t row) const {
    return square && mirrored ? columns - row : columns;
  }

  /// Rows that are completed together, so that the transposition reads several cache lines of each page.
  static constexpr std::size_t band = 64;
  [[nodiscard]] std::size_t band_count() const { return (row_count() + band - 1) / band; }

  /// Completes one band of rows and its mirror image. It reads only the region, and writes only outside it.
  template <class Real>
  void complete(Real* plane, std::size_t band_index) const {
    const std::size_t top = band_index * band;
    const std::size_t bottom = std::min(top + band, row_count());
    if (square) transpose_into(plane, top, bottom);
    for (std::size_t i = top; mirrored && i < bottom && 2 * i + 1 < rows; ++i) {
      std::reverse_copy(plane + (i * columns), plane + ((i + 1) * columns),
                        plane + ((rows - 1 - i) * columns));
    }
  }

 private:
  template <class Real>
  void transpose_into(Real* plane, std::size_t top, std::size_t bottom) const {
    const std::size_t n = columns;
    constexpr std::size_t strip = 16;
    for (std::size_t left = 0; left < bottom; left += strip) {
      for (std::size_t i = std::max(top, left); i < bottom; ++i) {
        const std::size_t right = std::min(left + strip, i);
        Real* const row = plane + (i * n);
        const Real* const column = plane + i;
        const Real* const mirror_column = plane + (n - 1 - i);
        for (std::size_t j = left; j < right; ++j) row[j] = column[j * n];
        for (std::size_t j = left; mirrored && j < right; ++j) row[n - 1 - j] = mirror_column[j * n];
      }
    }
  }
};

}  // namespace scatkern::detail
