#pragma once

#include "numeric/parallel.hpp"
#include "slab/stack.hpp"

namespace scatkern::detail::slab {

struct Discretisation {
  int streams;
  int grading;
  KernelForm form;
  Options kernel;  ///< its method, n, tolerance and threads
  /// The modes stop when those left out are this small beside each radiance.
  double log_mode_tolerance;
};

/// The values of a stack, in its order, for one number of streams.
template <class Real>
struct Solution {
  std::vector<Real> values;
  /// Estimates of all the error but that of the streams: rounding and the kernel's; and the modes left out.
  std::vector<Real> noise;
  std::vector<Real> tails;
  int modes = 0;
  double work = 0;  ///< in multiply-adds
};

/// Whether the matrices of so many streams fit in a few gigabytes.
template <class Real>
bool fits_in_memory(const Stack<Real>& stack, int streams);

template <class Real>
Solution<Real> solve_at(const Stack<Real>& stack, const Discretisation& discretisation,
                        const Progress& progress);

}  // namespace scatkern::detail::slab
