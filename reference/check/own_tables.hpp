#pragma once

#include "io/table_stream.hpp"
#include "reference/check/report.hpp"

/// Checks of our own reference tables and tables of moments, whose headers say what they hold.
namespace scatkern::detail::check {

/// Proves the rows of a reference table again.
CheckReport certify_again(const TableStream& stream, const CheckOptions& options, const Progress& progress);

/// Holds a table of moments, or of a matrix's coefficients, to its stated error.
CheckReport check_moments(const TableStream& stream, const CheckOptions& options, bool is_polarised);

}  // namespace scatkern::detail::check
