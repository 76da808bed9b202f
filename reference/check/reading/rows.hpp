#pragma once

#include "io/table_stream.hpp"
#include "reference/check/submission.hpp"

namespace scatkern::detail::check {

/// Whether a table is rows of x, y, m and a value, and not a matrix.
bool holds_rows(const TextTable& head, const CheckOptions& options);

/// It reads the stream once now, and once for each pass over its batches.
Submission read_rows(const TableStream& stream, const CheckOptions& options);

}  // namespace scatkern::detail::check
