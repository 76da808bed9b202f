#pragma once

#include "reference/proof/model.hpp"

/// For a distribution, the proof is about a finite rule in the size, and never about the integral.
namespace scatkern::detail::proof {

/// Each distribution gets both ends and a fixed rule, unless it has them. Refuses one that would take too
/// long.
Spec with_size_rules(const Spec& spec);

/// Of every family of distributions.
FamilyProof size_rule_proof();

}  // namespace scatkern::detail::proof
