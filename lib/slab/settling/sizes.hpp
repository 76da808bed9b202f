#pragma once

#include "slab/stack.hpp"

namespace scatkern::detail::slab {

/// A slab whose integrals over sizes are as fine as its answer needs, or as the work allows.
template <class Real>
struct Sized {
  Stack<Real> stack;
  /// What their errors do to each value, or nothing if there are none. A fixed rule has none.
  std::vector<double> errors;
  double largest = 0;  ///< relative to its value
};

template <class Real>
Sized<Real> with_fine_sizes(Stack<Real> stack, const SlabOptions& options, double tolerance);

}  // namespace scatkern::detail::slab
