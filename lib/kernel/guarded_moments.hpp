#pragma once

#include "numeric/real.hpp"
#include "scatkern/kernel.hpp"

namespace scatkern::detail {

/// The Legendre moments of a whole phase function, with guard digits. Copy them only within a WideScope.
template <class Real>
struct GuardedMoments {
  std::vector<Wide<Real>> chi;
  double ulps = 0;  ///< the absolute error of each, in units of epsilon

  double of_sizes = 0;  ///< what a size integral adds to that, absolute

  /// No |chi_l| is above 1, so rounding adds less than one epsilon.
  [[nodiscard]] Moments<Real> rounded() const {
    Moments<Real> result{{}, ((1 + ulps) * epsilon<Real>()) + of_sizes};
    for (const Wide<Real>& moment : chi) result.chi.push_back(convert<Real>(moment));
    return result;
  }
};

}  // namespace scatkern::detail
