#pragma once

#include "phase/spec/description.hpp"

/// A spec as plain text fields that need none of its files, for Python's pickles.
namespace scatkern::detail {

using StoredSpec = std::vector<std::vector<std::string>>;

StoredSpec stored(const Spec& spec);
Spec restored(const StoredSpec& fields);

}  // namespace scatkern::detail
