#pragma once

#include "kernel/forms/stream.hpp"
#include "slab/stack.hpp"

namespace scatkern::detail::slab {

/// The grading that stands for nodes which are evenly spaced in angle.
constexpr int even_in_angle = 0;

/// The nodes of one hemisphere, ascending, with weights that sum to 1.
template <class Real>
Quadrature<Real> hemisphere_rule(int streams, int grading);

/// The discrete directions of one solution, all with positive cosines.
template <class Real>
struct Ordinates {
  Ordinates(const Stack<Real>& stack, int streams, int grading);

  std::size_t nodes;
  std::size_t views;
  std::size_t suns;
  std::vector<Real> weights;
  Streams<Real> rows;     ///< the nodes, and then the views
  Streams<Real> columns;  ///< the nodes, and then the suns
  /// What the kernel's rows and columns are multiplied by in a medium (3): sqrt(w/mu) for a node, 1/mu for a
  /// view, and 1/(2 mu0) for a sun.
  std::vector<Real> row_factors;
  std::vector<Real> column_factors;
  /// sqrt(w mu), which is the light on each node where the radiance is 1.
  std::vector<Real> isotropic;

  [[nodiscard]] Quadrature<Real> whole_rule() const;
};

}  // namespace scatkern::detail::slab
