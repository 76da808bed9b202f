#pragma once

#include <numeric>

#include "numeric/error_model.hpp"
#include "phase/particles/panel_sums.hpp"
#include "phase/particles/size_error.hpp"
#include "phase/particles/size_variations.hpp"

namespace scatkern::detail {

/// A size or an error of the scattering: in each band of angles, in any moment, and of the absorption.
struct Profile {
  std::vector<long double> bands = std::vector<long double>(band_edges().size() - 1);
  long double area = 0;
  long double absorption = 0;

  /// Sets each number a to join(a, b), where b is the other's.
  template <class Join>
  void join_with(const Profile& other, const Join& join) {
    std::ranges::transform(bands, other.bands, bands.begin(), join);
    area = join(area, other.area);
    absorption = join(absorption, other.absorption);
  }

  void add(long double factor, const Profile& other) {
    join_with(other, [&](long double a, long double b) { return a + (factor * b); });
  }

  /// From values at equally spaced angles, and then the extras of PanelSums. A band takes the largest or the
  /// least of those in it and beside it.
  static Profile of(const std::vector<long double>& values, bool is_least = false) {
    Profile profile;
    const std::size_t last = values.size() - PanelSums<double>::extras - 1;
    const double step = std::numbers::pi / static_cast<double>(last);
    for (std::size_t band = 0; band < profile.bands.size(); ++band) {
      const auto from = static_cast<std::size_t>(band_edges()[band] / step);
      const std::size_t to = min(last, static_cast<std::size_t>(band_edges()[band + 1] / step) + 1);
      const auto [least, most] = std::minmax_element(&values[from], &values[to] + 1);
      profile.bands[band] = is_least ? *least : *most;
    }
    profile.absorption = values[last + 1];
    return profile;
  }
};

/// A range of radii with equal panels. A finer rule replaces its sums, so that no memory grows with the
/// sizes.
template <class Real>
struct Stratum {
  static constexpr std::size_t nulls = PanelSums<Real>::rules - 1;

  Exact from;  ///< in units of the law's radius
  Exact to;
  double largest_size;
  /// Whether light can be trapped in its spheres. In others, Im S(0) may be far above the scattering.
  bool may_resonate;
  int waves = mie_wave_count(largest_size, wave_digits<Real>());
  bool has_stalled = false;  ///< its null sums are down to rounding
  std::int64_t panels = 0;   ///< none until it is summed

  std::array<std::vector<Real>, PanelSums<Real>::elements> values = {};
  /// The sums of the null rules, as `values`.
  std::array<SizeChanges::Elements, nulls> null_values = {};
  double missed = 0;   ///< what missed resonances would scatter, at any angle
  Profile least = {};  ///< of a1
  Profile most = {};
  Profile noise = {};  ///< about the standard deviation of the rule's error

  [[nodiscard]] std::size_t blocks() const { return AngleGrid<Real>::blocks_for(waves); }

  /// The errors of the panels add as noise does, unless the panels keep step with a ripple. Then they add as
  /// the null sums of the whole stratum do.
  void take(PanelSums<Real> total, const AngleGrid<Real>& grid) {
    total.add_squares();
    values = std::move(total.sums[0]);
    for (std::size_t k = 0; k < nulls * values.size(); ++k) {
      const std::vector<Real>& sums = total.sums[1 + (k / values.size())][k % values.size()];
      std::vector<double>& own = null_values[k / values.size()][k % values.size()];
      own.resize(sums.size());
      std::ranges::transform(sums, own.begin(), to_double<Real>);
    }
    std::vector<long double> a1;
    for (const Real& value : values[0]) a1.push_back(to_double(value));
    least = Profile::of(a1, true);
    most = Profile::of(a1);
    // The mean over the null rules, taken in those two ways.
    for (long double& square : total.squares) square = sqrt(square / (2 * nulls));
    const long double before = noise.area;
    noise = Profile::of(total.squares);
    for (std::size_t j = 0; j <= 2 * grid.waves(); ++j) most.area += grid.share(j) * a1[j];
    noise.area = noise_of_moments(total, grid);
    missed = may_resonate ? static_cast<double>(total.squares.back()) : 0;
    for (long double& band : noise.bands) band = std::hypot(band, missed);
    noise.area = std::hypot(noise.area, missed);
    // Three times the panels lower rounding by the root of 3, and any other error that is so small by more.
    has_stalled =
        before > 0 && noise.area > before / 2 && noise.area < 1e5 * to_double(epsilon<Real>()) * most.area;
  }

  /// A resonance changes the elements by a wave in the angle, which largely cancels in any one moment.
  static long double noise_of_moments(const PanelSums<Real>& total, const AngleGrid<Real>& grid) {
    constexpr std::size_t elements = PanelSums<Real>::elements;
    std::vector<std::array<double, nulls * elements>> null_sums((2 * grid.waves()) + 1);
    for (std::size_t j = 0; j < null_sums.size(); ++j) {
      for (std::size_t k = 0; k < nulls * elements; ++k) {
        null_sums[j][k] = to_double(total.sums[1 + (k / elements)][k % elements][j]);
      }
    }
    long double largest = 0;
    for (const auto& moment : grid.rough_moments(null_sums)) {
      long double square = 0;
      for (const long double null : moment) square += null * null;
      largest = max(largest, square);
    }
    return sqrt(largest / nulls);
  }

  /// The nominal seconds for one sphere: its products, its elements, and its recurrences.
  [[nodiscard]] double work_a_sphere(double index_modulus) const {
    const auto angles = static_cast<double>(blocks() * AngleGrid<Real>::width);
    const double steps = max<double>(waves, index_modulus * largest_size) + (2 * digits<Real>());
    const double tables = AngleGrid<Real>::is_kept(blocks()) ? 0 : angles * angles / PanelSummer<Real>::batch;
    if (!is_mpfr<Real>) {
      return 1e-9 * ((0.13 * waves * angles) + (10 * angles) + (4 * steps) + (12 * waves) + (3 * tables));
    }
    const double operation = 2e-8 * (1 + (digits<Real>() / 60.0));
    return operation * ((4 * waves * angles) + (140 * angles) + (40 * steps) + (160 * waves) + (4 * tables));
  }
};

}  // namespace scatkern::detail
