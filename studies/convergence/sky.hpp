#pragma once

#include "scatkern/slab.hpp"
#include "studies/report/figure.hpp"

namespace scatkern::detail {

/// The same slab, seen from directions that cover both hemispheres.
Slab<double> whole_sky(Slab<double> slab);

/// Maps of the radiances of such a slab, and of the errors of one solution with fixed streams.
Figure sky_figure(const Slab<double>& sky, const SlabResult<double>& truth, const SlabResult<double>& found);

}  // namespace scatkern::detail
