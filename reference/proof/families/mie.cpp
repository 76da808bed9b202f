#include "reference/proof/spheres/sphere_model.hpp"

namespace scatkern::detail::proof {
namespace {

template <bool is_matrix>
ModelPointer mie_model(const Component& component) {
  const std::vector<Exact>& given = component.parameters;
  return sphere_model({[&] { return Ball(given[0]); }, given[1], given[2]}, is_matrix).model;
}

}  // namespace

FamilyProof mie_proof() { return {mie_model<false>, nullptr, mie_model<true>}; }

}  // namespace scatkern::detail::proof
