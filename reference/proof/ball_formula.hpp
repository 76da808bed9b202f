#pragma once

#include "phase/formula.hpp"
#include "reference/proof/ball.hpp"

namespace scatkern::detail::proof {

struct BallCosine {
  ComplexBall below;  ///< 1 - t
  ComplexBall above;  ///< 1 + t
};

/// constant + slope * t, from the nearer end.
class BallAffine {
 public:
  BallAffine(const Exact& constant, const Exact& slope)
      : slope_(Ball(slope)), at_forward_(Ball(constant + slope)), at_backward_(Ball(constant - slope)) {}

  [[nodiscard]] ComplexBall at(const BallCosine& cosine) const {
    const bool forward = arf_cmp_si(arb_midref(acb_realref(cosine.below.get())), 1) < 0;
    return forward ? at_forward_ - slope_ * cosine.below : at_backward_ + slope_ * cosine.above;
  }

 private:
  ComplexBall slope_, at_forward_, at_backward_;
};

/// A formula on complex balls. With `analytic`, each function reports its own branch cuts.
class BallFormula {
 public:
  explicit BallFormula(const Formula& formula);
  [[nodiscard]] ComplexBall at(const BallCosine& cosine, bool analytic) const;

 private:
  std::vector<FormulaNode> nodes_;
  std::vector<BallAffine> affine_;
};

}  // namespace scatkern::detail::proof
