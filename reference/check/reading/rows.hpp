#pragma once

#include "io/table_stream.hpp"
#include "reference/check/reading/row_layout.hpp"

namespace scatkern::detail::check {

/// A table with a value in each row, in batches. It reads the stream once now, and once for each pass over
/// its batches.
Submission read_rows(const TableStream& stream, const CheckOptions& options);

}  // namespace scatkern::detail::check
