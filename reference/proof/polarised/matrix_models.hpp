#pragma once

#include "reference/proof/families/common/integrated_model.hpp"
#include "reference/proof/polarised/rotated.hpp"

/// Models whose modes are blocks of 16 balls.
namespace scatkern::detail::proof {

/// The finite series in Wigner's d of `rayleigh` or `moments`.
ModelPointer series_matrix_model(const Component& component);

/// The reduced elements on the stretch where 1 - t runs from `from` to `to`.
struct MatrixStretch {
  Ball from;
  Ball to;
  std::function<ComplexBall(Reduced, const BallCosine&, bool analytic)> element;
};

/// By proven quadrature. The elements are to be divided by `area`.
ModelPointer integrated_matrix_model(std::vector<MatrixStretch> stretches, Ball area);

}  // namespace scatkern::detail::proof
