#pragma once

#include <fmt/ranges.h>

#include <string>
#include <vector>

namespace scatkern::detail::check {

/// Separate mistakes, each in words. Of two explanations, the one with fewer is the simpler.
using Faults = std::vector<std::string>;

/// Leaves out the faults that have no words.
inline Faults joined(Faults first, const Faults& second) {
  first.insert(first.end(), second.begin(), second.end());
  std::erase(first, "");
  return first;
}

/// What explains a failure.
struct Cause {
  Faults faults = {};       ///< none if no cause is known
  std::string remark = {};  ///< a sentence on the remedy, or on what is left unexplained

  [[nodiscard]] std::string text() const {
    return fmt::format("{}{}{}", fmt::join(faults, "; and "), remark.empty() ? "" : ". ", remark);
  }
};

}  // namespace scatkern::detail::check
