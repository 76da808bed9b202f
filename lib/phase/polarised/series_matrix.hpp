#pragma once

#include "numeric/wigner.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {

/// A finite series: a1 and a4 are half the sums of alpha1 and alpha4 times d^l_00; a2 +- a3 that of
/// (alpha2 +- alpha3) d^l_(2,+-2); and b1 and b2 those of -beta1 and -beta2 times d^l_02.
template <class Real>
class SeriesMatrix final : public MatrixTerm<Real> {
  using W = Wide<Real>;

 public:
  /// `make_series` runs with the guard digits in force for Mpfr. What it leaves out is below
  /// exp(log_remainder).
  SeriesMatrix(const std::function<MatrixSeries<Mpfr>()>& make_series, double log_remainder)
      : digits_(digits<Real>()), log_remainder_(log_remainder) {
    const WideScope<Real> scope(digits_);
    const ScopedDigits of_mpfr(digits<W>() + (is_mpfr<W> ? 0 : 2));
    coefficients_ = std::make_shared<const Coefficients<W>>(make_series());
    for (int l = 0; l < count(); ++l) {
      sum_ulps_ += coefficients_->sizes[static_cast<std::size_t>(l)] * wigner_term_ulps(l, 2);
    }
  }

  void evaluate(const Cosine<Real>& cosine, MatrixSample<Real>& out) const override {
    const bool backward = cosine.t < 0;
    const double log_eps = log_epsilon<Real>();
    double error = 0;
    const Six<W> sums = [&] {
      const WideScope<Real> scope(digits_);
      const W w = convert<W>(backward ? cosine.above : cosine.below);
      const W unit = exp(W(log_eps));
      Six<W> own = elements_at(w, backward);
      // The guard digits show what the error of the cosine does.
      const Six<W> moved = elements_at(w + w * unit * distance_error, backward);
      for (std::size_t e = 0; e < own.size(); ++e) {
        error = max(error, to_double((abs(moved[e] - own[e]) / unit) + abs(own[e])));
      }
      error += 3 * sum_ulps_ * exp(log_epsilon<W>() - log_eps);
      return own;
    }();
    for (std::size_t e = 0; e < sums.size(); ++e) out.elements[e] = convert<Real>(sums[e]);
    out.error = error;
  }

  [[nodiscard]] std::shared_ptr<const Coefficients<W>> finite_series() const override {
    return coefficients_;
  }

  [[nodiscard]] MatrixSeries<Mpfr> plain_series(int wanted) const override {
    MatrixSeries<Mpfr> series;
    for (const Six<W>& term : coefficients_->terms) {
      for (std::size_t e = 0; e < term.size(); ++e) series[e].push_back(convert<Mpfr>(term[e]));
    }
    series = plain_from_coefficients(std::move(series));
    for (std::vector<Mpfr>& one : series) one.resize(static_cast<std::size_t>(wanted), Mpfr(0));
    return series;
  }

  [[nodiscard]] double log_tail(int n) const override { return n >= count() ? log_remainder_ : infinity; }

 private:
  [[nodiscard]] int count() const { return static_cast<int>(coefficients_->terms.size()); }

  /// At the distance w from one end. At the backward one, odd terms change their sign, and d_22 and d_(2,-2)
  /// their places.
  [[nodiscard]] Six<W> elements_at(const W& w, bool backward) const {
    const auto recurrences = recurrences_.get(0, 1, [&] {
      return std::vector<WignerRecurrence<W>>{
          {0, 0, count()}, {2, 2, count()}, {2, -2, count()}, {0, 2, count()}};
    });
    W scratch;
    const auto half_sums = [&](std::size_t function, element::Index first, element::Index second) {
      std::array<W, 4> sums = {0, 0, 0, 0};
      (*recurrences)[function].run(w, [&](std::size_t l, const W& value, const W& /*difference*/) {
        add_product(sums[l % 2], coefficients_->terms[l][first], value, scratch);
        add_product(sums[2 + (l % 2)], coefficients_->terms[l][second], value, scratch);
      });
      const int sign = backward ? -1 : 1;
      return std::array<W, 2>{(sums[0] + sign * sums[1]) / 2, (sums[2] + sign * sums[3]) / 2};
    };
    const auto [a1, a4] = half_sums(0, element::a1, element::a4);
    const auto plus = half_sums(backward ? 2 : 1, element::a2, element::a3);
    const auto minus = half_sums(backward ? 1 : 2, element::a2, element::a3);
    const auto [b1, b2] = half_sums(3, element::b1, element::b2);
    const W sum = plus[0] + plus[1];
    const W difference = minus[0] - minus[1];
    return {a1, (sum + difference) / 2, (sum - difference) / 2, a4, -b1, -b2};
  }

  int digits_;
  double log_remainder_;
  std::shared_ptr<const Coefficients<W>> coefficients_;
  double sum_ulps_ = 0;
  /// Only the azimuth integral needs them.
  mutable Cache<int, std::vector<WignerRecurrence<W>>> recurrences_{1};
};

}  // namespace scatkern::detail
