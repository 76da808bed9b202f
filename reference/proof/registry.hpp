#pragma once

#include "reference/proof/model.hpp"

/// From a component of a spec to the proof of its family.
namespace scatkern::detail::proof {

/// Refuses a family that has no file of its own among the proofs.
const FamilyProof& require_proof(const std::string& family);

/// Whether its family has a proof, or is a special case of one that has.
bool has_proof(const Component& component);

/// At the working precision.
ModelPointer make_model(const Component& component);
ModelPointer make_matrix_model(const Component& component);

/// What is certified, where that is not the phase function as it is usually meant.
std::vector<std::string> caveats(const Spec& spec, bool is_polarised = false);

}  // namespace scatkern::detail::proof
