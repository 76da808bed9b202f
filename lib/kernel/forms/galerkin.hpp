#pragma once

#include "kernel/forms/dense.hpp"
#include "kernel/forms/stream.hpp"

namespace scatkern::detail {

/// The Legendre series, with Lambda_l^m(mu_i) replaced by (1/w_i) times the integral of b_i Lambda_l^m, where
/// b_i is the Lagrange polynomial of node i. A stream that is no node keeps its point value.
template <class Real>
class GalerkinKernel {
 public:
  /// Refuses a rule whose weights are not the integrals of those polynomials, on [-1, 1] or on each
  /// hemisphere.
  GalerkinKernel(const Phase<Real>& phase, const Quadrature<Real>& rule, double log_tolerance);

  /// Returns an estimate of the absolute error of any entry.
  Real fill(const Streams<Real>& rows, const Streams<Real>& columns, int m, Real* plane) const;

  [[nodiscard]] int terms() const { return static_cast<int>(beta_.size()); }
  /// Whether the moments had not died away by the limit.
  [[nodiscard]] bool is_cut() const { return is_cut_; }

 private:
  void take_moments(const Phase<Real>& phase, double log_tolerance);
  bool take_basis(const Quadrature<Real>& rule, bool by_hemisphere);
  [[nodiscard]] Dense<Real> node_means(int m) const;
  [[nodiscard]] Dense<Real> table_of(const Streams<Real>& streams, const Dense<Real>& means, int m) const;

  std::vector<Real> beta_;   ///< (l + 1/2) chi_l
  double moment_error_ = 0;  ///< in units of epsilon
  double dropped_ = 0;       ///< the same, of the terms that are left out
  bool is_cut_ = false;
  std::vector<Real> upper_;      ///< the nodes from 0 up
  std::vector<Real> distances_;  ///< 1 - mu at the points of the integrals, which cover [0, 1]
  /// [node][point]: the point's weight times (b_i(mu) + b_i(-mu)) / w_i, and then with a minus.
  std::array<Dense<Real>, 2> basis_;
};

}  // namespace scatkern::detail
