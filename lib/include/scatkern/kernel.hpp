#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "scatkern/options.hpp"
#include "scatkern/phase.hpp"

namespace scatkern {

template <class Real>
struct Result {
  Real value{};
  Real error{};                  ///< absolute; covers truncation and rounding
  std::int64_t evaluations = 0;  ///< of p, or terms of the series; shared by all modes of one call
  std::string method;            ///< "trapezoid", or "closed-form+graded" for a mixture
  Status status = Status::ok;

  [[nodiscard]] bool converged() const { return status == Status::ok || status == Status::fixed_size; }
};

/// P_m(x, y): the mean over s in [0, 2 pi] of p(xy + sqrt(1-x^2) sqrt(1-y^2) cos s) cos(ms).
template <class Real>
Result<Real> kernel(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                    const typename Phase<Real>::Scalar& y, int m = 0, const Options& options = {});

/// Several modes at one point, for little more than the cost of the highest.
template <class Real>
std::vector<Result<Real>> kernel_modes(const Phase<Real>& phase, const typename Phase<Real>::Scalar& x,
                                       const typename Phase<Real>::Scalar& y, const std::vector<int>& modes,
                                       const Options& options = {});

template <class Real>
struct Moments {
  std::vector<Real> chi;  ///< the integrals of p L_l, without the factor 2l+1
  Real error{};           ///< absolute, for each of them
};

/// chi_l for l = 0..count-1.
template <class Real>
Moments<Real> moments(const Phase<Real>& phase, int count);

}  // namespace scatkern
