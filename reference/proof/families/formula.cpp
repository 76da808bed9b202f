#include "reference/proof/families/common/integrated_model.hpp"

// A user's formula, evaluated on balls.
namespace scatkern::detail::proof {
namespace {

ModelPointer formula_model(const Component& component) {
  const auto make_stretches = [&] {
    const auto formula = std::make_shared<const BallFormula>(*component.formula);
    return std::vector<Stretch>{
        {0, 2, [formula](const BallCosine& cosine, bool analytic) { return formula->at(cosine, analytic); },
         [formula](const BallCosine& cosine) { return formula->is_constant_on(cosine); }}};
  };
  return integrated_model(make_stretches, polynomial_degree(*component.formula));
}

}  // namespace

FamilyProof formula_proof() { return {formula_model}; }

}  // namespace scatkern::detail::proof
