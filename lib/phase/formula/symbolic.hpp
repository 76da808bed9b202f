#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "phase/formula/formula.hpp"

/// Power series with exact coefficients, so that a zero is known to be one, as in sin(kz) - kz cos(kz).
namespace scatkern::detail::symbolic {

/// The power of each symbol, which may be negative. A symbol stands for a number that is not a fraction.
/// The symbol -n is the square root of n, and its power is always 1.
using Monomial = std::map<int, int>;

/// A sum of monomials with rational factors, none of them 0. So zero is the empty sum.
using Coefficient = std::map<Monomial, Exact>;

/// The leading coefficients of a series in z, as far as they are known.
using Series = std::vector<Coefficient>;

Coefficient rational(const Exact& value);

/// Its value, if it holds no symbol.
std::optional<Exact> rational_value(const Coefficient& a);

/// Arithmetic on series. What it cannot express gets a symbol, which may hide a zero but never feigns one.
class Algebra {
 public:
  static Coefficient pi();
  Coefficient unknown();

  Series sum(const Series& a, const Series& b, int sign);
  Series product(const Series& a, const Series& b);
  /// Of a series that does not start with zero.
  Series power(const Series& base, const Coefficient& exponent);
  /// The function of one operand that `operation` and `index` name.
  Series function(Operation operation, int index, const Series& x);

 private:
  /// The same symbol for the same Taylor coefficient of the same function at the same point.
  Coefficient symbol(Operation operation, int index, std::size_t k, const Coefficient& at,
                     const Coefficient& exponent = {});
  Coefficient inverse(const Coefficient& a);
  Coefficient shortened(Coefficient a);
  Coefficient sine(const Coefficient& at, std::size_t derivative);
  Coefficient taylor_coefficient(Operation operation, int index, std::size_t k, const Coefficient& at);
  Coefficient maclaurin_coefficient(Operation operation, int index, int k);
  /// The sum of f[k] (x - x[0])^k.
  Series composed(const Series& f, Series x);

  std::map<std::tuple<Operation, int, std::size_t, Coefficient, Coefficient>, Coefficient> symbols_;
  int symbol_count_ = 1;  ///< the first is pi
};

}  // namespace scatkern::detail::symbolic
