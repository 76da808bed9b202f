#pragma once

#include "phase/files/phase_file.hpp"
#include "phase/registry.hpp"
#include "phase/spec/scanner.hpp"

/// What stands in the brackets of a spec's term. The scanner is just past the family's name.
namespace scatkern::detail {

/// Numbers, by position or by name. `family_start` is where refusals of the whole term point.
Component parse_parameters(Scanner& scanner, const Family& family, std::size_t family_start, Notes& notes);

/// A file's name in quotes, and its options.
FileRequest parse_file_request(Scanner& scanner, DataKind kind);

}  // namespace scatkern::detail
