#pragma once

namespace scatkern {

/// The complete elliptic integrals of the parameter m = k^2, for m < 1, by the AGM.
template <class Real>
Real elliptic_k(const Real& m);

template <class Real>
Real elliptic_e(const Real& m);

}  // namespace scatkern
