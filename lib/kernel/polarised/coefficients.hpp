#pragma once

#include "phase/mixture.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {

/// At least `count` coefficients of a term, or all of a finite series.
template <class Real>
std::shared_ptr<const Coefficients<Wide<Real>>> coefficients_of(const Part<Real>& part,
                                                                const MatrixTerm<Real>& matrix, int count);

/// A number of terms whose tail is known to be within the target; nothing if `most` are too few.
template <class Real>
std::optional<int> terms_needed(const MatrixTerm<Real>& matrix, double log_target, int most) {
  if (const auto series = matrix.finite_series()) return static_cast<int>(series->terms.size());
  for (int n = 8; n <= most; n += 1 + (n / 8)) {
    if (matrix.log_tail(n) <= log_target) return n;
  }
  return {};
}

}  // namespace scatkern::detail
