#pragma once

#include <functional>

#include "phase/formula/chart.hpp"
#include "reference/proof/ball_functions.hpp"

namespace scatkern::detail::proof {

struct BallCosine {
  ComplexBall below;  ///< 1 - t
  ComplexBall above;  ///< 1 + t
  /// sqrt(below/2) and sqrt(above/2), where they are known as analytic functions that pass through 0.
  std::array<std::optional<ComplexBall>, 2> half_chords = {};
  const Exact* fraction = nullptr;  ///< t itself, at a single point where it is one

  [[nodiscard]] bool is_backward() const { return arf_cmp_si(arb_midref(acb_realref(below.get())), 1) >= 0; }
};

/// constant + slope * t, from the nearer end.
class BallAffine {
 public:
  BallAffine(const Exact& constant, const Exact& slope)
      : line_{constant, slope},
        slope_(Ball(slope)),
        at_forward_(Ball(constant + slope)),
        at_backward_(Ball(constant - slope)) {}

  [[nodiscard]] ComplexBall at(const BallCosine& cosine) const {
    if (cosine.fraction != nullptr) return Ball(Exact(line_[0] + line_[1] * *cosine.fraction));
    return cosine.is_backward() ? at_backward_ + slope_ * cosine.above : at_forward_ - slope_ * cosine.below;
  }

 private:
  std::array<Exact, 2> line_;
  ComplexBall slope_, at_forward_, at_backward_;
};

/// The nodes of a formula or of a chart. One that feeds a `deflate` is a series, and any other a single ball.
class BallProgram {
 public:
  explicit BallProgram(const Formula& formula);
  [[nodiscard]] const std::vector<FormulaNode>& nodes() const { return nodes_; }
  /// `leaf` gives the leaves that are not constant.
  [[nodiscard]] std::vector<BallSeries> run(const std::function<ComplexBall(std::size_t)>& leaf,
                                            bool analytic) const;

 private:
  std::vector<FormulaNode> nodes_;
  std::vector<std::size_t> lengths_;
  std::vector<BallSeries> constants_;
};

/// A formula on complex balls, in a chart where it is 0/0. With `analytic`, each function reports its own
/// branch cuts.
class BallFormula {
 public:
  explicit BallFormula(const Formula& formula);
  [[nodiscard]] ComplexBall at(const BallCosine& cosine, bool analytic) const;
  /// Whether its switches leave nothing that changes over these real cosines.
  [[nodiscard]] bool is_constant_on(const BallCosine& cosine) const;

 private:
  [[nodiscard]] std::vector<BallSeries> nodes_at(const BallCosine& cosine, bool analytic) const;

  BallProgram program_;
  std::vector<BallAffine> affine_;
  std::vector<Chart> charts_;
  std::vector<BallProgram> chart_programs_;
};

}  // namespace scatkern::detail::proof
