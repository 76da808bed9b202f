#include "scatkern/matrix.hpp"

#include "cli/matrix_blocks.hpp"
#include "kernel/vector/kernels.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

/// Values and errors as [mode][i][j].
struct Filled {
  Filled(const Phase<double>& phase, const std::vector<double>& x, const std::vector<double>& y,
         const std::vector<int>& modes, const Options& options = {})
      : values(modes.size(), std::vector<double>(x.size() * y.size(), std::nan(""))), errors(values) {
    std::array<std::vector<double*>, 2> planes;
    for (std::size_t k = 0; k < modes.size(); ++k) {
      planes[0].push_back(values[k].data());
      planes[1].push_back(errors[k].data());
    }
    report = fill_matrices(phase, x, y, modes, planes[0], options, planes[1]);
  }

  std::vector<std::vector<double>> values;
  std::vector<std::vector<double>> errors;
  MatrixReport<double> report;
};

/// Points on and beside the poles and both diagonals.
std::vector<double> hard_cosines() {
  return {-1,          -1 + 1e-12, -0.7, -0.4 - 1e-9, -0.4,      0,           1e-20, 0.4,
          0.4 + 1e-14, 0.4 + 1e-7, 0.41, 0.99,        1 - 1e-12, 1 - 0x1p-53, 1};
}

/// Every entry against the generic code in quad. `relative` holds each to the closed form's promise.
void check_against_quad(const std::string& spec, const std::vector<double>& x, const std::vector<int>& modes,
                        bool relative) {
  std::vector<std::vector<Result<Quad>>> truths;
  const Phase<Quad> fine(spec);
  for (std::size_t at = 0; at < x.size() * x.size(); ++at) {
    truths.push_back(kernel_modes(fine, x[at / x.size()], x[at % x.size()], modes, {.tolerance = 1e-20}));
  }
  for (const std::int64_t target : vector::available_targets()) {
    vector::force_target(target);
    const Filled filled(Phase<double>(spec), x, x, modes);
    vector::force_target(0);
    double worst = 0;
    for (std::size_t k = 0; k < modes.size() * truths.size(); ++k) {
      const std::size_t mode = k % modes.size();
      const Result<Quad>& truth = truths[k / modes.size()][mode];
      const double promised = ((modes[mode] == 0 ? 8 : 32 + (4 * modes[mode])) * epsilon<double>() *
                               abs(to_double(truth.value))) +
                              (2 * tiny<double>());
      const double allowed =
          relative ? promised : filled.errors[mode][k / modes.size()] + to_double(truth.error);
      const double error = to_double(abs(filled.values[mode][k / modes.size()] - truth.value));
      if (error != 0) worst = isnan(error) ? infinity : max(worst, error / allowed);
    }
    CAPTURE(spec, target);
    CHECK(worst <= 1);
    CHECK(filled.report.status == Status::ok);
  }
}

}  // namespace

IN_EACH_PRECISION("A matrix holds the kernel, whatever the symmetry of its grids", "[matrix]") {
  const ScopedDigits scope(test_digits);
  using Grid = std::vector<TestType>;
  const Grid odd = gauss_legendre<TestType>(5).nodes;
  const Grid even = gauss_legendre<TestType>(4).nodes;
  const Grid plain = {0.75, -1, 0.125};
  const std::vector<int> modes = {3, 1, 3};
  for (const char* spec :
       {"hg(-0.8)", "mie(2,1.5)", "0.5*hg(0.9) + 0.2*rayleigh + 0.2*f2(0.1,0.2) + 0.1*draine(0.5,1)"}) {
    const Phase<TestType> phase(spec);
    for (const auto& [x, y] : std::vector<std::array<Grid, 2>>{
             {odd, odd}, {even, even}, {odd, even}, {plain, plain}, {plain, odd}}) {
      const auto result = kernel_matrices(phase, x, y, modes);
      CHECK((result.converged() && result.modes[0] == result.modes[2]));
      for (std::size_t at = 0; at < x.size() * y.size(); ++at) {
        const auto expected = kernel_modes(phase, x[at / y.size()], y[at % y.size()], {3, 1, 0});
        const TestType allowed = result.relative_error * expected[2].value * 1.01;
        CAPTURE(spec, x.size(), y.size(), at);
        for (const std::size_t k : {0U, 1U}) {
          CHECK(abs(result.modes[k](static_cast<Eigen::Index>(at / y.size()),
                                    static_cast<Eigen::Index>(at % y.size())) -
                    expected[k].value) <= allowed + expected[k].error);
        }
      }
    }
  }
}

IN_EACH_PRECISION("Results do not depend on the threads", "[matrix]") {
  const ScopedDigits scope(test_digits);
  const auto x = gauss_legendre<TestType>(std::is_same_v<TestType, double> ? 150 : 8).nodes;
  for (const char* spec : {"hg(0.99)", "mie(9,1.4) + f1(0,0.3,2)"}) {
    const Phase<TestType> phase(spec);
    CHECK(kernel_matrices(phase, x, x, {0, 1, 2, 9}, {.threads = 1}).modes ==
          kernel_matrices(phase, x, x, {0, 1, 2, 9}, {.threads = 3}).modes);
  }
}

TEST_CASE("Every instruction set keeps the closed form's promise at the hard points", "[matrix]") {
  for (const char* g : {"1e-6", "0.3", "0.95", "-0.999", "0.99999999", "-0.99999999999999"}) {
    for (const std::vector<int>& modes : {std::vector{0}, {0, 1}, {0, 2, 63, 86}, {0, 1, 151, 500, 2000}}) {
      check_against_quad(fmt::format("hg({})", g), hard_cosines(), modes, true);
    }
  }
}

TEST_CASE("Every instruction set keeps its stated error in the rule and the series", "[matrix]") {
  for (const char* spec :
       {"multimodal", "f1(-0.5,0.05,1.5)", "vmf(-300)", "rutherford(0.01)", "mie(25,1.33)"}) {
    check_against_quad(spec, hard_cosines(), {0, 1, 20}, false);
  }
}

TEST_CASE("Every instruction set keeps its stated error on polynomial pieces", "[matrix]") {
  const std::vector<double> x = {-1, -0.99, -0.4 - 1e-9, 0.1, 0.4, 0.4 + 1e-7, 1 - 1e-12};
  for (const char* spec :
       {"formula(1/(1-0.95*t)^2)", "formula(exp(-theta/0.1)+1e-3*step(t-0.2))", "draine(-0.999,-1)",
        "gegenbauer(0.99,0.83)", "fournier_forand(1.1,4.2) + hg(0.5)"}) {
    const bool is_infinite_at_pole = std::string_view(spec).starts_with("fournier");
    check_against_quad(spec, {x.begin() + (is_infinite_at_pole ? 1 : 0), x.end()}, {0, 1, 20, 63}, false);
  }
}

TEST_CASE("A long series meets the tolerance in two words, with no entry redone", "[matrix]") {
  const std::vector<double> x = gauss_legendre(24).nodes;
  const Phase<double> sphere("mie(300,1.33)");
  const Filled filled(sphere, x, x, {0, 1, 40});
  // A quarter of the entries are computed, each from as many terms as a point takes.
  CHECK(filled.report.evaluations == kernel(sphere, 0, 0.5).evaluations * 12 * 13);
  check_against_quad("mie(300,1.33)", {-0.999, -0.3, 0.3, 0.999}, {0, 1, 40}, false);
}

TEST_CASE("The small terms of a very long series are not rounded away", "[matrix]") {
  const std::vector<double> x = {-0.6941017053164977, 0.6941017053164977};
  const Filled series(Phase<double>("draine(-0.999294,0.914)"), x, x, {0, 3},
                      {.method = Method::legendre, .tolerance = 2e-6});
  const auto truths = kernel_modes(Phase<Quad>("draine(-0.999294,0.914)"), x[0], x[1], {0, 3});
  for (const std::size_t k : {0U, 1U}) {
    CHECK(abs(series.values[k][1] - truths[k].value) <= series.errors[k][1]);
  }
}

TEST_CASE("A series spans many tiles, and modes past the vector code's reach", "[matrix]") {
  const std::vector<double> x = gauss_legendre(141).nodes;
  std::vector<double> y = x;
  y[0] = GENERATE_COPY(x[0], -1.0);
  const Phase<double> phase("hg(0.97)");
  const Filled series(phase, x, y, {0, 5, 300}, {.method = Method::legendre, .tolerance = 1e-8});
  const Filled closed(phase, x, y, {0, 5, 300});
  std::size_t uncovered = 0;
  for (std::size_t k = 0; k < 3 * x.size() * y.size(); ++k) {
    uncovered += static_cast<std::size_t>(abs(series.values[k % 3][k / 3] - closed.values[k % 3][k / 3]) >
                                          series.errors[k % 3][k / 3] + closed.errors[k % 3][k / 3]);
  }
  CHECK(uncovered == 0);
  CHECK(series.report.relative_error <= 1e-8);
}

TEST_CASE("The method auto takes matrix products where they pay", "[matrix]") {
  const std::vector<double> x = gauss_legendre(100).nodes;
  CHECK(Filled(Phase<double>("gegenbauer(0.7,0.83)"), x, x, {0, 1, 2}, {.tolerance = 1e-8}).report.method ==
        "legendre");
  CHECK(Filled(Phase<double>("multimodal"), x, x, {0, 7}).report.method == "closed-form+trapezoid");
}

TEST_CASE("A matrix marks what it misses, and can be cancelled", "[matrix]") {
  const std::vector<double> x = {0.1, 0.2};
  CHECK(Filled(Phase<double>("hg(0.5)"), x, x, {0}, {.tolerance = 1e-18}).report.status == Status::rounding);
  const Filled sea(Phase<double>("fournier_forand(1.1,3.6)"), x, x, {0});
  CHECK((sea.report.status == Status::infinite && isinf(sea.values[0][0]) && isfinite(sea.values[0][1])));
  CHECK_THROWS_WITH(Filled(Phase<double>("hg(0.5)"), x, x, {0},
                           {.progress = [](double /*done*/) { throw std::runtime_error("stop"); }}),
                    "stop");
}

TEST_CASE("Blocks of any size make up the whole", "[matrix]") {
  const Phase<double> phase("hg(0.6)");
  const std::vector<double> x = gauss_legendre(7).nodes;
  const Filled whole(phase, x, x, {4, 0, 1});
  const std::size_t capacity = GENERATE(1U, 20U, 100U, 1000U);
  std::size_t at = 0;
  Notes notes;
  const Grid grid = Grid::parse("gauss:7", notes);
  cli::for_each_block<double>(
      phase, {Spec("hg(0.6)"), grid, grid, {4, 0, 1}, KernelForm::points, {}, ""}, false,
      [&](const cli::MatrixBlock<double>& block) {
        CHECK(block.values.size() <= max(capacity, x.size()));
        for (const double value : block.values) {
          CHECK(ulps_apart(value, whole.values[at / 49][at % 49]) < 96);
          ++at;
        }
      },
      capacity * sizeof(double));
  CHECK(at == 147);
}

}  // namespace scatkern::detail::test
