#include "slab/kernels/series_mode.hpp"

#include "kernel/vector/kernels.hpp"
#include "numeric/parallel.hpp"
#include "numeric/wigner.hpp"

// W^m(x, y) is half the sum of Pi(x) S_l Pi(y). The diagonal of Pi is P, R, R, P, and T joins Q with U:
//
//     P = d^l_m0      R = -(d^l_m2 + d^l_m,-2) / 2      T = (d^l_m2 - d^l_m,-2) / 2
//
// Scalar light has P alone. The sum and the difference of the two hemispheres each take half the terms.
namespace scatkern::detail::slab {
namespace {

/// P, R and T as [l - m][direction].
template <class Real>
std::array<Dense<Real>, 3> wigner_functions(const std::vector<Real>& cosines, int m, bool is_polarised,
                                            std::size_t terms) {
  using W = Wide<Real>;
  std::array<Dense<Real>, 3> tables;
  const std::size_t count = is_polarised ? 3 : 1;
  for (std::size_t k = 0; k < count; ++k) {
    tables[k].setZero(static_cast<Index>(terms) - m, std::ssize(cosines));
  }
  {
    const WideScope<Real> scope(digits<Real>());
    for (std::size_t k = 0; k < count; ++k) {
      const WignerRecurrence<W> recurrence(m, std::array{0, 2, -2}.at(k), static_cast<int>(terms));
      for (std::size_t i = 0; i < cosines.size(); ++i) {
        if constexpr (is_mpfr<W>) poll_interrupt();
        recurrence.run(1 - convert<W>(cosines[i]),
                       [&](std::size_t l, const W& value, const W& /*difference*/) {
                         if (is_mpfr<W> || abs(value) > vector::least_entry) {
                           set_rounded(tables[k](static_cast<Index>(l) - m, static_cast<Index>(i)), value);
                         }
                       });
      }
    }
  }
  tables[2] = (tables[1] - tables[2]) / Real(2);
  tables[1] = tables[2] - tables[1];
  return tables;
}

/// Which of P, R and T stands at (a, b) in Pi, if any does.
std::optional<std::size_t> function_at(std::size_t a, std::size_t b) {
  const bool are_linear = a % 3 != 0 && b % 3 != 0;
  if (a == b) return are_linear ? 1 : 0;
  return are_linear ? std::optional<std::size_t>(2) : std::nullopt;
}

}  // namespace

template <class Real>
SeriesMode<Real>::SeriesMode(const Ordinates<Real>& ordinates, int m, std::size_t stokes, std::size_t terms)
    : stokes_(stokes) {
  const auto first = static_cast<std::size_t>(m);
  if (terms <= first) return;
  for (std::size_t l = first; l < terms; ++l) {
    for (std::size_t s = 0; s < stokes; ++s) terms_[(l - first + (s / 2)) % 2].push_back({l, s});
  }
  std::vector<Real> cosines = cosines_in(ordinates.rows);
  for (std::size_t j = ordinates.nodes; j < ordinates.columns.size(); ++j) {
    cosines.push_back(ordinates.columns[j].cosine);
  }
  const std::array<Dense<Real>, 3> functions = wigner_functions(cosines, m, stokes > 1, terms);
  const auto nodes = static_cast<Index>(ordinates.nodes * stokes);
  for (const std::size_t parity : {0U, 1U}) {
    Dense<Real>& rows = at_rows_[parity];
    Dense<Real>& columns = at_columns_[parity];
    rows.setZero(std::ssize(terms_[parity]), static_cast<Index>(ordinates.rows.size() * stokes));
    columns.setZero(rows.rows(), nodes + static_cast<Index>(ordinates.suns));
    for (Index k = 0; k < rows.rows(); ++k) {
      const auto [l, parameter] = terms_[parity][static_cast<std::size_t>(k)];
      for (std::size_t s = 0; s < stokes; ++s) {
        const std::optional<std::size_t> function = function_at(parameter, s);
        if (!function) continue;
        const Real* const values = &functions[*function](static_cast<Index>(l - first), 0);
        for (std::size_t i = 0; i < ordinates.rows.size(); ++i) {
          rows(k, static_cast<Index>((i * stokes) + s)) = ordinates.row_factors[i] * values[i];
        }
        // A beam has I alone.
        for (std::size_t sun = 0; s == 0 && sun < ordinates.suns; ++sun) {
          columns(k, nodes + static_cast<Index>(sun)) =
              ordinates.column_factors[ordinates.nodes + sun] * values[ordinates.rows.size() + sun];
        }
      }
    }
    columns.leftCols(nodes) = rows.leftCols(nodes);
  }
}

template <class Real>
Dense<Real> SeriesMode<Real>::scattering(const Truncation<Real>& series, const Real& omega,
                                         std::size_t parity) const {
  const std::vector<Term>& terms = terms_[parity];
  const Dense<Real>& columns = at_columns_[parity];
  const Index count = std::ranges::lower_bound(terms, series.terms(), {}, &Term::l) - terms.begin();
  Dense<Real> weighted(count, columns.cols());
  for (Index k = 0; k < count; ++k) {
    const auto [l, parameter] = terms[static_cast<std::size_t>(k)];
    const Real factor = omega * static_cast<double>((2 * l) + 1);
    weighted.row(k) = Real(factor * series.moments[parameter][l]) * columns.row(k);
    // beta1 joins I with Q, and beta2 joins U with V, with the other sign in the row of V.
    if ((parameter ^ 1U) >= stokes_) continue;
    const Real& beta = series.moments[parameter < 2 ? element::b1 : element::b2][l];
    weighted.row(k) +=
        Real((parameter == 3 ? -1 : 1) * factor * beta) * columns.row(parameter % 2 == 0 ? k + 1 : k - 1);
  }
  return product(at_rows_[parity].topRows(count).transpose(), weighted);
}

#define SCATKERN_INSTANTIATE(Real) template class SeriesMode<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
