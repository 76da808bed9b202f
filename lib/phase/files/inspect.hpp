#pragma once

#include <optional>
#include <string>
#include <vector>

#include "numeric/note.hpp"

/// What a file holds, for a user who does not know.
namespace scatkern::detail {

struct InspectedSet {
  std::string label;
  std::string size;                 ///< such as "83 angles"
  std::optional<double> asymmetry;  ///< nothing if it cannot be read
  std::string spec;
  Notes warnings;
};

struct Inspection {
  std::string format;
  std::size_t set_count = 0;
  std::vector<InspectedSet> sets;  ///< the first few thousand
  Notes notes;
};

Inspection inspect_file(const std::string& path);

}  // namespace scatkern::detail
