#include "phase/formula/symbolic.hpp"

#include "phase/formula/functions.hpp"

namespace scatkern::detail::symbolic {
namespace {

/// sum += factor * a * b
void add_product(Coefficient& sum, const Coefficient& a, const Coefficient& b, const Exact& factor = 1) {
  for (const auto& [first, first_factor] : a) {
    for (const auto& [second, second_factor] : b) {
      Monomial both = first;
      Exact size = factor * first_factor * second_factor;
      for (const auto& [symbol, power] : second) {
        both[symbol] += power;
        const bool is_root_squared = symbol < 0 && both[symbol] == 2;
        if (is_root_squared) size *= -symbol;
        if (is_root_squared || both[symbol] == 0) both.erase(symbol);
      }
      Exact& total = sum[both];
      total += size;
      if (total == 0) sum.erase(both);
    }
  }
}

Coefficient times(const Coefficient& a, const Coefficient& b, const Exact& factor = 1) {
  Coefficient result;
  add_product(result, a, b, factor);
  return result;
}

Coefficient scaled(const Coefficient& a, const Exact& factor) { return times(a, rational(factor)); }

/// sqrt(p/q) = sqrt(pq)/q, in roots of primes, if pq is small enough to factor.
std::optional<Coefficient> square_root(const Exact& x) {
  const Exact below = denominator(x);
  const Exact whole = x * below * below;
  if (whole <= 0 || whole > 1'000'000'000) return {};
  Coefficient root = rational(1 / below);
  auto rest = static_cast<int>(round_to<double>(whole));
  for (int prime = 2; rest > 1; ++prime) {
    if (prime * prime > rest) prime = rest;
    for (; rest % prime == 0; rest /= prime) root = times(root, {{Monomial{{-prime, 1}}, 1}});
  }
  return root;
}

Exact factorial(std::size_t k) { return k < 2 ? Exact(1) : factorial(k - 1) * k; }

Exact binomial(const Exact& top, int k) {
  return k == 0 ? Exact(1) : binomial(top, k - 1) * (top - k + 1) / k;
}

/// Whether a is so long that it is better taken as a symbol. It keeps the work on any formula small.
bool is_long(const Coefficient& a) {
  constexpr std::size_t most_terms = 16;
  constexpr std::size_t most_bits = 4096;
  constexpr int highest_power = 10'000;
  return a.size() > most_terms || std::ranges::any_of(a, [](const auto& term) {
           const auto* const fraction = term.second.backend().data();
           const auto is_high = [](const auto& power) { return abs(power.second) > highest_power; };
           return mpz_sizeinbase(mpq_numref(fraction), 2) + mpz_sizeinbase(mpq_denref(fraction), 2) >
                      most_bits ||
                  std::ranges::any_of(term.first, is_high);
         });
}

}  // namespace

Coefficient rational(const Exact& value) { return value == 0 ? Coefficient() : Coefficient{{{}, value}}; }

std::optional<Exact> rational_value(const Coefficient& a) {
  if (a.empty()) return 0;
  if (a.size() == 1 && a.begin()->first.empty()) return a.begin()->second;
  return {};
}

Coefficient Algebra::pi() { return {{Monomial{{0, 1}}, 1}}; }

Coefficient Algebra::unknown() { return {{Monomial{{symbol_count_++, 1}}, 1}}; }

Coefficient Algebra::symbol(Operation operation, int index, std::size_t k, const Coefficient& at,
                            const Coefficient& exponent) {
  Coefficient& known = symbols_[{operation, index, k, at, exponent}];
  if (known.empty()) known = unknown();
  return known;
}

Coefficient Algebra::shortened(Coefficient a) {
  if (is_long(a)) a = symbol(Operation::add, 0, 0, a);
  return a;
}

Coefficient Algebra::inverse(const Coefficient& a) {
  if (a.size() != 1) return symbol(Operation::divide, 0, 0, a);
  Monomial monomial = a.begin()->first;
  Exact size = 1 / a.begin()->second;
  for (auto& [symbol, power] : monomial) {
    // 1/sqrt(n) = sqrt(n)/n
    if (symbol < 0) {
      size /= -symbol;
    } else {
      power = -power;
    }
  }
  return {{monomial, size}};
}

Series Algebra::sum(const Series& a, const Series& b, int sign) {
  Series result(min(a.size(), b.size()));
  for (std::size_t k = 0; k < result.size(); ++k) {
    result[k] = a[k];
    add_product(result[k], b[k], rational(sign));
    result[k] = shortened(std::move(result[k]));
  }
  return result;
}

Series Algebra::product(const Series& a, const Series& b) {
  Series result(min(a.size(), b.size()));
  for (std::size_t k = 0; k < result.size(); ++k) {
    for (std::size_t i = 0; i <= k; ++i) add_product(result[k], a[i], b[k - i]);
    result[k] = shortened(std::move(result[k]));
  }
  return result;
}

Series Algebra::composed(const Series& f, Series x) {
  x.front().clear();
  Series result(x.size());
  for (std::size_t k = f.size(); k-- > 0;) {
    result = product(result, x);
    result.front() = f[k];
  }
  return result;
}

/// (c + d)^a = c^a times the sum of binomial(a, k) (d/c)^k.
Series Algebra::power(const Series& base, const Coefficient& exponent) {
  if (base.empty() || base.front().empty()) return {};
  const Coefficient& start = base.front();
  const Coefficient reciprocal = inverse(start);
  const std::optional<Exact> fraction = rational_value(exponent);
  Coefficient term = rational(1);
  // A power with a half in it is a whole power of the square root.
  const int halves = fraction && !is_integer(*fraction) ? 2 : 1;
  const std::optional<Coefficient> root =
      halves == 1 ? start : square_root(rational_value(start).value_or(0));
  if (fraction && root && is_integer(halves * *fraction) && abs(*fraction) <= 16) {
    const Coefficient factor = *fraction > 0 ? *root : inverse(*root);
    for (int k = 0; k < abs(halves * *fraction); ++k) term = shortened(times(term, factor));
  } else if (start != term) {
    term = symbol(Operation::power, 0, 0, start, exponent);
  }
  Series f;
  for (std::size_t k = 0; k < base.size(); ++k) {
    f.push_back(term);
    Coefficient falling = exponent;
    add_product(falling, rational(k), rational(-1));
    term = shortened(times(times(term, reciprocal), falling, Exact(1, k + 1)));
  }
  return composed(f, base);
}

/// A derivative of the sine. At a multiple of pi/12 it is known in square roots.
Coefficient Algebra::sine(const Coefficient& at, std::size_t derivative) {
  const std::optional<Exact> twelfths = rational_value(times(at, inverse(pi()), 12));
  if (twelfths && is_integer(*twelfths)) {
    const auto turned =
        static_cast<int>((mpz_fdiv_ui(mpq_numref(twelfths->backend().data()), 24) + (6 * derivative)) % 24);
    const int reduced = min(turned % 12, 12 - (turned % 12));
    // 4 sin(k pi/12) for k = 0..6 is the sum of two signed roots: 0, sqrt 6 - sqrt 2, sqrt 4, and so on.
    constexpr std::array<std::array<int, 2>, 7> roots = {
        {{0, 0}, {6, -2}, {4, 0}, {8, 0}, {12, 0}, {6, 2}, {16, 0}}};
    Coefficient size;
    for (const int n : roots.at(static_cast<std::size_t>(reduced))) {
      add_product(size, square_root(abs(n)).value_or(Coefficient()), rational(Exact(n < 0 ? -1 : 1, 4)));
    }
    return scaled(size, turned < 12 ? 1 : -1);
  }
  return scaled(symbol(Operation::sin, 0, derivative % 2, at), derivative % 4 < 2 ? 1 : -1);
}

/// The coefficient of x^k at x = 0, for the odd and the even functions.
Coefficient Algebra::maclaurin_coefficient(Operation operation, int index, int k) {
  using enum Operation;
  const int lowest = operation == besselj ? index : (operation == cosh || operation == sinc ? 0 : 1);
  if (operation == acos && k == 0) return scaled(Algebra::pi(), Exact(1, 2));
  if (k < lowest || (k - lowest) % 2 == 1) return {};
  const int j = (k - lowest) / 2;
  const auto over_factorial = [](int n) { return 1 / factorial(static_cast<std::size_t>(n)); };
  const int alternating = j % 2 == 0 ? 1 : -1;
  if (operation == sinh || operation == cosh) return rational(over_factorial(k));
  if (operation == sinc) return rational(alternating * over_factorial(k + 1));
  if (operation == erf) return scaled(symbol(erf, 0, 1, {}), alternating * over_factorial(j) / k);
  if (operation == besselj) {
    return rational(alternating * over_factorial(j) * over_factorial(j + index) / (1 << k));
  }
  // The integral of the binomial series of (1 +- x^2)^(-1 or -1/2).
  const Exact term = binomial(has_root_in_derivative(operation) ? Exact(-1, 2) : Exact(-1), j) / k;
  return rational(
      operation == atan || operation == asinh ? term : term * (operation == acos ? -1 : 1) * alternating);
}

Coefficient Algebra::taylor_coefficient(Operation operation, int index, std::size_t k,
                                        const Coefficient& at) {
  using enum Operation;
  const Exact scale = 1 / factorial(k);
  if (operation == sin || operation == cos) return scaled(sine(at, operation == sin ? k : k + 1), scale);
  if (operation == exp) return at.empty() ? rational(scale) : scaled(symbol(exp, 0, 0, at), scale);
  if (operation == log) {
    if (k == 0) return at == rational(1) ? Coefficient() : symbol(log, 0, 0, at);
    const Coefficient fall = Algebra::power({at}, rational(-static_cast<int>(k))).front();
    return scaled(fall, Exact(k % 2 == 1 ? 1 : -1, k));
  }
  return at.empty() ? maclaurin_coefficient(operation, index, static_cast<int>(k))
                    : symbol(operation, index, k, at);
}

Series Algebra::function(Operation operation, int index, const Series& x) {
  using enum Operation;
  if (x.empty()) return {};
  Series one(x.size());
  one.front() = rational(1);
  if (operation == expm1) return sum(function(exp, 0, x), one, -1);
  if (operation == erfc) return sum(one, function(erf, 0, x), -1);
  if (operation == log1p) return function(log, 0, sum(x, one, 1));
  if (operation == sech) return Algebra::power(function(cosh, 0, x), rational(-1));
  if (operation == tanh) return product(function(sinh, 0, x), function(sech, 0, x));
  // At a multiple of pi other than 0, sinc has the zero of the sine.
  if (operation == sinc && rational_value(times(x.front(), inverse(Algebra::pi()))).value_or(0) != 0) {
    return product(function(sin, 0, x), Algebra::power(x, rational(-1)));
  }
  // A function has no series outside its domain, or at an end of it.
  const auto [least, most] = domain_of(operation);
  const std::optional<Exact> start = rational_value(x.front());
  if (start && ((isfinite(least) && *start <= Exact(least)) || (isfinite(most) && *start >= Exact(most)))) {
    return {};
  }
  Series f;
  for (std::size_t k = 0; k < x.size(); ++k) f.push_back(taylor_coefficient(operation, index, k, x.front()));
  return composed(f, x);
}

}  // namespace scatkern::detail::symbolic
