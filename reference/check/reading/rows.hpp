#pragma once

#include "io/table_stream.hpp"
#include "reference/check/reading/row_layout.hpp"

namespace scatkern::detail::check {

/// A table with a value in each row, in batches. It reads the stream once now, and once for each pass over
/// its batches.
/// There is a second reading if the rows and columns of a block may count from 0 as well as from 1.
std::vector<Submission> read_rows(const TableStream& stream, const CheckOptions& options);

}  // namespace scatkern::detail::check
