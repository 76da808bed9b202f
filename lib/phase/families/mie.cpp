#include "phase/families/mie.hpp"

#include <array>

#include "numeric/fail.hpp"
#include "phase/families/common/series_term.hpp"
#include "phase/families/common/squared_series.hpp"
#include "phase/family.hpp"

// A sphere of size x and index m: p is proportional to |S1|^2 + |S2|^2, where S1 is the sum over n of
// (2n+1)/(n(n+1)) (a_n pi_n + b_n tau_n), and S2 the same with a_n and b_n exchanged. With the Riccati-Bessel
// functions psi_n and xi_n of x, and the logarithmic derivative D_n of psi_n,
//
//     a_n = (F psi_n - psi_(n-1)) / (F xi_n - xi_(n-1)),    F = D_n(mx)/m + n/x, or m D_n(mx) + n/x for b_n.
namespace scatkern::detail {
namespace {

struct MieComplex {
  Mpfr re = 0;
  Mpfr im = 0;

  friend MieComplex operator+(const MieComplex& a, const MieComplex& b) { return {a.re + b.re, a.im + b.im}; }
  friend MieComplex operator-(const MieComplex& a, const MieComplex& b) { return {a.re - b.re, a.im - b.im}; }
  friend MieComplex operator*(const MieComplex& a, const MieComplex& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend MieComplex operator/(const MieComplex& a, const MieComplex& b) {
    const Mpfr norm = b.re * b.re + b.im * b.im;
    return a * MieComplex{b.re / norm, -b.im / norm};
  }
};

using Coefficients = std::vector<Mpfr>;

/// The real and imaginary parts of a_n, then of b_n, each times (2n+1)/(n(n+1)), for n = 0..waves.
std::array<Coefficients, 4> partial_waves(const Mpfr& size, const MieComplex& index, int waves) {
  const MieComplex inside = index * MieComplex{size};
  // The logarithmic derivative of psi_n(m x) is stable downward, and forgets its start as the waves die out.
  const double reach = max<double>(waves, std::hypot(to_double(inside.re), to_double(inside.im)));
  std::vector<MieComplex> derivative(static_cast<std::size_t>(waves) + 1);
  const MieComplex inverse = MieComplex{1} / inside;
  MieComplex running;
  for (int n = mie_wave_count(reach, digits<Mpfr>()); n > 0; --n) {
    if (n <= waves) derivative[static_cast<std::size_t>(n)] = running;
    // D_(n-1) = n/z - 1/(D_n + n/z)
    const MieComplex ratio = inverse * MieComplex{n};
    running = ratio - MieComplex{1} / (running + ratio);
  }
  std::array<Coefficients, 4> parts;
  parts.fill({0});
  MieComplex before{cos(size), sin(size)};  // xi_n = psi_n - i chi_n
  MieComplex xi{sin(size), -cos(size)};
  for (int n = 1; n <= waves; ++n) {
    // xi_n = (2n-1)/x xi_(n-1) - xi_(n-2)
    before = std::exchange(xi, xi * MieComplex{((2 * n) - 1) / size} - before);
    const MieComplex& d = derivative[static_cast<std::size_t>(n)];
    const Mpfr weight = Mpfr((2 * n) + 1) / n / (n + 1);
    for (const std::size_t kind : {0U, 2U}) {
      const MieComplex factor = (kind == 0 ? d / index : d * index) + MieComplex{n / size};
      const MieComplex wave = (factor * MieComplex{xi.re} - MieComplex{before.re}) / (factor * xi - before);
      parts[kind].push_back(weight * wave.re);
      parts[kind + 1].push_back(weight * wave.im);
    }
  }
  return parts;
}

/// The Legendre coefficients of the sum of a_n pi_n + b_n tau_n. Here pi_n = L_n' is the sum of (2l+1) L_l
/// over l = n-1, n-3, ..., and tau_n = n^2 L_n minus the same sum over l = n-2, n-4, ...
Coefficients amplitude(const Coefficients& a, const Coefficients& b) {
  Coefficients legendre(a.size());
  std::array<Mpfr, 2> higher = {0, 0};
  for (std::size_t l = a.size(); l-- > 0;) {
    legendre[l] = (2 * l + 1) * higher[l % 2] + l * l * b[l];
    higher[(l + 1) % 2] += a[l];
    higher[l % 2] -= b[l];
  }
  return legendre;
}

template <class Real>
struct MieTerm final : SeriesTerm<Real> {
  explicit MieTerm(const Component& component)
      : SeriesTerm<Real>([&] {
          const ScopedDigits scope(digits<Wide<Real>>());
          std::vector<Wide<Real>> chi;
          for (const Mpfr& moment : mie_moments(component.parameters)) {
            chi.push_back(convert<Wide<Real>>(moment));
          }
          return chi;
        }) {
    const WideScope<Real> scope(digits<Real>());
    this->log_remainder_ = -(digits<Wide<Real>>() + 1) * std::numbers::ln10;
  }
};

double index_contrast(const std::vector<Exact>& parameters) {
  return round_to<double>(abs(parameters[1] - 1) + parameters[2]);
}

/// The waves of a small or faint sphere are differences of nearly equal numbers.
int amplitude_digits(const std::vector<Exact>& parameters, int wanted) {
  const double lost = (3 * max(0.0, -std::log10(round_to<double>(parameters[0])))) +
                      max(0.0, -std::log10(index_contrast(parameters)));
  return wanted + 12 + static_cast<int>(lost);
}

/// The Legendre coefficients of the real and imaginary parts of S1, and then of S2.
std::vector<Coefficients> amplitudes_of(const std::vector<Exact>& parameters, int wanted) {
  const auto parts = partial_waves(round_to<Mpfr>(parameters[0]),
                                   {round_to<Mpfr>(parameters[1]), round_to<Mpfr>(parameters[2])},
                                   mie_wave_count(round_to<double>(parameters[0]), wanted));
  std::vector<Coefficients> amplitudes;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    amplitudes.push_back(amplitude(parts[k], parts[(k + 2) % parts.size()]));
  }
  return amplitudes;
}

void check_mie(const std::vector<Exact>& parameters) {
  if (index_contrast(parameters) < 1e-12) {
    fail("mie: a sphere with n = 1 and k = 0 does not scatter; change n or k");
  }
}

}  // namespace

int mie_wave_count(double size, int digit_count) {
  // By Debye's expansion (DLMF 10.19.3), a_n falls like exp(-2n (a - tanh a)) with cosh a = n / size.
  const double wanted = ((digit_count + 6) * std::numbers::ln10) + (3 * max(0.0, -log(size)));
  const auto fall = [&](int n) { return 2 * n * (acosh(n / size) - tanh(acosh(n / size))); };
  int waves = static_cast<int>(size) + 2;
  while (fall(waves) < wanted) ++waves;
  return waves;
}

std::vector<Mpfr> mie_moments(const std::vector<Exact>& parameters) {
  const int wanted = digits<Mpfr>();
  const ScopedDigits scope(amplitude_digits(parameters, wanted));
  Coefficients chi = sum_of_squares(amplitudes_of(parameters, wanted), wanted);
  const Mpfr total = chi.front();
  for (std::size_t l = 0; l < chi.size(); ++l) chi[l] /= total * (2 * l + 1);
  return chi;
}

// b1 = |S2|^2 - |S1|^2, and a3 + i b2 = 2 S1 conj(S2), whose parts are |S1 + S2|^2 - a1 and |S1 + i S2|^2 -
// a1.
MatrixSeries<Mpfr> mie_plain_series(const std::vector<Exact>& parameters) {
  const int wanted = digits<Mpfr>();
  const ScopedDigits scope(amplitude_digits(parameters, wanted));
  const std::vector<Coefficients> s = amplitudes_of(parameters, wanted);
  const auto plus = [&](std::size_t first, int sign, std::size_t second) {
    Coefficients sum = s[first];
    for (std::size_t l = 0; l < sum.size(); ++l) sum[l] += sign * s[second][l];
    return sum;
  };
  const Coefficients first = sum_of_squares({s[0], s[1]}, wanted);
  const Coefficients second = sum_of_squares({s[2], s[3]}, wanted);
  const Coefficients both = sum_of_squares({plus(0, 1, 2), plus(1, 1, 3)}, wanted);
  const Coefficients turned = sum_of_squares({plus(0, -1, 3), plus(1, 1, 2)}, wanted);
  const Mpfr total = first[0] + second[0];
  MatrixSeries<Mpfr> series;
  for (std::size_t l = 0; l < first.size(); ++l) {
    const Mpfr a1 = first[l] + second[l];
    const Six<Mpfr> elements = {a1, a1, both[l] - a1, both[l] - a1, second[l] - first[l], turned[l] - a1};
    for (std::size_t e = 0; e < series.size(); ++e) series[e].push_back(elements[e] / total);
  }
  return series;
}

Family mie_family() {
  return {
      .name = "mie",
      .parameters =
          {{"size", "1e-6", "5000", "1e-6 <= size <= 5000", {UsualValues::Scale::logarithmic, 0.1, 20, true}},
           {"n", "0.01", "100", "0.01 <= n <= 100", {UsualValues::Scale::linear, 1.05, 2}, "", true},
           {"k",
            "0",
            "100",
            "0 <= k <= 100 (k > 0 absorbs)",
            {UsualValues::Scale::logarithmic, 1e-3, 1},
            "0"}},
      .examples = {"mie(3,1.33,0.01)"},
      .makers = makers_of<MieTerm>(),
      .check = check_mie};
}

}  // namespace scatkern::detail
