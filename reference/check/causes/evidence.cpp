#include "reference/check/causes/evidence.hpp"

#include "reference/check/kernel_at.hpp"

namespace scatkern::detail::check {
namespace {

std::size_t group_count(const Groups& groups) { return groups.empty() ? 0 : std::ranges::max(groups) + 1; }

template <class Value>
std::uint32_t index_in(std::vector<Value>& values, const Value& value) {
  const auto index = static_cast<std::uint32_t>(std::ranges::find(values, value) - values.begin());
  if (index == values.size()) values.push_back(value);
  return index;
}

/// Conventions and signs give one factor to m = 0, one to the odd modes and one to the other even ones.
double mode_kind(const KeptEntry& entry) { return entry.m == 0 ? 0 : 2 - (entry.m % 2); }

}  // namespace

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

Screen::Screen(const Sample& sample) {
  // About 7 rows by 7 columns of the lowest mode.
  constexpr std::size_t size = 42;
  std::ranges::copy_if(sample, std::back_inserter(entries_),
                       [](const KeptEntry& entry) { return entry.x != entry.y; });
  if (entries_.size() < 2) entries_ = sample;
  std::ranges::stable_sort(entries_, {}, &KeptEntry::m);
  entries_.erase(entries_.begin() + static_cast<std::ptrdiff_t>(min(size, entries_.size())), entries_.end());
  double squares = 0;
  for (const KeptEntry& entry : entries_) squares += pow(entry.given / entry.scale, 2);
  for (const KeptEntry& entry : entries_) weights_.push_back(1 / (entry.scale * sqrt(squares)));
  kinds_ =
      groups_by(entries_, [](const KeptEntry& entry) { return std::array<double, 3>{mode_kind(entry)}; });
  rows_ = groups_by(entries_,
                    [](const KeptEntry& entry) { return std::array<double, 3>{mode_kind(entry), entry.x}; });
  columns_ = groups_by(
      entries_, [](const KeptEntry& entry) { return std::array<double, 3>{mode_kind(entry), entry.y}; });
  has_lines_ = 2 * entries_.size() >= 3 * (group_count(rows_) + group_count(columns_));
}

std::vector<double> Screen::residuals(const std::vector<double>& kernel, bool by_lines, int rounds) const {
  std::vector<double> left = by_lines ? fit_factors(entries_, kernel, weights_, rows_, columns_, rounds)
                                      : fit_factors(entries_, kernel, weights_, kinds_, {}, 1);
  for (std::size_t k = 0; k < left.size(); ++k) {
    left[k] = weights_[k] * (entries_[k].given - (left[k] * kernel[k]));
  }
  return left;
}

double Screen::misfit(const std::vector<double>& kernel, bool by_lines, int rounds) const {
  if (by_lines && !has_lines_) return infinity;
  double squares = 0;
  for (const double residual : residuals(kernel, by_lines, rounds)) squares += residual * residual;
  return isnan(squares) ? infinity : sqrt(squares);
}

bool Screen::admits(const std::vector<double>& kernel) const {
  // Values printed with three digits are this far from any model.
  constexpr double near = 0.01;
  // On another grid the peak falls on other entries. A few then outweigh the rest, which slows the fit.
  constexpr int rounds = 200;
  return misfit(kernel, false) < near || misfit(kernel, true, rounds) < near;
}

}  // namespace scatkern::detail::check
