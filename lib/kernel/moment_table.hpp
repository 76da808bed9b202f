#pragma once

#include "scatkern/polarised.hpp"

namespace scatkern::detail {

/// The columns of a table of moments: chi and beta = (2l+1) chi, or with a layout those of
/// polarised_moments(). Its error is that of chi, and 2l+1 times that covers the other columns.
template <class Real>
PolarisedMoments<Real> moment_table(const Phase<Real>& phase, int count,
                                    const std::optional<std::string>& layout);

}  // namespace scatkern::detail
