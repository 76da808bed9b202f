#include "reference/proof/polarised/matrix_models.hpp"

// Its p is proven as hg(g). With h = a1 / (1 + t^2), the reduced elements of its matrix are a1, 2t h, h, h,
// -p h and 0.
namespace scatkern::detail::proof {
namespace {

ModelPointer white_matrix_model(const Component& component) {
  const ScopedBits guard(precision() + (4 * guard_bits));
  const Exact& g = component.parameters[0];
  const auto element = [base = BallAffine(1 + g * g, -2 * g), t_of = BallAffine(0, 1),
                        factor = Ball((1 - g * g) / 2), p = Ball(component.parameters[1])](
                           Reduced which, const BallCosine& cosine, bool analytic) {
    if (which == Reduced::b2 || (which == Reduced::b1 && p.is_zero())) return ComplexBall(0);
    ComplexBall a1 = factor * power(base.at(cosine), Ball(Exact(-3, 2)), analytic);
    if (which == Reduced::a1) return a1;
    const ComplexBall t = t_of.at(cosine);
    return a1 / (1 + t * t) *
           (which == Reduced::a4 ? 2 * t : ComplexBall(which == Reduced::b1 ? -p : Ball(1)));
  };
  return integrated_matrix_model({{0, 2, element}}, 1);
}

}  // namespace

FamilyProof white_proof() { return {.make_model = nullptr, .make_matrix_model = white_matrix_model}; }

}  // namespace scatkern::detail::proof
