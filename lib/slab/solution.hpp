#pragma once

#include "numeric/parallel.hpp"
#include "slab/discretisation.hpp"
#include "slab/stack.hpp"

namespace scatkern::detail::slab {

/// The values of a stack, in its layout, for one discretisation.
template <class Real>
struct Solution {
  std::vector<Real> values;
  /// Estimates of the errors that a change of the streams does not show. `noise` is that of rounding and of
  /// the kernel. `left_out` is that of the sums' last terms, and of light that neither the grid nor a
  /// correction has.
  std::vector<Real> noise;
  std::vector<Real> left_out;
  /// The part of that which more streams do not lower, if there is any: a peak is too narrow for its moments.
  std::vector<double> lasting = {};
  /// Whether p has a peak far from the forward direction that is far too narrow for the streams.
  bool misses_wide_peak = false;
  int modes = 0;
  /// In multiply-adds: of the modes, and of the correction, which grows only in proportion to the streams.
  double work = 0;
  double side_work = 0;
};

template <class Real>
Solution<Real> solve_at(const Stack<Real>& stack, const Discretisation& how, const Progress& progress = {});

}  // namespace scatkern::detail::slab
