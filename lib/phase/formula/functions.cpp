#include "phase/formula/functions.hpp"

namespace scatkern::detail {
namespace {

/// One function in both arithmetics. MPFR's own, unlike Boost's wrappers, give NaN and throw nothing.
struct Elementary {
  long double (*fast)(long double);
  int (*fine)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
};

Elementary elementary(Operation operation) {
  switch (operation) {
    case Operation::exp:
      return {expl, mpfr_exp};
    case Operation::expm1:
      return {expm1l, mpfr_expm1};
    case Operation::log:
      return {logl, mpfr_log};
    case Operation::log1p:
      return {log1pl, mpfr_log1p};
    case Operation::sin:
      return {sinl, mpfr_sin};
    case Operation::cos:
      return {cosl, mpfr_cos};
    case Operation::asin:
      return {asinl, mpfr_asin};
    case Operation::acos:
      return {acosl, mpfr_acos};
    case Operation::atan:
      return {atanl, mpfr_atan};
    case Operation::sinh:
      return {sinhl, mpfr_sinh};
    case Operation::cosh:
      return {coshl, mpfr_cosh};
    case Operation::tanh:
      return {tanhl, mpfr_tanh};
    case Operation::sech:
      return {[](long double x) { return 1 / coshl(x); }, mpfr_sech};
    case Operation::asinh:
      return {asinhl, mpfr_asinh};
    case Operation::acosh:
      return {acoshl, mpfr_acosh};
    case Operation::atanh:
      return {atanhl, mpfr_atanh};
    case Operation::erf:
      return {erfl, mpfr_erf};
    case Operation::erfc:
      return {erfcl, mpfr_erfc};
    default:
      return {fabsl, mpfr_abs};
  }
}

template <class Number>
Number value_of(const FormulaNode& node, const Number& x) {
  const Operation operation = node.operation;
  const bool oscillates = operation == Operation::sin || operation == Operation::cos ||
                          operation == Operation::sinc || operation == Operation::besselj;
  if (isnan(x) || (oscillates && abs(x) > largest_phase)) return not_a_number;
  if (operation == Operation::step) return x == 0 ? 0.5 : (x > 0 ? 1 : 0);
  if (operation == Operation::sinc) return x == 0 ? Number(1) : Number(sin(x) / x);
  if (operation == Operation::besselj) return bessel_j(node.index, x);
  if constexpr (is_mpfr<Number>) {
    Mpfr value;
    elementary(operation).fine(raw(value), raw(x), MPFR_RNDN);
    return value;
  } else {
    return elementary(operation).fast(x);
  }
}

}  // namespace

long double function_value(const FormulaNode& node, long double x) { return value_of(node, x); }

Mpfr function_value(const FormulaNode& node, const Mpfr& x) { return value_of(node, x); }

std::array<double, 2> domain_of(Operation operation) {
  switch (operation) {
    case Operation::log:
      return {0, infinity};
    case Operation::log1p:
      return {-1, infinity};
    case Operation::acosh:
      return {1, infinity};
    case Operation::asin:
    case Operation::acos:
    case Operation::atanh:
      return {-1, 1};
    default:
      return {-infinity, infinity};
  }
}

}  // namespace scatkern::detail
