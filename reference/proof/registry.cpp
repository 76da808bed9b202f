#include "reference/proof/registry.hpp"

#include <map>

#include "numeric/fail.hpp"
#include "phase/polarised/matrix_term.hpp"
#include "phase/registry.hpp"
#include "proof_list.hpp"
#include "reference/proof/spheres/size_rule.hpp"

namespace scatkern::detail::proof {

#define SCATKERN_DECLARE(name) FamilyProof name##_proof();
SCATKERN_EACH_PROOF(SCATKERN_DECLARE)
#undef SCATKERN_DECLARE

namespace {

const FamilyProof* find_proof(const std::string& family) {
#define SCATKERN_LIST(name) {#name, name##_proof()},
  static const std::map<std::string, FamilyProof> proofs = {SCATKERN_EACH_PROOF(SCATKERN_LIST)};
#undef SCATKERN_LIST
  static const FamilyProof of_sizes = size_rule_proof();
  if (std::ranges::any_of(all_families(),
                          [&](const Family& own) { return own.name == family && own.size_law != nullptr; })) {
    return &of_sizes;
  }
  const auto found = proofs.find(family);
  return found == proofs.end() ? nullptr : &found->second;
}

}  // namespace

const FamilyProof& require_proof(const std::string& family) {
  const FamilyProof* const proof = find_proof(family);
  if (proof == nullptr) {
    fail("the family {} has no proof; write it as a formula(...), or use eval, whose error is an estimate",
         quote(family));
  }
  return *proof;
}

bool has_proof(const Component& component) { return find_proof(general_form(component).family) != nullptr; }

ModelPointer make_model(const Component& component) {
  const Component general = general_form(component);
  return require_proof(general.family).make_model(general);
}

ModelPointer make_matrix_model(const Component& component) {
  require_matrix(component);
  return require_proof(component.family).make_matrix_model(component);
}

std::vector<std::string> caveats(const Spec& spec, bool is_polarised) {
  std::vector<std::string> said;
  for (const Component& component : Access::description(spec).components) {
    // By the family as typed: rayleigh is proven as its moments, and they are all of it.
    const FamilyProof* const proof = find_proof(component.family);
    if (proof == nullptr || proof->caveat == nullptr) continue;
    said.push_back(proof->caveat(component));
    if (is_polarised && find_family(component.family).size_law == nullptr) {
      said.back() += component.table ? ", times such cubics through the other elements over p"
                                     : ", with the other coefficients to the same degree";
    }
  }
  return said;
}

}  // namespace scatkern::detail::proof
