#pragma once

#include <functional>

#include "numeric/legendre.hpp"
#include "phase/term.hpp"

namespace scatkern::detail {

/// p = the sum of (l + 1/2) chi_l L_l(t) over the moments that are given.
template <class Real>
class SeriesTerm : public Term<Real> {
  using W = Wide<Real>;

 public:
  /// `make_moments` runs within a WideScope.
  explicit SeriesTerm(const std::function<std::vector<W>()>& make_moments) : digits_(digits<Real>()) {
    const WideScope<Real> scope(digits_);
    chi_ = make_moments();
    while (chi_.size() > 1 && chi_.back() == 0) chi_.pop_back();
    recurrence_ = std::make_unique<const LegendreRecurrence<W>>(0, static_cast<int>(chi_.size()));
    for (std::size_t l = 0; l < chi_.size(); ++l) {
      sizes_.push_back((static_cast<double>(l) + 0.5) * abs(to_double(chi_[l])));
      sum_error_ += sizes_.back() * legendre_term_ulps(static_cast<int>(l), 0);
    }
  }

  explicit SeriesTerm(const std::vector<Exact>& chi)
      : SeriesTerm([&] {
          std::vector<W> rounded;
          rounded.reserve(chi.size());
          for (const Exact& moment : chi) rounded.push_back(round_to<W>(moment));
          return rounded;
        }) {}

  void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    const bool backward = cosine.t < 0;
    const double log_eps = log_epsilon<Real>();
    double error = 0;
    const W sum = [&] {
      const WideScope<Real> scope(digits_);
      const W w = convert<W>(backward ? cosine.above : cosine.below);
      const double distance = to_double(w);
      W total = 0;
      W scratch;
      double slope = 0;  // (1 - t^2) p'
      recurrence_->run(w, [&](int l, const W& value, const W& difference) {
        // total += (l + 1/2) chi_l L_l, and (1 - t^2) L_l' = l (w L_l - (L_l - L_(l-1)))
        set_product(scratch, chi_[static_cast<std::size_t>(l)], value);
        const double factor = (backward && l % 2 == 1 ? -1 : 1) * (l + 0.5);
        set_scaled(scratch, scratch, factor);
        total += scratch;
        slope += l * ((distance * to_double(scratch)) -
                      (factor * to_double(chi_[static_cast<std::size_t>(l)]) * to_double(difference)));
      });
      error = (distance_error * abs(slope)) + (sum_error_ * exp(log_epsilon<W>() - log_eps));
      return total;
    }();
    out.value = convert<Real>(sum);
    out.error = abs(out.value) + error;
  }

  [[nodiscard]] bool has_strip_bound() const override { return true; }

  [[nodiscard]] double log_bound(const Ellipse& ellipse) const override {
    // Every such ellipse lies within that of [-1, 1], where |L_l| <= exp(l height).
    const double shrink = exp(-ellipse.height);
    double sum = 0;
    for (const double size : sizes_) sum = (sum * shrink) + size;
    return log(sum + 1e-300) + (series_frequency(*this) * ellipse.height);
  }

  [[nodiscard]] std::vector<W> exact_moments(int count) const override {
    std::vector<W> chi(chi_.begin(), chi_.begin() + min<std::ptrdiff_t>(count, std::ssize(chi_)));
    chi.resize(static_cast<std::size_t>(count), W(0));
    return chi;
  }

  [[nodiscard]] std::optional<FiniteSeries> finite_series() const override {
    return FiniteSeries{static_cast<int>(chi_.size()), log_remainder_};
  }

 protected:
  double log_remainder_ = -infinity;

 private:
  int digits_;
  std::vector<W> chi_;
  std::vector<double> sizes_;  ///< |chi_l| (2l+1)/2
  double sum_error_ = 0;
  std::unique_ptr<const LegendreRecurrence<W>> recurrence_;
};

}  // namespace scatkern::detail
