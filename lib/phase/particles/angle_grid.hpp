#pragma once

#include "numeric/legendre.hpp"
#include "numeric/parallel.hpp"
#include "numeric/tile_product.hpp"

namespace scatkern::detail {

/// The scattering angles pi j / (2N) for j = 0..2N. They determine any product of two amplitudes of up to N
/// waves. Those up to 90 degrees go in blocks, and the others are their mirror images.
template <class Real>
class AngleGrid {
  /// Mpfr has its guard digits already.
  using W = Wide<Real>;

 public:
  static constexpr std::size_t width = 16;

  /// Of the least grid for this many waves. Grids are a fifth apart, so that many sizes share one.
  static std::size_t blocks_for(int waves) {
    std::size_t blocks = 1;
    while (blocks * width <= static_cast<std::size_t>(waves)) blocks += max<std::size_t>(1, blocks / 5);
    return blocks;
  }

  /// Whether its tables are kept, in up to 20 MB. Otherwise each use computes them again.
  static bool is_kept(std::size_t blocks) { return blocks <= (is_mpfr<Real> ? 24 : 96); }

  /// add_fourier() needs no tables.
  explicit AngleGrid(std::size_t blocks, bool has_tables = true)
      : blocks_(blocks), recurrence_(0, static_cast<int>(waves()) + 1) {
    for (std::size_t j = 0; j <= waves(); ++j) {
      distances_.push_back(2 * pow(sin(pi<W>() * j / (4 * waves())), 2));
    }
    kept_.resize(has_tables && is_kept(blocks) ? blocks : 0);
    for (std::size_t block = 0; block < kept_.size(); ++block) fill(block, kept_[block]);
  }

  [[nodiscard]] std::size_t blocks() const { return blocks_; }
  [[nodiscard]] std::size_t waves() const { return (blocks_ * width) - 1; }

  /// L_l at the angles of a block, for the even l and for the odd.
  std::array<TableView<Real>, 2> legendre(std::size_t block, vector::Aligned<Real>& scratch) const {
    if (kept_.empty()) fill(block, scratch);
    const Real* const table = kept_.empty() ? scratch.data() : kept_[block].data();
    return {{{table, nullptr, width, width}, {table + odd_offset(), nullptr, width, width}}};
  }

  /// The share of [-1, 1] in t that is nearest to each angle.
  [[nodiscard]] double share(std::size_t j) const {
    const double step = std::numbers::pi / static_cast<double>(2 * waves());
    return j % (2 * waves()) == 0 ? 1 - cos(step / 2)
                                  : 2 * sin(step * static_cast<double>(j)) * sin(step / 2);
  }

  /// About the integrals over t of several functions times L_l, as [l][function], from their values as
  /// [angle][function].
  template <std::size_t count>
  [[nodiscard]] std::vector<std::array<double, count>> rough_moments(
      const std::vector<std::array<double, count>>& values) const {
    std::vector<std::array<double, count>> moments(waves() + 1);
    vector::Aligned<Real> scratch;
    for (std::size_t block = 0; block < blocks_; ++block) {
      std::array<std::array<std::array<double, count>, width>, 2> folded{};
      for (std::size_t k = 0; k < width * count; ++k) {
        const std::size_t j = (block * width) + (k / count);
        const double weight = share(j) / (j == waves() ? 2 : 1);
        const double mirrored = values[(2 * waves()) - j][k % count];
        folded[0][k / count][k % count] = weight * (values[j][k % count] + mirrored);
        folded[1][k / count][k % count] = weight * (values[j][k % count] - mirrored);
      }
      const std::array<TableView<Real>, 2> table = legendre(block, scratch);
      for (std::size_t l = 0; l <= waves(); ++l) {
        std::array<double, count> sums = moments[l];
        for (std::size_t j = 0; j < width; ++j) {
          const double factor = to_double(table[l % 2].data[(l / 2 * width) + j]);
          for (std::size_t k = 0; k < count; ++k) sums[k] += factor * folded[l % 2][j][k];
        }
        moments[l] = sums;
      }
    }
    return moments;
  }

  /// Adds the f_k for which f(theta) is the sum of f_|k| exp(ik theta), from f at all the angles. It is the
  /// discrete cosine transform, folded about 90 degrees.
  void add_fourier(const std::vector<Real>& values, std::vector<W>& fourier) const {
    const std::size_t last = 2 * waves();
    std::vector<W> cosines;
    for (std::size_t j = 0; j < 2 * last; ++j) cosines.push_back(cos(pi<W>() * j / last));
    std::array<std::vector<W>, 2> folded;
    for (std::size_t j = 0; j <= waves(); ++j) {
      const int share = j == 0 || j == waves() ? 2 : 1;
      folded[0].push_back((W(values[j]) + values[last - j]) / share);
      folded[1].push_back((W(values[j]) - values[last - j]) / share);
    }
    W scratch;
    for (std::size_t k = 0; k < min(fourier.size(), last + 1); ++k) {
      poll_interrupt();
      W sum = 0;
      std::size_t turn = 0;
      for (const W& value : folded[k % 2]) {
        add_product(sum, value, cosines[turn], scratch);
        turn += k;
        if (turn >= 2 * last) turn -= 2 * last;
      }
      fourier[k] += sum / (k == last ? 2 * last : last);
    }
  }

 private:
  [[nodiscard]] std::size_t odd_offset() const { return blocks_ * width * width / 2; }

  void fill(std::size_t block, vector::Aligned<Real>& table) const {
    poll_interrupt();
    table.resize(2 * odd_offset());
    for (std::size_t j = 0; j < width; ++j) {
      recurrence_.run(distances_[(block * width) + j], [&](int l, const W& value, const W& /*difference*/) {
        const auto degree = static_cast<std::size_t>(l);
        set_rounded(table[((degree % 2) * odd_offset()) + (degree / 2 * width) + j], value);
      });
    }
  }

  std::size_t blocks_;
  LegendreRecurrence<W> recurrence_;
  std::vector<W> distances_;  ///< 1 - cos(theta)
  std::vector<vector::Aligned<Real>> kept_;
};

}  // namespace scatkern::detail
