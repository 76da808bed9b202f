#include "kernel/matrix/series.hpp"

#include <mutex>

#include "kernel/matrix/product.hpp"
#include "numeric/legendre.hpp"

// One matrix product a mode. Terms with even and with odd l - m are summed apart: on a grid that is symmetric
// about 0, their sum and their difference then give two entries for the work of one.
namespace scatkern::detail {
namespace {

/// The Legendre functions of one mode on one axis, as [parity][degree][node].
template <class Real>
class ModeTables {
 public:
  void compute(const SeriesPlan<Real>& series, int m, const Axis<Real>& axis, std::size_t count) {
    degrees_ = series.chi.size() - min(series.chi.size(), static_cast<std::size_t>(m));
    // An odd number of cache lines keeps a table's rows out of each other's cache sets.
    stride_ = vector::padding * (((count + vector::padding - 1) / vector::padding) | 1U);
    plain_.resize(max(plain_.size(), degrees_ * stride_));
    weighted_.resize(plain_.size());
    noise.assign(stride_, 0);
    if constexpr (std::is_same_v<Real, double>) {
      if (fits_vectors(m, axis, count)) return compute_in_vectors(series, m, axis, count);
    }
    compute_with_guard_digits(series, m, axis, count);
  }

  [[nodiscard]] std::size_t depth(std::size_t parity) const { return (degrees_ + 1 - parity) / 2; }

  [[nodiscard]] TableView<Real> view(bool weighted, std::size_t parity, std::size_t first,
                                     std::size_t count) const {
    return {
        (weighted ? weighted_ : plain_).data() + (degrees_ == 0 ? 0 : (parity * depth(0) * stride_) + first),
        stride_, count};
  }

  std::vector<double> noise;  ///< the square of each node's factor in NoiseFactors

 private:
  /// The error of term l for each unit of its two Legendre functions: its own roundings, and the sum's.
  [[nodiscard]] static double noise_weight(const SeriesPlan<Real>& series, std::size_t l, double more_ulps) {
    const double ulps = 4 + more_ulps + sqrt(static_cast<double>(series.chi.size()) / 8);
    return (static_cast<double>(l) + 0.5) *
           ((ulps * abs(to_double(series.chi[l]))) + series.moment_errors[l]);
  }

  /// The vector recurrence has no guard against underflow.
  static bool fits_vectors(int m, const Axis<double>& axis, std::size_t count) {
    double least_sine = 1;
    for (std::size_t k = 0; k < count; ++k) least_sine = min(least_sine, axis[k].sine > 0 ? axis[k].sine : 1);
    return m <= 256 && m * log(least_sine) > -600;
  }

  void compute_in_vectors(const SeriesPlan<double>& series, int m, const Axis<double>& axis,
                          std::size_t count) {
    std::array<std::vector<double>, 4> columns;
    columns.fill(std::vector<double>(degrees_));
    auto& [b_high, b_low, weights, noise_weights] = columns;
    using W = Wide<double>;
    W scale = 1;  // (Lambda_l / Q_l)^2
    for (int k = 1; k <= m; ++k) scale *= W((2 * k) - 1) / (2 * k);
    for (std::size_t k = 0; k < degrees_; ++k) {
      const std::size_t degree = k + static_cast<std::size_t>(m);
      const auto l = static_cast<double>(degree);
      const double above = 4 * (l - m) * (l + m);
      const double below = ((2 * l) - 1) * ((2 * l) + 1);
      b_high[k] = above / below;
      b_low[k] = std::fma(-b_high[k], below, above) / below;
      if (k > 0) scale *= W(((2 * l) - 1) * ((2 * l) - 1)) / above;
      weights[k] = to_double(scale * series.chi[degree] * (l + 0.5));
      noise_weights[k] = to_double(scale) * noise_weight(series, degree, 0);
    }
    vector::legendre_tables({axis.lanes(0, count), m, degrees_, b_high.data(), b_low.data(), weights.data(),
                             noise_weights.data(), stride_, depth(0) * stride_, plain_.data(),
                             weighted_.data(), noise.data()});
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
      recurrence.run(
          1 - abs(convert<W>(axis[j].cosine)), [&](int l, const W& value, const W& /*difference*/) {
            const auto k = static_cast<std::size_t>(l - m);
            Real& entry = plain_[position(k, j)];
            set_rounded(entry, value);
            if (axis[j].cosine < 0 && k % 2 == 1) entry *= -1;
            noise[j] += noise_weight(series, static_cast<std::size_t>(l), (8 + (3.0 * l)) * guard) *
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
  std::vector<Real> plain_;
  std::vector<Real> weighted_;
};

/// One mode's tables and their products. It is reused from mode to mode, to keep its memory.
template <class Real>
class ModeProduct {
 public:
  ModeProduct(const MatrixJob<Real>& job, const SeriesPlan<Real>& series)
      : job_(job),
        series_(series),
        columns_(job.region.mirrored ? (job.region.columns + 1) / 2 : job.region.columns) {}

  void fill(int m, Real* plane, int threads) {
    x_.compute(series_, m, job_.x, job_.region.row_count());
    if (!job_.region.square) y_.compute(series_, m, job_.y, columns_);
    const std::size_t strips = (job_.region.row_count() + tile_rows - 1) / tile_rows;
    parallel_for(strips, threads, [&](std::size_t strip) { fill_strip(strip * tile_rows, plane); });
  }

  [[nodiscard]] NoiseFactors noise() const {
    const auto factors = [&](std::size_t count, const std::vector<double>& squares) {
      std::vector<double> axis(count);
      for (std::size_t k = 0; k < count; ++k) {
        axis[k] = sqrt(squares[job_.region.mirrored ? min(k, count - 1 - k) : k]) + 1e-40;
      }
      return axis;
    };
    return {factors(job_.region.rows, x_.noise), factors(job_.region.columns, y_tables().noise)};
  }

 private:
  [[nodiscard]] const ModeTables<Real>& y_tables() const { return job_.region.square ? x_ : y_; }

  void fill_strip(std::size_t top, Real* plane) const {
    const Region& region = job_.region;
    const std::size_t height = min(tile_rows, region.row_count() - top);
    std::vector<Real> tiles(2 * tile_rows * tile_columns);
    const std::array<Real*, 2> by_parity = {tiles.data(), tiles.data() + (tile_rows * tile_columns)};
    for (std::size_t left = region.first(top); left < columns_; left += tile_columns) {
      poll_interrupt();
      const std::size_t width = min(tile_columns, columns_ - left);
      for (const std::size_t parity : {0U, 1U}) {
        tile_product(x_.view(true, parity, top, height), y_tables().view(false, parity, left, width),
                     x_.depth(parity), by_parity[parity]);
      }
      for (std::size_t i = 0; i < height; ++i) {
        const Real* const even = by_parity[0] + (i * tile_columns);
        const Real* const odd = by_parity[1] + (i * tile_columns);
        Real* const row = plane + ((top + i) * region.columns);
        for (std::size_t j = 0; region.mirrored && j < width; ++j) {
          row[region.columns - 1 - left - j] = even[j] - odd[j];
        }
        for (std::size_t j = 0; j < width; ++j) row[left + j] = even[j] + odd[j];
      }
    }
  }

  const MatrixJob<Real>& job_;
  const SeriesPlan<Real>& series_;
  std::size_t columns_;
  ModeTables<Real> x_;
  ModeTables<Real> y_;
};

}  // namespace

template <class Real>
SeriesNoise fill_series(const MatrixJob<Real>& job, const SeriesPlan<Real>& series,
                        const std::vector<Real*>& planes, const Progress& progress) {
  const std::vector<int>& modes = job.request.modes;
  SeriesNoise noise{std::vector<NoiseFactors>(modes.size()), {}};
  const bool by_mode = std::ssize(modes) >= 2 * job.threads;
  std::mutex mutex;
  std::vector<std::unique_ptr<ModeProduct<Real>>> idle;
  const auto fill_mode = [&](std::size_t k) {
    std::unique_ptr<ModeProduct<Real>> product;
    if (const std::lock_guard lock(mutex); !idle.empty()) {
      product = std::move(idle.back());
      idle.pop_back();
    }
    if (!product) product = std::make_unique<ModeProduct<Real>>(job, series);
    product->fill(modes[k], planes[k], by_mode ? 1 : job.threads);
    noise.by_mode[k] = product->noise();
    const std::lock_guard lock(mutex);
    idle.push_back(std::move(product));
  };
  parallel_for(modes.size(), by_mode ? job.threads : 1, fill_mode, progress);
  noise.any_mode = noise.by_mode.front();
  for (const NoiseFactors& mode : noise.by_mode) {
    std::ranges::transform(noise.any_mode.x, mode.x, noise.any_mode.x.begin(), std::ranges::max);
    std::ranges::transform(noise.any_mode.y, mode.y, noise.any_mode.y.begin(), std::ranges::max);
  }
  return noise;
}

#define SCATKERN_INSTANTIATE(Real)                                                  \
  template SeriesNoise fill_series(const MatrixJob<Real>&, const SeriesPlan<Real>&, \
                                   const std::vector<Real*>&, const Progress&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
