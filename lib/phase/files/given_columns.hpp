#pragma once

#include "phase/files/phase_file.hpp"

/// value= and span= each add a column at the end of a table, which is then read like any other.
namespace scatkern::detail {

/// Returns the request with column= or angle= set to what was added.
FileRequest add_given_columns(TextTable& table, FileRequest request);

}  // namespace scatkern::detail
