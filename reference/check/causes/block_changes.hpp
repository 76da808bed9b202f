#pragma once

#include <string>
#include <vector>

#include "phase/polarised/elements.hpp"

namespace scatkern::detail::check {

/// A way in which a code's blocks may differ from ours and still be right in its own convention.
struct BlockChange {
  std::array<int, 4> signs = {1, 1, 1, 1};  ///< of I, Q, U and V
  bool is_transposed = false;
  bool has_linear_basis = false;  ///< (I parallel, I perpendicular) in place of (I, Q)

  [[nodiscard]] double entry_of(const double* block, std::size_t entry) const;
  /// Nothing if it changes nothing.
  [[nodiscard]] std::string words() const;
};

/// All of them, the simplest first.
std::vector<BlockChange> block_changes();

}  // namespace scatkern::detail::check
