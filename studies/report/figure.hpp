#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "entry/numbers.hpp"

/// A figure as data. Its labels are the program's own, in gnuplot's markup; users' text goes in none.
namespace scatkern::detail {

namespace colours {
inline const std::string black = "#000000";
inline const std::string grey = "#8a8a8a";
inline const std::string blue = "#0b5fc4";
inline const std::string red = "#d7191c";
inline const std::string green = "#119944";
inline const std::string magenta = "#c51bb4";
inline const std::string orange = "#e68a00";
inline const std::string sky = "#45aee0";

/// A sequence that readers with any colour vision can tell apart.
const std::string& nth(std::size_t index);
constexpr std::size_t sequence_length = 8;
}  // namespace colours

enum class Stroke { thick, line, thin, dashed, dotted, dots, circles, line_and_dots };

struct Curve {
  std::string label;  ///< none keeps it out of the legend
  std::string colour;
  Stroke stroke = Stroke::line;
  std::vector<std::array<std::string, 2>> points = {};

  /// The CSV keeps every digit of y. What cannot be drawn is left out.
  template <class Real>
  void add(double x, const Real& y) {
    if (isfinite(y) && isfinite(x)) points.push_back({value_text(x), value_text(y)});
  }
};

enum class Scale { linear, logarithmic, diverging };

/// z[i * y.size() + j] at (x[i], y[j]), on ascending grids.
struct HeatMap {
  std::string label;
  Scale scale = Scale::linear;
  std::vector<double> x = {};
  std::vector<double> y = {};
  std::vector<double> z = {};
};

struct PlotAxis {
  std::string label;
  bool logarithmic = false;
  std::optional<std::array<double, 2>> range = {};
};

struct Plot {
  std::string title;
  PlotAxis x;
  PlotAxis y;
  std::vector<Curve> curves = {};
  std::optional<HeatMap> map = {};
  bool equal_scales = false;
};

struct Figure {
  std::string name;  ///< of its files
  std::string caption;
  std::vector<Plot> plots = {};
  std::size_t columns = 2;  ///< at most
};

/// A map over the cosines x and y.
Plot map_plot(std::string title, HeatMap map);

/// P_0 on a logarithmic scale where it is positive, and other modes on one centred at zero.
Plot kernel_plot(int m, std::vector<double> x, std::vector<double> y, std::vector<double> values);

}  // namespace scatkern::detail
