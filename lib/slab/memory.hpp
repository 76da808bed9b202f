#pragma once

#include "slab/stack.hpp"

namespace scatkern::detail::slab {

constexpr double most_bytes = 4e9;

template <class Real>
double bytes_each() {
  return is_mpfr<Real> ? 64 + (digits<Real>() / 2.0) : sizeof(Real);
}

/// How many modes can be solved at once within `most_bytes`. It may be less than one.
template <class Real>
double modes_in_memory(const Stack<Real>& stack, int streams) {
  const double nodes = stack.slab.stokes * streams / 2.0;
  const double rows = nodes + static_cast<double>(stack.layout.stokes() * stack.views.size());
  // A layer keeps up to eight matrices, and doubling three for each halving of one with cuts. Twenty are to
  // work in.
  double matrices = 20;
  for (const auto& layer : stack.layers) matrices += layer.cuts.empty() || stack.slab.stokes == 1 ? 8 : 100;
  const auto light = static_cast<double>(2 * stack.levels() * stack.suns.size());
  return most_bytes / (bytes_each<Real>() * rows * ((matrices * nodes) + light));
}

}  // namespace scatkern::detail::slab
