#include "reference/check/causes/known_rule.hpp"

#include <fmt/format.h>

#include <numeric>

#include "scatkern/fill.hpp"

namespace scatkern::detail::check {
namespace {

std::optional<KnownRule> matched(const Sample& sample, std::string name, const Quadrature<double>& rule) {
  const auto weight = [&](double cosine) {
    const auto nearest =
        std::ranges::min_element(rule.nodes, {}, [&](double node) { return abs(node - cosine); });
    return abs(*nearest - cosine) > 1e-4
               ? 0
               : rule.weights[static_cast<std::size_t>(nearest - rule.nodes.begin())];
  };
  KnownRule known{std::move(name), rule, {}, {}, {}};
  for (const KeptEntry& entry : sample) {
    known.points.push_back({entry.x, entry.y});
    known.weights.push_back({weight(entry.x), weight(entry.y)});
    if (known.weights.back()[0] * known.weights.back()[1] == 0) return {};
  }
  std::map<double, double> sums;
  for (const KeptEntry& entry : sample) sums.insert({{entry.x, 0}, {entry.y, 0}});
  std::vector<double> rows;
  rows.reserve(sums.size());
  for (const auto& row : sums) rows.push_back(row.first);
  std::vector<double> values(rows.size() * rule.nodes.size());
  fill_matrices(sample[0].phases->in<double>(), rows, rule.nodes, {0}, {values.data()}, {.threads = 1});
  for (std::size_t i = 0; i < rows.size(); ++i) {
    sums[rows[i]] =
        std::inner_product(rule.weights.begin(), rule.weights.end(), &values[i * rule.nodes.size()], 0.0);
  }
  for (const KeptEntry& entry : sample) known.sums.push_back({sums[entry.x], sums[entry.y]});
  return known;
}

}  // namespace

std::optional<KnownRule> KnownRule::find(const Sample& sample, const std::set<double>& cosines) {
  // A rule of more nodes takes seconds.
  if (cosines.size() > 1000) return {};
  const int size = 2 * static_cast<int>(cosines.size());
  for (const int count : {size, size - 1}) {
    if (auto known = matched(sample, fmt::format("gauss:{}", count), gauss_legendre(count))) return known;
  }
  // Rounded nodes will do, and double_gauss() works in MPFR.
  Quadrature<double> halves;
  const Quadrature<double> rule = gauss_legendre(size / 2);
  for (const int sign : {-1, 1}) {
    for (const double node : rule.nodes) halves.nodes.push_back(sign * (1 + node) / 2);
    for (const double weight : rule.weights) halves.weights.push_back(weight / 2);
  }
  return matched(sample, fmt::format("double-gauss:{}", size), halves);
}

}  // namespace scatkern::detail::check
