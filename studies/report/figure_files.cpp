#include "studies/report/figure_files.hpp"

#include <fmt/ranges.h>

#include "entry/files.hpp"
#include "studies/report/assets.hpp"
#include "studies/report/typeset.hpp"

namespace scatkern::detail {
namespace {

/// In single quotes gnuplot expands nothing.
std::string gnuplot_string(std::string_view text) {
  std::string quoted = "'";
  for (const char c : one_line(text)) quoted += c == '\'' ? std::string("''") : std::string(1, c);
  return quoted + "'";
}

/// Each colour of the sequence has its own marker, for print in grey: circle, square, triangle, diamond and
/// so on.
int marker_of(const std::string& colour) {
  constexpr std::array<int, colours::sequence_length> markers = {7, 5, 9, 13, 11, 15, 4, 8};
  for (std::size_t k = 0; k < markers.size(); ++k) {
    if (colours::nth(k) == colour) return markers.at(k);
  }
  return markers.front();
}

std::string style_of(const Curve& curve) {
  constexpr std::array styles = {"lines linewidth 2.8",
                                 "lines linewidth 1.7",
                                 "lines linewidth 0.9",
                                 "lines linewidth 1.5 dashtype (7,5)",
                                 "lines linewidth 1.7 dashtype (2,4)",
                                 "points pointtype 7 pointsize 0.45",
                                 "points pointtype 6 pointsize 1 linewidth 1.6",
                                 "linespoints pointsize 0.55 linewidth 1.2"};
  return fmt::format(
      "with {}{} linecolor rgb '{}'", styles.at(static_cast<std::size_t>(curve.stroke)),
      curve.stroke == Stroke::line_and_dots ? fmt::format(" pointtype {}", marker_of(curve.colour)) : "",
      curve.colour);
}

/// One legend for all panels, unless a label or a style means two things. Its curves have no points.
std::vector<Curve> shared_legend(const Figure& figure) {
  std::vector<Curve> legend;
  for (const Plot& plot : figure.plots) {
    if (plot.map || figure.plots.size() == 1) return {};
    for (const Curve& curve : plot.curves) {
      if (curve.label.empty() || curve.points.empty()) continue;
      const auto by_label = std::ranges::find(legend, curve.label, &Curve::label);
      if (by_label != std::ranges::find(legend, style_of(curve), style_of)) return {};
      if (by_label == legend.end()) legend.push_back({curve.label, curve.colour, curve.stroke});
    }
  }
  return legend;
}

/// Gnuplot's images need even steps. Other grids are drawn on fine pixels, each with its nearest node.
std::vector<std::pair<double, std::size_t>> pixels_of(const std::vector<double>& nodes) {
  constexpr std::size_t resolution = 400;
  const double length = nodes.back() - nodes.front();
  bool even = nodes.size() > 1 && nodes.size() <= resolution && length > 0;
  std::vector<std::pair<double, std::size_t>> pixels;
  for (std::size_t k = 0; even && k < nodes.size(); ++k) {
    even = abs(nodes[k] - nodes.front() -
               (length * static_cast<double>(k) / static_cast<double>(nodes.size() - 1))) < 1e-9;
    pixels.emplace_back(nodes[k], k);
  }
  if (even) return pixels;
  pixels.clear();
  const double margin = length > 0 ? length / static_cast<double>(2 * nodes.size()) : 0.05;
  const double from = max(-1.0, nodes.front() - margin);
  const double to = min(1.0, nodes.back() + margin);
  for (std::size_t k = 0, node = 0; k < resolution; ++k) {
    const double place = from + ((to - from) * (static_cast<double>(k) + 0.5) / resolution);
    while (node + 1 < nodes.size() && nodes[node + 1] - place <= place - nodes[node]) ++node;
    pixels.emplace_back(place, node);
  }
  return pixels;
}

struct Extent {
  double least = infinity;
  double most = -infinity;

  void include(double value, bool logarithmic) {
    if (!isfinite(value) || (logarithmic && value < 1e-300)) return;
    least = min(least, value);
    most = max(most, value);
  }
};

/// Ticks at whole decades, and not too many of them.
std::string logarithmic_axis(std::string_view axis, Extent extent, bool snug) {
  if (extent.least > extent.most) extent = {0.1, 1};
  const double first = floor(std::log10(extent.least) + 1e-9);
  const double last = max(first + 1, ceil(std::log10(extent.most) - 1e-9));
  double step = 1;
  for (const double larger : {2, 4, 5, 10, 20, 50}) step = (last - first) / step > 8 ? larger : step;
  const bool fits = snug && last - first > 2;
  return fmt::format(
      "set logscale {0}; set format {0} '10^{{%T}}'; set {0}range [{1:.6g}:{2:.6g}]; set {0}tics 1e{3:.0f}, "
      "1e{4:.0f}; {5}\n",
      axis, fits ? extent.least : pow(10, first), fits ? extent.most : pow(10, last),
      max(-300.0, step * floor(first / step)), step,
      step > 1 ? fmt::format("unset m{}tics", axis) : fmt::format("set m{}tics 10", axis));
}

class ScriptWriter {
 public:
  explicit ScriptWriter(const Figure& figure)
      : figure_(figure), columns_(min(figure.plots.size(), figure.columns)), legend_(shared_legend(figure)) {
    std::size_t legend_rows = 0;
    for (const Plot& plot : figure.plots) {
      has_map_ = has_map_ || plot.map;
      has_title_ = has_title_ || !plot.title.empty();
      legend_rows = max(legend_rows, legend_height(legend_.empty() ? plot.curves : legend_));
    }
    // Three panels abreast are narrower, so that their text can be read at the width of a page.
    cell_width_ = has_map_ || columns_ == 2 ? 5.6 : (columns_ == 1 ? 6.8 : 4.2);
    const double legend_room = legend_rows > 0 ? 0.12 + (0.225 * static_cast<double>(legend_rows)) : 0;
    (legend_.empty() ? below_ : foot_) += legend_room;
    const Plot& first = figure.plots.front();
    plot_height_ = has_map_ ? cell_width_ - left - right_of_map : 3.3;
    if (first.equal_scales && first.x.range && first.y.range) {
      plot_height_ = (cell_width_ - left - right) * ((*first.y.range)[1] - (*first.y.range)[0]) /
                     ((*first.x.range)[1] - (*first.x.range)[0]);
    }
    rows_ = (figure.plots.size() + columns_ - 1) / columns_;
  }

  FigureFiles write() && {
    csv_ = fmt::format("# format: scatkern-figure {}\n# caption: {}\npanel,curve,label,x,y{}\n",
                       table_format_version, one_line(plain_text(figure_.caption)), has_map_ ? ",z" : "");
    script_ = fmt::format(
        "# Run it in its own folder: gnuplot {0}.gp\n{1}\ndata = '{0}.csv'\ndo for [format in formats] {{\n"
        "eval terminal(format, {2:.2f}, {3:.2f})\nset output '{0}.' . format\nset multiplot\n",
        figure_.name, assets::gnuplot_style(), width(), height());
    for (std::size_t k = 0; k < figure_.plots.size(); ++k) write_plot(k);
    script_ += "\nunset multiplot\nunset output\n}\n";
    return {std::move(csv_), std::move(script_), width()};
  }

 private:
  static constexpr double left = 0.92;
  static constexpr double right = 0.3;
  static constexpr double right_of_map = 1.22;

  [[nodiscard]] std::size_t legend_height(const std::vector<Curve>& curves) const {
    std::size_t entries = 0;
    std::size_t longest = 0;
    for (const Curve& curve : curves) {
      entries += static_cast<std::size_t>(!curve.label.empty());
      longest = max(longest, static_cast<std::size_t>(std::ranges::count_if(curve.label, [](unsigned char c) {
                      return (c & 0xC0U) != 0x80 && c != '{' && c != '}' && c != '_' && c != '^';
                    })));
    }
    const std::size_t cells = legend_.empty() ? 1 : columns_;
    const std::size_t across = std::clamp<std::size_t>(
        static_cast<std::size_t>(11.5 * cell_width_) * cells / (longest + 7), 1, 3 * cells);
    return (entries + across - 1) / across;
  }

  [[nodiscard]] double cell_height() const { return below_ + plot_height_ + (has_title_ ? 0.45 : 0.2); }
  [[nodiscard]] double width() const { return cell_width_ * static_cast<double>(columns_); }
  [[nodiscard]] double height() const { return foot_ + (cell_height() * static_cast<double>(rows_)); }

  /// With a letter, by which a text can cite the panel.
  [[nodiscard]] std::string title_of(std::size_t index) const {
    const std::string& title = figure_.plots[index].title;
    if (!has_title_ || figure_.plots.size() == 1 || figure_.plots.size() > 26) return title;
    return fmt::format("({}) {}", static_cast<char>('a' + index), title);
  }

  void write_plot(std::size_t index) {
    const Plot& plot = figure_.plots[index];
    const std::size_t rows_below = rows_ - 1 - (index / columns_);
    const double x0 = cell_width_ * static_cast<double>(index % columns_);
    const double y0 = (cell_height() * static_cast<double>(rows_below)) + below_ + foot_;
    const double x1 = x0 + cell_width_ - (has_map_ ? right_of_map : right);
    script_ += fmt::format(
        "\nset lmargin at screen {:.4f}; set rmargin at screen {:.4f}; set bmargin at screen {:.4f}; set "
        "tmargin at screen {:.4f}\n"
        "unset logscale; set autoscale; set format '%h'; set xtics autofreq; set ytics autofreq; set cbtics "
        "autofreq\n"
        "set title {} offset 0,-0.5; set xlabel {} offset 0,0.3; set ylabel {}\n",
        (x0 + left) / width(), x1 / width(), y0 / height(), (y0 + plot_height_) / height(),
        gnuplot_string(title_of(index)), gnuplot_string(plot.x.label), gnuplot_string(plot.y.label));
    if (plot.map) {
      script_ += fmt::format(
          "unset key; unset grid; set colorbox user origin screen {:.4f},{:.4f} size screen {:.4f},{:.4f}\n",
          (x1 + 0.12) / width(), y0 / height(), 0.17 / width(), plot_height_ / height());
      write_map(index, *plot.map);
    } else {
      script_ += fmt::format(
          "set grid linestyle 100; set key at screen {:.4f},{:.4f} center top vertical maxrows {}\n",
          ((legend_.empty() ? x0 + (cell_width_ / 2) : width() / 2) + 0.15) / width(), (y0 - 0.66) / height(),
          max<std::size_t>(1, legend_height(legend_.empty() ? plot.curves : legend_)));
      write_curves(index, plot);
    }
  }

  void write_axis(std::string_view name, const PlotAxis& axis, Extent extent) {
    if (axis.range) extent = {(*axis.range)[0], (*axis.range)[1]};
    if (axis.logarithmic) {
      // A margin keeps the outermost marks off the frame.
      if (!axis.range && name == "x" && extent.least < extent.most) {
        const double margin = pow(extent.most / extent.least, 0.025);
        extent = {extent.least / margin, extent.most * margin};
      }
      script_ += logarithmic_axis(name, extent, axis.range || name == "x");
    } else if (axis.range || extent.least >= extent.most) {
      const double centre = isfinite(extent.least) ? extent.least : 0;
      script_ += fmt::format("set {}range [{:.12g}:{:.12g}]\n", name, axis.range ? extent.least : centre - 1,
                             axis.range ? extent.most : centre + 1);
    }
    const double size = max(abs(extent.least), abs(extent.most));
    if (name == "x" && !axis.logarithmic && extent.least < extent.most &&
        (size >= (columns_ > 2 ? 100 : 5000) || size < 0.1)) {
      // Gnuplot's own ticks are too many for long labels.
      const double rough = (extent.most - extent.least) / 5;
      const double decade = pow(10, floor(std::log10(rough)));
      script_ += fmt::format("set xtics {:.3g}\n",
                             decade * (rough <= 2 * decade ? 2 : (rough <= 5 * decade ? 5 : 10)));
    }
  }

  void write_curves(std::size_t index, const Plot& plot) {
    Extent along;
    Extent up;
    std::vector<std::string> commands;
    for (const Curve& curve : plot.curves) {
      const std::size_t first_row = data_rows_;
      ++curves_;
      for (const auto& [x, y] : curve.points) {
        const std::array<double, 2> point = {std::strtod(x.c_str(), nullptr),
                                             std::strtod(y.c_str(), nullptr)};
        if ((plot.x.logarithmic && point[0] <= 0) || (plot.y.logarithmic && point[1] < 1e-300)) continue;
        along.include(point[0], plot.x.logarithmic);
        up.include(point[1], plot.y.logarithmic);
        add_row({std::to_string(index + 1), std::to_string(curves_), curve.label, x, y});
      }
      if (data_rows_ == first_row) continue;
      commands.push_back(
          fmt::format("data skip 3 using ($2 == {0} ? $4 : NaN):($2 == {0} ? $5 : NaN) {1} title {2}",
                      curves_, style_of(curve), gnuplot_string(legend_.empty() ? curve.label : "")));
    }
    write_axis("x", plot.x, along);
    write_axis("y", plot.y, up);
    if (commands.empty()) commands.emplace_back("NaN notitle");
    for (std::size_t k = 0; k < legend_.size() && index + 1 == figure_.plots.size(); ++k) {
      commands.push_back(
          fmt::format("keyentry {} title {}", style_of(legend_[k]), gnuplot_string(legend_[k].label)));
    }
    script_ += fmt::format("plot {}\n", fmt::join(commands, ", \\\n     "));
  }

  void write_map(std::size_t index, const HeatMap& map) {
    const bool logarithmic = map.scale == Scale::logarithmic;
    Extent extent;
    for (const double z : map.z) extent.include(z, logarithmic);
    if (extent.least > extent.most) extent = {1, 1};
    if (map.scale == Scale::diverging) {
      const double largest = max(abs(extent.least), abs(extent.most));
      extent.least = -(extent.most = largest < 1e-300 ? 1 : largest);
    }
    if (logarithmic) extent.least = max(extent.least, extent.most * 1e-20);
    if (!logarithmic && extent.least == extent.most) extent.most += 1;
    const auto x = pixels_of(map.x);
    const auto y = pixels_of(map.y);
    const std::size_t first_row = data_rows_;
    ++curves_;
    for (const auto& [y_place, j] : y) {
      for (const auto& [x_place, i] : x) {
        add_row({std::to_string(index + 1), std::to_string(curves_), "", value_text(x_place),
                 value_text(y_place), value_text(map.z[(i * map.y.size()) + j])});
      }
    }
    script_ += logarithmic ? logarithmic_axis("cb", extent, true)
                           : fmt::format("set cbrange [{:.6g}:{:.6g}]\n", extent.least, extent.most);
    script_ += fmt::format(
        "eval 'set palette ' . {}; set autoscale xfix; set autoscale yfix; set cblabel {}\n"
        "plot data skip 3 every ::{}::{} using 4:5:($6 < {least:.6g} ? {least:.6g} : $6 > {most:.6g} ? "
        "{most:.6g} : $6) with image\n",
        map.scale == Scale::diverging ? "diverging" : "sequential", gnuplot_string(map.label), first_row,
        data_rows_ - 1, fmt::arg("least", extent.least), fmt::arg("most", extent.most));
  }

  void add_row(Cells cells) {
    if (has_map_) cells.resize(6);
    csv_ += csv_line(cells);
    ++data_rows_;
  }

  const Figure& figure_;
  std::size_t columns_;
  std::vector<Curve> legend_;  ///< empty if each panel has its own
  std::size_t rows_ = 1;
  bool has_map_ = false;
  bool has_title_ = false;
  double cell_width_ = 0;
  double plot_height_ = 0;
  double below_ = 0.68;  ///< room for a panel's axis and legend
  double foot_ = 0;      ///< and for the shared legend
  std::size_t data_rows_ = 0;
  std::size_t curves_ = 0;
  std::string csv_;
  std::string script_;
};

}  // namespace

FigureFiles figure_files(const Figure& figure) { return ScriptWriter(figure).write(); }

}  // namespace scatkern::detail
