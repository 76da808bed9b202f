#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "scatkern/options.hpp"
#include "scatkern/phase.hpp"

namespace scatkern {

namespace detail {
void check_matrix_size(std::size_t rows, std::size_t columns, std::size_t modes);
}  // namespace detail

template <class Real>
struct MatrixReport {
  Real relative_error{};  ///< the largest error of any finite entry, relative to P_0 at its point
  std::int64_t evaluations = 0;
  std::string method;
  Status status = Status::ok;  ///< the worst of any entry

  [[nodiscard]] bool converged() const { return status == Status::ok || status == Status::fixed_size; }
};

/// Kernel matrices in the caller's memory: planes[k][i * y.size() + j] = P_modes[k](x[i], y[j]).
/// `error_planes`, if given, get each entry's absolute error in the same layout.
template <class Real>
MatrixReport<Real> fill_matrices(const Phase<Real>& phase, const std::vector<Real>& x,
                                 const std::vector<Real>& y, const std::vector<int>& modes,
                                 const std::vector<Real*>& planes, const Options& options = {},
                                 const std::vector<Real*>& error_planes = {});

}  // namespace scatkern
