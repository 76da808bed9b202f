#pragma once

#include <variant>

#include "slab/kernels/matrix_modes.hpp"
#include "slab/kernels/series_mode.hpp"
#include "slab/layers/layer.hpp"

namespace scatkern::detail::slab {

/// The mode 0 has no U or V.
inline std::size_t stokes_in_mode(std::size_t stokes, int m) {
  return m == 0 ? min<std::size_t>(stokes, 2) : stokes;
}

/// The layers of a stack on its ordinates, with the kernel in one form: a Medium for each layer and mode.
template <class Real>
class Media {
 public:
  Media(const Stack<Real>& stack, const Ordinates<Real>& ordinates, const Discretisation& how);

  [[nodiscard]] const Ordinates<Real>& ordinates() const { return ordinates_; }
  [[nodiscard]] const Discretisation& how() const { return how_; }

  /// The modes above it are 0.
  [[nodiscard]] int last_mode() const { return last_mode_; }

  /// Call it before the modes from `first` up to `end` are wanted, in ascending order and from one thread.
  void prepare(int first, int end);

  /// What the layers share in one mode.
  [[nodiscard]] SeriesMode<Real> tables(int m) const;

  [[nodiscard]] Medium<Real> medium(std::size_t layer, int m, const SeriesMode<Real>& tables) const;

  /// K = (1 - omega f) / mu
  [[nodiscard]] const Real& row_rate(std::size_t layer, std::size_t row) const {
    return rates_[layer].rows[static_cast<Index>(row)];
  }
  [[nodiscard]] const Real& view_rate(std::size_t layer, std::size_t view) const {
    return row_rate(layer, ordinates_.nodes + view);
  }
  [[nodiscard]] const Real& sun_rate(std::size_t layer, std::size_t sun) const {
    return rates_[layer].suns[static_cast<Index>(sun)];
  }

  [[nodiscard]] Real largest_rate(std::size_t layer) const {
    return max(rates_[layer].rows.maxCoeff(), rates_[layer].suns.maxCoeff());
  }

  /// f, the strength of the forward delta for a sun.
  [[nodiscard]] Real fraction(std::size_t layer, std::size_t sun) const {
    return 1 - kernels_[stack_.layers[layer].phase].turned.suns[static_cast<Index>(sun)];
  }

  /// Null unless the kernel is a finite series here.
  [[nodiscard]] const Truncation<Real>* series(std::size_t phase) const {
    return std::get_if<Truncation<Real>>(&kernels_[phase].source);
  }

  /// Whether the kernel of a layer loses no energy, but for rounding.
  [[nodiscard]] bool conserves(std::size_t layer) const {
    return kernels_[stack_.layers[layer].phase].conserves;
  }

  /// The largest error of the kernels so far. That of a series is relative to all the light that it scatters,
  /// and that of the library's matrices to each entry.
  [[nodiscard]] Real series_error() const;
  [[nodiscard]] Real matrix_error() const;

  /// Of the kernels so far, in multiply-adds.
  [[nodiscard]] double work() const;

 private:
  struct ByDirection {
    Column<Real> rows;
    Column<Real> suns;
  };

  struct Kernel {
    std::variant<Truncation<Real>, MatrixModes<Real>> source;
    int last_mode = 0;
    bool conserves = true;
    ByDirection turned = {};  ///< 1 - f, the share of the scattered light that does not go straight on
  };

  [[nodiscard]] Kernel make_kernel(const Phase<Real>& phase) const;
  [[nodiscard]] Dense<Real> scattering(const Kernel& kernel, int m, const SeriesMode<Real>& tables,
                                       const Real& omega, std::size_t parity) const;
  [[nodiscard]] ByDirection row_sums(const Kernel& kernel, const SeriesMode<Real>& tables) const;
  void set_forward_deltas();
  void keep_energy(Medium<Real>& medium, const Real& omega) const;

  const Stack<Real>& stack_;
  const Ordinates<Real>& ordinates_;
  const Discretisation& how_;
  std::vector<Kernel> kernels_;     ///< by phase function
  std::vector<ByDirection> rates_;  ///< by layer
  std::size_t terms_ = 0;           ///< of the longest series
  int last_mode_ = 0;
  int prepared_ = 0;  ///< the first mode that is not
};

}  // namespace scatkern::detail::slab
