#include <atomic>
#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>
#include <boost/math/special_functions/spherical_harmonic.hpp>

#include "numeric/legendre.hpp"
#include "numeric/parallel.hpp"
#include "numeric/precision.hpp"
#include "numeric/shape.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {

IN_EACH_PRECISION("K and E agree with Boost.Math", "[numeric]") {
  const ScopedDigits scope(test_digits);
  Seeded random(1);
  for (int trial = 0; trial < 30; ++trial) {
    // A modulus of 26 bits has an exact square.
    const double modulus = floor((1 - pow(10.0, random.between(-6, 0))) * 0x1p26) * 0x1p-26;
    const auto judged = [&](bool first_kind) {
      return with_guard_digits<TestType>([&] {
        return first_kind ? boost::math::ellint_1(Mpfr(modulus)) : boost::math::ellint_2(Mpfr(modulus));
      });
    };
    CAPTURE(modulus);
    CHECK(ulps_apart(elliptic_k<TestType>(modulus * modulus), judged(true)) < 6);
    CHECK(ulps_apart(elliptic_e<TestType>(modulus * modulus), judged(false)) < 24);
  }
  CHECK(mentions(refusal([] { elliptic_k(TestType(1)); }), "below 1"));
}

IN_EACH_PRECISION("Gauss rules are symmetric and integrate their highest power", "[numeric]") {
  const ScopedDigits scope(test_digits);
  for (const int n : {1, 2, 7, 64, 201}) {
    const auto rule = gauss_legendre<TestType>(n);
    TestType highest = 0;
    TestType total = 0;
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      highest += rule.weights[k] * pow(rule.nodes[k], (2 * n) - 2);
      total += rule.weights[k];
      CHECK(rule.nodes[k] == -rule.nodes[rule.nodes.size() - 1 - k]);
    }
    CAPTURE(n);
    CHECK(std::is_sorted(rule.nodes.begin(), rule.nodes.end()));
    CHECK(ulps_apart<TestType>(total, 2) < 8);
    CHECK(ulps_apart<TestType>(highest, TestType(2) / ((2 * n) - 1)) < 4 + n);
  }
  CHECK(ulps_apart<TestType>(gauss_legendre<TestType>(3).nodes[2], sqrt(decimal<TestType>("0.6"))) <= 1);
}

TEST_CASE("Legendre functions agree with Boost.Math's spherical harmonics", "[numeric]") {
  for (const int m : {0, 1, 5, 40}) {
    LegendreRecurrence<double>(m, 90).run(0.375, [&](int l, double value, double /*difference*/) {
      const double harmonic =
          boost::math::spherical_harmonic_r(static_cast<unsigned>(l), m, acos(0.625), 0.0);
      CHECK(abs(value - ((m % 2 == 0 ? 1 : -1) * harmonic * sqrt(4 * std::numbers::pi / ((2 * l) + 1)))) <
            1e-14);
    });
  }
}

TEST_CASE("Legendre functions keep the addition theorem where their start underflows", "[numeric]") {
  // The sum over m of (2 - delta) Lambda_l^m(x)^2 is 1. Here sin^m is 1e-600 at m = 2000.
  constexpr int degree = 4200;
  double sum = 0;
  for (int m = 0; m <= 2400; ++m) {
    LegendreRecurrence<double>(m, degree + 1)
        .run(1 - sqrt(0.75), [&](int l, double value, double /*difference*/) {
          if (l == degree) sum += (m == 0 ? 1 : 2) * value * value;
        });
  }
  CHECK(abs(sum - 1) < 1e-12);
}

TEST_CASE("Legendre functions keep their size at degree 100000", "[numeric]") {
  // At x = 0, Lambda_l^m squared tends to 2 / (pi sqrt((l + 1/2)^2 - m^2)) for even l - m (DLMF 14.5.1).
  double last = 0;
  LegendreRecurrence<double>(2000, 100'001).run(1, [&](int /*l*/, double value, double /*difference*/) {
    last = value;
  });
  CHECK(abs((last * last * std::numbers::pi / 2 * sqrt(pow(100'000.5, 2) - 4e6)) - 1) < 1e-9);
}

TEST_CASE("Decimals are exact", "[numeric]") {
  CHECK(parse_exact("-1.25e-2") == Exact(-1, 80));
  CHECK(parse_exact(".5") == Exact(1, 2));
  CHECK(parse_exact("+010.") == 10);
  for (const char* bad :
       {"", ".", "1e", "nan", "inf", "0x1", "1 ", "--1", "1e999999", "1e-99999999999999999999"}) {
    CHECK(!parse_exact(bad));
  }
  CHECK(exact_text(Exact(-3, 400)) == "-0.0075");
  CHECK(round_to<double>(1 - *parse_exact("0.9999999999")) == 1e-10);
}

IN_EACH_PRECISION("Printed values read back, and printed errors round up", "[numeric]") {
  const ScopedDigits scope(test_digits);
  Seeded random(2);
  for (int trial = 0; trial < 200; ++trial) {
    const TestType value = exp(TestType(random.between(-200, 200))) * (trial % 2 == 0 ? 1 : -1);
    CHECK(decimal<TestType>(value_text(value)) == value);
    CHECK(decimal<TestType>(error_text<TestType>(abs(value))) >= abs(value));
  }
  CHECK(value_text(TestType(0)) == "0");
}

TEST_CASE("A precision is a name or a number of digits", "[numeric]") {
  CHECK(Precision::parse("quad") == Precision::quad());
  CHECK(Precision::parse("120").digits == 120);
  for (const char* bad : {"single", "5", "50x", "-50", "1000000"}) {
    CHECK(mentions(refusal([&] { Precision::parse(bad); }), bad));
  }
}

TEST_CASE("Threads get the caller's digits, and report the first bad item", "[numeric]") {
  const ScopedDigits scope(77);
  std::atomic<int> with_right_digits = 0;
  parallel_for(500, 4,
               [&](std::size_t /*index*/) { with_right_digits += static_cast<int>(digits<Mpfr>() == 77); });
  CHECK(with_right_digits == 500);
  const auto fail_from_seven = [](std::size_t index) {
    if (index >= 7) throw InputError(std::to_string(index));
  };
  for (int trial = 0; trial < 20; ++trial) {
    CHECK(refusal([&] { parallel_for(500, 4, fail_from_seven); }) == "7");
  }
}

TEST_CASE("Progress is reported even if the helpers could do all the work", "[numeric]") {
  for (int trial = 0; trial < 50; ++trial) {
    std::atomic<std::size_t> sum = 0;
    int reports = 0;
    parallel_for(8, 8, [&](std::size_t index) { sum += index + 1; }, [&](double /*done*/) { ++reports; });
    CHECK((sum == 36 && reports > 0));
  }
}

TEST_CASE("An interrupt ends every thread's work", "[numeric]") {
  const InterruptScope scope([] { throw std::runtime_error("stop"); });
  const auto endless = [](std::size_t /*index*/) {
    while (true) poll_interrupt();
  };
  CHECK_THROWS_WITH(parallel_for(8, 3, endless), "stop");
}

TEST_CASE("Numbers with guard digits mix with others as the library assumes", "[numeric]") {
  Mpfr fine = [] {
    const ScopedDigits guard(60);
    return Mpfr(1 + ldexp(Mpfr(1), -150));
  }();
  const mpfr_prec_t fine_bits = mpfr_get_prec(raw(fine));
  const ScopedDigits scope(20);
  for (const Mpfr& result : {Mpfr(fine), fine * fine, sqrt(fine), exp(fine), pow(fine, fine)}) {
    CHECK(mpfr_get_prec(raw(result)) == bits<Mpfr>());
  }
  CHECK(fine - 1 == 0x1p-150);
  CHECK(log(fine) == 0x1p-150);
  Mpfr moved = std::move(fine);
  CHECK(mpfr_get_prec(raw(moved)) == fine_bits);
  moved *= 2;
  CHECK(mpfr_get_prec(raw(moved)) == bits<Mpfr>());
}

TEST_CASE("A shape numbers its entries with the last axis the fastest", "[numeric]") {
  const Shape shape{2U, 3U, 5U};
  CHECK(shape.size() == 30);
  CHECK(shape(1U, 2U, 3U) == 28);
  CHECK(shape.indices(28) == std::array<std::size_t, 3>{1, 2, 3});
}

}  // namespace scatkern::detail::test
