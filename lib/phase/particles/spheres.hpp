#pragma once

#include <vector>

#include "numeric/parallel.hpp"
#include "numeric/tile_product.hpp"

// Mie's solution for spheres of size x = 2 pi r / lambda and index m. S1 is the sum over n of
// (2n+1)/(n(n+1)) (a_n pi_n + b_n tau_n), and S2 the same with a_n and b_n exchanged. With the Riccati-Bessel
// functions psi_n and chi_n of x, and the ratios rho_n = psi_(n+1) / psi_n,
//
//     a_n = U / (U - iV),    U = psi_(n+1) - E psi_n,    V = chi_(n+1) - E chi_n,
//
// where E = rho_n(mx)/m + (n+1)(1 - 1/m^2)/x, or m rho_n(mx) for b_n. Nothing in this cancels at small x.
namespace scatkern::detail {

/// How many partial waves a sphere of this size parameter needs for this many digits.
inline int mie_wave_count(double size, int digit_count) {
  // By Debye's expansion (DLMF 10.19.3), a_n falls like exp(-2n (a - tanh a)) with cosh a = n / size.
  const double wanted = ((digit_count + 6) * std::numbers::ln10) + (3 * max(0.0, -log(size)));
  const auto fall = [&](int n) { return 2 * n * (acosh(n / size) - tanh(acosh(n / size))); };
  int waves = static_cast<int>(size) + 2;
  while (fall(waves) < wanted) ++waves;
  return waves;
}

/// std::complex is not for Mpfr, and in double its division is slow.
template <class Real>
struct MieComplex {
  Real re = 0;
  Real im = 0;

  [[nodiscard]] Real norm() const { return (re * re) + (im * im); }
  [[nodiscard]] MieComplex inverse() const { return MieComplex{re, -im} * (1 / norm()); }

  friend MieComplex operator+(const MieComplex& a, const MieComplex& b) { return {a.re + b.re, a.im + b.im}; }
  friend MieComplex operator-(const MieComplex& a, const MieComplex& b) { return {a.re - b.re, a.im - b.im}; }
  friend MieComplex operator*(const MieComplex& a, const Real& b) { return {a.re * b, a.im * b}; }
  friend MieComplex operator*(const MieComplex& a, const MieComplex& b) {
    return {(a.re * b.re) - (a.im * b.im), (a.re * b.im) + (a.im * b.re)};
  }
};

/// The amplitudes of several spheres of one index. Their recurrences run side by side, so that no step waits
/// for the one before.
template <class Real>
class Spheres {
  using Complex = MieComplex<Real>;

 public:
  /// The real and imaginary parts of S1, and then of S2.
  static constexpr std::size_t parts = 4;

  explicit Spheres(Complex index) : index_(std::move(index)) {}

  /// Where the downward recurrence begins. It forgets its start as the waves die out.
  static int first_order(double largest_size, double index_modulus, int waves, int digit_count) {
    return mie_wave_count(max<double>(waves, index_modulus * largest_size), digit_count);
  }

  /// `sizes` ascend.
  void compute(const std::vector<Real>& sizes, int waves) {
    count_ = sizes.size();
    waves_ = static_cast<std::size_t>(waves);
    // Rows that are a power of two apart would share their lines of the cache.
    stride_ = (parts * count_) + (is_mpfr<Real> ? 0 : vector::padding);
    table_.resize(max(table_.size(), (waves_ + 1) * stride_));
    inverse_sizes_.clear();
    for (const Real& size : sizes) inverse_sizes_.push_back(1 / size);
    find_ratios(first_order(to_double(sizes.back()), sqrt(to_double(index_.norm())), waves, digits<Real>()));
    find_waves(sizes);
    sum_to_amplitudes();
  }

  /// The coefficient of L_l in one part of a sphere's amplitudes, for l <= waves.
  [[nodiscard]] const Real& amplitude(std::size_t l, std::size_t sphere, std::size_t part) const {
    return table_[(l * stride_) + (parts * sphere) + part];
  }

  /// The same for the even or the odd degrees, with a column for each sphere and part.
  [[nodiscard]] TableView<Real> amplitudes(std::size_t parity) const {
    return {&table_[parity * stride_], nullptr, 2 * stride_, parts * count_};
  }

  /// x^2 Q_abs. The integral of |S1|^2 + |S2|^2 over t is x^2 Q_sca.
  [[nodiscard]] const Real& absorption(std::size_t sphere) const { return absorption_[sphere]; }

 private:
  Real* row(std::size_t n, std::size_t sphere) { return &table_[(n * stride_) + (parts * sphere)]; }

  /// rho_(n-1)(z) = 1 / ((2n+1)/z - rho_n(z)). The table gets rho_n(mx) and rho_n(x).
  void find_ratios(int start) {
    const Complex inverse_index = index_.inverse();
    std::vector<Complex> inner(count_);
    std::vector<Real> outer(count_, Real(0));
    for (auto n = static_cast<std::size_t>(start); n > 1; --n) {
      if (n % 1024 == 0) poll_interrupt();
      const Real order = static_cast<double>((2 * n) + 1);
      for (std::size_t s = 0; s < count_; ++s) {
        const Real step = order * inverse_sizes_[s];
        inner[s] = ((inverse_index * step) - inner[s]).inverse();
        outer[s] = 1 / (step - outer[s]);
      }
      for (std::size_t s = 0; n - 1 <= waves_ && s < count_; ++s) {
        Real* const own = row(n - 1, s);
        own[0] = inner[s].re;
        own[1] = inner[s].im;
        own[2] = outer[s];
      }
    }
  }

  /// The table gets a_n and b_n, each times (2n+1)/(n(n+1)).
  void find_waves(const std::vector<Real>& sizes) {
    const Complex inverse_index = index_.inverse();
    const Complex contrast = Complex{1} - (inverse_index * inverse_index);
    std::vector<Real> before;
    std::vector<Real> chi;
    for (const Real& size : sizes) {
      before.push_back(cos(size));
      chi.push_back((before.back() / size) + sin(size));
    }
    absorption_.assign(count_, Real(0));
    std::fill_n(row(0, 0), parts * count_, 0);
    std::size_t first = 0;
    for (std::size_t n = 1; n <= waves_; ++n) {
      // a_n is about 1/chi_n^2. A small sphere is finished before that leaves the range of double.
      while (!is_mpfr<Real> && first < count_ && abs(chi[first]) > 1e60) ++first;
      std::fill_n(row(n, 0), parts * first, 0);
      const Real order = static_cast<double>((2 * n) + 1);
      const Real next = static_cast<double>(n + 1);
      const Real weight = order / (next * (next - 1));
      for (std::size_t s = first; s < count_; ++s) {
        Real* const own = row(n, s);
        const Complex inner{own[0], own[1]};
        const Real outer = own[2];
        // chi_(n+1) = (2n+1)/x chi_n - chi_(n-1), and psi_n chi_(n+1) - psi_(n+1) chi_n = 1
        const Real next_chi = (order * inverse_sizes_[s] * chi[s]) - before[s];
        const Real psi = 1 / (next_chi - (outer * chi[s]));
        const auto set_wave = [&](const Complex& e, Real* wave) {
          const Complex u{(outer - e.re) * psi, -e.im * psi};
          const Complex conjugate{u.re - (e.im * chi[s]), next_chi - (e.re * chi[s]) - u.im};
          const Real scale = 1 / conjugate.norm();
          const Complex value = u * conjugate * (scale * weight);
          wave[0] = value.re;
          wave[1] = value.im;
          // Re a_n - |a_n|^2 = Im E / |U - iV|^2
          absorption_[s] += 2 * order * e.im * scale;
        };
        set_wave((inner * inverse_index) + (contrast * (next * inverse_sizes_[s])), own);
        set_wave(inner * index_, own + 2);
        before[s] = std::exchange(chi[s], next_chi);
      }
    }
  }

  /// pi_n = L_n' is the sum of (2l+1) L_l over l = n-1, n-3, ..., and tau_n is n^2 L_n minus the same sum
  /// over l = n-2, n-4, ...
  void sum_to_amplitudes() {
    std::array<std::vector<Real>, 2> higher;
    higher.fill(std::vector<Real>(parts * count_, Real(0)));
    for (std::size_t l = waves_ + 1; l-- > 0;) {
      const Real order = static_cast<double>((2 * l) + 1);
      const Real square = static_cast<double>(l * l);
      Real* const same = higher[l % 2].data();
      Real* const other = higher[(l + 1) % 2].data();
      Real* const own = row(l, 0);
      for (std::size_t sphere = 0; sphere < parts * count_; sphere += parts) {
        const std::array<Real, parts> waves = {own[sphere], own[sphere + 1], own[sphere + 2],
                                               own[sphere + 3]};
        for (std::size_t k = 0; k < parts; ++k) {
          const Real& with_tau = waves[(k + 2) % parts];
          own[sphere + k] = (order * same[sphere + k]) + (square * with_tau);
          other[sphere + k] += waves[k];
          same[sphere + k] -= with_tau;
        }
      }
    }
  }

  Complex index_;
  std::size_t count_ = 0;
  std::size_t waves_ = 0;
  std::size_t stride_ = 0;
  std::vector<Real> inverse_sizes_;
  std::vector<Real> absorption_;
  /// [n][sphere][part]. Each of the three steps overwrites what the one before has left in it.
  vector::Aligned<Real> table_;
};

}  // namespace scatkern::detail
