#pragma once

#include <string_view>
#include <vector>

#include "scatkern/fill.hpp"
#include "scatkern/grid.hpp"

/// Exact values of P_m do not conserve energy on a grid: the sum of w_j P_0(mu_i, mu_j) is not 1. These forms
/// do.
namespace scatkern {

enum class KernelForm {
  points,        ///< the exact values
  conservative,  ///< with what each row of P_0 lacks added to the diagonal of every mode
  delta_m,       ///< the N moments chi_l - f, with f = chi_N, for N nodes; the rows sum to 1 - f
  galerkin,      ///< the means of P_m under the Lagrange polynomials of the nodes
  /// The last two are methods for a slab's radiances, and have no matrices of their own.
  tms,      ///< delta_m, with the light that is scattered once from p itself
  tapered,  ///< moments that are tapered and not cut, with the rest of p by the small-angle formula
};

/// The names used on the command line, such as "delta-m".
std::string_view name(KernelForm form);
KernelForm parse_kernel_form(std::string_view text);

template <class Real>
struct SolverKernelReport : MatrixReport<Real> {
  /// The share of the light that goes straight on, and is not in the matrices.
  Real forward_fraction{};
  /// The largest |1 - forward_fraction - the sum of w_j P_0(mu_i, mu_j)|, in the mean convention.
  Real energy_defect{};
};

/// As fill_matrices(), on the nodes of `rule` in any order. Its weights are positive, and sum to 2.
/// For delta_m and galerkin, which are series, the tolerance and `relative_error` are relative to max(P_0,
/// 1).
template <class Real>
SolverKernelReport<Real> fill_solver_matrices(const Phase<Real>& phase, const Quadrature<Real>& rule,
                                              KernelForm form, const std::vector<int>& modes,
                                              const std::vector<Real*>& planes, const Options& options = {},
                                              const std::vector<Real*>& error_planes = {});

}  // namespace scatkern
