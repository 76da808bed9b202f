#include "phase/particles/size_variations.hpp"

#include "phase/families/common/squared_series.hpp"
#include "phase/particles/angle_grid.hpp"

namespace scatkern::detail {

std::shared_ptr<const SizeAverage> size_variation(const SizeAverage& average, std::size_t which,
                                                  bool is_polarised) {
  const ScopedDigits scope(digits<Wide<double>>() + 8);
  auto varied = std::make_shared<SizeAverage>(average);
  MatrixSeries<Mpfr>& plain = varied->plain;
  std::vector<std::vector<Wide<double>>> fourier(is_polarised ? 4 : 1,
                                                 std::vector<Wide<double>>(plain[0].size()));
  for (const auto& [blocks, changes] : average.changes->by_grid) {
    const AngleGrid<double> grid(blocks, false);
    for (std::size_t e = 0; e < fourier.size(); ++e) grid.add_fourier(changes[which][e], fourier[e]);
  }
  // The places of a1, a3, b1 and b2. Spheres have a2 = a1 and a4 = a3.
  constexpr std::array places = {element::a1, element::a3, element::b1, element::b2};
  for (std::size_t e = 0; e < fourier.size(); ++e) {
    std::vector<Mpfr> scaled;
    for (const Wide<double>& term : fourier[e]) {
      scaled.push_back(2 * convert<Mpfr>(term) / average.scattering);
    }
    const std::vector<Mpfr> change = legendre_from_fourier(scaled, digits<Wide<double>>());
    std::ranges::transform(plain[places[e]], change, plain[places[e]].begin(), std::plus());
  }
  plain[element::a2] = plain[element::a1];
  plain[element::a4] = plain[element::a3];
  const Mpfr area = plain[element::a1][0];
  for (std::vector<Mpfr>& series : plain) {
    for (Mpfr& term : series) term /= area;
  }
  return varied;
}

}  // namespace scatkern::detail
