#pragma once

#include "reference/check/causes/cause.hpp"
#include "reference/check/comparison.hpp"

namespace scatkern::detail::check {

/// The simplest known mistake that explains the finite values that fail, if any does.
Cause diagnose(const Submission& submission, const Comparison& comparison);

/// The least tolerance of one digit with which the finite values pass.
std::string sufficient_tolerance(const Comparison& comparison);

/// Where on the grid and in which modes they lie, as a sentence.
std::string error_location(const Comparison& comparison);

}  // namespace scatkern::detail::check
