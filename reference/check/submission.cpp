#include "reference/check/submission.hpp"

namespace scatkern::detail::check {

GridAxis GridAxis::of(const std::vector<Node>& nodes, bool is_printed) {
  // More digits than these are never taken as rounded.
  constexpr int most_digits = 2000;
  GridAxis axis;
  Printing printing;
  for (const Node& node : nodes) {
    axis.directions.push_back({node.rounded<double>(), std::make_shared<const Node>(node)});
    if (is_printed) printing.add(exact_text(node.offset, most_digits));
  }
  axis.digits = printing.shortest_digits;
  return axis;
}

GridAxis GridAxis::parse(const std::string& grid, Notes& notes) {
  return of(parse_grid(grid, notes, NodeOrder::as_in_file), !is_named_grid(grid));
}

std::vector<double> GridAxis::cosines() const {
  std::vector<double> values;
  values.reserve(directions.size());
  for (const Direction& direction : directions) values.push_back(direction.cosine);
  return values;
}

}  // namespace scatkern::detail::check
