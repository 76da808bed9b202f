#pragma once

#include <numeric>

#include "kernel/point.hpp"
#include "phase/polarised/elements.hpp"

namespace scatkern::detail {

/// The distinct sizes of some cosines.
template <class Real>
struct FoldedAxis {
  struct Member {
    std::size_t index;
    bool is_negative;
  };

  std::vector<Real> sizes;                   ///< ascending
  std::vector<std::vector<Member>> members;  ///< the cosines that have each
  std::size_t count;

  explicit FoldedAxis(const std::vector<Real>& cosines) : count(cosines.size()) {
    for (const Real& cosine : cosines) sizes.push_back(abs(cosine));
    std::ranges::sort(sizes);
    sizes.erase(std::ranges::unique(sizes).begin(), sizes.end());
    members.resize(sizes.size());
    for (std::size_t k = 0; k < count; ++k) {
      members[static_cast<std::size_t>(std::ranges::lower_bound(sizes, Real(abs(cosines[k]))) -
                                       sizes.begin())]
          .push_back({k, cosines[k] < 0});
    }
  }
};

/// The block W^m(x_i, y_j) for two sizes, or W^m(x_i, -y_j) if it is opposite.
struct FoldedPlace {
  std::size_t i;
  std::size_t j;
  bool is_opposite;
};

/// With the signs of the odd entries changed, if it is mirrored. Adding 0 keeps a zero free of a sign.
template <std::size_t stokes, class Real>
[[gnu::always_inline]] inline void copy_corner(const Block<Real>& block, bool is_mirrored, Real* out) {
  const int sign = is_mirrored ? -1 : 1;
#pragma GCC unroll 16
  for (std::size_t k = 0; k < stokes * stokes; ++k) {
    const std::size_t entry = (4 * (k / stokes)) + (k % stokes);
    out[k] = (is_odd_entry(entry) ? Real(sign * block[entry]) : block[entry]) + 0;
  }
}

/// One call's polarised matrices. Each block is computed for x >= 0 alone, since W^m(-x, -y) is W^m(x, y)
/// with the signs of its odd entries changed.
template <class Real>
struct FoldedGrid {
  const Mixture<Real>& mixture;
  const Request& request;
  FoldedAxis<Real> x;
  FoldedAxis<Real> y;
  std::size_t stokes;
  /// As in MatrixJob.
  std::vector<Real*> planes;
  std::vector<Real*> error_planes;

  [[nodiscard]] std::size_t place_count() const { return 2 * x.sizes.size() * y.sizes.size(); }
  [[nodiscard]] std::size_t index_of(const FoldedPlace& at) const {
    return (2 * ((at.i * y.sizes.size()) + at.j)) + (at.is_opposite ? 1 : 0);
  }
  [[nodiscard]] FoldedPlace place(std::size_t index) const {
    return {index / 2 / y.sizes.size(), index / 2 % y.sizes.size(), index % 2 == 1};
  }

  /// Of a block in a plane.
  [[nodiscard]] std::size_t offset_of(std::size_t i, std::size_t j) const {
    return Shape{x.count, y.count, stokes * stokes}(i, j, 0U);
  }

  /// Calls visit(offset in a plane) for each entry that has this block.
  template <class Visit>
  void for_each_entry(const FoldedPlace& at, const Visit& visit) const {
    for (const auto& row : x.members[at.i]) {
      for (const auto& column : y.members[at.j]) {
        if ((row.is_negative != column.is_negative) == at.is_opposite) {
          visit(offset_of(row.index, column.index));
        }
      }
    }
  }

  [[nodiscard]] bool is_wanted(const FoldedPlace& at) const {
    bool found = false;
    for_each_entry(at, [&](std::size_t /*offset*/) { found = true; });
    return found;
  }

  /// For the request's k-th mode.
  [[gnu::always_inline]] void put(std::size_t k, const FoldedPlace& at, const Block<Real>& block) const {
    if (planes[k] == nullptr) return;
    for (const auto& row : x.members[at.i]) {
      for (const auto& column : y.members[at.j]) {
        if ((row.is_negative != column.is_negative) != at.is_opposite) continue;
        Real* const out = planes[k] + offset_of(row.index, column.index);
        if (stokes == 4) {
          copy_corner<4>(block, row.is_negative, out);
        } else {
          copy_corner<3>(block, row.is_negative, out);
        }
      }
    }
  }

  void put_error(std::size_t k, const FoldedPlace& at, const Real& error) const {
    if (error_planes.empty() || error_planes[k] == nullptr) return;
    const PointSymmetry symmetry{x.sizes[at.i] == 1, y.sizes[at.j] == 1};
    for_each_entry(at, [&](std::size_t offset) {
      for (std::size_t own = 0; own < stokes * stokes; ++own) {
        error_planes[k][offset + own] =
            symmetry.is_zero(request.modes[k], (4 * (own / stokes)) + (own % stokes)) ? Real(0) : error;
      }
    });
  }
};

/// What some blocks add to a report.
template <class Real>
struct BlockReport {
  Real relative_error = 0;
  std::int64_t evaluations = 0;
  Status status = Status::ok;
  MethodSet methods = {};

  void add(const BlockReport& other) {
    relative_error = max(relative_error, other.relative_error);
    evaluations += other.evaluations;
    status = max(status, other.status);
    methods.add(other.methods);
  }
};

}  // namespace scatkern::detail
