#pragma once

#include "slab/solution.hpp"

/// Each of these gives a solution and its errors. Only a form that the solver has chosen is judged by its own
/// ladder of streams. Any other may miss a peak at every rung, so it is judged by its distance from that one.
namespace scatkern::detail::slab {

template <class Real>
struct Judged {
  Solution<Real> solution;
  std::vector<Real> errors;
  Discretisation how;
};

/// Raises the streams until each error is within the tolerance, or below its floor if there are floors.
template <class Real>
Judged<Real> settle(const Stack<Real>& stack, const SlabOptions& options, double log_tolerance,
                    const std::vector<double>& floors);

/// At the streams of the options. The errors are NaN unless those ask for them.
template <class Real>
Judged<Real> solve_fixed(const Stack<Real>& stack, const SlabOptions& options);

}  // namespace scatkern::detail::slab
