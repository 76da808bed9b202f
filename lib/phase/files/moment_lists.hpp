#pragma once

#include "phase/files/phase_file.hpp"

/// Lists of moments that have no column of l, so that only their numbers show where one ends.
namespace scatkern::detail {

/// Where each series of a list begins: at 0, where the zeroth moment comes again, and where the moments leap
/// up after they have died away.
std::vector<std::size_t> series_starts(const std::vector<double>& list);

/// Printed tables set pairs of l and a moment side by side. If each l comes once, this puts them in two
/// columns.
void stack_pairs(TextTable& table);

/// The series of a list that is wrapped over lines. A title between two lines also begins a series.
std::vector<DataSet> wrapped_sets(TextTable& table, const FileRequest& request);

}  // namespace scatkern::detail
