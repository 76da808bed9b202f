#include <numeric>

#include "kernel/methods/common/circle.hpp"
#include "kernel/methods/common/sampler.hpp"
#include "tests/support.hpp"

// The smallest parts of the error model, each alone: double against the plain formulas in quad.
namespace scatkern::detail::test {
namespace {

/// A cosine as the trapezoidal rule forms it, and as it should be.
struct DrawnCosine {
  explicit DrawnCosine(Seeded& random) {
    const double x = random.cosine();
    const double y = random.below(2) == 0 ? random.cosine() : x * (1 - pow(10.0, random.between(-6, -1)));
    const int n = 4 + static_cast<int>(random.below(200));
    const int k = static_cast<int>(random.below(static_cast<std::size_t>(n / 2) + 1));
    Circle<double> circle(n);
    Geometry<double>(x, y).cosine_at(circle.is_backward(k), circle.haversine(k), rounded);
    const Quad span = sqrt((1 - Quad(x) * x) * (1 - Quad(y) * y));
    exact = Quad(x) * y + span * cos(2 * pi<Quad>() * k / n);
  }

  Cosine<double> rounded{};
  Quad exact;
};

double in_ulps(const Quad& error) { return to_double(abs(error)) / epsilon<double>(); }

}  // namespace

TEST_CASE("A rule's cosines are within cosine_error and distance_error", "[kernel]") {
  Seeded random(21);
  double of_cosine = 0;
  double of_distance = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    const auto [rounded, exact] = DrawnCosine(random);
    of_cosine = max(of_cosine, in_ulps(rounded.t - exact));
    // Closer to an end, the plain formula in quad is no judge.
    if (1 - abs(exact) < 1e-15) continue;
    of_distance = max(
        {of_distance, in_ulps(rounded.below / (1 - exact) - 1), in_ulps(rounded.above / (1 + exact) - 1)});
  }
  CHECK(of_cosine <= cosine_error);
  CHECK(of_distance <= distance_error);
}

TEST_CASE("The samples of every family are within their errors", "[kernel]") {
  Seeded random(22);
  for (const Family& family : all_families()) {
    // Its samples are those of a series, which differs between the precisions.
    if (family.size_law != nullptr) continue;
    for (const std::string& spec : family.examples) {
      const Phase<double> phase(spec);
      const Phase<Quad> finer(spec);
      Sample<double> sample{};
      double largest_share = 0;
      for (int trial = 0; trial < 300; ++trial) {
        const auto [rounded, exact] = DrawnCosine(random);
        if (1 - abs(exact) < 1e-15) continue;
        Access::mixture(phase).parts().front().term->evaluate(rounded, sample);
        largest_share = max(largest_share, in_ulps(sample.value - finer(exact)) / sample.error);
      }
      CAPTURE(spec);
      CHECK(largest_share <= 1);
    }
  }
}

TEST_CASE("cos(ms) by recurrence is within the rounding that a sample is given", "[kernel]") {
  const Phase<double> phase("isotropic");
  const Geometry<double> geometry(0.0, 0.0);
  Seeded random(23);
  for (const int top : {7, 63, 2000}) {
    std::vector<int> modes(static_cast<std::size_t>(top) + 1);
    std::iota(modes.begin(), modes.end(), 0);
    ModeIntegrand<double> integrand({Access::mixture(phase).parts().front(), geometry, modes, 0},
                                    gauss_azimuth_ulps);
    double largest_share = 0;
    for (int trial = 0; trial < 200; ++trial) {
      const double s = 1.57 * pow(10.0, random.between(-4, 0));
      Sums<double> sums(modes.size());
      integrand(false, s, 2.0, sums);
      largest_share = max(largest_share, in_ulps(sums.values.back() - cos(Quad(s) * top)) / sums.noise);
    }
    CAPTURE(top);
    CHECK(largest_share <= 1);
  }
}

}  // namespace scatkern::detail::test
