#pragma once

#include "kernel/request.hpp"
#include "phase/mixture.hpp"
#include "scatkern/fill.hpp"

namespace scatkern::detail {

/// Refuses any but 1, 3 and 4.
int checked_stokes(int stokes);

/// As fill_planes(), with blocks of `stokes` by `stokes`.
template <class Real>
MatrixReport<Real> fill_block_planes(const Mixture<Real>& mixture, const std::vector<Real>& x,
                                     const std::vector<Real>& y, const Request& request, int stokes,
                                     const std::vector<Real*>& planes, const std::vector<Real*>& error_planes,
                                     const Options& options);

}  // namespace scatkern::detail
