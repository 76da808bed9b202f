#pragma once

#include "phase/files/phase_file.hpp"

/// A reading is tested before it is used. Each test refuses or warns, with the likely cause, and the option
/// that settles it. A request with no path is for an array, whose callers have only `form` and `unit`.
namespace scatkern::detail {

Component checked_moments(SetNumbers numbers, const FileRequest& request, const std::string& source,
                          Notes& notes);

Component checked_table(SetNumbers numbers, const FileRequest& request, const std::string& source,
                        Notes& notes);

/// Whether numbers are positive and smooth, and level off or rise again, as values of p do and moments do
/// not.
bool look_like_values(const std::vector<double>& values);

/// The advice for a list of values that has no angles.
std::string span_advice(const std::string& path, const std::vector<double>& values);

}  // namespace scatkern::detail
