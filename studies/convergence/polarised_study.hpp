#pragma once

#include "scatkern/study.hpp"

namespace scatkern::detail {

/// study::convergence() for 3 or 4 Stokes parameters.
study::Outcome polarised_convergence(const study::Subject& subject, const std::string& folder,
                                     study::Settings settings);

}  // namespace scatkern::detail
