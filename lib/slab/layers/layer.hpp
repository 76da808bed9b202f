#pragma once

#include <memory>
#include <span>

#include "kernel/forms/dense.hpp"

/// One azimuthal mode of one uniform layer. The numbers in brackets are equations of docs/slab-method.md.
///
/// Nothing here knows what a row stands for, so a direction may take one row, or four for Stokes' parameters.
/// Light on a node is sqrt(w mu) times its radiance, which makes the matrices of scalar light symmetric.
namespace scatkern::detail::slab {

template <class Real>
using Column = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

/// How a medium attenuates and scatters, for each unit of depth (3). The rows are the nodes and then the
/// views. The columns are the nodes and then the suns.
template <class Real>
struct Medium {
  Index nodes;
  Column<Real> row_rates;  ///< K
  Column<Real> column_rates;
  Dense<Real> even;  ///< A + B, or empty if nothing is scattered in this mode
  Dense<Real> odd;   ///< A - B
  /// If the medium conserves energy but for its absorption: isotropic light on the nodes, and the rate at
  /// which each node loses it. Rounding is then made good. Otherwise both are empty.
  Column<Real> isotropic = {};
  Column<Real> loss = {};

  [[nodiscard]] Index views() const { return row_rates.size() - nodes; }
  [[nodiscard]] Index suns() const { return column_rates.size() - nodes; }
};

/// What a layer or a boundary does to the light on the nodes. A layer is the same from above and from below.
template <class Real>
struct Response {
  Dense<Real> r;  ///< empty if nothing is reflected
  Dense<Real> t;  ///< with the unscattered light; one column, its diagonal, if r is empty
  /// [node][source]: what it sends up from its top, and down from its bottom, when no diffuse light comes in.
  Dense<Real> up;
  Dense<Real> down;
};

/// The diffuse light of one hemisphere at every level, with a column for each source.
template <class Real>
class Field {
 public:
  Field(std::size_t levels, Index nodes, Index views, Index sources)
      : nodes_(nodes),
        views_(views),
        values_(Dense<Real>::Zero(static_cast<Index>(levels) * (nodes + views), sources)) {}

  auto at(std::size_t level) { return values_.middleRows(first(level), nodes_ + views_); }
  auto on_nodes(std::size_t level) { return values_.middleRows(first(level), nodes_); }
  auto on_views(std::size_t level) { return values_.middleRows(first(level) + nodes_, views_); }

 private:
  [[nodiscard]] Index first(std::size_t level) const { return static_cast<Index>(level) * (nodes_ + views_); }

  Index nodes_;
  Index views_;
  Dense<Real> values_;
};

template <class Real>
struct Light {
  Field<Real> up;
  Field<Real> down;
};

/// Where a layer lies among the levels, and what lights it.
template <class Real>
struct Place {
  Real tau;                     ///< infinite for a half-space, which has no cuts
  std::span<const Real> cuts;   ///< the depths of the levels inside it, from its top
  std::size_t top;              ///< the level of its top; those of the cuts and of its bottom follow
  std::span<const Real> beams;  ///< the strength of each sun's beam at its top

  [[nodiscard]] std::size_t bottom() const { return top + cuts.size() + 1; }
  [[nodiscard]] Real depth_of(std::size_t level) const {
    return level == top ? Real(0) : (level == bottom() ? tau : cuts[level - top - 1]);
  }
};

template <class Real>
class SolvedLayer {
 public:
  SolvedLayer() = default;
  SolvedLayer(const SolvedLayer&) = delete;
  SolvedLayer& operator=(const SolvedLayer&) = delete;
  virtual ~SolvedLayer() = default;

  /// Given the light on the nodes at both faces, sets that at the cuts. At the cuts and at the face that they
  /// leave by, the views get the light that this layer alone scatters into them.
  virtual void fill_inside(Light<Real>& light) const = 0;

  Response<Real> response;
  double products = 0;  ///< its work, in products of two matrices on the nodes
};

/// For a medium that scatters nothing.
template <class Real>
std::unique_ptr<SolvedLayer<Real>> solve_clear(Medium<Real> medium, const Place<Real>& place);

/// For a symmetric medium. Null if it gains energy, or if rounding has cost the eigenvectors more than the
/// relative error exp(log_accuracy), which it may on nodes that are crowded at the horizon.
template <class Real>
std::unique_ptr<SolvedLayer<Real>> solve_by_eigenvectors(const Medium<Real>& medium, const Place<Real>& place,
                                                         double log_accuracy);

/// Its series are cut at the relative error exp(log_accuracy).
template <class Real>
std::unique_ptr<SolvedLayer<Real>> solve_by_doubling(Medium<Real> medium, const Place<Real>& place,
                                                     double log_accuracy);

}  // namespace scatkern::detail::slab
