#pragma once

#include <memory>

#include "kernel/guarded_moments.hpp"
#include "phase/mixture.hpp"

namespace scatkern::detail {

template <class Real>
bool has_exact_moments(const Term<Real>& term) {
  const WideScope<Real> scope(digits<Real>());
  return term.finite_series() || !term.exact_moments(1).empty();
}

/// At least `count` moments: exact where a formula gives them, and by quadrature otherwise.
template <class Real>
std::shared_ptr<const TermMoments<Real>> moments_of(const Part<Real>& part, int count);

/// sum[l] += weight * chi[l] for l < count, with guard digits. It lengthens the sum if need be.
template <class Real>
void add_weighted_moments(std::vector<Wide<Real>>& sum, const Exact& weight, const TermMoments<Real>& moments,
                          int count) {
  const WideScope<Real> scope(digits<Real>());
  const auto size = static_cast<std::size_t>(count);
  sum.resize(max(sum.size(), size), Wide<Real>(0));
  const auto factor = weight == 1 ? Wide<Real>(1) : round_to<Wide<Real>>(weight);
  for (std::size_t l = 0; l < size; ++l) sum[l] += factor * moments.chi[l];
}

/// The first `count` moments of a whole mixture.
template <class Real>
GuardedMoments<Real> moments_of(const Mixture<Real>& mixture, int count);

/// The most terms that the series chooses for itself. Computed moments cost the square of their number.
template <class Real>
int automatic_term_limit(const Term<Real>& term) {
  const bool is_double = std::is_same_v<Real, double>;
  if (has_exact_moments(term)) return is_double ? 1 << 20 : (1 << 24) / max(64, digits<Real>());
  return is_double ? 1 << 14 : 1 << 11;
}

}  // namespace scatkern::detail
