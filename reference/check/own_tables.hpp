#pragma once

#include "io/table_stream.hpp"
#include "reference/check/check.hpp"

/// The tables that scatkern wrote, whose headers say what they hold.
namespace scatkern::detail::check {

/// A CSV or JSON table of ours, or any table of text.
TableStream open_table(const std::shared_ptr<const MappedFile>& file);

/// The kind that a table's header names, such as "scatkern-eval". Refuses a format version from the future.
std::string table_kind(const TextTable& table);

/// Proves the rows of a reference table again.
CheckReport certify_again(const TableStream& stream, const CheckOptions& options, const Progress& progress);

/// Holds a table of moments, or of a matrix's coefficients, to its stated error.
CheckReport check_moments(const TableStream& stream, const CheckOptions& options, bool is_polarised);

}  // namespace scatkern::detail::check
