#pragma once

#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {

/// The plain Legendre series of White's elements, to the digits in force.
MatrixSeries<Mpfr> white_plain_series(const Exact& g, const Exact& polarisation, int count);

/// The log of a bound on what its terms from l = n on add to an entry.
double white_log_tail(double g, int n);

/// White's matrix: a1 = a2 = hg(g), a3 = a4 = 2t a1 / (1 + t^2), b1 = -p a1 (1 - t^2) / (1 + t^2), and b2 =
/// 0.
template <class Real>
class WhiteMatrix final : public MatrixTerm<Real> {
 public:
  WhiteMatrix(const Component& component, TermPointer<Real> first)
      : first_(std::move(first)),
        parameters_(component.parameters),
        polarisation_(round_to<Real>(parameters_[1])) {}

  void evaluate(const Cosine<Real>& cosine, MatrixSample<Real>& out) const override {
    Sample<Real> a1;
    first_->evaluate(cosine, a1);
    const Real share = a1.value / (1 + cosine.t * cosine.t);
    const Real a3 = 2 * cosine.t * share;
    out.elements = {a1.value, a1.value, a3, a3, -polarisation_ * cosine.below * cosine.above * share,
                    Real(0)};
    out.error = a1.error + ratio_ulps * a1.value;
  }

  [[nodiscard]] MatrixSeries<Mpfr> plain_series(int count) const override {
    return white_plain_series(parameters_[0], parameters_[1], count);
  }

  [[nodiscard]] double log_tail(int n) const override {
    return white_log_tail(round_to<double>(abs(parameters_[0])), n);
  }

  [[nodiscard]] std::vector<Singularity> own_singularities() const override {
    return {Singularity::at(0, 1)};
  }

 private:
  TermPointer<Real> first_;
  std::vector<Exact> parameters_;
  Real polarisation_;
};

}  // namespace scatkern::detail
