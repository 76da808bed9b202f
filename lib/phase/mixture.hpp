#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "numeric/cache.hpp"
#include "phase/family.hpp"
#include "phase/particles/size_error.hpp"

namespace scatkern::detail {

/// The next precision up, for the rare point at which rounding alone defeats the tolerance.
template <class Real>
using Finer = std::conditional_t<std::is_same_v<Real, double>, Quad, Mpfr>;

/// Moments of one term, with guard digits.
template <class Real>
struct TermMoments {
  std::vector<Wide<Real>> chi;
  /// The error that all computed ones share, in units of epsilon. Exact ones have none.
  std::optional<double> noise;

  [[nodiscard]] double error(int l) const { return noise ? *noise + moment_recurrence_ulps(l) : 0; }
};

template <class Real>
struct Part {
  Exact exact_weight;
  Real weight;
  TermPointer<Real> term;
  /// Moments by their count, which points and threads share.
  std::shared_ptr<Cache<int, TermMoments<Real>>> moments =
      std::make_shared<Cache<int, TermMoments<Real>>>(1U << 23U);
  /// Its polynomial pieces, once a matrix has needed them.
  std::shared_ptr<Cache<int, PolynomialPieces<Real>>> pieces =
      std::make_shared<Cache<int, PolynomialPieces<Real>>>(1);
};

template <class Real>
class MatrixTerm;

/// A phase function in one precision.
template <class Real>
class Mixture {
 public:
  explicit Mixture(const Spec& spec);
  explicit Mixture(TermPointer<Real> term) : parts_{{1, Real(1), std::move(term)}} {}

  /// The weights of `parts` sum to 1.
  explicit Mixture(std::vector<Part<Real>> parts) : parts_(std::move(parts)) { sum_size_errors(); }

  /// The same terms, as if no moment or piece had been computed yet.
  [[nodiscard]] std::shared_ptr<const Mixture> without_caches() const {
    const auto fresh = std::make_shared<Mixture>(parts_.front().term);
    fresh->parts_.clear();
    for (const Part<Real>& part : parts_) {
      fresh->parts_.push_back({part.exact_weight, part.weight, part.term});
    }
    fresh->digits_ = digits_;
    fresh->spec_ = spec_;
    fresh->size_error_ = size_error_;
    return fresh;
  }

  [[nodiscard]] const std::vector<Part<Real>>& parts() const { return parts_; }
  [[nodiscard]] int digit_count() const { return digits_; }
  [[nodiscard]] const std::optional<Spec>& spec() const { return spec_; }
  [[nodiscard]] bool is_callable() const { return !spec_; }
  [[nodiscard]] Real at(const Cosine<Real>& cosine) const;

  /// The weight of the terms that are finite Legendre series, and longer than Rayleigh's three terms.
  [[nodiscard]] Real series_weight() const;

  /// That of its distributions together, which is 0 if it has none.
  [[nodiscard]] const SizeError& size_error() const { return size_error_; }

  /// The same function in the next precision up, with the same size integrals; null for a callable.
  [[nodiscard]] const Mixture<Finer<Real>>* finer() const;

  /// The scattering matrix of each part, made when it is first wanted. Refuses a phase function that has
  /// none.
  [[nodiscard]] const std::vector<std::shared_ptr<const MatrixTerm<Real>>>& matrices() const;

 private:
  void sum_size_errors();

  /// Its k-th component, with a distribution as the series that the part has.
  [[nodiscard]] Component pinned_component(std::size_t k) const;

  std::vector<Part<Real>> parts_;
  SizeError size_error_;
  int digits_ = digits<Real>();
  std::optional<Spec> spec_;
  mutable std::mutex finer_mutex_;
  mutable std::shared_ptr<const Mixture<Finer<Real>>> finer_;
  mutable std::mutex matrices_mutex_;
  mutable std::vector<std::shared_ptr<const MatrixTerm<Real>>> matrices_;
};

}  // namespace scatkern::detail
