#pragma once

#include <array>
#include <string>
#include <vector>

#include "scatkern/fill.hpp"

/// The modes W^m(x, y) of a scattering matrix, for light that comes in at y and leaves at x. They act on (I,
/// Q, U, V), where I and Q go with cos(m phi), and U and V with sin(m phi). The first entry is P_m.
/// Tolerances are relative to max(P_0, 1). A phase function that has no matrix is refused.
/// docs/polarisation.md has the convention.
namespace scatkern {

template <class Real>
struct PolarisedResult {
  std::array<std::array<Real, 4>, 4> value{};  ///< [row][column]
  std::array<std::array<Real, 4>, 4> error{};  ///< absolute; 0 where symmetry makes the entry 0
  std::int64_t evaluations = 0;
  std::string method;
  Status status = Status::ok;

  [[nodiscard]] bool converged() const { return status == Status::ok || status == Status::fixed_size; }
};

/// The methods are automatic, legendre (the series in Wigner's d), trapezoid and graded.
template <class Real>
std::vector<PolarisedResult<Real>> polarised_modes(const Phase<Real>& phase,
                                                   const typename Phase<Real>::Scalar& x,
                                                   const typename Phase<Real>::Scalar& y,
                                                   const std::vector<int>& modes,
                                                   const Options& options = {});

/// As fill_matrices(), with a block of `stokes` by `stokes` in the place of each entry, for 4, 3 or 1:
/// planes[k][((i * y.size() + j) * stokes + row) * stokes + column].
template <class Real>
MatrixReport<Real> fill_polarised_matrices(const Phase<Real>& phase, const std::vector<Real>& x,
                                           const std::vector<Real>& y, const std::vector<int>& modes,
                                           int stokes, const std::vector<Real*>& planes,
                                           const Options& options = {},
                                           const std::vector<Real*>& error_planes = {});

template <class Real>
struct PolarisedMoments {
  std::vector<std::string> names;       ///< of the columns
  std::vector<std::vector<Real>> rows;  ///< by l, with the factor 2l+1
  Real error{};                         ///< 2l+1 times this covers each in row l
};

/// The coefficients for l = 0..count-1, in the order and signs of a layout. Ours are alpha1 to alpha4, beta1
/// and beta2.
template <class Real>
PolarisedMoments<Real> polarised_moments(const Phase<Real>& phase, int count,
                                         std::string_view layout = "de_rooij");

/// As Spec::notes(), for the other elements: how they were read, and whether they are regular and physical.
std::vector<std::string> polarised_notes(const Spec& spec);

}  // namespace scatkern
