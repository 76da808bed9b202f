#pragma once

#include "reference/check/reading/matrices.hpp"
#include "reference/check/report.hpp"

/// The checker's entry: it finds the ways to read a file, compares each, and reports on the likeliest.
namespace scatkern::detail::check {

/// A stack of matrices, in each order that its shape allows.
CheckReport check_matrices(Numbers numbers, const CheckOptions& options, const Progress& progress);

/// The first reading that passes; else one that is mostly right; else the first for which a cause fits; else
/// the first.
CheckReport check_readings(const std::vector<Submission>& readings, const CheckOptions& options,
                           const Progress& progress);

/// Checks a solver's output against the library, or proves a reference table of ours again.
CheckReport check_file(const std::string& path, const CheckOptions& options, const Progress& progress);

}  // namespace scatkern::detail::check
