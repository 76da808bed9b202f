#include "phase/families/mie.hpp"

#include "numeric/fail.hpp"
#include "phase/families/common/series_term.hpp"
#include "phase/families/common/squared_series.hpp"
#include "phase/family.hpp"
#include "phase/particles/properties.hpp"
#include "phase/particles/size_error.hpp"
#include "phase/particles/spheres.hpp"

// One sphere: p is proportional to |S1|^2 + |S2|^2.
namespace scatkern::detail {
namespace {

using LegendreTerms = std::vector<Mpfr>;

/// In MPFR, the squares of a sphere of size 20,000 take minutes.
bool stops_at_two_words(const Component& sphere) {
  return sphere.is_for_double && sphere.parameters[0] > 500;
}

int wanted_digits(const Component& sphere) {
  return stops_at_two_words(sphere) ? two_word_digits : digits<Mpfr>();
}

template <class Real>
struct MieTerm final : SeriesTerm<Real> {
  explicit MieTerm(const Component& component)
      : SeriesTerm<Real>([&] {
          const ScopedDigits scope(digits<Wide<Real>>());
          std::vector<Wide<Real>> chi;
          for (const Mpfr& moment : mie_moments(component)) {
            chi.push_back(convert<Wide<Real>>(moment));
          }
          return chi;
        }) {
    const WideScope<Real> scope(digits<Real>());
    this->log_remainder_ = -(digits<Wide<Real>>() + 1) * std::numbers::ln10;
    if (!stops_at_two_words(component)) return;
    // Each of the N coefficients is right to those digits of the largest, which is below N.
    const double error = pow(series_frequency(*this), 2) * pow(10.0, -two_word_digits) / 2;
    error_ = SizeError{std::vector(band_edges().size() - 1, error), error, error};
  }

  [[nodiscard]] const SizeError* size_error() const override { return error_ ? &*error_ : nullptr; }

 private:
  std::optional<SizeError> error_;
};

/// The waves of a faint sphere are differences of nearly equal numbers, and so are the high moments of a
/// small one.
int amplitude_digits(const std::vector<Exact>& parameters, int wanted) {
  const double lost = (3 * max(0.0, -std::log10(round_to<double>(parameters[0])))) +
                      max(0.0, -std::log10(round_to<double>(abs(parameters[1] - 1) + parameters[2])));
  return wanted + 12 + static_cast<int>(lost);
}

struct SphereSeries {
  /// The Legendre coefficients of the real and imaginary parts of S1, and then of S2.
  std::vector<LegendreTerms> amplitudes;
  Mpfr absorption;
};

SphereSeries solve_sphere(const std::vector<Exact>& parameters, int wanted) {
  const int waves = mie_wave_count(round_to<double>(parameters[0]), wanted);
  Spheres<Mpfr> sphere({round_to<Mpfr>(parameters[1]), round_to<Mpfr>(parameters[2])});
  sphere.compute({round_to<Mpfr>(parameters[0])}, waves);
  SphereSeries series{std::vector<LegendreTerms>(Spheres<Mpfr>::parts), sphere.absorption(0)};
  for (std::size_t part = 0; part < series.amplitudes.size(); ++part) {
    for (std::size_t l = 0; std::cmp_less_equal(l, waves); ++l) {
      series.amplitudes[part].push_back(sphere.amplitude(l, 0, part));
    }
  }
  return series;
}

void check_mie(const Component& sphere) { check_contrast("mie", sphere.parameters[1], sphere.parameters[2]); }

}  // namespace

std::vector<Parameter> index_parameters() {
  return {
      {"n", "0.01", "100", "0.01 <= n <= 100", {UsualValues::Scale::linear, 1.05, 2}, "", true},
      {"k", "0", "100", "0 <= k <= 100 (k > 0 absorbs)", {UsualValues::Scale::logarithmic, 1e-3, 1}, "0"}};
}

void check_contrast(const std::string& family, const Exact& n, const Exact& k) {
  if (round_to<double>(abs(n - 1) + k) < 1e-12) {
    fail("{}: a sphere with n = 1 and k = 0 does not scatter; change n or k", family);
  }
}

SphereEfficiencies mie_efficiencies(const std::vector<Exact>& parameters) {
  const int wanted = digits<Mpfr>();
  const ScopedDigits scope(amplitude_digits(parameters, wanted));
  const SphereSeries series = solve_sphere(parameters, wanted);
  // L_l^2 has the integral 2/(2l+1), and t L_l L_(l-1) has 2l/((2l-1)(2l+1)).
  Mpfr area = 0;
  Mpfr first_moment = 0;
  for (const LegendreTerms& c : series.amplitudes) {
    for (std::size_t l = 0; l < c.size(); ++l) {
      area += 2 * c[l] * c[l] / ((2 * l) + 1);
      if (l > 0) first_moment += 4 * l * c[l] * c[l - 1] / ((4 * l * l) - 1);
    }
  }
  const Mpfr square = round_to<Mpfr>(parameters[0] * parameters[0]);
  return {area / square, series.absorption / square, first_moment / area};
}

std::vector<Mpfr> mie_moments(const Component& sphere) {
  const std::vector<Exact>& parameters = sphere.parameters;
  const int wanted = wanted_digits(sphere);
  const ScopedDigits scope(amplitude_digits(parameters, wanted));
  LegendreTerms chi = sum_of_squares(solve_sphere(parameters, wanted).amplitudes, wanted);
  const Mpfr total = chi.front();
  for (std::size_t l = 0; l < chi.size(); ++l) chi[l] /= total * (2 * l + 1);
  return chi;
}

// b1 = |S2|^2 - |S1|^2, and a3 + i b2 = 2 S1 conj(S2),
// whose parts are |S1 + S2|^2 - a1 and |S1 + i S2|^2 - a1.
MatrixSeries<Mpfr> mie_plain_series(const Component& sphere) {
  const std::vector<Exact>& parameters = sphere.parameters;
  const int wanted = wanted_digits(sphere);
  const ScopedDigits scope(amplitude_digits(parameters, wanted));
  const std::vector<LegendreTerms> s = solve_sphere(parameters, wanted).amplitudes;
  const auto plus = [&](std::size_t first, int sign, std::size_t second) {
    LegendreTerms sum = s[first];
    for (std::size_t l = 0; l < sum.size(); ++l) sum[l] += sign * s[second][l];
    return sum;
  };
  const LegendreTerms first = sum_of_squares({s[0], s[1]}, wanted);
  const LegendreTerms second = sum_of_squares({s[2], s[3]}, wanted);
  const LegendreTerms both = sum_of_squares({plus(0, 1, 2), plus(1, 1, 3)}, wanted);
  const LegendreTerms turned = sum_of_squares({plus(0, -1, 3), plus(1, 1, 2)}, wanted);
  const Mpfr total = first[0] + second[0];
  MatrixSeries<Mpfr> series;
  for (std::size_t l = 0; l < first.size(); ++l) {
    const Mpfr a1 = first[l] + second[l];
    const Six<Mpfr> elements = {a1, a1, both[l] - a1, both[l] - a1, second[l] - first[l], turned[l] - a1};
    for (std::size_t e = 0; e < series.size(); ++e) series[e].push_back(elements[e] / total);
  }
  return series;
}

namespace {

ParticleBasics sphere_basics(const Component& sphere, int /*digit_count*/) {
  const SphereEfficiencies found = mie_efficiencies(sphere.parameters);
  const Mpfr size = round_to<Mpfr>(sphere.parameters[0]);
  // g is a sum that may cancel.
  return {{found.scattering, 0},
          {found.absorption, 0},
          {found.g, epsilon<Mpfr>()},
          pi<Mpfr>() * size * size,
          size,
          0};
}

}  // namespace

Family mie_family() {
  std::vector<Parameter> parameters = index_parameters();
  parameters.insert(
      parameters.begin(),
      {"size", "1e-6", "20000", "1e-6 <= size <= 20000", {UsualValues::Scale::logarithmic, 0.1, 20, true}});
  return {.name = "mie",
          .parameters = std::move(parameters),
          .examples = {"mie(3,1.33,0.01)"},
          .makers = makers_of<MieTerm>(),
          .check = check_mie,
          .plain_matrix = mie_plain_series,
          .particle = sphere_basics,
          .unit_of_length = "the wavelength over 2 pi"};
}

}  // namespace scatkern::detail
