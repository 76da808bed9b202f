#pragma once

#include "slab/kernels/media.hpp"

namespace scatkern::detail::slab {

/// An atmosphere has many thin layers, and often few streams. One small matrix leaves most of a processor's
/// vectors empty, so such layers are doubled several at a time. This solves those that suit, and leaves the
/// others null.
void solve_thin_layers(const Stack<double>& stack, const Media<double>& media, int m,
                       const SeriesMode<double>& tables, const std::vector<Place<double>>& places,
                       std::vector<std::unique_ptr<SolvedLayer<double>>>& layers);

}  // namespace scatkern::detail::slab
