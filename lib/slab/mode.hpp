#pragma once

#include "slab/kernels/media.hpp"

namespace scatkern::detail::slab {

/// What is wanted of the diffuse light of one azimuthal mode.
template <class Real>
struct ModeValues {
  std::vector<Real> fluxes;     ///< [gauge][up, down], for the mode 0
  std::vector<Real> radiances;  ///< [sight][stokes]
  double work = 0;              ///< in multiply-adds
};

/// Solves each layer, adds them, and follows the views through them.
template <class Real>
class ModeSolver {
 public:
  ModeSolver(const Stack<Real>& stack, const Ordinates<Real>& ordinates, const Media<Real>& media,
             const Discretisation& how);

  [[nodiscard]] ModeValues<Real> solve(int m) const;

 private:
  [[nodiscard]] std::span<const Real> beams_at(std::size_t interface) const {
    return std::span(beams_).subspan(interface * ordinates_.suns, ordinates_.suns);
  }

  [[nodiscard]] std::unique_ptr<SolvedLayer<Real>> solve_layer(std::size_t k, int m,
                                                               const SeriesMode<Real>& tables) const;
  void carry_views(std::size_t stokes, Light<Real>& light) const;
  [[nodiscard]] ModeValues<Real> read_off(int m, Light<Real>& light) const;

  const Stack<Real>& stack_;
  const Ordinates<Real>& ordinates_;
  const Media<Real>& media_;
  const Discretisation& how_;
  std::vector<Place<Real>> places_;
  std::vector<std::size_t> interfaces_;  ///< their levels
  std::vector<Real> beams_;              ///< [interface][sun], with the light of the forward deltas
  /// [segment][view]: the direct transmission from its layer's top to its bottom, and from its layer's bottom
  /// to its top.
  std::vector<std::array<Real, 2>> transmissions_;
};

}  // namespace scatkern::detail::slab
