#pragma once

#include <functional>

#include "phase/pieces/chebyshev.hpp"

namespace scatkern::detail {

/// Replaces each cosine by the function's value there. Few large calls suit a function that works on arrays.
template <class Real>
using BatchFunction = std::function<void(std::vector<Real>&)>;

template <class Real>
struct ResolvedCallable {
  /// Of the function times 2^exponent, which keeps slopes and errors within the range of double.
  PolynomialPieces<Real> pieces;
  int exponent = 0;
};

/// Resolves a function that is known only by its values into polynomial pieces, as Chebfun does. A piece is
/// accepted when its Chebyshev coefficients have decayed to the level of rounding, and it agrees with a scan
/// of the function. Noise that does not decay goes into its error.
template <class Real>
ResolvedCallable<Real> resolve_callable(const BatchFunction<Real>& function);

}  // namespace scatkern::detail
