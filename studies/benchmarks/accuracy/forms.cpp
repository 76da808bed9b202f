#include "studies/benchmarks/accuracy/forms.hpp"

#include <fmt/ranges.h>

#include "reference/proof/rounding.hpp"
#include "studies/benchmarks/accuracy/ledger.hpp"
#include "studies/benchmarks/accuracy/specimen.hpp"

// The judge takes each form from its definition, with 25 more digits. For the two series the phase function
// is a sum of two Henyey-Greenstein functions, whose moments are g^l.
namespace scatkern::detail::accuracy {
namespace {

constexpr int extra_digits = 25;

using Numbers = std::vector<Mpfr>;

/// Lambda_l^m(x) for l < count, by the plain three-term recurrence.
Numbers legendre_functions(int m, const Mpfr& x, std::size_t count) {
  Numbers values(count, Mpfr(0));
  Mpfr value = 1;
  for (int k = 1; k <= m; ++k) value *= sqrt((1 - x * x) * ((2 * k) - 1) / (2 * k));
  Mpfr before = 0;
  for (int l = m; std::cmp_less(l, count); ++l) {
    values[static_cast<std::size_t>(l)] = value;
    const Mpfr next = (((2 * l) + 1) * x * value - sqrt(Mpfr((l * l) - (m * m))) * before) /
                      sqrt(Mpfr(((l + 1) * (l + 1)) - (m * m)));
    before = std::exchange(value, next);
  }
  return values;
}

struct Problem {
  KernelForm form;
  bool is_double_gauss;
  int node_count;
  std::size_t row;
  int m;
  Specimen specimen;
  std::array<Exact, 2> g = {};
  Quadrature<Mpfr> rule = {};  ///< as the library was given it

  [[nodiscard]] Mpfr chi(int l) const {
    return (3 * pow(round_to<Mpfr>(g[0]), l) + pow(round_to<Mpfr>(g[1]), l)) / 4;
  }
};

/// (1/w_i) times the integral of Lambda_l^m against the Lagrange polynomial of node i. On a double-Gauss
/// rule, and on any of two nodes, that polynomial is of the node's hemisphere, and 0 on the other.
Numbers node_means(const Problem& problem, std::size_t i, const Quadrature<Mpfr>& in_angle,
                   std::size_t count) {
  const Numbers& nodes = problem.rule.nodes;
  const bool by_hemisphere = problem.is_double_gauss || nodes.size() == 2;
  Numbers means(count, Mpfr(0));
  for (std::size_t q = 0; q < 2 * in_angle.nodes.size(); ++q) {
    const Mpfr angle = pi<Mpfr>() / 4 * (1 + in_angle.nodes[q / 2]);
    const Mpfr mu = (q % 2 == 0 ? 1 : -1) * cos(angle);
    if (by_hemisphere && mu * nodes[i] < 0) continue;
    Mpfr weight = pi<Mpfr>() / 4 * in_angle.weights[q / 2] * sin(angle) / problem.rule.weights[i];
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (k != i && (!by_hemisphere || nodes[k] * nodes[i] > 0)) {
        weight *= (mu - nodes[k]) / (nodes[i] - nodes[k]);
      }
    }
    const Numbers values = legendre_functions(problem.m, mu, count);
    for (std::size_t l = 0; l < count; ++l) means[l] += weight * values[l];
  }
  return means;
}

/// The sum of (l + 1/2) (chi_l - f) Lambda_l^m(x) Lambda_l^m(y), or of the means of those functions.
std::vector<RightValue> series_row(const Problem& problem) {
  const bool is_galerkin = problem.form == KernelForm::galerkin;
  const double rate = -log(round_to<double>(max<Exact>(abs(problem.g[0]), abs(problem.g[1]))));
  const int terms = is_galerkin ? static_cast<int>(2 + (std::numbers::ln10 * (digits<Mpfr>() - 15) / rate))
                                : problem.node_count;
  const auto count = static_cast<std::size_t>(terms);
  const Quadrature<Mpfr> in_angle =
      gauss_legendre<Mpfr>(is_galerkin ? (terms / 2) + digits<Mpfr>() + problem.node_count : 1);
  std::vector<Numbers> functions;
  for (std::size_t j = 0; j < problem.rule.nodes.size(); ++j) {
    functions.push_back(is_galerkin ? node_means(problem, j, in_angle, count)
                                    : legendre_functions(problem.m, problem.rule.nodes[j], count));
  }
  const Mpfr f = is_galerkin ? Mpfr(0) : problem.chi(terms);
  std::vector<RightValue> row(functions.size(), {0});
  for (std::size_t l = 0; l < count; ++l) {
    const Mpfr factor =
        (problem.chi(static_cast<int>(l)) - f) * ((2 * l) + 1) / 2 * functions[problem.row][l];
    for (std::size_t j = 0; j < row.size(); ++j) row[j].value += factor * functions[j][l];
  }
  return row;
}

/// The exact values, with (1 - the sum of w_j P_0(mu_i, mu_j)) / w_i added to the diagonal.
std::vector<RightValue> conservative_row(const Problem& problem) {
  const proof::ScopedBits wide(proof::bits_for_digits(digits<Mpfr>()) + 200);
  const auto& [nodes, weights] = problem.rule;
  std::vector<RightValue> row;
  RightValue lacking{1};
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    const auto balls = problem.specimen.enclose({{to_exact(nodes[problem.row])}, {to_exact(nodes[j])}},
                                                modes_with_zero({problem.m}));
    row.push_back({proof::midpoint(balls.back()), proof::midpoint(balls.back().radius())});
    lacking.value -= weights[j] * proof::midpoint(balls[0]);
    lacking.doubt += weights[j] * proof::midpoint(balls[0].radius());
  }
  row[problem.row].value += lacking.value / weights[problem.row];
  row[problem.row].doubt += lacking.doubt / weights[problem.row];
  return row;
}

Problem draw_problem(Dice& dice) {
  const KernelForm form = std::array{KernelForm::conservative, KernelForm::delta_m, KernelForm::galerkin}.at(
      static_cast<std::size_t>(dice.below(3)));
  const bool is_double_gauss = dice.one_in(2);
  const int count = 2 * (1 + dice.below(form == KernelForm::delta_m ? 32 : 4));
  const auto row = static_cast<std::size_t>(dice.below(count));
  const int m = dice.one_in(2) ? 0 : dice.below(count + 2);
  if (form == KernelForm::conservative) {
    return {form, is_double_gauss, count, row, m, draw_finite_family(dice)};
  }
  // The judge of Galerkin's form sums the whole series, so its peak stays mild.
  const double least_gap = form == KernelForm::delta_m ? -10 : -0.7;
  std::array<Exact, 2> g;
  for (Exact& own : g) {
    own = 1 - require_exact(short_text(dice.decades(least_gap, -0.05)), "1 - g");
    if (dice.one_in(4)) own = -own;
  }
  const std::string text = fmt::format("0.75*hg({}) + 0.25*hg({})", exact_text(g[0]), exact_text(g[1]));
  return {form, is_double_gauss, count, row, m, {"family", text, Spec(text), {}, {}}, g};
}

}  // namespace

void try_form(Dice& dice, const Precision& precision, SweepResult& result) {
  Problem problem = draw_problem(dice);
  Options options{.threads = 1};
  if (dice.one_in(2)) options.tolerance = Tolerance::digits(dice.between(2, precision.digits - 4));
  const auto count = static_cast<std::size_t>(problem.node_count);
  Numbers values;
  Numbers errors;
  Numbers limits;
  const Status status = dispatch(precision, [&]<class Real>() {
    const Quadrature<Real> rule = problem.is_double_gauss ? double_gauss<Real>(problem.node_count)
                                                          : gauss_legendre<Real>(problem.node_count);
    std::vector<Real> plane(count * count);
    std::vector<Real> error_plane = plane;
    const auto report = fill_solver_matrices(Phase<Real>(*problem.specimen.spec), rule, problem.form,
                                             {problem.m}, {plane.data()}, options, {error_plane.data()});
    const std::vector<Real> own_limits = {epsilon<Real>(), tiny<Real>()};
    const ScopedDigits scope(precision.digits + extra_digits);
    const auto widen = [](const std::vector<Real>& from, Numbers& to) {
      for (const Real& number : from) to.push_back(convert<Mpfr>(number));
    };
    widen(rule.nodes, problem.rule.nodes);
    widen(rule.weights, problem.rule.weights);
    widen(plane, values);
    widen(error_plane, errors);
    widen(own_limits, limits);
    return report.status;
  });
  const ScopedDigits scope(precision.digits + extra_digits);
  const std::vector<RightValue> row =
      is_series(problem.form) ? series_row(problem) : conservative_row(problem);
  for (std::size_t j = 0; j < count; ++j) {
    const std::size_t at = (problem.row * count) + j;
    const std::string inputs =
        fmt::format("--phase '{}' --grid {}gauss:{} --m {} (entry {}, {})", problem.specimen.text,
                    problem.is_double_gauss ? "double-" : "", count, problem.m, problem.row, j);
    // The status is that of the whole matrix, and a corrected diagonal is not held to it.
    record({std::string(name(problem.form)),
            "form",
            inputs,
            options,
            values[at],
            errors[at],
            status,
            row[j],
            {}},
           limits[0], limits[1], result);
  }
}

}  // namespace scatkern::detail::accuracy
