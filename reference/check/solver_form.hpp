#pragma once

#include "io/nodes.hpp"
#include "scatkern/solver_kernel.hpp"

namespace scatkern::detail::check {

/// A form of the kernel, and the rule on which it conserves energy.
struct SolverForm {
  KernelForm form;
  Grid grid;
};

/// Nothing for "points". Any other form needs a grid with weights.
std::optional<SolverForm> solver_form(std::string_view form, const std::optional<std::string>& grid);

/// Its matrices, in the mean convention.
template <class Real>
class FormMatrices {
 public:
  FormMatrices(const Phase<Real>& phase, const Quadrature<Real>& rule, KernelForm form,
               std::vector<int> modes, const Options& options);

  /// The node at a cosine, which may be rounded to four decimals. Refuses any other.
  [[nodiscard]] std::size_t node_at(double cosine) const;

  /// Entry (i, j) of the k-th mode.
  [[nodiscard]] std::size_t place(std::size_t k, std::size_t i, std::size_t j) const {
    return (((k * nodes_.size()) + i) * nodes_.size()) + j;
  }

  /// The modes, and after them what a tolerance is relative to: P_0, but at least 1 for a series, and on a
  /// corrected diagonal at least 1/w_i, since it holds the rounding of a row's sum over w_i.
  std::vector<Real> values;
  std::vector<Real> errors;
  double forward_fraction = 0;  ///< f of delta-M

 private:
  std::vector<double> nodes_;
};

}  // namespace scatkern::detail::check
