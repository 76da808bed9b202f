#pragma once

#include <vector>

namespace scatkern::detail {

/// A direction of a solver: a node of its rule, or one without weight, such as the sun's or a viewer's.
template <class Real>
struct Stream {
  Real cosine;
  bool is_node;
};

template <class Real>
using Streams = std::vector<Stream<Real>>;

template <class Real>
Streams<Real> streams_of(const std::vector<Real>& cosines, bool are_nodes) {
  Streams<Real> streams;
  streams.reserve(cosines.size());
  for (const Real& cosine : cosines) streams.push_back({cosine, are_nodes});
  return streams;
}

template <class Real>
std::vector<Real> cosines_in(const Streams<Real>& streams) {
  std::vector<Real> cosines;
  cosines.reserve(streams.size());
  for (const Stream<Real>& stream : streams) cosines.push_back(stream.cosine);
  return cosines;
}

}  // namespace scatkern::detail
