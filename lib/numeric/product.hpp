#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <span>
#include <vector>

/// The matrix product in double, compiled for each instruction set and chosen at run time.
namespace scatkern::detail::vector {

/// No vector has more lanes. Input arrays are readable this far past their count.
constexpr std::size_t padding = 8;

/// Starts on a cache line, so that no vector of it lies across two.
template <class Real>
using Aligned = std::vector<Real, boost::alignment::aligned_allocator<Real, 64>>;

/// Columns of a table, whose rows are readable two vectors past them. `low` holds second words, or is null.
struct TableColumns {
  const double* high;
  const double* low;
  std::size_t stride;
  std::size_t columns;
};

/// high[i * stride + j] = the sum over k < depth of a[k][i] b[k][j], in two words unless `low` is null.
/// It writes whole blocks of 8 by 16.
struct TileProduct {
  TableColumns a;
  TableColumns b;
  std::size_t depth;
  bool is_upper;  ///< only j >= i is wanted
  double* high;
  double* low;
  std::size_t stride;
  /// Memory that the caller writes next. It is fetched meanwhile, since the product itself hardly waits for
  /// any.
  std::span<const double> wanted_next;
};

void tile_product(const TileProduct& product);

}  // namespace scatkern::detail::vector
