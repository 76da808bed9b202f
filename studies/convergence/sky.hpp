#pragma once

#include "scatkern/slab.hpp"
#include "studies/report/figure.hpp"

namespace scatkern::detail {

/// The radiance that leaves a slab in each direction, settled to `tolerance`, and the error of the solution
/// with the options `fixed`.
Figure sky_figure(Slab<double> slab, const SlabOptions& fixed, double tolerance, const Progress& progress);

}  // namespace scatkern::detail
