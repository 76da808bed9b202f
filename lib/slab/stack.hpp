#pragma once

#include "numeric/real.hpp"
#include "numeric/shape.hpp"
#include "scatkern/slab.hpp"

namespace scatkern::detail::slab {

/// A place at which fluxes are wanted, under one sun.
struct Gauge {
  std::size_t sun;
  std::size_t level;
};

/// A place and a polar angle at which radiances are wanted, under one sun.
struct Sight {
  std::size_t sun;
  std::size_t level;
  std::size_t view;  ///< an index into Stack::views
  bool is_up;
};

enum Flux : std::size_t { up, down_diffuse, down_total, flux_count };

/// All values of a solution are kept in one list: [gauge][flux], and then [sight][azimuth][stokes].
struct Layout {
  Shape<2> fluxes;
  Shape<3> radiances;

  [[nodiscard]] std::size_t size() const { return fluxes.size() + radiances.size(); }
  [[nodiscard]] std::size_t azimuths() const { return radiances.lengths[1]; }
  [[nodiscard]] std::size_t stokes() const { return radiances.lengths[2]; }
  [[nodiscard]] bool is_flux(std::size_t at) const { return at < fluxes.size(); }
  [[nodiscard]] std::size_t sight_of(std::size_t at) const {
    return radiances.indices(at - fluxes.size())[0];
  }

  /// The place of I, which Q, U and V follow.
  [[nodiscard]] std::size_t radiance(std::size_t sight, std::size_t azimuth) const {
    return fluxes.size() + radiances(sight, azimuth, 0U);
  }

  /// The value that another is measured against: I for Q, U and V, and else itself.
  [[nodiscard]] std::size_t scale_of(std::size_t at) const {
    return is_flux(at) ? at : at - ((at - fluxes.size()) % stokes());
  }
};

/// A checked slab. Its levels are the interfaces and the depths that are asked for, numbered from the top.
template <class Real>
struct Stack {
  struct Layer {
    Real tau;
    Real omega;
    std::size_t phase;       ///< an index into `phases`
    std::size_t top;         ///< the level of its top
    std::vector<Real> cuts;  ///< the depths of the levels inside it, from its top
  };

  /// What lies between two levels.
  struct Segment {
    Real tau;
    std::size_t layer;
  };

  explicit Stack(const Slab<Real>& given) : Stack(given, {given.mu0}) {}
  /// With these cosines in place of its mu0.
  Stack(const Slab<Real>& given, std::vector<Real> cosines);

  Slab<Real> slab;                  ///< with its depths filled in
  std::vector<Phase<Real>> phases;  ///< the distinct ones
  /// Those of no thickness are left out, and a half-space begins below the last depth.
  std::vector<Layer> layers;
  std::vector<Segment> segments;
  std::vector<Real> suns;   ///< the cosines of the beams
  std::vector<Real> views;  ///< the distinct |mu|
  std::vector<Gauge> gauges;
  std::vector<Sight> sights;
  Layout layout = {};

  [[nodiscard]] std::size_t levels() const { return segments.size() + 1; }
  [[nodiscard]] Real cosine_of(const Sight& sight) const {
    return sight.is_up ? Real(-views[sight.view]) : views[sight.view];
  }

  /// The gauge at the place of a value.
  [[nodiscard]] std::size_t gauge_of(std::size_t at) const {
    return layout.is_flux(at) ? at / flux_count : layout.sight_of(at) / slab.mu.size();
  }

  [[nodiscard]] bool goes_up(std::size_t at) const {
    return layout.is_flux(at) ? at % flux_count == Flux::up : sights[layout.sight_of(at)].is_up;
  }

  /// The least thickness or cosine. The radiance changes over about this range of mu beside the horizon.
  [[nodiscard]] double finest_scale() const;
};

/// The same slab in double.
template <class Real>
Slab<double> slab_in_double(const Stack<Real>& stack);

}  // namespace scatkern::detail::slab
