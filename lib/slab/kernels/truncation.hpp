#pragma once

#include "phase/mixture.hpp"
#include "phase/polarised/elements.hpp"
#include "scatkern/solver_kernel.hpp"

namespace scatkern::detail::slab {

/// A finite series that stands for a phase function, beside a forward delta.
template <class Real>
struct Truncation {
  /// The coefficients over 2l+1, so that the first element has the moments chi_l. Scalar light has no others.
  MatrixSeries<Real> moments;
  Real fraction = 0;  ///< f, the strength of the delta
  double error = 0;   ///< of any moment, in units of epsilon

  [[nodiscard]] std::size_t terms() const { return moments[element::a1].size(); }
};

/// The number of terms of a phase function that is a finite series.
template <class Real>
std::optional<int> series_length(const Mixture<Real>& mixture, int stokes);

/// The first `count` terms as they are, with no delta.
template <class Real>
Truncation<Real> leading_terms(const Mixture<Real>& mixture, int count, int stokes);

/// For delta_m, tms or tapered.
template <class Real>
Truncation<Real> truncated(const Mixture<Real>& mixture, KernelForm form, int streams, int stokes);

/// The last moments of forward_part() are wrong, unless the series ends so many terms earlier.
constexpr std::size_t forward_power = 8;

/// The moments of the same function times ((1 + t)/2)^8, which keeps a forward peak and little else.
std::vector<double> forward_part(std::vector<double> moments);

}  // namespace scatkern::detail::slab
