#pragma once

#include <memory>

#include "numeric/real.hpp"
#include "scatkern/grid.hpp"

namespace scatkern::detail {

/// gauss_legendre(n), computed once for each precision.
template <class Real>
std::shared_ptr<const Quadrature<Real>> gauss_rule(int n);

}  // namespace scatkern::detail
