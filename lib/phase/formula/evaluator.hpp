#pragma once

#include "numeric/cache.hpp"
#include "phase/formula/program.hpp"

/// A formula's value to a wanted accuracy: with more digits where it cancels, and as a limit where it is 0/0.
namespace scatkern::detail {

/// A formula in long double, and in MPFR at any number of digits. Threads may share it.
class Programs {
 public:
  explicit Programs(Formula formula) : formula_(std::move(formula)), fast_(formula_) {}

  [[nodiscard]] const Formula& formula() const { return formula_; }
  [[nodiscard]] std::size_t last_node() const { return formula_.nodes.size() - 1; }

  /// For Mpfr, at the digits in force.
  template <class Number>
  [[nodiscard]] std::shared_ptr<const Program<Number>> in() const {
    if constexpr (is_mpfr<Number>) {
      return fine_.get(digits<Mpfr>(), 1, [&] { return Program<Mpfr>(formula_); });
    } else {
      return {std::shared_ptr<void>(), &fast_};
    }
  }

 private:
  Formula formula_;
  Program<long double> fast_;
  mutable Cache<int, Program<Mpfr>> fine_{64};
};

/// How well a value is wanted, in logarithms.
struct Accuracy {
  int digit_count;
  double log_relative;
  double log_absolute;

  /// To the last bit of Real, or to below its underflow.
  template <class Real>
  static Accuracy of() {
    return {digits<Real>(), log_epsilon<Real>(), log_abs(tiny<Real>()) - (is_mpfr<Real> ? -8 : 8)};
  }
};

template <class Number>
struct FormulaValue {
  Number value;
  Number error;  ///< absolute, with the effect of the position's spread
};

/// The value of one node, with as many more digits as its cancellations take, and its limit at a 0/0.
/// An Mpfr result has guard digits.
template <class Number>
FormulaValue<Number> evaluate_formula(const Programs& programs, std::size_t node, const Position<Number>& at,
                                      const Accuracy& accuracy);

/// 1 or -1, or 0 if the node cannot be told from zero.
template <class Number>
int sign_of_node(const Programs& programs, std::size_t node, const Position<Number>& at);

/// The digits that Mpfr starts with beyond those wanted.
constexpr int formula_guard_digits = 8;

}  // namespace scatkern::detail
