#pragma once

#include <vector>

namespace scatkern {

template <class Real>
struct Quadrature {
  std::vector<Real> nodes;  ///< ascending
  std::vector<Real> weights;
};

/// The n-point Gauss-Legendre rule on [-1, 1]. Its nodes are exactly symmetric about 0.
template <class Real = double>
Quadrature<Real> gauss_legendre(int n);

}  // namespace scatkern
