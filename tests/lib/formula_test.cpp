#include "phase/formula/functions.hpp"
#include "phase/mixture.hpp"
#include "phase/pieces/resolve_term.hpp"
#include "tests/support.hpp"

// The long decimals were computed with mpmath, by quadrature split at each feature.
namespace scatkern::detail::test {

IN_EACH_PRECISION("No faint, narrow or kinked feature of a formula is missed", "[phase]") {
  const ScopedDigits scope(36);
  const auto [text, x, y, m, expected] = GENERATE(table<std::string, double, double, int, std::string>(
      {{"acos(cos(5*t))", 1, -0.255859375, 0, "0.35354060355575398115958443592036052627173474"},
       {"1+1e-9*tanh(1e5*(t+0.827))", 1, 1, 0, "0.500000000086499999928464500059159858"},
       {"1+1e-11*tanh(1e4*(t-0.237))", 0.234375, 0.25, 0, "0.50000000000057801471668522392210780581457423"},
       {"1+tanh(50*(t-0.237))", 1, -0.2119140625, 0, "4.1820136190069148481017216395868743439618503e-20"},
       {"1/(acos(t)+1e-8)", 0.4931640625, 0.4931640625, 18, "2.9268524379166124716576402702192723853647045"},
       {"10^(2-3*theta^0.5)", 0.828125, 0.828125, 4, "2.9955097546520852404243536382089611521648027"},
       {"(tan(theta/2-asin(sin(theta/2)/1.33))/tan(theta/2+asin(sin(theta/2)/1.33)))^2", 0.5, 0.5, 1,
        "0.079825609001153596411087653028118998192683708"},
       {"1-sin(theta/2)*tan(theta/2)*log(cot(theta/4))", 0.5, 0.5, 2,
        "0.028144912866622684454031755934496952949492032"},
       {"exp(-tan(theta/2)^2/0.09)/cos(theta/2)^4", 0.5, 0.25, 3,
        "0.3321534433624334910531429419800755580632316"},
       {"min(100,1/theta)", 0.5, 0.5, 0, "1.3323357844732767832995008813919512294009115"},
       {"0.5-0.5*erf((theta-0.3)/0.02)", 0.5, 0.25, 1, "0.9561628579761301237082648216253817237166508"},
       {"0.01+step(t-0.237)", 0.7373046875, 0.404296875, 10,
        "-0.03399356426582881157496537017786441014239532"},
       {"1+1e-6*max(t-0.237,0)", 0.7265625, 0.7265625, 0, "0.50000008986719147000928776484699926444757598"},
       {"sin(theta)-theta*t", -0.8671875, -0.8515625, 1, "-0.039530058640978675600209581760251058774689528"},
       {"(sin(20*theta)/(20*theta))^2", -0.435546875, -0.435546875, 24,
        "1.5589268656029093174181191422547010523185081"},
       {"(besselj(1,20*sin(theta/2))/sin(theta/2))^2", -0.369140625, -0.353515625, 4,
        "2.4802050558705422451573360043892657990456293"},
       {"exp(-((theta-22*pi/180)/0.002)^2)+0.001", 0.6611328125, 0.71484375, 14,
        "0.24716765573289171780750080023171092041193836"}}));
  const auto result = kernel(Phase<TestType>("formula(" + text + ")"), x, y, m);
  CAPTURE(text, result.value, result.error);
  CHECK(result.converged());
  CHECK(covers(result, decimal<TestType>(expected)));
}

TEST_CASE("A peak that is a few roundings wide keeps its area, and a narrower one is marked", "[phase]") {
  // A peak of area pi at t = c adds 1/sqrt(B^2 - (c - A)^2) to the mean over the azimuth.
  const double expected = (1 + (1 / sqrt((0.75 * 0.9375) - pow(0.3 - 0.125, 2)))) / (2 + std::numbers::pi);
  const auto narrow = kernel(Phase<double>("formula(1+1e14*sech(1e14*(t-0.3)))"), 0.5, 0.25);
  CHECK((narrow.converged() && ulps_apart(narrow.value, expected) < 4));
  const auto narrower = kernel(Phase<double>("formula(1+1e40*sech(1e40*(t-0.3)))"), 0.5, 0.25);
  CHECK((!narrower.converged() && covers(narrower, expected)));
}

TEST_CASE("A part that underflows or cancels does not stand in the way of another", "[phase]") {
  CHECK(kernel(Phase<double>(
                   "formula(1/(1+((t-0.3)/1e-7)^2)+1e-12*exp(-((theta-1)/1e-11)^2)+1+tanh((theta-3)/1e-7))"),
               0.25, 0.5)
            .converged());
}

IN_EACH_PRECISION("A 0/0 takes its limit, and each function obeys an identity", "[phase]") {
  const ScopedDigits scope(test_digits);
  const auto [typed, equal] = GENERATE(table<std::string, std::string>(
      {{"sin(t)/t", "sinc(t)"},
       {"sin(2.1*pi*theta)^2/(2.1*pi*theta)^2", "sinc(2.1*pi*theta)^2"},
       {"(1-cos(3*theta))/theta^2", "sinc(1.5*theta)^2"},
       {"(1-t)*theta^-2", "sinc(theta/2)^2"},
       {"(sin(7*(theta-pi/8))/(theta-pi/8))^2", "sinc(7*theta-7*pi/8)^2"},
       {"(besselj(1,4.3*sin(theta))/sin(theta))^2",
        "(besselj(0,4.3*sin(theta))+besselj(-2,4.3*sin(theta)))^2"},
       {"(sin(5*theta)/sin(2.5*theta))^2", "cos(2.5*theta)^2"},
       {"(t^2-0.25)/(t-0.5)+1", "t+1.5"},
       {"abs(sin(5*t)/t)^2", "sinc(5*t)^2"},
       {"1+step(t)*sin(t)/t", "1+step(t)*sinc(t)"},
       {"abs(t)+(2-sqrt(4-t^2))/t^2", "abs(t)+1/(2+sqrt(4-t^2))"},
       {"abs(cos(pi*t)/(1-4*t^2))", "sinc(pi*(t+0.5))+sinc(pi*(t-0.5))"},
       {"sinc(pi*t)/(1-t^2)", "2*sinc(pi*t)+sinc(pi*t-pi)+sinc(pi*t+pi)"},
       {"1+(sinc(4*pi*t)/sinc(2*pi*t))^2", "1+cos(2*pi*t)^2"},
       {"(cos(3*theta)/(4*t^2-3))^2", "t^2"},
       {"(t^4-0.25)/(t^2-0.5)", "t^2+0.5"},
       {"(sqrt(4+t)-2)/t", "1/(sqrt(4+t)+2)"},
       {"(sqrt(3-t)-sqrt(2))/(1-t)", "1/(sqrt(3-t)+sqrt(2))"},
       {"(cos(pi*t)/(1-4*t^2))^2", "(sinc(pi*(t+0.5))+sinc(pi*(t-0.5)))^2"},
       {"(sin(pi*theta)/(theta*(1-theta^2)))^2", "(2*sinc(pi*theta)+sinc(pi*theta-pi)+sinc(pi*theta+pi))^2"},
       {"(cos(9*sin(theta))/(1-(18*sin(theta)/pi)^2))^2",
        "(sinc(9*sin(theta)-pi/2)+sinc(9*sin(theta)+pi/2))^2"},
       {"(sin(theta-pi/3)/(t-cos(pi/3)))^2", "(cos(theta/2-pi/6)/sin(theta/2+pi/6))^2"},
       {"(1-cos(t-0.37))/(t^2-0.74*t+0.1369)", "sinc((t-0.37)/2)^2"},
       {"sin(theta)/sqrt(1-t)", "cos(theta/2)"},
       {"erfc(t)+2*erf(t)", "2-erfc(t)"},
       {"(besselj(2,-3000-t)+besselj(4,3000+t))^2", "(besselj(-3,3000+t)/(3000+t))^2"},
       {"expm1(t)+2", "e^t+1"},
       {"log1p(t/2)+log(2)", "log10(2+t)"},
       {"max(t,-t,0)+min(t,0)+1", "1+t*step(t)"},
       {"2+erf(t)+erf(-t)+arcsin(t/2)+arccos(t/2)+arctan(t)+atan(-t)", "1"}}));
  const Phase<TestType> first("formula(" + typed + ")");
  const Phase<TestType> second("formula(" + equal + ")");
  for (const auto& [x, y] : {std::pair(0.5, 0.5), {0.25, -0.25}, {1, 1}, {1, 0.5}, {0.75, 0.125}}) {
    const auto result = kernel(first, x, y);
    CAPTURE(typed, x, y, result.value, result.error);
    CHECK((result.converged() && agree(result, kernel(second, x, y))));
  }
}

TEST_CASE("Bessel functions of a large argument agree with MPFR's own", "[phase]") {
  const ScopedDigits scope(test_digits);
  for (const int order : {0, 1, 2, -7, 1000}) {
    const Mpfr x = 2345.5;
    Mpfr expected;
    mpfr_jn(raw(expected), order, raw(x), MPFR_RNDN);
    CHECK(ulps_apart<Mpfr>(bessel_j(order, x), expected, 0.02) < 16);
  }
}

TEST_CASE("A zero at an end that comes from a cancellation takes few pieces", "[phase]") {
  const Phase<double> sphere("formula(1-sin(theta/2)*tan(theta/2)*log(cot(theta/4)))");
  const PolynomialPieces<double> pieces = resolve_term(*Access::mixture(sphere).parts()[0].term);
  // Two or three for each factor 2.5 in the distance from the end, down to 1e-40.
  CHECK((!pieces[1].empty() && pieces[1].size() < 400));
}

TEST_CASE("A root at an end takes few evaluations at many digits", "[phase]") {
  const ScopedDigits scope(50);
  // About a hundred halvings toward s = 0 and fifty about the peak, each with a rule of up to a hundred
  // points.
  const Phase<Mpfr> phase("formula((1-t^2)^0.319+0.248+3.99e-12/(1+((t+0.51)/4.44e-8)^2))");
  CHECK(kernel(phase, 0.3, 0.3).evaluations < 20'000);
}

TEST_CASE("theta keeps its digits near 0", "[phase]") {
  // At x = 1 the angle is that of y: 1 - y = 2^-52 gives theta = sqrt(2) 2^-26. The area is pi.
  const auto result = kernel(Phase<double>("formula(theta)"), 1, 1 - 0x1p-52);
  CHECK(ulps_apart(result.value, std::numbers::sqrt2 * 0x1p-26 / std::numbers::pi) < 16);
}

TEST_CASE("At a pole t is exact, so a zero or a jump there is no loss", "[phase]") {
  for (const auto& [text, y, expected] : {std::tuple("max(t,0)^0.5", 0.0, 0.0),
                                          {"step(t-0.5)", 0.5, 1},
                                          {"1+step(3*t+2.25)", -0.75, 0.4},
                                          {"step(t)", 0, 0.5},
                                          {"1/(1+tan(theta/2))", -1, 0.0}}) {
    const auto result = kernel(Phase<double>(fmt::format("formula({})", text)), 1, y);
    CAPTURE(text);
    CHECK((result.converged() && covers(result, expected)));
  }
}

TEST_CASE("A formula that cannot be resolved is refused with the cause", "[phase]") {
  const auto [text, cause] =
      GENERATE(table<std::string, std::string>({{"1/theta", "not finite at t = 1"},
                                                {"sin(t)^2/t^4", "not finite at t = 0"},
                                                {"abs(t-0.3+1e-25)/abs(t-0.3)", "t = 0.3"},
                                                {"1/abs(cos(theta*3))", "not finite at t = -0.866"},
                                                {"2+abs(t)/t", "cannot be proven"},
                                                {"((sqrt(12+t)-2*sqrt(3)+1e-30)/t)^2", "t = 0"},
                                                {"(sin(theta-pi/12)/(4*t-sqrt(6)+sqrt(2)))^2", "t = 0.2588"},
                                                {"1+step(abs(t)-t)", "on a whole interval"},
                                                {"(cos(pi*t)/(1+1e-25-4*t^2))^2", "t = -0.5"},
                                                {"(1+t)^-1.5", "not finite at t = -1; move"},
                                                {"step(t)*sqrt(t)", "even where a step is 0"},
                                                {"2+sin(1/theta)", "varies too fast"},
                                                {"sqrt(abs(t-0.1)-1e-9)", "not a number at t = 0.1"},
                                                {"exp(1000*t)", "exceeds 1e308"},
                                                {"besselj(0.5,t)", "whole number"},
                                                {"max(t)", "two or more"},
                                                {"sin(t,1)", "one argument"},
                                                {"1+mu^2", "the cosine is t"},
                                                {"thetta", "did you mean 'theta'"},
                                                {"mod(t)", "'mod'. Choose"},
                                                {"sec(t)", "write 1/cos(x)"},
                                                {"besseli(0,t)", "no 'besseli'; give"}}));
  CHECK(mentions(refusal([&own = text] { Phase<double>("formula(" + own + ")"); }), cause));
}

}  // namespace scatkern::detail::test
