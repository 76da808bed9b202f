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

/// The Gauss-Legendre rule of n/2 points on each of [-1, 0] and [0, 1], as in DISORT. n is even.
template <class Real = double>
Quadrature<Real> double_gauss(int n);

}  // namespace scatkern
