#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "studies/benchmarks/accuracy/sweep.hpp"
#include "studies/convergence/truth.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::accuracy {
namespace {

/// The error of P_0 over 1 - g and x - y, by the paper's formula and by the library's.
void draw_error_maps(const std::string& path) {
  Figure figure{"accuracy", ""};
  constexpr int steps = 53;
  std::vector<double> exponents(steps);
  for (int k = 0; k < steps; ++k) exponents[static_cast<std::size_t>(k)] = -14 + (k / 4.0);
  std::vector<Node> xs;
  xs.reserve(exponents.size());
  for (const double exponent : exponents) xs.push_back({Exact(0.4 + pow(10.0, exponent))});
  const Site site = Site::of(xs, {{Exact(0.4)}}, {0}, {});
  std::array<std::vector<double>, 2> errors;
  for (const double exponent : exponents) {
    const study::Subject subject(
        Spec("hg(" + exact_text(1 - require_exact(fmt::format("{:.3e}", pow(10.0, exponent)), "1-g")) + ")"));
    const Truth truth = Truth::compute(subject, site, {}, Scheme::closed_form, 0);
    for (const std::size_t side : {0U, 1U}) {
      const std::vector<double> own = truth.errors(
          Engine::make(subject, {})->run(site, {side == 0 ? Scheme::printed : Scheme::closed_form}));
      for (std::size_t k = 0; k < own.size(); ++k) {
        errors[side].push_back(min(own[k] / truth.p0(k), 1.0) / epsilon<double>());
      }
    }
  }
  for (const std::size_t side : {0U, 1U}) {
    figure.plots.push_back({side == 0 ? "the paper's formula" : "scatkern",
                            {"log_{10}(1 \u2212 g)"},
                            {"log_{10}(x \u2212 y)"},
                            {},
                            HeatMap{"relative error / \u03b5", side == 0 ? Scale::logarithmic : Scale::linear,
                                    exponents, exponents, errors[side]}});
  }
  draw_picture(figure, path);
}

int run_accuracy(const std::vector<std::string>& words) {
  if (words.size() == 2 && words[0] == "--plot") {
    draw_error_maps(words[1]);
    return 0;
  }
  if (words.size() != 3) {
    fail("usage: scatkern-accuracy PRECISION POINTS SEED, or scatkern-accuracy --plot FILE");
  }
  const SweepResult result = run_sweep(
      Precision::parse(words[0]), static_cast<std::size_t>(parse_whole(words[1], "POINTS", 1, 10'000'000)),
      static_cast<std::uint32_t>(parse_whole(words[2], "SEED", 0, 1'000'000'000)));
  for (const std::string& fault : result.faults) fmt::print("FAULT {}\n", fault);
  fmt::print("| precision | method | cases | largest | mean | marked | true/stated |\n");
  std::size_t cases = 0;
  for (const auto& [method, tally] : result.by_method) {
    cases += tally.cases;
    const auto at_default = static_cast<double>(tally.at_default);
    const auto missed = static_cast<double>(tally.missed_default);
    const std::string sizes = tally.at_default == 0
                                  ? "| |"
                                  : fmt::format("{:.3g} | {:.2g} | {:.1f}%", tally.largest,
                                                tally.sum / at_default, 100 * missed / (at_default + missed));
    fmt::print("| {} | {} | {} | {} | {:.2f} |\n", words[0], method, tally.cases, sizes, tally.tightest);
  }
  for (const auto& [kind, count] : result.by_kind) fmt::print("{} {}, ", kind, count);
  fmt::print("in all {} cases, {} faults; {} points had no judge\n", cases, result.faults.size(),
             result.unjudged);
  return result.faults.empty() ? 0 : 1;
}

}  // namespace
}  // namespace scatkern::detail::accuracy

int main(int argc, char** argv) {
  try {
    return scatkern::detail::accuracy::run_accuracy({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "scatkern-accuracy: %s\n", error.what()));
    return 2;
  }
}
