#pragma once

#include "kernel/forms/dense.hpp"
#include "kernel/forms/form_kernel.hpp"
#include "slab/discretisation.hpp"
#include "slab/ordinates.hpp"

namespace scatkern::detail::slab {

/// The modes of one kernel as the library's methods give them, for a phase function that is no short series.
template <class Real>
class MatrixModes {
 public:
  MatrixModes(const Phase<Real>& phase, const Ordinates<Real>& ordinates, const Discretisation& how,
              int stokes);

  /// Makes the modes from `first` up to `end`, which share most of their work, and forgets the others.
  void prepare(int first, int end);

  /// As SeriesMode::scattering(), for a mode that is prepared and has so many Stokes parameters.
  [[nodiscard]] Dense<Real> scattering(int m, std::size_t stokes, const Real& omega,
                                       std::size_t parity) const;

  [[nodiscard]] int last_mode() const { return kernel_.last_mode(); }
  [[nodiscard]] std::size_t numbers_a_mode() const { return shape_.size(); }
  /// The largest relative error of the modes so far, and their work in multiply-adds.
  [[nodiscard]] const Real& error() const { return error_; }
  [[nodiscard]] double work() const { return work_; }

 private:
  const Ordinates<Real>& ordinates_;
  const Discretisation& how_;
  FormKernel<Real> kernel_;
  Shape<5> shape_;  ///< of one mode: [row][hemisphere][column][stokes][stokes]
  int first_ = 0;
  std::vector<Real> planes_;
  Real error_ = 0;
  double work_ = 0;
};

}  // namespace scatkern::detail::slab
