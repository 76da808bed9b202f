#include "phase/formula/constant.hpp"

#include "numeric/fail.hpp"
#include "phase/formula/program.hpp"

namespace scatkern::detail {
namespace {

/// A first pass in hardware, since MPFR would work for hours on the sine of a number such as exp(1e9).
void require_moderate_parts(const Formula& formula) {
  const Program<long double> rough(formula);
  for (std::size_t k = 0; k < formula.nodes.size(); ++k) {
    const FormulaNode& node = formula.nodes[k];
    const bool is_slow = node.operation == Operation::besselj && abs(rough.constant(node.left).value) > 1e4;
    if (!(abs(rough.constant(k).value) < 1e300) || is_slow) {
      fail("{} is not a finite real number, or a part of it is too large", quote(formula.text));
    }
  }
}

}  // namespace

Constant constant_of(const Formula& formula, int digit_count) {
  const FormulaNode& root = formula.nodes.back();
  if (root.is_number()) return {root.constant, false};
  if (!root.is_constant()) fail("{} depends on the angle, and a number is needed here", quote(formula.text));
  require_moderate_parts(formula);
  // Parts of size up to 1e300 may cancel.
  constexpr int guard_digits = 320;
  const ScopedDigits scope(digit_count + guard_digits);
  const Tracked<Mpfr> result = Program<Mpfr>(formula).constant(formula.nodes.size() - 1);
  if (!isfinite(result.value)) fail("{} is not a finite real number", quote(formula.text));
  // Such as cos(pi/2), or a number that underflows in double.
  if (abs(result.value) <= result.noise || abs(result.value) < 1e-300) return {0, true};
  // Over a power of 3 the fraction has no last decimal, so messages print it short.
  constexpr int denominator = 1'162'261'467;
  return {to_exact(Mpfr(result.value * denominator)) / denominator, true};
}

}  // namespace scatkern::detail
