#pragma once

#include <memory>

#include "kernel/forms/stream.hpp"
#include "numeric/real.hpp"
#include "scatkern/solver_kernel.hpp"

namespace scatkern::detail {

template <class Real>
class GalerkinKernel;

/// A kernel in one form on one rule: matrices, and the strength f of a forward delta in each direction.
template <class Real>
class FormKernel {
 public:
  /// Without `judges_fixed_size`, a kernel of a fixed n gets no error, which would cost a converged one.
  FormKernel(Phase<Real> phase, Quadrature<Real> rule, KernelForm form, Options options,
             bool judges_fixed_size, int stokes = 1);

  /// As fill_matrices(), in the mean convention, for ascending and distinct modes. Where the kernel is
  /// infinite, the conservative form has 0, and leaves that share to f.
  MatrixReport<Real> fill(const Streams<Real>& rows, const Streams<Real>& columns,
                          const std::vector<int>& modes, const std::vector<Real*>& planes,
                          const std::vector<Real*>& error_planes = {}) const;

  /// The same in blocks of Stokes parameters, where there are several.
  [[nodiscard]] MatrixReport<Real> fill_blocks(const Streams<Real>& rows, const Streams<Real>& columns,
                                               const std::vector<int>& modes,
                                               std::vector<Real*> planes) const;

  /// 1 - the sum of w_j P_0(mu_i, mu_j) for each row, and its error if that is asked for.
  [[nodiscard]] std::vector<Real> shortfalls(const Streams<Real>& rows,
                                             std::vector<Real>* errors = nullptr) const;
  [[nodiscard]] std::vector<Real> forward(const Streams<Real>& rows) const;

  /// The modes above it are 0, or for the trapezoidal rule aliases of lower ones.
  [[nodiscard]] int last_mode() const;

 private:
  MatrixReport<Real> fill_galerkin(const Streams<Real>& rows, const Streams<Real>& columns,
                                   const std::vector<int>& modes, const std::vector<Real*>& planes,
                                   const std::vector<Real*>& error_planes) const;
  void take_delta_m();

  Phase<Real> phase_;  ///< for delta-M, its smooth part
  Quadrature<Real> rule_;
  KernelForm form_;
  Options options_;
  bool judges_fixed_size_;
  int stokes_;
  Real fraction_ = 0;
  Real series_error_ = 0;  ///< of delta-M, from its moments
  std::shared_ptr<const GalerkinKernel<Real>> galerkin_;
};

}  // namespace scatkern::detail
