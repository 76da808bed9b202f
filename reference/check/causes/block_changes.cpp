#include "reference/check/causes/block_changes.hpp"

#include <fmt/ranges.h>

#include <algorithm>

namespace scatkern::detail::check {
namespace {

struct NamedSigns {
  std::array<int, 4> signs;
  std::string_view words;
};

// A sign of beta1 changes those of the entries 12, 13, 21 and 31, just as the signs of Q, U and V together
// do.
constexpr std::array<NamedSigns, 8> named_signs = {{
    {{1, 1, 1, 1}, ""},
    {{1, 1, 1, -1}, "the sign of V is flipped, which is the same as that of beta2"},
    {{1, 1, -1, -1}, "the azimuth has the other sense, or both cosines the other sign: U and V are flipped"},
    {{1, -1, -1, -1}, "the sign of beta1 is flipped, which is the same as those of Q, U and V"},
    {{1, -1, 1, 1},
     "the sign of Q is flipped, which is the same as that of beta1 with the other sense of the azimuth"},
    {{1, 1, -1, 1},
     "the sign of U is flipped, which is the same as that of beta2 with the other sense of the azimuth"},
    {{1, -1, -1, 1}, "the signs of beta1 and beta2 are flipped, which is the same as those of Q and U"},
    {{1, -1, 1, -1}, "the signs of Q and V are flipped"},
}};

}  // namespace

double BlockChange::entry_of(const double* block, std::size_t entry) const {
  const std::size_t row = is_transposed ? entry % 4 : entry / 4;
  const std::size_t column = is_transposed ? entry / 4 : entry % 4;
  const auto signed_at = [&](std::size_t r, std::size_t c) {
    return signs[r] * signs[c] * block[(4 * r) + c];
  };
  // What comes in has I and Q as the sum and the difference of the two intensities, and those that leave are
  // half of I +- Q.
  const auto from_basis = [&](std::size_t r) {
    return has_linear_basis && column < 2 ? signed_at(r, 0) + ((column == 0 ? 1 : -1) * signed_at(r, 1))
                                          : signed_at(r, column);
  };
  return has_linear_basis && row < 2 ? (from_basis(0) + ((row == 0 ? 1 : -1) * from_basis(1))) / 2
                                     : from_basis(row);
}

std::string BlockChange::words() const {
  std::vector<std::string_view> parts;
  if (has_linear_basis) parts.emplace_back("the basis is (I parallel, I perpendicular), and not (I, Q)");
  // W(y, x) is the transpose, with the sign of V changed.
  const bool is_exchanged = is_transposed && signs == named_signs[1].signs && !has_linear_basis;
  if (is_transposed) {
    parts.emplace_back(is_exchanged ? "x and y are exchanged: each block is transposed, and V is flipped"
                                    : "each block is transposed");
  }
  if (!is_exchanged && signs != named_signs[0].signs) {
    parts.push_back(std::ranges::find(named_signs, signs, &NamedSigns::signs)->words);
  }
  return fmt::to_string(fmt::join(parts, "; and "));
}

std::vector<BlockChange> block_changes() {
  std::vector<BlockChange> changes;
  for (const bool has_linear_basis : {false, true}) {
    for (const bool is_transposed : {false, true}) {
      for (const NamedSigns& named : named_signs) {
        changes.push_back({named.signs, is_transposed, has_linear_basis});
      }
    }
  }
  return changes;
}

}  // namespace scatkern::detail::check
