#pragma once

#include <functional>

#include "io/table_reader.hpp"

/// Every number of a file is accounted for. Beside the rows of its sets a file may have titles, whose words
/// say what their numbers are; a header; and a few settings, where no row can be missing. Anything else is
/// refused.
namespace scatkern::detail {

/// Whether a row is certain to begin a set, or to end one, as l = 0 and 180 degrees are.
using RowTest = std::function<bool(std::size_t)>;

void account_for_strays(TextTable& table, const RowTest& starts, const RowTest& ends);

/// The same where each row is a set.
void account_for_strays_among_sets(TextTable& table);

/// Removes a first row that is no row of the table, and notes it.
void drop_first_row(TextTable& table);

/// For a table that holds no phase function: whether it is a few settings, or has words that say what it
/// holds.
bool is_labelled_or_short(const TextTable& table);

[[noreturn]] void refuse_unexplained(const std::string& name, const LineRange& lines, std::size_t numbers);

}  // namespace scatkern::detail
