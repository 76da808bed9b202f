#include "kernel/vector/kernels.hpp"
#include "slab/ordinates.hpp"
#include "slab/solution.hpp"
#include "tests/support.hpp"

// The slab's methods against each other.
namespace scatkern::detail::test {
namespace {

/// The largest difference of two solutions, in units of their rounding errors together.
template <class Real>
double disagreement(const slab::Solution<Real>& a, const slab::Solution<Real>& b) {
  double worst = 0;
  for (std::size_t at = 0; at < a.values.size(); ++at) {
    if (a.values[at] == b.values[at]) continue;
    const double own = to_double(abs(a.values[at] - b.values[at]) /
                                 (a.noise[at] + b.noise[at] + a.left_out[at] + b.left_out[at]));
    worst = own <= worst ? worst : own;
  }
  return worst;
}

template <class Real>
slab::Discretisation with_every_mode(int streams, int grading, KernelForm form) {
  return {streams, grading, form, {.threads = 1}, log_epsilon<Real>()};
}

IN_EACH_PRECISION("Eigenvectors and doubling agree to rounding, at any depth", "[slab]") {
  using Real = TestType;
  const ScopedDigits scope(test_digits);
  Seeded random(25);
  for (int trial = 0; trial < (std::is_same_v<Real, double> ? 60 : 4); ++trial) {
    const int streams = std::is_same_v<Real, double> ? 2 + (2 * static_cast<int>(random.below(12))) : 6;
    const Real node = slab::hemisphere_rule<Real>(streams, 1).nodes.back();
    // The sun and a view lie on a node, where weak scattering puts an eigenvalue too.
    Slab<Real> slab{{},
                    trial % 2 == 0 ? node : Real(random.between(0.02, 1)),
                    trial % 3 == 0 ? 0 : 0.4,
                    {0},
                    {-node, node, -0.01, 1},
                    {35}};
    Real bottom = 0;
    for (std::size_t count = 1 + random.below(std::is_same_v<Real, double> ? 11 : 2); count > 0; --count) {
      const Real tau = exp(random.between(-7, 4));
      const std::array<double, 4> omegas = {1, 1 - 1e-9, 0.01, random.between(0, 1)};
      slab.layers.push_back({tau, omegas.at(random.below(4)),
                             Phase<Real>(fmt::format("hg({:.3f})", random.between(-0.6, 0.8)))});
      slab.depths.insert(slab.depths.end(), {bottom + (tau * random.between(0, 1)), bottom + tau});
      bottom += tau;
    }
    if (trial % 4 == 1) slab.layers.back().tau = infinity;
    const slab::Stack<Real> stack(slab);
    slab::Discretisation how =
        with_every_mode<Real>(streams, 1, trial % 2 == 0 ? KernelForm::delta_m : KernelForm::tms);
    const slab::Solution<Real> by_eigenvectors = slab::solve_at(stack, how);
    how.only_doubles = true;
    const slab::Solution<Real> by_doubling = slab::solve_at(stack, how);
    INFO(trial);
    CHECK(by_eigenvectors.values != by_doubling.values);
    CHECK(disagreement(by_eigenvectors, by_doubling) < 1);
  }
}

TEST_CASE("Thin layers in the lanes of vectors agree with those that are doubled alone", "[slab]") {
  Seeded random(26);
  for (const std::int64_t target : vector::available_targets()) {
    vector::force_target(target);
    for (const int streams : {2, 6, 16, 32}) {
      Slab<double> slab{{}, random.between(0.1, 1), 0.3, {0}, {-0.3, 0.9, 0.05}, {35}};
      for (int k = 0; k < 13; ++k) {
        slab.layers.push_back(
            {exp(random.between(-12, 0)), k % 3 == 0 ? 1 : random.between(0, 1),
             Phase<double>(k % 4 == 0 ? "rayleigh" : fmt::format("hg({:.3f})", random.between(-0.5, 0.9)))});
        slab.depths.push_back(slab.depths.back() + slab.layers.back().tau);
      }
      const slab::Stack<double> stack(slab);
      slab::Discretisation how =
          with_every_mode<double>(streams, 1, streams == 6 ? KernelForm::delta_m : KernelForm::tms);
      const slab::Solution<double> together = slab::solve_at(stack, how);
      how.only_doubles = true;
      CHECK(disagreement(together, slab::solve_at(stack, how)) < 1);
    }
  }
  vector::force_target(0);
}

TEST_CASE("The slab's own series give the kernels that the library does", "[slab]") {
  for (const int stokes : {1, 3, 4}) {
    const slab::Stack<double> stack(
        {{{0.7, 0.9, Phase<double>("mie(2, 1.5, 0.1)")}}, 0.4, 0.2, {0, 0.3}, {-0.6, 0.8}, {50}, stokes});
    slab::Discretisation how = with_every_mode<double>(10, 1, KernelForm::conservative);
    const slab::Solution<double> own = slab::solve_at(stack, how);
    how.kernel.method = Method::legendre;
    CHECK(disagreement(own, slab::solve_at(stack, how)) < 1);
  }
}

TEST_CASE("Each of several suns gets the light that it has alone", "[slab]") {
  for (const int stokes : {1, 4}) {
    Slab<double> slab{{{0.7, 0.9, Phase<double>("white(0.8, 0.5)")}, {2, 1, Phase<double>("rayleigh")}},
                      0.4,
                      0.2,
                      {0, 0.3},
                      {-0.6, 0.8},
                      {50},
                      stokes};
    const slab::Discretisation how = with_every_mode<double>(8, slab::even_in_angle, KernelForm::tapered);
    const slab::Stack<double> both(slab, {0.9, 0.4});
    const slab::Stack<double> alone(slab);
    const std::vector<double> together = slab::solve_at(both, how).values;
    const std::vector<double> second = slab::solve_at(alone, how).values;
    for (std::size_t at = 0; at < second.size(); ++at) {
      const std::size_t shift = alone.layout.is_flux(at) ? alone.layout.fluxes.size() : alone.layout.size();
      CHECK(abs(together[at + shift] - second[at]) < 1e-12);
    }
  }
}

}  // namespace
}  // namespace scatkern::detail::test
