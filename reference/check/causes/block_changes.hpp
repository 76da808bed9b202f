#pragma once

#include "reference/check/causes/evidence.hpp"

namespace scatkern::detail::check {

/// A candidate in our convention for the Stokes parameters, and then in the few other conventions that fit
/// the shape of the given blocks best. Those are other signs of Q, U and V, transposed blocks, and so on.
std::vector<Model> models_of(const Candidate& candidate, const Sample& sample);

}  // namespace scatkern::detail::check
