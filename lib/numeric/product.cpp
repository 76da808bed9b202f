#include "numeric/product.hpp"

#include <algorithm>
#include <array>

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/product.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scatkern::detail::vector::HWY_NAMESPACE {

#include "numeric/lanes.inc"

// A block of sums at a time, which stays in registers.

constexpr std::size_t block_vectors = 2;

/// A long sum goes in runs, since small terms that are added to a large total one by one are rounded away.
constexpr std::size_t run_length = 160;

/// Adds a run of the sum over k of a[k][i] b[k][j] to one block of the tile, or begins it.
template <std::size_t rows>
HWY_INLINE void plain_block(const TileProduct& p, std::size_t top, std::size_t left, std::size_t start) {
  const std::size_t lanes = hn::Lanes(Tag());
  std::array<std::array<Lanes, block_vectors>, rows> sums;
  for (auto& row : sums) row = {{{all(0)}, {all(0)}}};
  const double* a = p.a.high + (start * p.a.stride) + top;
  const double* b = p.b.high + (start * p.b.stride) + left;
  for (std::size_t k = start, end = std::min(p.depth, start + run_length); k < end;
       ++k, a += p.a.stride, b += p.b.stride) {
    const Vec first = load(b);
    const Vec second = load(b + lanes);
    for (std::size_t i = 0; i < rows; ++i) {
      sums[i][0].v = hn::MulAdd(all(a[i]), first, sums[i][0].v);
      sums[i][1].v = hn::MulAdd(all(a[i]), second, sums[i][1].v);
    }
  }
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < block_vectors; ++j) {
      double* const out = p.high + ((top + i) * p.stride) + left + (j * lanes);
      store(start == 0 ? sums[i][j].v : hn::Add(sums[i][j].v, load(out)), out);
    }
  }
}

/// The same in two words: the low one gathers every rounding error, and the products with low words.
template <std::size_t rows>
HWY_INLINE void compensated_block(const TileProduct& p, std::size_t top, std::size_t left) {
  std::array<Lanes, rows> high, low;  // NOLINT(readability-isolate-declaration)
  for (std::size_t i = 0; i < rows; ++i) high[i].v = low[i].v = all(0);
  for (std::size_t k = 0; k < p.depth; ++k) {
    const std::size_t a = (k * p.a.stride) + top;
    const Vec b_high = load(p.b.high + (k * p.b.stride) + left);
    const Vec b_low = load(p.b.low + (k * p.b.stride) + left);
    for (std::size_t i = 0; i < rows; ++i) {
      add_two_word_product(all(p.a.high[a + i]), all(p.a.low[a + i]), b_high, b_low, high[i].v, low[i].v);
    }
  }
  for (std::size_t i = 0; i < rows; ++i) {
    store(high[i].v, p.high + ((top + i) * p.stride) + left);
    store(low[i].v, p.low + ((top + i) * p.stride) + left);
  }
}

void product_lanes(const TileProduct& product) {
  const TileProduct p = product;
  // With AVX-512 there are twice as many registers.
  constexpr std::size_t rows = hn::MaxLanes(Tag()) == 8 ? 8 : 4;
  const std::size_t width = hn::Lanes(Tag()) * (p.low == nullptr ? block_vectors : 1);
  std::size_t fetched = 0;
  for (std::size_t left = 0; left < p.b.columns; left += width) {
    for (std::size_t top = 0; top < p.a.columns && (!p.is_upper || top < left + width); top += rows) {
      // A block lasts about as long as 12 lines of the cache take to come.
      for (int line = 0; line < 12 && fetched < p.wanted_next.size(); ++line, fetched += padding) {
        __builtin_prefetch(&p.wanted_next[fetched], 0, 2);
      }
      if (p.low != nullptr) {
        compensated_block<rows>(p, top, left);
        continue;
      }
      for (std::size_t start = 0; start == 0 || start < p.depth; start += run_length) {
        plain_block<rows>(p, top, left, start);
      }
    }
  }
}

}  // namespace scatkern::detail::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scatkern::detail::vector {

HWY_EXPORT(product_lanes);

void tile_product(const TileProduct& product) { HWY_DYNAMIC_DISPATCH(product_lanes)(product); }

}  // namespace scatkern::detail::vector
#endif
