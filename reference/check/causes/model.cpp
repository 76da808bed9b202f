#include "reference/check/causes/model.hpp"

#include "reference/check/kernel_at.hpp"

namespace scatkern::detail::check {
namespace {

template <class Value>
std::uint32_t index_in(std::vector<Value>& values, const Value& value) {
  const auto index = static_cast<std::uint32_t>(std::ranges::find(values, value) - values.begin());
  if (index == values.size()) values.push_back(value);
  return index;
}

}  // namespace

std::size_t group_count(const Groups& groups) { return groups.empty() ? 0 : std::ranges::max(groups) + 1; }

Groups groups_by(const Sample& sample, const std::function<std::array<double, 3>(const KeptEntry&)>& key) {
  std::vector<std::array<double, 3>> keys;
  Groups groups;
  for (const KeptEntry& entry : sample) groups.push_back(index_in(keys, key(entry)));
  return groups;
}

std::vector<double> fit_factors(const Sample& sample, const std::vector<double>& kernel,
                                const std::vector<double>& weights, const Groups& first, const Groups& second,
                                int rounds) {
  std::vector<double> factors(sample.size(), 1);
  std::vector<std::array<double, 2>> sums;
  for (int step = 0; step < (second.empty() ? 1 : 2 * rounds); ++step) {
    const Groups& groups = step % 2 == 0 ? first : second;
    // Each group's factors are multiplied by sum(w^2 given model) / sum(w^2 model^2).
    sums.assign(group_count(groups), {0, 0});
    for (std::size_t k = 0; k < sample.size(); ++k) {
      if (weights[k] == 0) continue;
      const double model = weights[k] * factors[k] * kernel[k];
      sums[groups[k]][0] += model * weights[k] * sample[k].given;
      sums[groups[k]][1] += model * model;
    }
    for (std::size_t k = 0; k < sample.size(); ++k) {
      if (sums[groups[k]][1] > 0) factors[k] *= sums[groups[k]][0] / sums[groups[k]][1];
    }
  }
  return factors;
}

std::array<double, 2> unmoved(const KeptEntry& entry) { return {entry.x, entry.y}; }

bool is_polarised(const Sample& sample) {
  return std::ranges::any_of(sample, [](const KeptEntry& entry) { return entry.place.entry > 0; });
}

Sample first_entries(const Sample& sample) {
  Sample first = sample;
  std::erase_if(first, [](const KeptEntry& entry) { return entry.place.entry > 0; });
  return first.empty() ? sample : first;
}

Blocks scaled(Blocks blocks, const std::function<double(std::size_t)>& factor) {
  for (Eigen::Index k = 0; k < blocks.rows(); ++k) blocks.row(k) *= factor(static_cast<std::size_t>(k));
  return blocks;
}

Blocks blocks_of(const Sample& sample, const Variation& variation) {
  std::map<Phases*, std::vector<std::size_t>> by_phase;
  for (std::size_t k = 0; k < sample.size(); ++k) by_phase[sample[k].phases.get()].push_back(k);
  Blocks blocks(sample.size(), is_polarised(sample) ? block_size : 1);
  for (const auto& [phases, members] : by_phase) {
    std::vector<double> x;
    std::vector<double> y;
    std::vector<int> modes;
    std::vector<Place> places;
    for (const std::size_t k : members) {
      const std::array<double, 2> point = variation.move(sample[k]);
      places.push_back({index_in(x, point[0]), index_in(y, point[1]), index_in(modes, sample[k].m)});
    }
    const KernelAt<double> kernel(
        variation.phase != nullptr ? *variation.phase : phases->in<double>(),
        {x, y, modes, [&](std::size_t n) { return places[n]; }, places.size(), blocks.cols() > 1},
        {.n = variation.trapezoid_points, .threads = 1}, variation.form);
    for (std::size_t n = 0; n < places.size(); ++n) {
      std::copy_n(kernel.at(n, places[n]).block, blocks.cols(),
                  &blocks(static_cast<Eigen::Index>(members[n]), 0));
    }
  }
  return blocks;
}

std::vector<double> kernel_of(const Sample& sample, const Variation& variation) {
  const Blocks blocks = blocks_of(sample, variation);
  std::vector<double> values;
  for (const KeptEntry& entry : sample) values.push_back(blocks(std::ssize(values), entry.place.entry));
  return values;
}

}  // namespace scatkern::detail::check
