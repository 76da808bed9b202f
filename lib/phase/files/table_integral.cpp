#include "phase/files/table_integral.hpp"

#include "numeric/gauss.hpp"

namespace scatkern::detail {
namespace {

using Long = long double;

/// Twelve digits keep the table the same on every machine, and are far more than a distribution gives.
Exact as_decimal(Long value) { return *parse_exact(fmt::format("{:.12g}", static_cast<double>(value))); }

Long distance_at(double degrees) { return 2 * pow(sin(degrees * pi<Long>() / 360), 2); }

/// Where the mean of p jumps between the steps k - 1 and k, the value at their common edge; nothing
/// elsewhere. Without a row there, the heavy step would spill into the light one, and leave a hole at the
/// middle of it. The value continues the trend on the light side.
std::optional<Long> value_at_jump(const std::vector<Long>& means, std::size_t k) {
  constexpr Long jump = 6;
  const bool falls = means[k] < means[k - 1];
  const std::size_t light = falls ? k : k - 1;
  const bool has_next = falls ? light + 1 < means.size() : light > 0;
  const Long next = has_next ? means[falls ? light + 1 : light - 1] : 0;
  const Long trend = next > 0 ? max<Long>(1, means[light] / next) : 1;
  if (max(means[k], means[k - 1]) <= jump * trend * means[light]) return {};
  return means[light] * min<Long>(2, sqrt(trend));
}

}  // namespace

double degrees_of(const AngleTable& table, std::size_t row) {
  const double angle = round_to<double>(table.angles[row]);
  if (table.unit == AngleUnit::degrees) return angle;
  return min(180.0, (table.unit == AngleUnit::cosine ? acos(angle) : angle) * 180 / std::numbers::pi);
}

TableIntegral::TableIntegral(const AngleTable& table)
    : logarithmic_(is_logarithmic(table)), cubic_(interpolate(table, pi<Long>(), round_to<Long>)) {
  for (const Exact& value : table.values) values_.push_back(round_to<Long>(value));
  whole_ = between(0, 2);
}

std::array<Long, 2> TableIntegral::between(Long from, Long to) const {
  // Enough for six digits where p falls by 1e6 in one step.
  const auto rule = gauss_rule<double>(12);
  const std::vector<Long>& rows = cubic_.below;
  std::array<Long, 2> sums{};
  for (auto next = static_cast<std::size_t>(std::ranges::upper_bound(rows, from) - rows.begin()); from < to;
       ++next) {
    const Long end = next == rows.size() ? to : min(to, rows[next]);
    for (std::size_t j = 0; j < rule->nodes.size() && end > from; ++j) {
      const Long w = from + ((end - from) * (1 + rule->nodes[j]) / 2);
      Long p = values_[next == 0 ? 0 : next - 1];
      if (next > 0 && next < rows.size()) {
        const Long u = (w - rows[next - 1]) / (rows[next] - rows[next - 1]);
        const auto [c0, c1, c2] = cubic_.cubics[next - 1];
        // A step too short for long double leaves its neighbours' slopes undefined.
        const Long rise = isfinite(c0 + c1 + c2) ? u * (c0 + (u * (c1 + (u * c2)))) : 0;
        p = logarithmic_ ? p * exp(static_cast<double>(rise)) : p + rise;
      }
      const Long mass = p * rule->weights[j] * (end - from) / 2;
      sums = {sums[0] + mass, sums[1] + (mass * (1 - w))};
    }
    from = end;
  }
  return sums;
}

double TableIntegral::share_of_step(std::size_t row) const {
  return static_cast<double>(between(cubic_.below[row], cubic_.below[row + 1])[0] / whole_[0]);
}

double TableIntegral::share_beyond_rows() const {
  return static_cast<double>((between(0, cubic_.below.front())[0] + between(cubic_.below.back(), 2)[0]) /
                             whole_[0]);
}

AngleTable density_of_distribution(const AngleTable& distribution) {
  // The distribution is 0 at the angle 0, and has its last value from its last angle on.
  std::vector<Long> edges = {0};
  std::vector<Long> masses;
  Exact before = degrees_of(distribution, 0) == 0 ? distribution.values[0] : Exact(0);
  for (std::size_t k = 0; k <= distribution.values.size(); ++k) {
    const bool is_past = k == distribution.values.size();
    const Long edge = is_past ? 2 : distance_at(degrees_of(distribution, k));
    if (edge <= edges.back() * (1 + 1e-6)) continue;
    edges.push_back(edge);
    masses.push_back(is_past ? 0 : round_to<Long>(distribution.values[k] - before));
    if (!is_past) before = distribution.values[k];
  }
  if (masses.size() < 2 || std::ranges::max(masses) == 0) {
    fail("a cumulative distribution needs three angles, and must rise");
  }
  std::vector<Long> means;
  for (std::size_t k = 0; k < masses.size(); ++k) means.push_back(masses[k] / (edges[k + 1] - edges[k]));
  AngleTable density{AngleUnit::degrees, {}, {}};
  const auto add_row = [&](Long distance, Long value) {
    density.angles.push_back(as_decimal(360 / pi<Long>() * asin(sqrt(distance / 2))));
    density.values.push_back(as_decimal(value));
  };
  std::vector<std::size_t> middles;
  for (std::size_t k = 0; k < masses.size(); ++k) {
    if (const std::optional<Long> value = k == 0 ? std::nullopt : value_at_jump(means, k)) {
      add_row(edges[k], *value);
    }
    middles.push_back(density.values.size());
    add_row((edges[k] + edges[k + 1]) / 2, means[k]);
  }
  // The mean of each step stands at its middle, which is right to second order. Each pass then scales it by
  // what the interpolant misses of the step's mass. Fine steps need none, unless there is a jump.
  const int passes = masses.size() > 2000 && density.values.size() == masses.size() ? 0 : 8;
  for (int pass = 0; pass < passes; ++pass) {
    const TableIntegral integral(density);
    for (std::size_t k = 0; k < masses.size(); ++k) {
      if (masses[k] == 0) continue;
      Exact& value = density.values[middles[k]];
      value = as_decimal(round_to<Long>(value) * masses[k] / integral.between(edges[k], edges[k + 1])[0]);
    }
  }
  return density;
}

}  // namespace scatkern::detail
