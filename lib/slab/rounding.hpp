#pragma once

#include "slab/kernels/media.hpp"

namespace scatkern::detail::slab {

/// An estimate of what rounding and the kernel's error do to each value, given the sum of the sizes of its
/// terms.
template <class Real>
std::vector<Real> rounding_errors(const Stack<Real>& stack, const Media<Real>& media, int streams,
                                  const std::vector<Real>& sizes);

}  // namespace scatkern::detail::slab
