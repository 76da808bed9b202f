#pragma once

#include "numeric/exact.hpp"
#include "phase/polarised/elements.hpp"

/// Between the plain Legendre series of the six elements, and their coefficients in Wigner's d. The plain
/// moments up to l fix the coefficients up to l, in a time that is linear in l.
namespace scatkern::detail {

/// Coefficients as fractions.
struct ExactSeries {
  MatrixSeries<Exact> coefficients;
  /// Whether beta1 and beta2 are still to be divided by the root of (l-1) l (l+1) (l+2).
  bool lacks_roots = false;

  static ExactSeries from_plain(MatrixSeries<Exact> plain);
  [[nodiscard]] MatrixSeries<Mpfr> rounded() const;
};

/// (l-1) l (l+1) (l+2), which fits for any l of a series.
inline std::int64_t beta_norm_squared(std::size_t degree) {
  const auto l = static_cast<std::int64_t>(degree);
  return (l - 1) * l * (l + 1) * (l + 2);
}

MatrixSeries<Mpfr> coefficients_from_plain(MatrixSeries<Mpfr> plain);

/// Each plain moment needs all the coefficients above it, so this is for a whole finite series.
MatrixSeries<Mpfr> plain_from_coefficients(MatrixSeries<Mpfr> coefficients);

}  // namespace scatkern::detail
