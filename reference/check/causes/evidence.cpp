#include "reference/check/causes/evidence.hpp"

namespace scatkern::detail::check {
namespace {

/// Conventions and signs give one factor to m = 0, one to the odd modes and one to the other even ones.
double mode_kind(const KeptEntry& entry) { return entry.m == 0 ? 0 : 2 - (entry.m % 2); }

}  // namespace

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
