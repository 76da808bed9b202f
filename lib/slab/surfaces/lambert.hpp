#pragma once

#include "slab/layers/layer.hpp"
#include "slab/ordinates.hpp"

namespace scatkern::detail::slab {

/// A Lambert surface takes I alone, and gives back the albedo times the flux, as I alone and in the mode 0.
/// Like that of any surface, its response has rows for the views too, and no transmission.
template <class Real>
Response<Real> lambert_surface(const Real& albedo, const Ordinates<Real>& ordinates, int m,
                               std::size_t stokes, std::span<const Real> beams) {
  const auto rows = static_cast<Index>(ordinates.rows.size() * stokes);
  if (m > 0 || albedo == 0) return {{}, {}, Dense<Real>::Zero(rows, std::ssize(beams)), {}};
  Column<Real> isotropic = Column<Real>::Zero(rows);
  for (std::size_t i = 0; i < ordinates.rows.size(); ++i) {
    isotropic[static_cast<Index>(i * stokes)] = i < ordinates.nodes ? ordinates.isotropic[i] : Real(1);
  }
  const auto nodes = static_cast<Index>(ordinates.nodes * stokes);
  const Column<Real> strengths = albedo * Eigen::Map<const Column<Real>>(beams.data(), std::ssize(beams));
  const Column<Real> of_nodes = Real(2 * albedo) * isotropic.head(nodes);
  return {product(isotropic, of_nodes.transpose()), {}, product(isotropic, strengths.transpose()), {}};
}

}  // namespace scatkern::detail::slab
