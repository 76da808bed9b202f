#pragma once

#include <vector>

#include "phase/formula.hpp"

namespace scatkern::detail {

/// A t at which an inner part of a formula is zero or has an extremum. Every kink, pole and narrow peak of
/// the whole lies at such a point, and the inner part is far tamer than the whole, so a scan finds it.
struct FormulaFeature {
  double t;
  std::size_t node;
  bool is_zero;  ///< the node changes sign between `before` and `after`
  double before;
  double after;
};

/// Those strictly inside [-1, 1], ascending.
std::vector<FormulaFeature> find_features(const Formula& formula);

}  // namespace scatkern::detail
