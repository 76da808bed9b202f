#include "scatkern/polarised.hpp"

#include "kernel/vector/kernels.hpp"
#include "numeric/wigner.hpp"
#include "phase/polarised/conversion.hpp"
#include "scatkern/reference.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

/// Whether two blocks are within the sum of their errors.
template <class Real, class Other>
bool blocks_agree(const PolarisedResult<Real>& a, const PolarisedResult<Other>& b) {
  for (std::size_t k = 0; k < block_size; ++k) {
    const Other gap = abs(convert<Other>(a.value[k / 4][k % 4]) - b.value[k / 4][k % 4]);
    if (!(gap <= convert<Other>(a.error[k / 4][k % 4]) + b.error[k / 4][k % 4])) return false;
  }
  return true;
}

/// Holds a whole matrix, with its errors, to the values at its points.
template <class Real>
void check_matrix_by_points(const std::string& spec, const std::vector<Real>& x, const std::vector<Real>& y,
                            int m, int stokes) {
  CAPTURE(spec, m, stokes);
  const Phase<Real> phase(spec);
  const std::vector<std::size_t> entries = corner_entries(stokes);
  std::vector<Real> values(x.size() * y.size() * entries.size());
  std::vector<Real> errors = values;
  CHECK(fill_polarised_matrices(phase, x, y, {m}, stokes, {values.data()}, {}, {errors.data()}).converged());
  std::size_t wrong = 0;
  for (std::size_t at = 0; at < values.size(); at += entries.size() * (x.size() > 20 ? 37 : 1)) {
    const std::size_t point = at / entries.size();
    const PolarisedResult<Real> own =
        polarised_modes(phase, x[point / y.size()], y[point % y.size()], {m})[0];
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const Real gap = abs(values[at + k] - own.value[entries[k] / 4][entries[k] % 4]);
      wrong += static_cast<std::size_t>(!(gap <= errors[at + k] + own.error[entries[k] / 4][entries[k] % 4]));
    }
  }
  CHECK(wrong == 0);
}

}  // namespace

TEST_CASE("Wigner's d is within its error model, and orthonormal in m", "[polarised]") {
  Seeded random(5);
  const ScopedDigits scope(40);
  for (int trial = 0; trial < 12; ++trial) {
    const int m = static_cast<int>(random.below(trial % 2 == 0 ? 4 : 200));
    const int n = (2 * (trial % 3)) - 2;
    const double w = pow(10.0, random.between(-6, 0));
    constexpr int count = 3000;
    std::vector<Mpfr> exact(count);
    WignerRecurrence<Mpfr>(m, n, count).run(w, [&](std::size_t l, const Mpfr& d, const Mpfr& /*step*/) {
      exact[l] = d;
    });
    double worst = 0;
    WignerRecurrence<long double>(m, n, count).run(w, [&](std::size_t l, long double d, long double step) {
      const long double envelope =
          min(1.0L, abs(d) + (abs(step) / (sqrt(w * (2 - w)) + (1 / static_cast<double>(l + 1)))));
      const Mpfr allowed = envelope * epsilon<long double>() * wigner_term_ulps(static_cast<int>(l), m) / 2;
      worst = max(worst, to_double(abs(d - exact[l]) / allowed));
    });
    CHECK(worst < 1);
  }
  // The sum of d^l_mn squared over m = -l..l is 1, and d^l_(-m,n) is +-d^l_(m,-n).
  constexpr int degree = 150;
  long double sum = 0;
  for (int m = -degree; m <= degree; ++m) {
    WignerRecurrence<long double>(abs(m), m < 0 ? -2 : 2, degree + 1)
        .run(0.3L,
             [&](std::size_t l, long double d, long double /*step*/) { sum += l == degree ? d * d : 0; });
  }
  CHECK(abs(sum - 1) < 1e-16);
}

TEST_CASE("Plain series and coefficients convert both ways, and are well conditioned", "[polarised]") {
  const ScopedDigits scope(30);
  constexpr std::size_t count = 40;
  Seeded random(6);
  MatrixSeries<Mpfr> coefficients;
  for (std::size_t at = 0; at < 6 * count; ++at) {
    const bool is_absent = at / 6 < 2 && at % 6 != element::a1 && at % 6 != element::a4;
    coefficients[at % 6].emplace_back(is_absent ? 0 : random.cosine());
  }
  const MatrixSeries<Mpfr> again = coefficients_from_plain(plain_from_coefficients(coefficients));
  for (std::size_t at = 0; at < 6 * count; ++at) {
    CHECK(abs(again[at % 6][at / 6] - coefficients[at % 6][at / 6]) < 1e-25);
  }
  // The Legendre coefficients of d^l_22 are the plain series of a2 = a3 for alpha2 = alpha3 = 1.
  for (const std::size_t l : {2U, 3U, 10U, 400U}) {
    MatrixSeries<Mpfr> unit;
    unit.fill(std::vector<Mpfr>(l + 1, Mpfr(0)));
    unit[element::a2][l] = unit[element::a3][l] = 1;
    const MatrixSeries<Mpfr> plain = plain_from_coefficients(unit);
    Mpfr sizes = 0;
    for (const Mpfr& term : plain[element::a2]) sizes += abs(term);
    CHECK(2 * sizes < plain_conversion_factor);
  }
}

TEST_CASE("Each polarised method covers its distance from the series in quad", "[polarised]") {
  Seeded random(7);
  for (const char* spec :
       {"rayleigh(0.1)", "mie(4,1.5,0.01)", "white(-0.6,0.8)", "0.4*white(0.5,1) + 0.6*mie(1e-3,1.2)"}) {
    const Phase<double> phase(spec);
    const Phase<Quad> fine(spec);
    const double x = random.cosine();
    for (const auto& [a, b] : {std::pair(x, random.cosine()),
                               {x, x},
                               {x, -x},
                               {1, x},
                               {x, -1},
                               {-1, -1},
                               {1, -1},
                               {0, 0},
                               {1 - 1e-12, 1 - 2e-12}}) {
      const std::vector<int> modes = {0, 1, 2, 9};
      const auto truth = polarised_modes(fine, Quad(a), Quad(b), modes, {.method = Method::legendre});
      for (const Options& options :
           {Options{Method::legendre}, {Method::trapezoid}, {Method::graded}, {.n = 11}}) {
        CAPTURE(spec, a, b, options.method);
        const auto found = polarised_modes(phase, a, b, modes, options);
        for (std::size_t k = 0; k < modes.size(); ++k) {
          CHECK((found[k].converged() && blocks_agree(found[k], truth[k])));
        }
      }
      const Result<double> scalar = kernel(phase, a, b, 1);
      CHECK(abs(scalar.value - truth[1].value[0][0]) <= scalar.error + 1e-30);
    }
  }
}

TEST_CASE("The proofs of a matrix agree with the library, and know their zeros", "[polarised]") {
  // polarised_reference() throws if they do not agree.
  for (const char* spec : {"rayleigh(0.03)", "mie(1.5,1.4,0.1)", "white(0.4,0.7)"}) {
    for (const auto& [x, y] : {std::pair("0.3", "0.3"), {"-0.7", "0.7"}, {"1", "-0.2"}, {"0", "0"}}) {
      for (const CertifiedValue& value : polarised_reference(Spec(spec), x, y, {0, 2}, 12)) {
        CAPTURE(spec, x, y, value.value, value.error);
        CHECK(value.certainty <= Certainty::zero);
      }
    }
  }
}

TEST_CASE("Polarised matrices are their points", "[polarised]") {
  const std::vector<double> uneven = {0.3, -1, 0, -0.3, 0.9, 1, 0.3};
  for (const int m : {0, 1, 2, 5}) {
    check_matrix_by_points<double>("0.5*mie(3,1.33) + 0.5*white(0.3,0.5)", uneven, uneven, m, 4);
    check_matrix_by_points<double>("mie(3,1.33)", uneven, {-0.5, 0.8}, m, 3);
  }
  // Point by point; in other precisions; and past the end of a series.
  check_matrix_by_points<double>("white(0.995,0.5)", {-0.4, 0.2, 0.4}, {-0.4, 0.2, 0.4}, 1, 4);
  check_matrix_by_points<Quad>("mie(1,1.5)", {-0.5, 0.25}, {-0.25, 0.5}, 1, 4);
  const ScopedDigits scope(test_digits);
  check_matrix_by_points<Mpfr>("mie(1,1.5)", {-0.5, 0.25}, {-0.25, 0.5, 1}, 2, 4);
  check_matrix_by_points<double>("rayleigh", uneven, uneven, 3, 4);
}

TEST_CASE("Polarised matrices of several tiles and of two words are right on each instruction set",
          "[polarised]") {
  const std::vector<double> nodes = gauss_legendre(70).nodes;
  for (const std::int64_t target : vector::available_targets()) {
    vector::force_target(target);
    check_matrix_by_points<double>("mie(2,1.33)", nodes, nodes, 1, 4);
    // Here only the small tiles along the diagonal take two words.
    check_matrix_by_points<double>("mie(130,1.33,0.001)", nodes, nodes, 3, 4);
    check_matrix_by_points<double>("white(0.93,0.5)", {0.999, -0.99, 0.5}, {0.999, -0.99, 0.5}, 2, 4);
  }
  vector::force_target(0);
}

TEST_CASE("What has no matrix is refused with the way out", "[polarised]") {
  CHECK(
      mentions(refusal([] { return polarised_modes(Phase<double>("hg(0.5)"), 0, 0, {0}); }), "white(g, p)"));
  CHECK(mentions(refusal([] {
                   return polarised_modes(Phase<double>::from_function([](double) { return 1.0; }), 0, 0,
                                          {0});
                 }),
                 "callable"));
  CHECK(
      mentions(refusal([] { return polarised_modes(Phase<double>("rayleigh"), 0, 0, {25'001}); }), "25000"));
  CHECK(mentions(
      refusal([] { return polarised_modes(Phase<double>("rayleigh"), 0, 0, {0}, {Method::mapped}); }),
      "is scalar"));
}

}  // namespace scatkern::detail::test
