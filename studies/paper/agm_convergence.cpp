#include <fmt/format.h>

#include <random>

#include "entry/numbers.hpp"
#include "reference/proof/ball.hpp"
#include "studies/paper/sections.hpp"

// The appendix: the AGM, the derivative of K_0, and the two integrals.
namespace scatkern::detail::paper {
namespace {

using Complex = std::complex<double>;

/// K_0 and E_0 of a complex parameter, by Arb.
std::array<Complex, 2> complex_elliptic(Complex m) {
  const proof::ScopedBits scope(80);
  proof::ComplexBall parameter;
  acb_set_d_d(parameter.get(), m.real(), m.imag());
  const auto plain = [](const proof::ComplexBall& z) {
    return Complex(z.real().approximate(), z.imaginary().approximate());
  };
  return {plain(proof::apply<proof::ComplexBall>(acb_elliptic_k, parameter)),
          plain(proof::apply<proof::ComplexBall>(acb_elliptic_e, parameter))};
}

/// The larger relative difference of the two integrals from their closed forms.
double integral_mismatch(Complex alpha, Complex beta) {
  const auto rule = gauss_rule<double>(400);
  std::array<Complex, 2> integrals;
  for (std::size_t k = 0; k < rule->nodes.size(); ++k) {
    const Complex root = std::sqrt(alpha - (beta * cos(std::numbers::pi * (1 + rule->nodes[k]) / 2)));
    integrals[0] += std::numbers::pi / 2 * rule->weights[k] / root;
    integrals[1] += std::numbers::pi / 2 * rule->weights[k] * root;
  }
  const auto [k, e] = complex_elliptic(2.0 * beta / (alpha + beta));
  const Complex root = std::sqrt(alpha + beta);
  return max(abs((integrals[0] * root / (2.0 * k)) - 1.0), abs((integrals[1] / (2.0 * root * e)) - 1.0));
}

struct IntegralTrials {
  std::array<int, 2> tried =
      {};  ///< where alpha - beta cos s stays off the negative axis, and where it crosses
  std::array<int, 2> right = {};
};

IntegralTrials try_complex_integrals() {
  std::mt19937 random(1);  // NOLINT(*-random-generator-seed,cert-msc51-cpp): the report must repeat
  const auto draw = [&] { return (static_cast<double>(random()) / 0x1p31) - 1; };
  IntegralTrials trials;
  while (trials.tried[0] + trials.tried[1] < 200) {
    const Complex alpha{draw(), draw()};
    const Complex beta{draw(), draw()};
    const Complex m = 2.0 * beta / (alpha + beta);
    // The paper asks for Re m < 1. The margins keep the quadrature accurate.
    if (m.real() > 0.9 || abs(m) > 10) continue;
    const bool crosses =
        abs(alpha.imag()) < abs(beta.imag()) && alpha.real() - (beta.real() * alpha.imag() / beta.imag()) < 0;
    ++trials.tried[crosses ? 1 : 0];
    trials.right[crosses ? 1 : 0] += static_cast<int>(integral_mismatch(alpha, beta) < 1e-10);
  }
  return trials;
}

/// Of 2m K' = E/(1-m) - K at m = 0.7, by a central difference.
double derivative_mismatch() {
  const ScopedDigits scope(60);
  const Mpfr m = Mpfr(7) / 10;
  const Mpfr step = 1e-20;
  const auto at = [](const Mpfr& parameter) { return complete_elliptic<Mpfr>(parameter, 1 - parameter); };
  return to_double(abs(m * (at(m + step).k - at(m - step).k) / step / (at(m).e / (1 - m) - at(m).k) - 1));
}

}  // namespace

Section agm_convergence(const Context& context) {
  const Precision precision = context.three_precisions().back();
  Plot plot{"", {"step n"}, {"c_n", true}};
  double least_order = infinity;
  for (const int closeness : {1, 4, 16}) {
    const ScopedDigits scope(max(50, precision.digits));
    const Mpfr complement = pow(Mpfr(10), -closeness);
    const std::vector<Mpfr> gaps = complete_elliptic<Mpfr>(1 - complement, complement).gaps;
    Curve& curve = plot.curves.emplace_back(Curve{fmt::format("m = 1 \u2212 10^{{\u2212{}}}", closeness),
                                                  colours::nth(plot.curves.size()), Stroke::line_and_dots});
    for (std::size_t n = 0; n < gaps.size(); ++n) curve.add(static_cast<double>(n + 1), to_double(gaps[n]));
    const auto fall = [&](std::size_t back) {
      return log_abs(gaps[gaps.size() - back] / gaps[gaps.size() - back - 1]);
    };
    least_order = min(least_order, fall(1) / fall(2));
  }
  const IntegralTrials trials = try_complex_integrals();
  const double derivative = derivative_mismatch();
  const bool basics = derivative < 1e-30 && least_order > 1.95 && trials.right[0] == trials.tried[0];
  const Claim claim{
      6,
      "The derivative of $K_0$; the two integrals of the appendix, for complex $alpha$ and $beta$ with $Re m "
      "< 1$; the AGM converges quadratically.",
      fmt::format(
          "The derivative holds to {:.0e}, and the AGM's order is {:.3f}. Of random complex pairs, the "
          "integrals hold for {} of {} where $alpha - beta cos s$ stays off the negative axis, which is all "
          "that the paper uses, and for {} of {} where it crosses the principal root's cut.",
          derivative, least_order, trials.right[0], trials.tried[0], trials.right[1], trials.tried[1]),
      "Holds if the derivative agrees to 1e-30, the order exceeds 1.95 and every pair agrees "
      "to 1e-10; in part if only pairs that cross the cut fail.",
      judge(basics && trials.right[1] == trials.tried[1], basics)};
  return {{{"agm",
            "The half-differences $c_n$ of the AGM, until the next would be lost in rounding. Once they are "
            "small, each step doubles the digits.",
            {plot}}},
          {claim}};
}

}  // namespace scatkern::detail::paper
