#pragma once

#include <set>

#include "kernel/matrix/mode_tables.hpp"
#include "kernel/polarised/folded_grid.hpp"
#include "kernel/polarised/wigner_tables.hpp"

/// The series of one mode on a grid, as matrix products. Terms with even and with odd l - m are summed apart:
/// their sum serves for y, and their difference for -y, where U and V change places. That takes 18 products
/// on the sizes of the cosines.
namespace scatkern::detail::wigner {

constexpr std::array<Product, 18> grid_products = [] {
  std::array<Product, 18> all{};
  std::ranges::copy(block_products, all.begin());
  std::ranges::copy(std::array<Product, 4>{{{plus, u, v}, {plus, v, u}, {minus, u, u}, {minus, v, v}}},
                    all.begin() + sum_count);
  return all;
}();

constexpr std::size_t product_index(const Product& product) {
  return static_cast<std::size_t>(std::ranges::find(grid_products, product) - grid_products.begin());
}

/// The product that gives each of a block's sums at -y.
constexpr std::array<std::size_t, sum_count> opposite_products = [] {
  std::array<std::size_t, sum_count> indices{};
  std::ranges::transform(block_products, indices.begin(), [](const Product& own) {
    return product_index({own.weight, own.of_x, mirrored(own.of_y)});
  });
  return indices;
}();

/// It is reused from mode to mode, to keep its memory.
template <class Real>
class BlockProducts {
 public:
  BlockProducts(const FoldedGrid<Real>& grid, const TableSeries<Real>& series)
      : grid_(grid),
        series_(series),
        is_square_(grid.x.sizes == grid.y.sizes),
        errors_(grid.place_count()),
        tiles_(grid_products.size() * 2 * tile_stride) {}

  void prepare(int m) {
    m_ = m;
    x_.compute(series_, m, grid_.x.sizes);
    if (!is_square_) y_.compute(series_, m, grid_.y.sizes);
    has_two_words_ = false;
    measure_noise();
    set_errors({0, 0, grid_.x.sizes.size(), grid_.y.sizes.size()});
  }

  /// By FoldedGrid::index_of().
  [[nodiscard]] const std::vector<Real>& errors() const { return errors_; }

  /// Writes the request's k-th mode, and its first entries to `p0` unless that is null. Some places, with
  /// their neighbours, may get two words: that is for double alone.
  void fill(std::size_t k, Real* p0, const std::vector<std::size_t>& in_two_words = {}) {
    std::set<std::pair<std::size_t, std::size_t>> corners;
    for (const std::size_t index : in_two_words) {
      const FoldedPlace at = grid_.place(index);
      corners.emplace(at.i - (at.i % small_side), at.j - (at.j % small_side));
    }
    // Small tiles cost about twice as much a place.
    const bool is_most = 2 * corners.size() * small_side * small_side > grid_.place_count() / 2;
    if (is_most) take_two_words();
    for (std::size_t top = 0; top < grid_.x.sizes.size(); top += side) {
      for (std::size_t left = 0; left < grid_.y.sizes.size(); left += side) {
        fill_tile(k, tile_at(top, left, side), p0);
      }
    }
    if (is_most || corners.empty()) return;
    take_two_words();
    for (const auto& [top, left] : corners) fill_tile(k, tile_at(top, left, small_side), p0);
  }

 private:
  static constexpr std::size_t side = 32;
  /// The least that the product in two words does at once. Mostly the diagonal alone needs it.
  static constexpr std::size_t small_side = 8;
  /// The padding keeps a block's sums from sharing one set of the cache.
  static constexpr std::size_t tile_stride = (side * side) + vector::padding;

  struct Tile {
    std::size_t top, left, height, width;
  };

  [[nodiscard]] Tile tile_at(std::size_t top, std::size_t left, std::size_t size) const {
    return {top, left, min(size, grid_.x.sizes.size() - top), min(size, grid_.y.sizes.size() - left)};
  }

  void take_two_words() {
    has_two_words_ = true;
    tiles_.resize(grid_products.size() * 4 * tile_stride);
    measure_noise();
  }

  void measure_noise() {
    x_noise_ = x_.noise(series_, has_two_words_);
    y_noise_ = is_square_ ? x_noise_ : y_.noise(series_, has_two_words_);
  }

  /// In two words, write_block() adds to them.
  void set_errors(const Tile& tile) {
    const Real unit = m_ < series_.count() ? epsilon<Real>() : Real(0);
    for (std::size_t i = tile.top; i < tile.top + tile.height; ++i) {
      for (std::size_t j = tile.left; j < tile.left + tile.width; ++j) {
        const std::size_t at = grid_.index_of({i, j, false});
        errors_[at] = errors_[at + 1] = unit * (x_noise_[i] * y_noise_[j]) + series_.tail;
      }
    }
  }

  void fill_tile(std::size_t k, const Tile& tile, Real* p0) {
    poll_interrupt();
    if (has_two_words_) set_errors(tile);
    for (std::size_t product = 0; product < grid_products.size(); ++product) multiply(product, tile);
    for (std::size_t i = 0; i < tile.height; ++i) {
      for (std::size_t j = 0; j < tile.width; ++j) {
        write_block<false>(k, tile, i, j, p0);
        write_block<true>(k, tile, i, j, p0);
      }
    }
  }

  /// At first by parity; then the sum of both, and their difference. Second words follow all of these.
  Real* sums(std::size_t product, std::size_t which, std::size_t word = 0) {
    return &tiles_[Shape{2U, grid_products.size(), 2U, tile_stride}(word, product, which, 0U)];
  }

  void multiply(std::size_t product, const Tile& tile) {
    const auto [weight, of_x, of_y] = grid_products[product];
    // On the diagonal of a square grid, a product is the transpose of another, or of itself.
    const std::size_t twin =
        is_square_ && tile.top == tile.left ? product_index({weight, of_y, of_x}) : grid_products.size();
    if (twin >= product) {
      for (const std::size_t parity : {0U, 1U}) {
        const TableView<Real> a = x_.weighted(x_.view(of_x, has_two_words_, parity, tile.top, tile.height),
                                              series_.weights[weight], parity);
        const TableView<Real> b =
            (is_square_ ? x_ : y_).view(of_y, has_two_words_, parity, tile.left, tile.width);
        tile_product<Real>(a, b, x_.depth(parity), twin == product,
                           {sums(product, parity), has_two_words_ ? sums(product, parity, 1) : nullptr, side},
                           {});
      }
      join_parities(product, tile.height * side);
    }
    for (std::size_t which = 0; twin <= product && which < 2; ++which) {
      transpose(sums(twin, which), tile.height, sums(product, which));
    }
  }

  /// In place, it fills the lower triangle from the upper.
  static void transpose(const Real* from, std::size_t count, Real* to) {
    if constexpr (std::is_same_v<Real, double>) {
      if (from != to) return vector::transpose_tile(from, count, side, to);
    }
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j < (from == to ? i : count); ++j) to[(i * side) + j] = from[(j * side) + i];
    }
  }

  void join_parities(std::size_t product, std::size_t count) {
    Real* const even = sums(product, 0);
    Real* const odd = sums(product, 1);
    if constexpr (std::is_same_v<Real, double>) {
      vector::sum_and_difference({even, has_two_words_ ? sums(product, 0, 1) : nullptr},
                                 {odd, has_two_words_ ? sums(product, 1, 1) : nullptr}, count);
    } else {
      for (std::size_t at = 0; at < count; ++at) {
        odd[at] = std::exchange(even[at], even[at] + odd[at]) - odd[at];
      }
    }
  }

  template <bool is_opposite>
  void write_block(std::size_t k, const Tile& tile, std::size_t i, std::size_t j, Real* p0) {
    const FoldedPlace at{tile.top + i, tile.left + j, is_opposite};
    std::array<Real, sum_count> own;
#pragma GCC unroll 14
    for (std::size_t n = 0; n < sum_count; ++n) {
      own[n] = sums(is_opposite ? opposite_products[n] : n, is_opposite ? 1 : 0)[(i * side) + j];
    }
    Block<Real> block = block_of(own);
    // The odd entries.
    if (m_ == 0) block[2] = block[6] = block[7] = block[8] = block[9] = block[13] = 0;
    if (has_two_words_) {
      Real largest = 0;
#pragma GCC unroll 14
      for (std::size_t n = 0; n < sum_count; ++n) largest = max<Real>(largest, abs(own[n]));
      errors_[grid_.index_of(at)] += compensated_sum_ulps * epsilon<Real>() * largest;
    }
    if (p0 != nullptr) p0[grid_.index_of(at)] = block[0];
    grid_.put(k, at, block);
  }

  const FoldedGrid<Real>& grid_;
  const TableSeries<Real>& series_;
  bool is_square_;
  int m_ = 0;
  bool has_two_words_ = false;
  Tables<Real> x_;
  Tables<Real> y_;
  std::vector<double> x_noise_;
  std::vector<double> y_noise_;
  std::vector<Real> errors_;
  vector::Aligned<Real> tiles_;
};

}  // namespace scatkern::detail::wigner
