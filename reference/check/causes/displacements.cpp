#include <fmt/format.h>

#include "numeric/limits.hpp"
#include "reference/check/causes/candidates.hpp"
#include "reference/check/causes/known_rule.hpp"

// The right function at the wrong cosines or modes.
namespace scatkern::detail::check {
namespace {

struct NamedNodes {
  std::string words;
  std::vector<double> x;
  std::vector<double> y = x;
};

std::vector<double> named_nodes(std::string_view kind, std::size_t size) {
  Notes notes;
  return round_nodes<double>(parse_grid(fmt::format("{}:{}", kind, size), notes));
}

std::vector<double> negated(std::vector<double> nodes) {
  for (double& node : nodes) node = -node;
  return nodes;
}

/// The positive nodes, and then their negatives in the same order.
std::vector<double> up_then_down(std::vector<double> upper) {
  const std::vector<double> lower = negated(upper);
  upper.insert(upper.end(), lower.begin(), lower.end());
  return upper;
}

/// Ascending nodes that are symmetric about 0, in the orders in which solvers keep them.
void add_other_orders(const std::string& grid, const std::vector<double>& nodes,
                      std::vector<NamedNodes>& all) {
  if (nodes.size() % 2 == 1 || nodes.front() != -nodes.back() || !std::ranges::is_sorted(nodes)) return;
  const std::vector<double> upper(nodes.begin() + (std::ssize(nodes) / 2), nodes.end());
  const std::string words =
      grid + " come as +mu and then -mu, with mu {}: give them in that order, in a file, as --grid";
  all.push_back({fmt::format(fmt::runtime(words), "ascending"), up_then_down(upper)});
  all.push_back(
      {fmt::format(fmt::runtime(words), "descending"), up_then_down({upper.rbegin(), upper.rend()})});
}

std::vector<NamedNodes> other_grids(const Submission& submission) {
  const std::size_t size = submission.x.size();
  std::vector<NamedNodes> all;
  if (submission.x == submission.y) add_other_orders("the nodes", submission.x, all);
  // A Gauss rule of more nodes takes seconds.
  constexpr std::size_t most_nodes = 1000;
  if (size != submission.y.size() || size < 2 || size > most_nodes) return all;
  for (const std::string_view kind : {"double-gauss", "gauss", "uniform"}) {
    if (kind != "double-gauss" || size % 2 == 0) {
      const std::vector<double> nodes = named_nodes(kind, size);
      all.push_back(
          {fmt::format("the values are those on another grid: pass --grid {}:{}", kind, size), nodes});
      add_other_orders(fmt::format("the nodes are those of another grid, {}:{}, and", kind, size), nodes,
                       all);
    }
    const std::vector<double> nodes = named_nodes(kind, 2 * size);
    const std::string words = fmt::format(
        "the values are those on one hemisphere of another grid: pass --grid {}:{}", kind, 2 * size);
    const std::vector<double> upper(nodes.begin() + std::ssize(submission.x), nodes.end());
    for (const std::vector<double>& half : {upper, std::vector(upper.rbegin(), upper.rend())}) {
      all.insert(all.end(), {{words, half}, {words, half, negated(half)}});
    }
  }
  std::vector<double> middles;
  for (std::size_t k = 0; k < size; ++k) {
    middles.push_back((static_cast<double>((2 * k) + 1) / static_cast<double>(size)) - 1);
  }
  all.push_back({fmt::format("the values are those on another grid, the middles of {} equal cells: give them "
                             "in a file as --grid",
                             size),
                 middles});
  return all;
}

}  // namespace

std::shared_ptr<const KnownRule> Displacement::rule(Sample sample) const {
  if (cosines.empty()) return {};
  for (KeptEntry& entry : sample) {
    const auto [x, y] = move(entry);
    entry.x = x;
    entry.y = y;
  }
  std::optional<KnownRule> found = KnownRule::find(sample, cosines);
  return found ? std::make_shared<const KnownRule>(std::move(*found)) : nullptr;
}

std::vector<Displacement> displacements(const Submission& submission) {
  std::vector<Displacement> all = {
      {"the grid is reversed along one axis, as in a reflection block: the values are those at (x, -y)",
       [](const KeptEntry& entry) { return std::array{entry.x, -entry.y}; },
       {},
       true}};
  if (submission.stokes > 1) {
    all.push_back(
        {"the grid is reversed along one axis, as in a reflection block: the values are those at (-x, y)",
         [](const KeptEntry& entry) { return std::array{-entry.x, entry.y}; }});
  }
  std::vector<NamedNodes> grids;
  if (!submission.x.empty()) {
    grids = other_grids(submission);
    grids.insert(grids.begin(), {"the grid is reversed: its cosines run the other way",
                                 {submission.x.rbegin(), submission.x.rend()},
                                 {submission.y.rbegin(), submission.y.rend()}});
  }
  for (const NamedNodes& grid : grids) {
    if (grid.x == submission.x && grid.y == submission.y) continue;
    const auto is_near = [](double a, double b) { return abs(a - b) < 1e-3; };
    const bool is_rounded = std::ranges::equal(grid.x, submission.x, is_near) &&
                            std::ranges::equal(grid.y, submission.y, is_near);
    all.push_back({is_rounded ? "the cosines given are rounded, and " + grid.words : grid.words,
                   [grid](const KeptEntry& entry) {
                     return std::array{grid.x[entry.place.i], grid.y[entry.place.j]};
                   }});
    for (const std::vector<double>& axis : {grid.x, grid.y}) {
      for (const double cosine : axis) all.back().cosines.insert(abs(cosine));
    }
  }
  // Old codes have their nodes in DATA statements.
  constexpr int most_decimals = 12;
  for (int decimals = 3; decimals <= most_decimals; ++decimals) {
    all.push_back(
        {fmt::format("the nodes were rounded to {} decimals before the values were computed", decimals),
         [unit = pow(10.0, decimals)](const KeptEntry& entry) {
           return std::array{std::round(entry.x * unit) / unit, std::round(entry.y * unit) / unit};
         }});
  }
  all.push_back({"the nodes were rounded to single precision before the values were computed",
                 [](const KeptEntry& entry) {
                   return std::array<double, 2>{static_cast<float>(entry.x), static_cast<float>(entry.y)};
                 }});
  return all;
}

std::vector<Candidate> other_modes(const Evidence& evidence) {
  const auto shifted = [](Sample entries, int shift) {
    for (KeptEntry& entry : entries) entry.m += shift;
    return entries;
  };
  const auto [lowest, highest] = std::ranges::minmax(evidence.sample, {}, &KeptEntry::m);
  // A single matrix may be of any low mode.
  const int most = min(lowest.m == highest.m ? 16 : 1,
                       (is_polarised(evidence.sample) ? limits::polarised_terms : limits::mode) - highest.m);
  std::vector<Candidate> candidates;
  for (int shift = lowest.m > 0 ? -1 : 1; shift <= most; ++shift) {
    if (shift == 0 ||
        evidence.screen.misfit(kernel_of(shifted(evidence.screen.entries(), shift), {}), false) > 0.01) {
      continue;
    }
    candidates.push_back({{fmt::format("the values taken as m = {} are those of m = {}{}", lowest.m,
                                       lowest.m + shift, lowest.m == highest.m ? "" : ", and so on")},
                          blocks_of(shifted(evidence.sample, shift), {})});
  }
  return candidates;
}

std::vector<Candidate> displaced_kernels(const Evidence& evidence) {
  std::vector<Candidate> candidates;
  for (const Displacement& place : displacements(evidence.submission)) {
    if (!evidence.screen.admits(kernel_of(evidence.screen.entries(), {place.move}))) continue;
    candidates.push_back(
        {{place.words}, blocks_of(evidence.sample, {place.move}), place.rule(evidence.sample)});
    if (!place.is_reflection) continue;
    // P_m(x, y; -g) = (-1)^m P_m(x, -y; g), so these two differ in odd modes alone. A block has the factor
    // Delta too.
    Candidate mirrored{{"the sign of g is reversed: the values are those of p(-t)"},
                       scaled(candidates.back().blocks,
                              [&](std::size_t k) { return evidence.sample[k].m % 2 == 0 ? 1 : -1; })};
    for (Eigen::Index entry = 0; entry < mirrored.blocks.cols(); ++entry) {
      if (entry % 4 >= 2) mirrored.blocks.col(entry) *= -1;
    }
    if ((mirrored.blocks == candidates.back().blocks).all()) {
      mirrored.faults[0] += ", or of a reflection block, at (x, -y)";
    }
    candidates.insert(candidates.begin(), std::move(mirrored));
  }
  return candidates;
}

}  // namespace scatkern::detail::check
