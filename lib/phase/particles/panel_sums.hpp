#pragma once

#include "numeric/gauss.hpp"
#include "phase/particles/angle_grid.hpp"
#include "phase/particles/distribution.hpp"
#include "phase/particles/spheres.hpp"

// The size integral over some Gauss panels, at every angle of a grid.
//
// Its error is judged by null rules: the rule's weights times the four highest Legendre polynomials that its
// nodes can tell. They give 0 for a low polynomial. Where resonances make the integrand look like noise, they
// give noise of the same size as the rule's own error. A resonance that falls between the nodes still shows,
// since its flanks interfere with the other waves. Where those are faint, the flanks show in Im S(0).
namespace scatkern::detail {

/// The digits for which the waves are counted. mie_wave_count() has 6 to spare, of which a sum needs 2.
template <class Real>
int wave_digits() {
  return digits<Real>() - 4;
}

template <class Real>
struct PanelSums {
  /// The Gauss rule, and its null rules.
  static constexpr std::size_t rules = 5;
  /// a1, a3, b1 and b2, before they are normalised.
  static constexpr std::size_t elements = 4;

  /// After the angles, a1 has two more places: for the absorption, and for 4 Im S(0).
  static constexpr std::size_t extras = 2;

  /// [rule][element][angle]
  std::array<std::array<std::vector<Real>, elements>, rules> sums;
  /// [angle]: the squares of each panel's null sums. They may be below the range of double.
  std::vector<long double> squares;

  explicit PanelSums(std::size_t angles) : squares(angles + extras) {
    for (auto& rule : sums) rule.fill(std::vector<Real>(angles + extras, Real(0)));
  }

  PanelSums& operator+=(const PanelSums& other) {
    for (std::size_t k = 0; k < rules * elements; ++k) {
      std::vector<Real>& own = sums[k / elements][k % elements];
      for (std::size_t j = 0; j < own.size(); ++j) own[j] += other.sums[k / elements][k % elements][j];
    }
    for (std::size_t j = 0; j < squares.size(); ++j) squares[j] += other.squares[j];
    return *this;
  }

  /// Adds the squares of the null sums, as they stand.
  void add_squares() {
    for (std::size_t k = elements; k < rules * elements; ++k) {
      for (std::size_t j = 0; j < squares.size(); ++j) {
        const long double null = to_double(sums[k / elements][k % elements][j]);
        squares[j] += null * null;
      }
    }
  }
};

template <class Real>
class PanelSummer {
  using Sums = PanelSums<Real>;
  static constexpr std::size_t width = AngleGrid<Real>::width;
  static constexpr std::size_t parts = Spheres<Real>::parts;
  /// The elements at the angles of a block, and then at their mirror images.
  static constexpr std::size_t row_size = 2 * Sums::elements * width;

 public:
  /// So many spheres share a pass over the grid's tables.
  static constexpr std::size_t batch = 32;

  PanelSummer(const SizeDistribution& sizes, const AngleGrid<Real>& grid, int nodes)
      : grid_(grid),
        rule_(gauss_rule<Real>(nodes)),
        density_(sizes.law),
        size_(sizes.size<Real>()),
        spheres_({round_to<Real>(sizes.n), round_to<Real>(sizes.k)}),
        weights_(batch * vector::padding),
        elements_(batch * row_size),
        weighted_(vector::padding * row_size) {
    amplitudes_.fill(vector::Aligned<Real>(batch * parts * width));
    const LegendreRecurrence<Real> recurrence(0, nodes);
    for (const Real& node : rule_->nodes) {
      std::array<Real, Sums::rules>& factors = factors_.emplace_back();
      factors.fill(Real(0));
      factors[0] = 1;
      recurrence.run(1 - abs(node), [&](int l, const Real& value, const Real& /*difference*/) {
        if (std::cmp_greater_equal(nodes - l, Sums::rules)) return;
        // With the mean square 1.
        factors[static_cast<std::size_t>(nodes - l)] =
            value * sqrt(Real((2 * l) + 1)) * (node < 0 && l % 2 == 1 ? -1 : 1);
      });
    }
  }

  /// Over one panel of r, in units of the law's radius.
  Sums sum(const Real& from, const Real& length) {
    Sums panel((2 * grid_.waves()) + 1);
    const std::size_t nodes = rule_->nodes.size();
    for (std::size_t first = 0; first < nodes; first += batch) {
      std::vector<Real> sizes;
      bool has_weight = false;
      for (std::size_t node = first; node < min(nodes, first + batch); ++node) {
        const Real r = from + (length * (1 + rule_->nodes[node]) / 2);
        const Real log_density = density_(log(r));
        // The peak is above exp(-300), so that less than this counts for nothing, and is slow as it
        // underflows.
        const Real weight =
            log_density < -560 ? Real(0) : Real(rule_->weights[node] * length / 2 * exp(log_density));
        for (std::size_t k = 0; k < Sums::rules; ++k) {
          weights_[(sizes.size() * vector::padding) + k] = weight * factors_[node][k];
        }
        sizes.push_back(size_ * r);
        has_weight = has_weight || weight > 0;
      }
      if (has_weight) add_batch(sizes, panel);
    }
    panel.add_squares();
    return panel;
  }

 private:
  void add_batch(const std::vector<Real>& sizes, Sums& panel) {
    const std::size_t waves =
        min(grid_.waves(),
            static_cast<std::size_t>(mie_wave_count(to_double(sizes.back()), wave_digits<Real>())));
    spheres_.compute(sizes, static_cast<int>(waves));
    for (std::size_t sphere = 0; sphere < sizes.size(); ++sphere) add_extras(sphere, waves, panel);
    for (std::size_t block = 0; block < grid_.blocks(); ++block) {
      poll_interrupt();
      const std::array<TableView<Real>, 2> legendre = grid_.legendre(block, scratch_);
      for (const std::size_t parity : {0U, 1U}) {
        tile_product<Real>(spheres_.amplitudes(parity), legendre[parity], (waves + 2 - parity) / 2, false,
                           {amplitudes_[parity].data(), nullptr, width}, {});
      }
      for (std::size_t sphere = 0; sphere < sizes.size(); ++sphere) {
        const std::size_t at = sphere * parts * width;
        set_elements(&amplitudes_[0][at], &amplitudes_[1][at], &elements_[sphere * row_size]);
      }
      tile_product<Real>({weights_.data(), nullptr, vector::padding, Sums::rules},
                         {elements_.data(), nullptr, row_size, row_size}, sizes.size(), false,
                         {weighted_.data(), nullptr, row_size}, {});
      add_block(block, panel);
    }
  }

  void add_extras(std::size_t sphere, std::size_t waves, Sums& panel) const {
    // 4 Re S(0) is x^2 Q_ext.
    Real forward = 0;
    for (std::size_t l = 0; l <= waves; ++l) forward += spheres_.amplitude(l, sphere, 1);
    for (std::size_t rule = 0; rule < Sums::rules; ++rule) {
      const Real& weight = weights_[(sphere * vector::padding) + rule];
      std::vector<Real>& sums = panel.sums[rule][0];
      sums[sums.size() - 2] += weight * spheres_.absorption(sphere);
      sums.back() += 4 * weight * forward;
    }
  }

  /// a1 = |S1|^2 + |S2|^2, a3 + i b2 = 2 S1 conj(S2), and b1 = |S2|^2 - |S1|^2.
  static void set_elements(const Real* __restrict even, const Real* __restrict odd, Real* __restrict out) {
    for (std::size_t j = 0; j < width; ++j) {
      const auto set = [](const MieComplex<Real>& s1, const MieComplex<Real>& s2, Real* at) {
        const Real first = s1.norm();
        const Real second = s2.norm();
        at[0] = first + second;
        at[width] = 2 * ((s1.re * s2.re) + (s1.im * s2.im));
        at[2 * width] = second - first;
        at[3 * width] = 2 * ((s1.im * s2.re) - (s1.re * s2.im));
      };
      const MieComplex<Real> even1{even[j], even[width + j]};
      const MieComplex<Real> odd1{odd[j], odd[width + j]};
      const MieComplex<Real> even2{even[(2 * width) + j], even[(3 * width) + j]};
      const MieComplex<Real> odd2{odd[(2 * width) + j], odd[(3 * width) + j]};
      set(even1 + odd1, even2 + odd2, out + j);
      set(even1 - odd1, even2 - odd2, out + (row_size / 2) + j);
    }
  }

  void add_block(std::size_t block, Sums& panel) const {
    const std::size_t first = block * width;
    // 90 degrees is its own mirror image.
    const std::size_t mirrored = block + 1 == grid_.blocks() ? width - 1 : width;
    for (std::size_t k = 0; k < Sums::rules * Sums::elements; ++k) {
      std::vector<Real>& sums = panel.sums[k / Sums::elements][k % Sums::elements];
      const Real* const own = &weighted_[(k / Sums::elements * row_size) + (k % Sums::elements * width)];
      for (std::size_t j = 0; j < width; ++j) sums[first + j] += own[j];
      for (std::size_t j = 0; j < mirrored; ++j) {
        sums[(2 * grid_.waves()) - first - j] += own[(row_size / 2) + j];
      }
    }
  }

  const AngleGrid<Real>& grid_;
  std::shared_ptr<const Quadrature<Real>> rule_;
  std::vector<std::array<Real, Sums::rules>> factors_;  ///< on the weight of each node
  LogDensity<Real> density_;
  Real size_;
  Spheres<Real> spheres_;
  vector::Aligned<Real> weights_;                    ///< [sphere][rule]
  std::array<vector::Aligned<Real>, 2> amplitudes_;  ///< [parity of l][sphere][part][angle]
  vector::Aligned<Real> elements_;                   ///< a row for each sphere
  vector::Aligned<Real> weighted_;                   ///< and for each rule
  vector::Aligned<Real> scratch_;
};

}  // namespace scatkern::detail
