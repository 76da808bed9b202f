#pragma once

#include <map>

#include "phase/particles/size_average.hpp"

namespace scatkern::detail {

/// The variations 0 to 3 add one null rule each to the rule in the size. Each is about as far from the rule
/// as the rule is from the integral, in a direction of its own. The next adds what the rule's tails and its
/// missed resonances may hold.
constexpr std::size_t null_variations = 4;

/// What the variations add to the sums of a1, a3, b1 and b2, on each AngleGrid by its blocks.
struct SizeChanges {
  using Elements = std::array<std::vector<double>, 4>;
  std::map<std::size_t, std::array<Elements, null_variations + 1>> by_grid;
};

/// For scalar light only its first element is varied.
std::shared_ptr<const SizeAverage> size_variation(const SizeAverage& average, std::size_t which,
                                                  bool is_polarised);

}  // namespace scatkern::detail
