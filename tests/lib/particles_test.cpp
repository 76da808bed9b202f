#include "phase/geometry/geometry.hpp"
#include "phase/particles/panel_sums.hpp"
#include "phase/particles/size_error.hpp"
#include "scatkern/particle.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {

TEST_CASE("A very narrow distribution scatters as its sphere does", "[particles]") {
  // The wavelength is 2 pi to 12 digits, and the law moves a moment by about sigma^2 x^2.
  const Phase<double> narrow("mie_lognormal(6.28318530718, 1.5, 0.1, 20, 1e-5)");
  const PolarisedMoments<double> mean = polarised_moments(narrow, 70);
  const PolarisedMoments<double> one = polarised_moments(Phase<double>("mie(20, 1.5, 0.1)"), 70);
  for (std::size_t at = 0; at < 6 * one.rows.size(); ++at) {
    CHECK(abs(mean.rows[at / 6][at % 6] - one.rows[at / 6][at % 6]) < 1e-6);
  }
}

TEST_CASE("A fixed rule with tiny sizes and a short last batch agrees with the adaptive one", "[particles]") {
  const std::string law = "mie_gamma(1, 1.2, 0.2, 0.3, 0.25, rmax=2";
  const Particle<double> fixed = particle(Spec(law + ", panels=2, nodes=67)"));
  const Particle<double> adaptive =
      particle(integrate_over_sizes(Spec(law + ")"), {.tolerance = 1e-10, .threads = 2}));
  CHECK(adaptive.g.error < 1e-10);
  CHECK(abs(fixed.g.value - adaptive.g.value) <= fixed.g.error + adaptive.g.error);
  CHECK(abs(fixed.albedo.value - adaptive.albedo.value) <= fixed.albedo.error + adaptive.albedo.error);
}

TEST_CASE("The cosine transform gives back a cosine series", "[particles]") {
  const AngleGrid<double> grid(2);
  const std::size_t last = 2 * grid.waves();
  for (const std::size_t frequency : {std::size_t{0}, std::size_t{7}, last - 1, last}) {
    std::vector<double> values;
    for (std::size_t j = 0; j <= last; ++j) {
      values.push_back(
          cos(std::numbers::pi * static_cast<double>(j * frequency) / static_cast<double>(last)));
    }
    std::vector<Wide<double>> fourier(last + 1);
    grid.add_fourier(values, fourier);
    for (std::size_t k = 0; k <= last; ++k) {
      const double right = k == 0 ? 1 : 0.5;
      CHECK(abs(to_double(fourier[k]) - (k == frequency ? right : 0)) < 1e-13);
    }
  }
}

TEST_CASE("The error of a kernel is the mean of the bands over the azimuth", "[particles]") {
  // With the bands at 1 + t, the mean is 1 + xy, to within the width of a band.
  SizeError error;
  for (std::size_t band = 0; band + 1 < band_edges().size(); ++band) {
    error.bands.push_back(1 + cos(band_edges()[band]));
  }
  for (const auto& [x, y] :
       {std::pair(0.3, 0.4), {0.0, 0.0}, {1.0, 1.0}, {1.0, -1.0}, {-0.9, 0.9}, {1.0, 0.2}}) {
    const double excess = error.of_kernel(Geometry<double>(x, y).range()) - (1 + (x * y));
    CHECK(excess > -1e-12);
    CHECK(excess < 0.1);
  }
}

}  // namespace scatkern::detail::test
