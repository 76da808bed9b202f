#pragma once

#include <vector>

#include "numeric/in_place.hpp"

namespace scatkern::detail {

/// Wigner's d^l_mn(t) for t >= 0, from l = max(|m|, |n|) on. At -t it is (-1)^(l+m) d^l_(m,-n)(t).
///
/// As LegendreRecurrence, it works in w = 1 - t and in the differences D_l = d_l - rho d_(l-1), where rho is
/// the ratio of two neighbours at the pole. It needs m >= 0, m + n >= -2, and a type with the exponents of
/// long double: then, below limits::polarised_terms, no value that starts in underflow ever comes to matter.
template <class Real>
class WignerRecurrence {
 public:
  /// D_(l+1) = of_difference D_l + of_distance w d_l, and d_(l+1) = of_value d_l + D_(l+1)
  struct Step {
    Real of_difference, of_distance, of_value;
  };

  /// For l < count.
  WignerRecurrence(int m, int n, int count)
      : first_(max(m, abs(n))), forward_(abs(m - n)), backward_(abs(m + n)) {
    // The square of the start is C(2k, |m-n|) / 4^k, for k = first.
    for (int j = 1; j <= first_; ++j) start_ *= Real((2 * j) - 1) / (2 * j);
    for (int j = 1; j <= first_ - min(forward_, backward_); ++j) {
      start_ *= Real(first_ - j + 1) / (first_ + j);
    }
    start_ = sqrt(start_) * (max(m - n, 0) % 2 == 0 ? 1 : -1);
    const int high = max(m, n);
    const int low = min(m, n);
    steps_.reserve(static_cast<std::size_t>(max(0, count - first_)));
    for (int l = first_; l < count; ++l) {
      // Products of two degrees overflow an int from l = 32,768.
      const std::int64_t next = l + 1;
      const Real inverse =
          1 / sqrt(Real((next * next) - (std::int64_t{m} * m)) * ((next * next) - (std::int64_t{n} * n)));
      steps_.push_back({l == 0 ? Real(0) : Real(inverse * next * (std::int64_t{l - high} * (l + low)) / l),
                        -inverse * (next * ((2 * l) + 1)),
                        high == 0 && low == 0 ? Real(1) : Real(inverse * ((next + high) * (next - low)))});
    }
  }

  [[nodiscard]] int first_degree() const { return first_; }
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }

  /// The start times w^(|m-n|/2) (2-w)^(|m+n|/2)
  [[nodiscard]] Real first_value(const Real& w) const {
    Real value = start_;
    for (int k = 0; k < abs(forward_ - backward_); k += 2) value *= forward_ > backward_ ? w : Real(2 - w);
    Real power = sqrt(w * (2 - w));
    for (int rest = min(forward_, backward_); rest > 0; rest /= 2) {
      if (rest % 2 == 1) value *= power;
      power *= power;
    }
    return value;
  }

  /// Calls visit(l, d_l, D_l).
  template <class Visit>
  void run(const Real& w, const Visit& visit) const {
    Real value = first_value(w);
    Real difference = 0;
    Real scratch;
    auto l = static_cast<std::size_t>(first_);
    for (const Step& step : steps_) {
      visit(l++, value, difference);
      difference *= step.of_difference;
      set_product(scratch, step.of_distance, w);
      add_product(difference, scratch, value, scratch);
      value *= step.of_value;
      value += difference;
    }
  }

 private:
  int first_;
  int forward_;   ///< twice the order of its zero at t = 1
  int backward_;  ///< and at t = -1
  Real start_ = 1;
  std::vector<Step> steps_;
};

}  // namespace scatkern::detail
