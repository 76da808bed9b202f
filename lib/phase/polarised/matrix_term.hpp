#pragma once

#include "numeric/cache.hpp"
#include "phase/polarised/conversion.hpp"
#include "phase/registry.hpp"
#include "phase/term.hpp"

namespace scatkern::detail {

template <class Real>
struct MatrixSample {
  Six<Real> elements;
  Real error;  ///< of each, as Sample::error
};

/// The coefficients S_l with guard digits. Copy them only within a WideScope.
template <class Number>
struct Coefficients {
  std::vector<Six<Number>> terms;  ///< by l
  /// Half the largest of the six, which is the most that a term adds to an entry.
  std::vector<double> sizes;

  explicit Coefficients(const MatrixSeries<Mpfr>& series) : terms(series[0].size()) {
    for (std::size_t l = 0; l < terms.size(); ++l) {
      Six<double> size{};
      for (std::size_t e = 0; e < size.size(); ++e) {
        terms[l][e] = convert<Number>(series[e][l]);
        size[e] = abs(to_double(terms[l][e]));
      }

      sizes.push_back(std::ranges::max(size) / 2);
    }
  }
};

/// The scattering matrix of one term of a mixture, whose a1 is that Term. It is regular.
template <class Real>
class MatrixTerm {
 public:
  MatrixTerm() = default;
  MatrixTerm(const MatrixTerm&) = delete;
  MatrixTerm& operator=(const MatrixTerm&) = delete;
  virtual ~MatrixTerm() = default;

  virtual void evaluate(const Cosine<Real>& cosine, MatrixSample<Real>& out) const = 0;

  /// All the coefficients, if there are finitely many that count.
  [[nodiscard]] virtual std::shared_ptr<const Coefficients<Wide<Real>>> finite_series() const { return {}; }

  /// The plain Legendre series of the elements where a formula gives them, else nothing, to the digits of
  /// Mpfr in force.
  [[nodiscard]] virtual MatrixSeries<Mpfr> plain_series(int /*count*/) const { return {}; }

  /// The log of a bound on what the terms from l = n on add to any entry of any mode.
  [[nodiscard]] virtual double log_tail(int /*n*/) const { return infinity; }

  /// Those that the other elements have beside a1's.
  [[nodiscard]] virtual std::vector<Singularity> own_singularities() const { return {}; }

  /// The coefficients of an infinite series by their count, which points and threads share.
  [[nodiscard]] Cache<int, Coefficients<Wide<Real>>>& cache() const { return cache_; }

 private:
  mutable Cache<int, Coefficients<Wide<Real>>> cache_{1U << 18U};
};

/// Refuses a family that has no matrix.
void require_matrix(const Component& component);

template <class Real>
std::shared_ptr<const MatrixTerm<Real>> make_matrix_term(const Component& component, TermPointer<Real> first);

}  // namespace scatkern::detail
