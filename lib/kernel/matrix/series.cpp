#include "kernel/matrix/series.hpp"

#include <boost/smart_ptr/allocate_unique.hpp>
#include <mutex>

#include "kernel/matrix/mode_tables.hpp"

// The Legendre series as one matrix product a mode: P_m = X^T diag((l + 1/2) chi_l) Y, with X_li =
// Lambda_l^m(x_i). Terms with even and with odd l - m are summed apart: on a grid that is symmetric about 0,
// their sum and their difference then give two entries for the work of one.
namespace scatkern::detail {
namespace {

constexpr std::size_t tile_rows = 32;
constexpr std::size_t tile_columns = 64;
constexpr std::size_t tile_size = tile_rows * tile_columns;

/// The errors that the entries may have, from the series' own P_0. They tell which modes need two words.
class Allowance {
 public:
  Allowance(const MatrixJob<double>& job, const double* p0)
      : region_(job.region), p0_(p0), acceptance_(job.mixture, job.request) {
    for (std::size_t i = 0; i < region_.row_count(); ++i) {
      const double* const row = p0 + (i * region_.columns);
      double least = infinity;
      for (std::size_t j = region_.first(i); j < region_.end(i); ++j) least = min(least, abs(row[j]));
      least_p0_.push_back(least);
    }
  }

  /// An entry that is redone as a point costs as much as 300 in two words. Past 2,000 terms it needs quad as
  /// well, which costs more than all of them.
  [[nodiscard]] bool asks_for_two_words(const NoiseFactors& noise, std::size_t terms) const {
    const double largest_y = std::ranges::max(noise.y);
    std::size_t entries = 0;
    std::size_t missed = 0;
    for (std::size_t i = 0; i < region_.row_count(); ++i) {
      const double error = 2 * epsilon<double>() * noise.x[i];
      entries += region_.end(i) - region_.first(i);
      if (acceptance_.accepts(error * largest_y, least_p0_[i])) continue;
      for (std::size_t j = region_.first(i); j < region_.end(i); ++j) {
        missed += static_cast<std::size_t>(
            !acceptance_.accepts(error * noise.y[j], p0_[(i * region_.columns) + j]));
      }
    }
    return 300 * missed > (terms > 2000 ? 0 : entries);
  }

 private:
  const Region& region_;
  const double* p0_;
  Acceptance<double> acceptance_;
  std::vector<double> least_p0_;  ///< of each row
};

/// One mode's tables and their products. It is reused from mode to mode, to keep its memory.
template <class Real>
class ModeProduct {
 public:
  ModeProduct(const MatrixJob<Real>& job, const SeriesPlan<Real>& series)
      : job_(job),
        series_(series),
        columns_(job.region.mirrored ? (job.region.columns + 1) / 2 : job.region.columns) {}

  /// Fills one plane. P_0 is filled first, in one word, and sets the allowance.
  NoiseFactors run(int m, Real* plane, int threads, std::optional<Allowance>& allowance) {
    prepare(m, false);
    NoiseFactors factors = noise();
    if (m == 0) fill(plane, threads);
    if constexpr (std::is_same_v<Real, double>) {
      if (m == 0 && !job_.request.n) allowance.emplace(job_, plane);
      if (allowance && allowance->asks_for_two_words(factors, series_.chi.size())) {
        prepare(m, true);
        factors = noise();
      }
    }
    if (m > 0 || has_two_words_) fill(plane, threads);
    return factors;
  }

  [[nodiscard]] bool has_two_words() const { return has_two_words_; }

 private:
  /// Computes the tables: in two words if that is asked for, and both axes allow it.
  void prepare(int m, bool two_words) {
    const std::size_t rows = job_.region.row_count();
    has_two_words_ = two_words && ModeTables<Real>::fits_vectors(m, job_.x, rows) &&
                     ModeTables<Real>::fits_vectors(m, job_.y, columns_);
    x_.compute(series_, m, job_.x, rows, has_two_words_);
    if (!job_.region.square) y_.compute(series_, m, job_.y, columns_, has_two_words_);
  }

  void fill(Real* plane, int threads) const {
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
    const std::vector<double> x = factors(job_.region.rows, x_.noise);
    return {x, job_.region.square ? x : factors(job_.region.columns, y_.noise)};
  }

  [[nodiscard]] const ModeTables<Real>& y_tables() const { return job_.region.square ? x_ : y_; }

  void fill_strip(std::size_t top, Real* plane) const {
    const Region& region = job_.region;
    const std::size_t height = min(tile_rows, region.row_count() - top);
    const std::size_t words = has_two_words_ ? 2 : 1;
    // Every entry is written before it is read, and clearing them would take a fiftieth of the time.
    const auto tiles = boost::allocate_unique_noinit<Real[]>(  // NOLINT(*-avoid-c-arrays)
        typename vector::Aligned<Real>::allocator_type(), 2 * words * tile_size);
    const std::array<Real*, 2> by_parity = {&tiles[0], &tiles[words * tile_size]};
    for (std::size_t left = region.first(top); left < columns_; left += tile_columns) {
      poll_interrupt();
      const std::size_t width = min(tile_columns, columns_ - left);
      const bool is_upper = region.square && left == top;
      for (const std::size_t parity : {0U, 1U}) {
        // Each product of the first tile fetches half of the strip.
        const std::size_t half = left == region.first(top) ? height * region.columns / 2 : 0;
        tile_product<Real>(
            x_.view(true, parity, top, height), y_tables().view(false, parity, left, width), x_.depth(parity),
            is_upper,
            {by_parity[parity], has_two_words_ ? by_parity[parity] + tile_size : nullptr, tile_columns},
            {plane + (top * region.columns) + (parity * half), half});
      }
      for (std::size_t i = 0; i < height; ++i) {
        const std::size_t first = is_upper ? i : 0;
        const std::size_t at = (i * tile_columns) + first;
        write_run(by_parity[0] + at, by_parity[1] + at, plane + ((top + i) * region.columns), left + first,
                  width - first);
      }
    }
  }

  /// `count` entries of a row from the column `first` on, and their mirror images.
  void write_run(const Real* even, const Real* odd, Real* row, std::size_t first, std::size_t count) const {
    Real* const mirror = row + (job_.region.columns - 1 - first);
    const std::size_t mirrored = job_.region.mirrored ? count : 0;
    if (has_two_words_) {
      for (std::size_t j = 0; j < mirrored; ++j) {
        *(mirror - j) = (even[j] - odd[j]) + (even[tile_size + j] - odd[tile_size + j]);
      }
      for (std::size_t j = 0; j < count; ++j) {
        row[first + j] = (even[j] + odd[j]) + (even[tile_size + j] + odd[tile_size + j]);
      }
    } else if constexpr (std::is_same_v<Real, double>) {
      vector::join_parities(even, odd, count, row + first, job_.region.mirrored ? mirror : nullptr);
    } else {
      for (std::size_t j = 0; j < mirrored; ++j) *(mirror - j) = even[j] - odd[j];
      for (std::size_t j = 0; j < count; ++j) row[first + j] = even[j] + odd[j];
    }
  }

  const MatrixJob<Real>& job_;
  const SeriesPlan<Real>& series_;
  std::size_t columns_;
  bool has_two_words_ = false;
  ModeTables<Real> x_;
  ModeTables<Real> y_;
};

}  // namespace

template <class Real>
SeriesNoise fill_series(const MatrixJob<Real>& job, const SeriesPlan<Real>& series,
                        const std::vector<Real*>& planes, const Progress& progress) {
  const std::vector<int>& modes = job.request.modes;
  SeriesNoise noise{std::vector<NoiseFactors>(modes.size()), {}, {}};
  const bool by_mode = std::ssize(modes) > 2 * job.threads;
  std::mutex mutex;
  std::vector<std::unique_ptr<ModeProduct<Real>>> idle;
  std::optional<Allowance> allowance;
  const auto fill_mode = [&](std::size_t k) {
    std::unique_ptr<ModeProduct<Real>> product;
    if (const std::scoped_lock lock(mutex); !idle.empty()) {
      product = std::move(idle.back());
      idle.pop_back();
    }
    if (!product) product = std::make_unique<ModeProduct<Real>>(job, series);
    noise.by_mode[k] = product->run(modes[k], planes[k], by_mode && k > 0 ? 1 : job.threads, allowance);
    const std::scoped_lock lock(mutex);
    if (product->has_two_words()) noise.compensated.push_back(k);
    idle.push_back(std::move(product));
  };
  // P_0 comes first, since the tolerance of every mode is relative to it.
  fill_mode(0);
  parallel_for(
      modes.size() - 1, by_mode ? job.threads : 1, [&](std::size_t k) { fill_mode(k + 1); }, progress);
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
