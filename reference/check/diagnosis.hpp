#pragma once

#include "reference/check/comparison.hpp"

namespace scatkern::detail {

/// The known mistakes that would explain a failed comparison, in words, the simplest first.
std::vector<std::string> diagnose(const Submission& submission, const Comparison& comparison);

}  // namespace scatkern::detail
