#pragma once

#include <functional>

#include "reference/proof/model.hpp"

namespace scatkern::detail::proof {

/// One sphere, whose size parameter is enclosed anew at each precision.
struct Sphere {
  std::function<Ball()> size;
  Exact n;
  Exact k;
};

struct SphereModel {
  ModelPointer model;
  Ball area;  ///< x^2 Q_sca, by which it was normalised
};

SphereModel sphere_model(const Sphere& sphere, bool is_matrix);

}  // namespace scatkern::detail::proof
