#include <thread>

#include "scatkern/scatkern.h"
#include "tests/support.hpp"

namespace scatkern::detail::test {

TEST_CASE("The C interface gives values, matrices and moments", "[bindings]") {
  scatkern_phase* phase = nullptr;
  double slope = 0.5;
  REQUIRE(scatkern_phase_from_callback(
              [](double t, void* data) { return 1 + (*static_cast<double*>(data) * t); }, &slope, &phase) ==
          SCATKERN_OK);
  // p = 1/2 + t/4, so P_0 = 1/2 + xy/4 and P_1 = B/8.
  const std::array x = {0.6, -1.0};
  const std::array y = {0.0, 0.8, 1.0};
  const std::array modes = {0, 1};
  std::array<double, 12> values{};
  const scatkern_options doubled{0, SCATKERN_AUTO, SCATKERN_DISORT, 0, 2};
  CHECK(scatkern_matrix(phase, 2, x.data(), 3, y.data(), 2, modes.data(), &doubled, values.data(), nullptr) ==
        SCATKERN_OK);
  CHECK(ulps_apart(values[1], 1.24) < 16);
  CHECK(ulps_apart(values[5], 0.5) < 16);
  CHECK(ulps_apart(values[7], 0.12, 1.0) < 16);
  CHECK(scatkern_moments(phase, 2, values.data()) == SCATKERN_OK);
  CHECK(ulps_apart(values[1], 1.0 / 6, 1.0) < 16);
  scatkern_phase_free(phase);
}

TEST_CASE("The C interface turns every failure into a code and a message", "[bindings]") {
  scatkern_phase* phase = nullptr;
  double value = 0;
  CHECK(scatkern_phase_from_spec("hg(2)", &phase) == SCATKERN_BAD_INPUT);
  CHECK((phase == nullptr && mentions(scatkern_message(), "g = 2")));
  CHECK(scatkern_phase_from_spec(nullptr, &phase) == SCATKERN_BAD_INPUT);
  CHECK(scatkern_kernel(nullptr, 0, 0, 0, nullptr, &value, nullptr) == SCATKERN_BAD_INPUT);
  CHECK(scatkern_phase_from_callback(
            [](double /*t*/, void* /*data*/) -> double { throw std::runtime_error("mine"); }, nullptr,
            &phase) == SCATKERN_FAILURE);
  REQUIRE(scatkern_phase_from_spec("2*isotropic", &phase) == SCATKERN_OK);
  CHECK(mentions(scatkern_phase_notes(phase), "weights sum to 2"));
  scatkern_options options{1e-30, 0, 0, 0, 0};
  CHECK(scatkern_kernel(phase, 0, 0, 0, &options, &value, nullptr) == SCATKERN_NOT_CONVERGED);
  CHECK(value == 0.5);
  options.method = 99;
  CHECK(scatkern_kernel(phase, 0, 0, 0, &options, &value, nullptr) == SCATKERN_BAD_INPUT);
  std::thread([&] { scatkern_phase_value(phase, 7, &value); }).join();
  CHECK(mentions(scatkern_message(), "method 99"));
  scatkern_phase_free(phase);
}

}  // namespace scatkern::detail::test
