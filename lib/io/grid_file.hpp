#pragma once

#include "io/nodes.hpp"
#include "numeric/note.hpp"

namespace scatkern::detail {

/// The cosines of a file in its own order, and their weights if it has them. Without headings it must be a
/// list of cosines, or one of cosines and one of weights, in rows or in columns.
Grid grid_from_file(const std::string& path, Notes& notes);

}  // namespace scatkern::detail
