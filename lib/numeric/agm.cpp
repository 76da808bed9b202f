#include "numeric/agm.hpp"

#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "scatkern/elliptic.hpp"

namespace scatkern {
namespace {

template <class Real>
detail::CompleteElliptic<Real> checked_elliptic(const Real& m) {
  using detail::isfinite;
  if (!isfinite(m) || m >= 1) {
    detail::fail("the elliptic parameter m = {} is out of range; it must be below 1", detail::to_double(m));
  }
  return detail::complete_elliptic<Real>(m, 1 - m);
}

}  // namespace

template <class Real>
Real elliptic_k(const Real& m) {
  const detail::FloatEnvironment environment;
  return checked_elliptic(m).k;
}

template <class Real>
Real elliptic_e(const Real& m) {
  const detail::FloatEnvironment environment;
  return checked_elliptic(m).e;
}

#define SCATKERN_INSTANTIATE(Real)       \
  template Real elliptic_k(const Real&); \
  template Real elliptic_e(const Real&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
