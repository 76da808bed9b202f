#pragma once

#include "kernel/matrix/plan.hpp"
#include "numeric/legendre.hpp"
#include "numeric/tile_product.hpp"

namespace scatkern::detail {

/// The Legendre functions of one mode on one axis, as [parity][degree][node].
template <class Real>
class ModeTables {
 public:
  /// The vector recurrence has no guard against underflow.
  static bool fits_vectors(int m, const Axis<Real>& axis, std::size_t count) {
    Real least_sine = 1;
    for (std::size_t k = 0; k < count; ++k) {
      least_sine = min<Real>(least_sine, axis[k].sine > 0 ? axis[k].sine : 1);
    }
    return std::is_same_v<Real, double> && m <= 256 && m * log_abs(least_sine) > -600;
  }

  /// Two words need fits_vectors().
  void compute(const SeriesPlan<Real>& series, int m, const Axis<Real>& axis, std::size_t count,
               bool two_words) {
    degrees_ = series.chi.size() - min(series.chi.size(), static_cast<std::size_t>(m));
    // An odd number of cache lines keeps a table's rows out of each other's cache sets.
    stride_ = vector::padding * (((count + vector::padding - 1) / vector::padding) | 1U);
    plain_.resize(max(plain_.size(), (degrees_ * stride_) + (2 * vector::padding)));
    has_two_words_ = two_words;
    for (vector::Aligned<Real>& low : lows_) low.resize(two_words ? plain_.size() : low.size());
    weighted_.resize(plain_.size());
    noise.assign(stride_, 0);
    if constexpr (std::is_same_v<Real, double>) {
      if (two_words) return compute_in_vectors<Quad>(series, m, axis, count);
      if (fits_vectors(m, axis, count)) return compute_in_vectors<Wide<double>>(series, m, axis, count);
    }
    compute_with_guard_digits(series, m, axis, count);
  }

  [[nodiscard]] std::size_t depth(std::size_t parity) const { return (degrees_ + 1 - parity) / 2; }

  [[nodiscard]] TableView<Real> view(bool weighted, std::size_t parity, std::size_t first,
                                     std::size_t count) const {
    const std::size_t start = degrees_ == 0 ? 0 : (parity * depth(0) * stride_) + first;
    return {(weighted ? weighted_ : plain_).data() + start,
            has_two_words_ ? lows_[weighted ? 1 : 0].data() + start : nullptr, stride_, count};
  }

  std::vector<double> noise;  ///< the square of each node's factor in NoiseFactors

 private:
  /// The error of term l for each unit of its two Legendre functions: its own roundings, and the sum's.
  [[nodiscard]] static double plain_ulps(const SeriesPlan<Real>& series) {
    return product_ulps(static_cast<double>(series.chi.size()));
  }

  /// In two words only a few roundings of long double are left, in the moment and in its weight.
  [[nodiscard]] static double compensated_ulps() {
    return two_word_ulps * to_double(epsilon<Wide<double>>()) / epsilon<double>();
  }

  [[nodiscard]] static double noise_weight(const SeriesPlan<Real>& series, std::size_t l, double ulps) {
    return (static_cast<double>(l) + 0.5) *
           ((ulps * abs(to_double(series.chi[l]))) + series.moment_errors[l]);
  }

  /// The scale is a long product, so its type has guard digits beyond those of the tables.
  template <class Scale>
  void compute_in_vectors(const SeriesPlan<double>& series, int m, const Axis<double>& axis,
                          std::size_t count) {
    std::array<std::vector<double>, 5> columns;
    columns.fill(std::vector<double>(degrees_));
    auto& [b_high, b_low, weights, weights_low, noise_weights] = columns;
    const double ulps = has_two_words_ ? compensated_ulps() : plain_ulps(series);
    // b_l = 4 (l^2 - m^2) / (4 l^2 - 1). It has a loop of its own, since calls of fma would slow the next.
    const auto above = [m](double l) { return 4 * (l - m) * (l + m); };
    for (std::size_t k = 0; k < degrees_; ++k) {
      const double l = static_cast<double>(k) + m;
      const double below = ((2 * l) - 1) * ((2 * l) + 1);
      b_high[k] = above(l) / below;
      b_low[k] = std::fma(-b_high[k], below, above(l)) / below;
    }
    using W = Wide<double>;
    Scale scale = 1;  // (Lambda_l / Q_l)^2
    for (int k = 1; k <= m; ++k) scale *= Scale((2 * k) - 1) / (2 * k);
    for (std::size_t k = 0; k < degrees_; ++k) {
      const std::size_t degree = k + static_cast<std::size_t>(m);
      const auto l = static_cast<double>(degree);
      if (k > 0) scale *= Scale(((2 * l) - 1) * ((2 * l) - 1)) / above(l);
      const W rounded = static_cast<W>(scale);
      const W weight = rounded * series.chi[degree] * (l + 0.5);
      weights[k] = to_double(weight);
      weights_low[k] = to_double(weight - weights[k]);
      noise_weights[k] = to_double(rounded) * noise_weight(series, degree, ulps);
    }
    vector::legendre_tables({axis.lanes(0, count), m, degrees_, b_high.data(), b_low.data(), weights.data(),
                             noise_weights.data(), stride_, depth(0) * stride_, plain_.data(),
                             weighted_.data(), noise.data(), weights_low.data(),
                             has_two_words_ ? lows_[0].data() : nullptr, lows_[1].data()});
  }

  void compute_with_guard_digits(const SeriesPlan<Real>& series, int m, const Axis<Real>& axis,
                                 std::size_t count) {
    using W = Wide<Real>;
    if (degrees_ == 0) return;
    std::vector<Real> weights;
    for (std::size_t l = 0; l < series.chi.size(); ++l) {
      weights.push_back(convert<Real>(series.chi[l]) * (2 * l + 1) / 2);
    }
    for (Real& entry : plain_) entry = 0;
    const double log_eps = log_epsilon<Real>();
    const WideScope<Real> scope(digits<Real>());
    const double guard = exp(log_epsilon<W>() - log_eps);
    const LegendreRecurrence<W> recurrence(m, static_cast<int>(series.chi.size()));
    for (std::size_t j = 0; j < count; ++j) {
      poll_interrupt();
      recurrence.run(1 - abs(convert<W>(axis[j].cosine)),
                     [&](int l, const W& value, const W& /*difference*/) {
                       const auto k = static_cast<std::size_t>(l - m);
                       Real& entry = plain_[position(k, j)];
                       set_rounded(entry, value);
                       if (axis[j].cosine < 0 && k % 2 == 1) entry *= -1;
                       noise[j] += noise_weight(series, static_cast<std::size_t>(l),
                                                plain_ulps(series) + (legendre_table_ulps(l) * guard)) *
                                   pow(to_double(value), 2);
                     });
      for (std::size_t k = 0; k < degrees_; ++k) {
        set_product(weighted_[position(k, j)], plain_[position(k, j)],
                    weights[k + static_cast<std::size_t>(m)]);
      }
    }
  }

  [[nodiscard]] std::size_t position(std::size_t k, std::size_t node) const {
    return ((((k % 2) * depth(0)) + (k / 2)) * stride_) + node;
  }

  std::size_t degrees_ = 0;
  std::size_t stride_ = 0;
  vector::Aligned<Real> plain_;
  vector::Aligned<Real> weighted_;
  bool has_two_words_ = false;
  std::array<vector::Aligned<Real>, 2> lows_;  ///< of plain_ and of weighted_
};

}  // namespace scatkern::detail
