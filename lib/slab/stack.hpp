#pragma once

#include "numeric/real.hpp"
#include "scatkern/slab.hpp"

namespace scatkern::detail::slab {

/// A checked slab, with its layers split at the depths that are asked for.
template <class Real>
struct Stack {
  struct Piece {
    Real tau;
    Real omega;
    std::size_t phase;  ///< an index into `phases`
  };

  explicit Stack(const Slab<Real>& given);

  Slab<Real> slab;                  ///< with its depths filled in
  std::vector<Phase<Real>> phases;  ///< the distinct ones
  std::vector<Piece> pieces;
  /// For each depth, the number of pieces above it.
  std::vector<std::size_t> levels;
  /// The distinct |mu|, and the index of each mu among them.
  std::vector<Real> viewers;
  std::vector<std::size_t> viewer_of;

  /// All values are kept in one list. Each depth has these three fluxes, and then the radiances
  /// [mu][phi][stokes].
  static constexpr std::size_t fluxes = 3;
  [[nodiscard]] std::size_t azimuths() const { return max<std::size_t>(1, slab.phi.size()); }
  [[nodiscard]] std::size_t stokes() const { return static_cast<std::size_t>(slab.stokes); }
  [[nodiscard]] std::size_t values_a_depth() const {
    return fluxes + (slab.mu.size() * azimuths() * stokes());
  }
  /// The value that another is measured against: I for Q, U and V, and else itself.
  [[nodiscard]] std::size_t scale_of(std::size_t value) const {
    const std::size_t own = value % values_a_depth();
    return own < fluxes ? value : value - ((own - fluxes) % stokes());
  }

  /// The least thickness or cosine. The radiance changes over about this range of mu beside the horizon.
  [[nodiscard]] double finest_scale() const;
};

}  // namespace scatkern::detail::slab
