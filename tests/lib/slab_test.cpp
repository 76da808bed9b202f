#include <numeric>

#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

template <class Real>
SlabResult<Real> at_streams(const Slab<Real>& slab, int streams, KernelForm form = KernelForm::conservative) {
  return solve_slab(slab, {.streams = streams, .form = form, .estimate_error = false});
}

IN_EACH_PRECISION("Eight streams reflect what doubling in mpmath gives", "[slab]") {
  using Real = TestType;
  const ScopedDigits scope(test_digits);
  std::vector<double> chi = {1};
  while (chi.size() < 8) chi.push_back(0.75 * chi.back());
  const Slab<Real> slab{{{1, 0.875, Phase<Real>(Spec::from_moments(chi))}}, 0.5};
  CHECK(abs(at_streams(slab, 8).flux_up[0].value - decimal<Real>("0.15713856589161339965515293169622")) <
        max<Real>(1e-32, 16 * epsilon<Real>()));
}

IN_EACH_PRECISION("Without absorption all light comes out", "[slab]") {
  using Real = TestType;
  const ScopedDigits scope(test_digits);
  const Phase<Real> phase("hg(0.5)");
  for (const KernelForm form : {KernelForm::conservative, KernelForm::delta_m, KernelForm::galerkin}) {
    for (const double tau : {1e-6, 1.0, 1e4}) {
      const SlabResult<Real> found = at_streams<Real>({{{tau, 1, phase}}, 0.25}, 6, form);
      CHECK(ulps_apart<Real>(found.flux_up[0].value + found.flux_down_total[1].value, 1) < 256);
    }
    CHECK(ulps_apart<Real>(at_streams<Real>({{{infinity, 1, phase}}, 0.25}, 6, form).flux_up[0].value, 1) <
          256);
  }
}

IN_EACH_PRECISION("The rows of each form sum to one", "[slab]") {
  using Real = TestType;
  const ScopedDigits scope(test_digits);
  const Phase<Real> phase("hg(0.5)");
  for (const Quadrature<Real>& rule : {gauss_legendre<Real>(5), double_gauss<Real>(6)}) {
    const std::size_t count = rule.nodes.size();
    std::vector<Real> p0(count * count);
    for (const KernelForm form : {KernelForm::conservative, KernelForm::delta_m, KernelForm::galerkin}) {
      const auto report = fill_solver_matrices<Real>(phase, rule, form, {0}, {p0.data()});
      const Real fraction = form == KernelForm::delta_m ? Real(1) / (1U << count) : Real(0);
      CHECK(abs(report.forward_fraction - fraction) <= epsilon<Real>());
      for (std::size_t i = 0; i < count; ++i) {
        const Real sum =
            std::inner_product(rule.weights.begin(), rule.weights.end(), &p0[i * count], fraction);
        CHECK(ulps_apart<Real>(sum, 1) < 256);
      }
    }
  }
}

TEST_CASE("Reflection is reciprocal, and splitting a layer changes nothing", "[slab]") {
  Seeded random(16);
  for (int trial = 0; trial < 6; ++trial) {
    const Phase<double> phase(fmt::format("hg({})", random.between(-0.5, 0.6)));
    const Layer<double> air{random.between(0, 1), 1, Phase<double>("rayleigh")};
    const double tau = exp(random.between(-5, 4));
    const double omega = random.between(0.3, 1);
    const double sun = random.between(0.05, 1);
    const double viewer = random.between(0.05, 1);
    const Slab<double> slab{{air, {tau, omega, phase}}, sun, random.between(0, 1), {0}, {-viewer}, {70}};
    Slab<double> reversed = slab;
    reversed.mu0 = viewer;
    reversed.mu = {-sun};
    Slab<double> split = slab;
    split.layers = {air, {tau / 4, omega, phase}, {0, 0.5, phase}, {3 * tau / 4, omega, phase}};
    const double radiance = at_streams(slab, 8).radiance[0].value;
    CHECK(ulps_apart(at_streams(reversed, 8).radiance[0].value, radiance) < 1000);
    CHECK(ulps_apart(at_streams(split, 8).radiance[0].value, radiance) < 1000);
  }
}

TEST_CASE("A thin layer scatters once, also with the sun and the viewer on a node", "[slab]") {
  const Phase<double> phase("hg(0.7)");
  const double tau = 1e-9;
  const double mu = double_gauss(6).nodes[4];
  const SlabResult<double> found = at_streams<double>({{{tau, 0.8, phase}}, mu, 0, {}, {-mu, mu}, {0}}, 6);
  // I = omega p tau / (2 mu mu0)
  const double factor = 0.8 * tau / (2 * mu * mu);
  CHECK(abs((found.radiance[0].value / (factor * phase(1 - (2 * mu * mu)))) - 1) < 1e-6);
  CHECK(abs((found.radiance[3].value / (factor * phase(1))) - 1) < 1e-6);
}

TEST_CASE("A slab that cannot exist is refused", "[slab]") {
  const Layer<double> layer{1, 1, Phase<double>("isotropic")};
  const auto why = [](const Slab<double>& slab, const SlabOptions& options = {}) {
    return refusal([&] { solve_slab(slab, options); });
  };
  CHECK(mentions(why({{}, 1}), "0 layers"));
  CHECK(mentions(why({{{std::nan(""), 1, layer.phase}}, 1}), "tau = nan"));
  CHECK(mentions(why({{layer}, 1, std::nan("")}), "albedo is nan"));
  CHECK(mentions(why({{layer}, 1}, {.streams = 7}), "even number"));
  CHECK(mentions(why({{layer}, 1}, {.grading = 0}), "grading 0"));
}

}  // namespace
}  // namespace scatkern::detail::test
