#include "reference/proof/model.hpp"

namespace scatkern::detail::proof {

Ball enclose(const Node& node) {
  if (node.is_fraction()) return Ball(node.offset);
  Ball root;
  // Arb counts the roots downward from 1.
  arb_hypgeom_legendre_p_ui_root(root.get(), nullptr, static_cast<ulong>(node.degree),
                                 static_cast<ulong>(node.degree - 1 - node.index), precision());
  return Ball(node.offset) + Ball(node.scale) * root;
}

bool Point::at_pole() const { return symmetry().x_at_pole || symmetry().y_at_pole; }

std::optional<Exact> Point::exact_cosine() const {
  if (!at_pole() || !x.is_fraction() || !y.is_fraction()) return {};
  return x.offset * y.offset;
}

PointSymmetry Point::symmetry() const {
  const auto has_size = [](const Node& node, int size) {
    return node.is_fraction() && abs(node.offset) == size;
  };
  return {has_size(x, 1), has_size(y, 1), has_size(x, 0) && has_size(y, 0)};
}

BallGeometry::BallGeometry(const Point& point) : x(enclose(point.x)), y(enclose(point.y)) {
  const auto sine = [](const Node& node, const Ball& cosine) {
    return sqrt(node.is_fraction() ? Ball(1 - node.offset * node.offset) : (1 - cosine) * (1 + cosine));
  };
  const Ball sine_x = sine(point.x, x);
  const Ball sine_y = sine(point.y, y);
  span = sine_x * sine_y;
  // Fractions are subtracted before they are rounded, and equal nodes give an exact zero.
  const auto half_distance = [&](const Node& other, const Ball& other_value) {
    if (point.x == other) return Ball(0);
    const Ball along =
        point.x.is_fraction() && other.is_fraction() ? Ball(point.x.offset - other.offset) : x - other_value;
    const Ball across = span.is_zero() ? sine_x - sine_y : along * (x + other_value) / (sine_x + sine_y);
    return ldexp(along * along + across * across, -1);
  };
  forward_gap = half_distance(point.y, y);
  backward_gap = half_distance(-point.y, -y);
}

}  // namespace scatkern::detail::proof
