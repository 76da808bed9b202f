#pragma once

#include "kernel/estimate.hpp"

namespace scatkern::detail {

/// One term by the given method: at the size n, or else to the tolerance.
/// Method::automatic takes the method that is expected to need the fewest evaluations.
template <class Real>
Estimate<Real> estimate_term(const Problem<Real>& problem, Method method, std::optional<int> n);

}  // namespace scatkern::detail
