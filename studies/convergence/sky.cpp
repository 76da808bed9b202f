#include "studies/convergence/sky.hpp"

#include "studies/convergence/slab_errors.hpp"

namespace scatkern::detail {
namespace {

/// Cells of 3 by 5 degrees. Each zenith angle is one more row of the matrices.
constexpr std::size_t zeniths = 30;
constexpr std::size_t azimuths = 37;

double zenith_angle(std::size_t j) { return 90 * (static_cast<double>(j) + 0.5) / zeniths; }

HeatMap blank_map() {
  HeatMap blank{"", Scale::logarithmic};
  for (std::size_t i = 0; i < azimuths; ++i) blank.x.push_back(180 * static_cast<double>(i) / (azimuths - 1));
  for (std::size_t j = 0; j < zeniths; ++j) blank.y.push_back(zenith_angle(j));
  return blank;
}

}  // namespace

Slab<double> whole_sky(Slab<double> slab) {
  const HeatMap blank = blank_map();
  slab.phi = blank.x;
  slab.mu.clear();
  for (const double sign : {-1, 1}) {
    for (const double angle : blank.y) slab.mu.push_back(sign * cos(angle * pi<double>() / 180));
  }
  return slab;
}

Figure sky_figure(const Slab<double>& sky, const SlabResult<double>& truth, const SlabResult<double>& found) {
  Figure figure{
      "sky",
      fmt::format("The diffuse radiance that leaves the slab, and the relative error of the form {} with {} "
                  "streams. The largest is {:.1e}. It is measured against {} streams, whose own "
                  "error is estimated as at most {:.1e}. The beam is at {:.3g} degrees from the vertical.",
                  name(found.form), found.streams, errors_against(found, truth)[1], truth.streams,
                  stated_errors(truth)[1], acos(sky.mu0) * 180 / pi<double>())};
  // Light goes up at the top, and down at the bottom.
  for (std::size_t side = 0; side < truth.depths.size(); ++side) {
    std::array<HeatMap, 2> maps = {blank_map(), blank_map()};
    maps[0].label = "radiance";
    maps[1].label = "relative error";
    for (std::size_t cell = 0; cell < azimuths * zeniths; ++cell) {
      const auto [azimuth, zenith] = Shape{azimuths, zeniths}.indices(cell);
      const std::size_t at =
          Shape{truth.depths.size(), sky.mu.size(), azimuths}(side, (side * zeniths) + zenith, azimuth);
      maps[0].z.push_back(truth.radiance[at].value);
      maps[1].z.push_back(abs((found.radiance[at].value / truth.radiance[at].value) - 1));
    }
    const std::string title = side == 0 ? "reflected" : "transmitted";
    for (std::size_t k = 0; k < maps.size(); ++k) {
      figure.plots.push_back({k == 0 ? title : title + ": error",
                              {"azimuth from the beam's, in degrees", false, {{0, 180}}},
                              {"degrees from the vertical", false, {{0, 90}}},
                              {},
                              std::move(maps[k])});
    }
  }
  return figure;
}

}  // namespace scatkern::detail
