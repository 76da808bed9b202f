#include "studies/report/figure.hpp"

#include <fmt/format.h>

namespace scatkern::detail {

const std::string& colours::nth(std::size_t index) {
  static const std::array<std::string, sequence_length> sequence = {
      "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#6a3d9a", "#56b4e9", "#e69f00", "#555555"};
  return sequence.at(index % sequence.size());
}

Plot map_plot(std::string title, HeatMap map) { return {std::move(title), {"x"}, {"y"}, {}, std::move(map)}; }

Plot kernel_plot(int m, std::vector<double> x, std::vector<double> y, std::vector<double> values) {
  const bool positive = m == 0 && std::ranges::none_of(values, [](double value) { return value < 0; });
  return map_plot("", {fmt::format("P_{{{}}}(x, y)", m), positive ? Scale::logarithmic : Scale::diverging,
                       std::move(x), std::move(y), std::move(values)});
}

}  // namespace scatkern::detail
