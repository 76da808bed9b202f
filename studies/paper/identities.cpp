#include <fmt/format.h>

#include "entry/numbers.hpp"
#include "scatkern/kernel.hpp"
#include "studies/paper/printed_forms.hpp"
#include "studies/paper/sections.hpp"

// The claims that are identities between formulas.
namespace scatkern::detail::paper {
namespace {

template <class Real>
class Identities {
 public:
  [[nodiscard]] std::vector<Claim> claims() const {
    return {constants(), density(), three_forms(), generating_function(), agm_formula()};
  }

 private:
  /// The printed forms cancel by a factor of (1-g)^-2 = 400.
  static constexpr double close_ulps = 8192;

  static Real decimal(int numerator, int denominator) {
    return round_to<Real>(Exact(numerator, denominator));
  }
  static double ulps(const Real& value, const Real& expected) {
    return to_double(abs(value / expected - 1) / epsilon<Real>());
  }
  static bool is_close(const Real& value, const Real& expected) {
    return ulps(value, expected) <= close_ulps;
  }
  static std::string shown(const Real& value) {
    return significant_text(convert<Mpfr>(value), min(digits<Real>() - 3, 40));
  }

  [[nodiscard]] Claim constants() const {
    const Real integral = 2 * pi<Real>() * kernel(phase_, x_, y_, 0, {.method = Method::trapezoid}).value;
    const Real ratio = integral / pi<Real>() / kernel(phase_, x_, y_, 0, {.method = Method::legendre}).value;
    return {
        1, "$c_0 = 1/pi$, and $c_m = 1/(2 pi)$ for $m > 0$.",
        fmt::format("With $c_0 = 1/pi$ the integral is {:.10g} times the paper's own series for $P_0$. The "
                    "two constants are swapped; the series and the closed form need $c_0 = 1/(2 pi)$.",
                    to_double(ratio)),
        "Holds if the ratio is 1, and is a misprint if it is 2, to $8192 epsilon$.",
        judge(is_close(ratio, 1), is_close(ratio, 2), Verdict::misprint)};
  }

  [[nodiscard]] Claim density() const {
    const Phase<Real> gentle("hg(0.5)");
    const Quadrature<Real> rule = gauss_legendre<Real>(3 * digits<Real>());
    Real total = 0;
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      total += 2 * pi<Real>() * rule.weights[k] * gentle(rule.nodes[k]) / (4 * pi<Real>());
    }
    return {2, "$p/(4 pi)$ is a probability density on the sphere.",
            fmt::format("For hg(0.5), whose integral over $t$ is 1, it integrates to {:.10g}. The density is "
                        "$p/(2 pi)$; nothing else depends on it.",
                        to_double(total)),
            "Holds if the integral is 1, and is a misprint if it is 1/2, to $8192 epsilon$.",
            judge(is_close(total, 1), is_close(2 * total, 1), Verdict::misprint)};
  }

  [[nodiscard]] Claim three_forms() const {
    const Real closed = kernel(phase_, y_, y_).value;
    double worst = ulps(printed_kernel(y_, y_, g_), closed);
    for (const Method method : {Method::legendre, Method::trapezoid}) {
      worst = max(worst, ulps(kernel(phase_, y_, y_, 0, {.method = method}).value, closed));
    }
    return {
        3, "$H$ is given alike by the integral, the Legendre series and the elliptic form.",
        fmt::format(
            "$H(0.4, 0.4; 0.95) = {}$. The three agree with the stable closed form within ${:.0f} epsilon$.",
            shown(closed), ceil(worst)),
        "Holds if all agree to $8192 epsilon$.", judge(worst <= close_ulps)};
  }

  [[nodiscard]] Claim generating_function() const {
    const int count = static_cast<int>((5 - log_epsilon<Real>()) / 0.05);
    const LegendreRecurrence<Real> recurrence(0, count);
    std::vector<Real> first;
    recurrence.run(1 - x_,
                   [&](int /*l*/, const Real& value, const Real& /*difference*/) { first.push_back(value); });
    Real series = 0;
    recurrence.run(1 - y_, [&](int l, const Real& value, const Real& /*difference*/) {
      series += pow(g_, l) * first[static_cast<std::size_t>(l)] * value;
    });
    const double worst = max(ulps(printed_h0(x_, y_, g_), series), ulps(prudnikov_h0(x_, y_, g_), series));
    return {4, "$H_0$ is given alike by its series, by $K_0$, and by Prudnikov's formula.",
            fmt::format(
                "$H_0(0.3, 0.4; 0.95) = {}$. Both formulas agree with the series within ${:.0f} epsilon$.",
                shown(series), ceil(worst)),
            "Holds if all agree to $8192 epsilon$.", judge(worst <= close_ulps)};
  }

  [[nodiscard]] Claim agm_formula() const {
    // The defining integral at m = 1/2, by the midpoint rule.
    const int n = 2 * digits<Real>();
    Real defined = 0;
    for (int k = 0; k < n; ++k) {
      defined += pi<Real>() / (2 * n) / sqrt(1 - pow(sin(pi<Real>() * ((2 * k) + 1) / (4 * n)), 2) / 2);
    }
    const Real mean = pi<Real>() / (2 * complete_elliptic<Real>(0.5, 0.5).k);
    const Real printed = 2 / (pi<Real>() * mean);
    return {5, "$K_0 = 2/(pi M)$ for the arithmetic-geometric mean $M$, and $E_0$ has the same factor.",
            fmt::format("At $m = 1/2$ this is {:.10g} of the defining integral, which is $4/pi^2$; $pi/(2M)$ "
                        "is right. The words modulus and parameter are swapped too: $K_0$ takes $m = k^2$.",
                        to_double(printed / defined)),
            "Holds if the ratio is 1, and is a misprint if $pi/(2M)$ gives the integral, to $8192 epsilon$.",
            judge(is_close(printed, defined), is_close(pi<Real>() / (2 * mean), defined), Verdict::misprint)};
  }

  Phase<Real> phase_{"hg(0.95)"};
  Real g_ = decimal(95, 100);
  Real x_ = decimal(3, 10);
  Real y_ = decimal(4, 10);
};

}  // namespace

Section identities(const Context& context) {
  const ScopedDigits scope(60);
  return {{}, dispatch(context.precision, []<class Real>() { return Identities<Real>().claims(); })};
}

}  // namespace scatkern::detail::paper
