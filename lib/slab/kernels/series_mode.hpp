#pragma once

#include "kernel/forms/dense.hpp"
#include "slab/kernels/truncation.hpp"
#include "slab/ordinates.hpp"

namespace scatkern::detail::slab {

/// One mode of the kernels of finite series. The tables of Wigner's functions serve every layer.
template <class Real>
class SeriesMode {
 public:
  /// For series of up to `terms` terms.
  SeriesMode(const Ordinates<Real>& ordinates, int m, std::size_t stokes, std::size_t terms);

  /// A + B for the parity 0, and A - B for the parity 1, as in Medium.
  [[nodiscard]] Dense<Real> scattering(const Truncation<Real>& series, const Real& omega,
                                       std::size_t parity) const;

  [[nodiscard]] const Dense<Real>& at_rows(std::size_t parity) const { return at_rows_[parity]; }
  [[nodiscard]] const Dense<Real>& at_columns(std::size_t parity) const { return at_columns_[parity]; }

 private:
  /// A row of the tables: one degree, and one Stokes parameter of the matrix S_l.
  struct Term {
    std::size_t l;
    std::size_t parameter;
  };

  std::size_t stokes_;
  /// By parity. I and Q go with that of l - m, and U and V with the other.
  std::array<std::vector<Term>, 2> terms_;
  std::array<Dense<Real>, 2> at_rows_;  ///< [term][row], times the row's factor
  std::array<Dense<Real>, 2> at_columns_;
};

}  // namespace scatkern::detail::slab
