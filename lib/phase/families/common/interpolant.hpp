#pragma once

#include <array>
#include <vector>

#include "phase/spec/description.hpp"

/// The interpolant of a table: Steffen's monotone cubic in t. It runs through
/// log p, or through p itself if the table holds a zero, and is constant beyond the first and the last angle.
namespace scatkern::detail {

inline bool is_logarithmic(const AngleTable& table) {
  return std::ranges::none_of(table.values, [](const Exact& value) { return value == 0; });
}

/// The angle in half turns, if that is a fraction; an angle in radians past pi stands for pi.
std::optional<Exact> half_turns(const AngleTable& table, std::size_t row);

/// Generic, so that the library and the proofs in ball arithmetic share one definition.
template <class Number>
struct Interpolant {
  std::vector<Number> below;  ///< 1 - t at each row, ascending
  /// From row k, with u = 0..1 up to the next: log p or p rises by u (c0 + u (c1 + u c2)).
  std::vector<std::array<Number, 3>> cubics;
};

struct InterpolantShape {
  bool is_logarithmic;
  std::array<bool, 2> is_flat = {};  ///< at the first and the last angle, in place of the secant's slope
};

/// `lift` turns an Exact into a Number.
template <class Number, class Lift>
Interpolant<Number> interpolate(const AngleTable& table, const InterpolantShape& shape, const Number& pi,
                                const Lift& lift) {
  const std::vector<Exact>& values = table.values;
  const std::size_t last = values.size() - 1;
  const bool logarithmic = shape.is_logarithmic;
  Interpolant<Number> result;
  for (std::size_t k = 0; k <= last; ++k) {
    const std::optional<Exact> turns = half_turns(table, k);
    if (table.unit == AngleUnit::cosine) {
      result.below.push_back(lift(1 - table.angles[k]));
    } else if (turns == 1) {
      result.below.push_back(lift(2));
    } else {
      const Number sine = sin(turns ? Number(pi * lift(*turns / 2)) : lift(table.angles[k] / 2));
      result.below.push_back(sine * sine * 2);
    }
  }
  std::vector<Number> steps;
  std::vector<Number> rises;
  for (std::size_t k = 0; k < last; ++k) {
    steps.push_back(result.below[k + 1] - result.below[k]);
    rises.push_back(logarithmic ? Number(log(lift(values[k + 1] / values[k])))
                                : lift(values[k + 1] - values[k]));
  }
  const auto slope_at = [&](std::size_t k) -> Number {
    if ((k == 0 && shape.is_flat[0]) || (k == last && shape.is_flat[1])) return lift(0);
    if (k == 0 || k == last) return rises[min(k, last - 1)] / steps[min(k, last - 1)];
    if ((values[k] - values[k - 1]) * (values[k + 1] - values[k]) <= 0) return lift(0);
    const Number before = abs(rises[k - 1]) / steps[k - 1];
    const Number after = abs(rises[k]) / steps[k];
    const Number parabola = (before * steps[k] + after * steps[k - 1]) / (steps[k - 1] + steps[k]);
    const Number limit = min(before, after) * 2;
    return min(limit, parabola) * (values[k + 1] > values[k] ? 1 : -1);
  };
  for (std::size_t k = 0; k < last; ++k) {
    const Number start = slope_at(k) * steps[k];
    const Number end = slope_at(k + 1) * steps[k];
    result.cubics.push_back({start, rises[k] * 3 - start * 2 - end, start + end - rises[k] * 2});
  }
  return result;
}

/// For a table of p.
template <class Number, class Lift>
Interpolant<Number> interpolate(const AngleTable& table, const Number& pi, const Lift& lift) {
  return interpolate(table, {is_logarithmic(table)}, pi, lift);
}

}  // namespace scatkern::detail
