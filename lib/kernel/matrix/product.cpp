#include "kernel/matrix/product.hpp"

#define EIGEN_USE_BLAS
#include <Eigen/Core>

namespace scatkern::detail {

void tile_product(const TableView<double>& a, const TableView<double>& b, std::size_t depth, double* tile) {
  using Stride = Eigen::OuterStride<>;
  const auto index = [](std::size_t size) { return static_cast<Eigen::Index>(size); };
  const auto map = [&](const TableView<double>& table) {
    return Eigen::Map<const Eigen::MatrixXd, 0, Stride>(table.data, index(table.columns), index(depth),
                                                        Stride(index(table.stride)));
  };
  Eigen::Map<Eigen::MatrixXd, 0, Stride> out(tile, index(b.columns), index(a.columns), Stride(tile_columns));
  out.setZero();
  // OpenBLAS starts its own threads past 2^18 multiply-adds.
  const std::size_t deepest = (std::size_t{1} << 18U) / (tile_rows * max(tile_columns / 2, b.columns));
  const std::size_t pieces = (depth + deepest - 1) / deepest;
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    const Eigen::Index first = index(piece * depth / pieces);
    const Eigen::Index count = index((piece + 1) * depth / pieces) - first;
    out.noalias() += map(b).middleCols(first, count) * map(a).middleCols(first, count).transpose();
  }
}

}  // namespace scatkern::detail
