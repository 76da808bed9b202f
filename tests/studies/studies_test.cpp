#include <filesystem>

#include "io/text_file.hpp"
#include "studies/benchmarks/accuracy/sweep.hpp"
#include "studies/convergence/error_by_n.hpp"
#include "studies/report/figure_files.hpp"
#include "studies/report/gnuplot.hpp"
#include "studies/report/typeset.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

std::vector<ErrorSample> sampled(const std::vector<int>& sizes,
                                 const std::function<double(double)>& envelope) {
  Seeded random(7);
  std::vector<ErrorSample> samples;
  samples.reserve(sizes.size());
  for (const int n : sizes) {
    samples.push_back({1.0 * n, (envelope(n) * abs(cos(1.2345 * n))) + random.between(0, 1e-30), 1e-30});
  }
  return samples;
}

}  // namespace

TEST_CASE("The fit sees through oscillation, a power factor and the plateau", "[studies]") {
  const auto samples =
      sampled(spread_sizes(20, 2000, 96, false), [](double n) { return n * n * exp(-0.05 * n); });
  const RateFit exponential = fit_rate(samples);
  CHECK(exponential.kind == RateFit::Kind::exponential);
  CHECK(abs((exponential.rate / 0.05) - 1) < 0.01);
  const RateFit algebraic =
      fit_rate(sampled(spread_sizes(4, 50'000, 96, true), [](double n) { return 3 / (n * n * n); }));
  CHECK(algebraic.kind == RateFit::Kind::algebraic);
  CHECK(abs(algebraic.power + 3) < 0.05);
  CHECK(fit_rate(sampled(spread_sizes(4, 500, 96, false), [](double /*n*/) { return 1.0; })).kind ==
        RateFit::Kind::undetermined);
}

TEST_CASE("No law is claimed for a plateau or a slope that ends in a cliff", "[studies]") {
  const std::vector<int> sizes = spread_sizes(3, 330, 96, false);
  CHECK(fit_rate(sampled(sizes, [](double n) { return n < 300 ? pow(n, -3) : 0; })).kind ==
        RateFit::Kind::undetermined);
  CHECK(fit_rate(sampled(sizes, [](double n) { return min(1.0, exp(230 - n)); })).kind ==
        RateFit::Kind::undetermined);
}

TEST_CASE("The least size is that of a search through every size", "[studies]") {
  const double rate = GENERATE(0.01, 0.07, 0.4);
  const auto measure = [&](int n) {
    return ErrorSample{1.0 * n, (exp(-rate * n) * abs(cos(0.77 * n))) + 1e-17, 1e-16};
  };
  int least = 10'000;
  while (measure(least - 1).error <= 1e-10) --least;
  // The second sweep stops short, and has to be extended.
  for (const int last : {2 * least, 2 * least / 3}) {
    std::vector<ErrorSample> samples;
    std::ranges::transform(spread_sizes(2, last, 40, false), std::back_inserter(samples), measure);
    const SizeNeeded found = size_needed(samples, fit_rate(samples), {measure, 1e-10, 10'000, 2000});
    CHECK((found.is_measured() && found.n == least));
    CHECK(size_needed(samples, fit_rate(samples), {measure, 1e-20, 10'000, 2000}).kind ==
          SizeNeeded::Kind::rounding);
  }
}

TEST_CASE("Mathematics is set, and words are left alone", "[studies]") {
  CHECK(typeset("$4 pi/(exp(alpha N)-1)$") == "4\u202f\u03c0/(exp(<i>\u03b1</i>\u202f<i>N</i>)\u22121)");
  CHECK(typeset("a $P_12$ < -2.5e-10 m") ==
        "a <i>P</i><sub>12</sub> &#60; \u22122.5\u00d710<sup>\u221210</sup> m");
  CHECK(typeset("$P_(N-m)^2$") == "<i>P</i><sub><i>N</i>\u2212<i>m</i></sub><sup>2</sup>");
  CHECK(plain_text("a $P_12$") == "a P_12");
  const std::string words =
      "A kernel by delta-m, in the paper's note, is a 10 s job for f1, plan B or alpha.";
  CHECK(typeset(words) == words);
}

TEST_CASE("The three norms are their definitions", "[studies]") {
  const Truth truth({{0}, {0, 1}, {0, 1}}, {{Mpfr(4), Mpfr(1), Mpfr(3), Mpfr(-4)}});
  const std::vector<double> errors = truth.errors({{Mpfr(4), Mpfr(1), Mpfr(3.75), Mpfr(-5)}});
  CHECK(truth.measure(errors, 1, Norm::entrywise) == 1);
  CHECK(truth.measure(errors, 1, Norm::largest) == 0.25);
  CHECK(truth.measure(errors, 1, Norm::frobenius) == 0.25);
  CHECK(truth.measure(errors, 0, Norm::absolute) == 0);
}

TEST_CASE("Delta-M takes the first dropped moment from the others", "[studies]") {
  const Run run =
      Engine::make(study::Subject(Spec("hg(0.5)")), {})->run({{Exact(1, 2)}, {1}}, {Scheme::delta_m, 2});
  // (1 - 1/4)/2 + (3/2)(1/2 - 1/4) x y
  CHECK(run.values[0] == 0.5625);
}

TEST_CASE("A study runs on a callable", "[studies]") {
  const ScratchFolder folder(std::filesystem::temp_directory_path());
  const auto subject = study::Subject::from_function("<pole>", [](const auto& t) { return 1 / (1.25 - t); });
  const study::Outcome outcome = study::convergence(
      subject, folder.path(), {.x = "0", .y = "0", .method = "trapezoid", .precision = "quad"});
  // cosh(alpha) = 1.25, so alpha = log 2.
  CHECK(mentions(outcome.conclusions.at(1), "exponential, rate 0.693"));
  CHECK(mentions(read_bytes(folder.path() / "index.html"), "&#60;pole&#62;"));
}

TEST_CASE("Text cannot leave its quotes in a gnuplot script", "[studies]") {
  Curve curve{"a'b\nsystem('x')", colours::black};
  curve.add(1, 1.0);
  CHECK(mentions(figure_files({"f", "", {{"", {"x"}, {"y"}, {curve}}}}).script,
                 "title 'a''b system(''x'')'\n"));
}

TEST_CASE("In a short sweep, no error is above the stated one", "[sweep]") {
  const auto [precision, points] =
      GENERATE(table<std::string, std::size_t>({{"double", 150}, {"quad", 12}, {"50", 6}}));
  const accuracy::SweepResult result = accuracy::run_sweep(Precision::parse(precision), points, 11);
  for (const std::string& fault : result.faults) FAIL_CHECK(precision << ": " << fault);
  std::size_t cases = 0;
  for (const auto& kind : result.by_kind) cases += kind.second;
  CHECK(cases > 16 * points);
  for (const std::string kind :
       {"family", "formula", "callable", "table", "sphere", "polarised", "sizes", "form"}) {
    CHECK((precision != "double" || result.by_kind.contains(kind)));
  }
}

}  // namespace scatkern::detail::test
