#pragma once

#include "reference/check/submission.hpp"

namespace scatkern::detail::check {

/// Places among some cosines and modes.
template <class Real>
struct Places {
  const std::vector<Real>& x;
  const std::vector<Real>& y;
  const std::vector<int>& modes;
  std::function<Place(std::size_t)> at;
  std::size_t count;
  bool is_polarised;
};

/// The right kernel at those places, in the mean convention. It is kept in blocks, of one entry for scalar
/// light. Where the places fill much of a grid, the matrix code computes all of the grid.
template <class Real>
class KernelAt {
 public:
  struct Value {
    const Real* block;
    const Real& value;
    const Real& error;
    /// What a tolerance is relative to. That is P_0, but at least 1 for polarised light and for a form that
    /// is a series. On a corrected diagonal it is at least 1/w_i, since that holds the rounding of a row's
    /// sum over w_i.
    const Real& scale;
  };

  KernelAt(const Phase<Real>& phase, const Places<Real>& places, const Options& options,
           const std::optional<SolverForm>& form = {});

  /// Of the n-th place.
  [[nodiscard]] Value at(std::size_t n, const Place& place) const {
    const bool is_grid = scattered_.empty();
    const std::size_t point = is_grid ? row_starts_[place.i] + columns_[place.j] : scattered_[n].point;
    const std::size_t start = width_ * (is_grid ? (place.k * scales_.size()) + point : scattered_[n].block);
    return {&values_[start], values_[start + place.entry], errors_[start + place.entry], scales_[point]};
  }

 private:
  using Planes = std::vector<Real*>;
  using Filler =
      std::function<void(const std::vector<int>& modes, const Planes& values, const Planes& errors)>;

  void fill_planes(std::vector<int> modes, std::size_t points, const Filler& fill);
  void fill_form(const Phase<Real>& phase, const Places<Real>& places, const Options& options,
                 const SolverForm& form);
  void fill_grid(const Phase<Real>& phase, const Places<Real>& places, const Options& options);
  void fill_points(const Phase<Real>& phase, const Places<Real>& places, const Options& options);

  int stokes_;
  std::size_t width_;  ///< of a block
  std::vector<Real> values_;
  std::vector<Real> errors_;
  std::vector<Real> scales_;  ///< by point
  // A grid is kept as [mode][row][column][entry].
  std::vector<std::size_t> row_starts_;
  std::vector<std::size_t> columns_;
  struct Scattered {
    std::size_t point;
    std::size_t block;
  };
  std::vector<Scattered> scattered_;  ///< by place, if there is no grid
};

}  // namespace scatkern::detail::check
