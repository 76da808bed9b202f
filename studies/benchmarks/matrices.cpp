#include <benchmark/benchmark.h>

#include <numeric>

#include "scatkern/multiprecision.hpp"
#include "scatkern/scatkern.hpp"
#include "studies/benchmarks/baselines.hpp"

// Each workload three times: scatkern with its set-up, a baseline, and merely storing the result.
namespace scatkern {
namespace {

using Baseline = std::function<void(const std::vector<double>&, const std::vector<int>&, double*)>;

struct Workload {
  std::string name;
  std::function<Spec()> spec;
  int nodes;
  std::vector<int> modes;
  Baseline baseline;
};

std::vector<int> first_modes(int count) {
  std::vector<int> modes(static_cast<std::size_t>(count));
  std::iota(modes.begin(), modes.end(), 0);
  return modes;
}

template <class Real>
struct Output {
  Output(int nodes, std::size_t modes)
      : x(gauss_legendre<Real>(nodes).nodes), values(modes * x.size() * x.size()) {
    for (std::size_t k = 0; k < modes; ++k) planes.push_back(&values[k * x.size() * x.size()]);
  }

  std::vector<Real> x;
  std::vector<Real> values;
  std::vector<Real*> planes;
};

void measure(benchmark::State& state, const std::function<void()>& work) {
  while (state.KeepRunning()) {
    work();
    benchmark::ClobberMemory();
  }
}

template <class Body>
void add_benchmark(const std::string& name, const Body& body) {
  benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMillisecond)->UseRealTime();
}

template <class Real>
void add_ours(const std::string& name, const Workload& load, int threads) {
  add_benchmark(name, [=](benchmark::State& state) {
    const ScopedDigits digits(50);
    Output<Real> out(load.nodes, load.modes.size());
    measure(state, [&] {
      fill_matrices(Phase<Real>(load.spec()), out.x, out.x, load.modes, out.planes, {.threads = threads});
    });
  });
}

void add_comparison(const Workload& load) {
  add_ours<double>(load.name + "/scatkern", load, 1);
  add_benchmark(load.name + "/baseline", [=](benchmark::State& state) {
    Output<double> ours(load.nodes, load.modes.size());
    Output<double> theirs(load.nodes, load.modes.size());
    fill_matrices(Phase<double>(load.spec()), ours.x, ours.x, load.modes, ours.planes);
    measure(state, [&] { load.baseline(theirs.x, load.modes, theirs.values.data()); });
    double difference = 0;
    for (std::size_t k = 0; k < ours.values.size(); ++k) {
      difference = std::max(difference, std::abs(ours.values[k] - theirs.values[k]) /
                                            ours.values[k % (ours.x.size() * ours.x.size())]);
    }
    if (difference > 1e-9) state.SkipWithError("the two sides give different numbers");
  });
  add_benchmark(load.name + "/store", [=](benchmark::State& state) {
    Output<double> out(load.nodes, load.modes.size());
    measure(state, [&] { std::ranges::fill(out.values, out.x[0]); });
  });
}

template <class Real>
void add_scaling(const Workload& load) {
  for (const int threads : {1, 2}) {
    add_ours<Real>("threads/" + load.name + "/" + std::to_string(threads), load, threads);
  }
}

void add_all() {
  const auto text = [](const std::string& spec) { return [spec] { return Spec(spec); }; };
  const auto rule = [](const baseline::ArrayFunction& p, int points) -> Baseline {
    return
        [=](const auto& x, const auto& modes, double* out) { baseline::trapezoid(p, x, modes, points, out); };
  };
  // A water drop whose series is as long as that of a cloud.
  const std::vector<double> drop = moments(Phase<double>("mie(130, 1.33, 0.001)"), 300).chi;
  const auto series = [=] { return Spec::from_moments(drop, MomentForm::chi); };
  const std::vector<int> many = first_modes(64);
  add_comparison({"hg-p0", text("hg(0.95)"), 1000, {0}, [](const auto& x, const auto&, double* out) {
                    baseline::elliptic(0.95, x, out);
                  }});
  add_comparison({"hg-modes", text("hg(0.95)"), 128, many, rule(baseline::henyey_greenstein(0.95), 768)});
  add_comparison(
      {"hg-peaked", text("hg(0.999)"), 128, many, rule(baseline::henyey_greenstein(0.999), 32768)});
  add_comparison({"multimodal", text("multimodal"), 200, {0, 7}, rule(baseline::multimodal(), 3072)});
  add_comparison({"series", series, 128, many, [=](const auto& x, const auto& modes, double* out) {
                    baseline::legendre(drop, x, modes, out);
                  }});
  add_scaling<double>({"hg-modes-1280", text("hg(0.95)"), 1280, many, {}});
  add_scaling<double>({"multimodal-2000", text("multimodal"), 2000, {0, 7}, {}});
  add_scaling<double>({"series-1280", series, 1280, many, {}});
  add_scaling<Quad>({"quad-hg-modes-128", text("hg(0.95)"), 128, many, {}});
  add_scaling<Mpfr>({"mpfr-hg-modes-128", text("hg(0.95)"), 128, many, {}});
  add_scaling<Mpfr>({"mpfr-multimodal-32", text("multimodal"), 32, {0, 7}, {}});
}

}  // namespace
}  // namespace scatkern

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  scatkern::add_all();
  benchmark::RunSpecifiedBenchmarks();
}
