#include <numeric>

#include "io/table_reader.hpp"
#include "phase/spec/scanner.hpp"
#include "reference/proof/ball_formula.hpp"
#include "reference/proof/certifier.hpp"
#include "reference/proof/integrate.hpp"
#include "reference/proof/rounding.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

std::string certified(const std::string& spec, const char* x, const char* y, int m, int count) {
  const CertifiedValue value = reference(Spec(spec), x, y, {m}, count).front();
  return fmt::format("{} {}", value.value, name(value.certainty));
}

}  // namespace

TEST_CASE("Certified values are those computed with mpmath, correctly rounded", "[reference]") {
  CHECK(certified("hg(0.95)", "0.4", "0.4", 0, 40) ==
        "6.957788305775007598716916565640228738723e+00 certified");
  CHECK(certified("hg(0.95)", "0.4", "0.4", 0, 1) == "7e+00 certified");
  CHECK(certified("multimodal", "0.3", "0.4", 7, 50) ==
        "7.5254872584843124746562958973674363778817180053208e-01 certified");
  CHECK(certified("hg(0.1)", "0.87890625", "0.9384765625", 500, 20) ==
        "1.7166155628748647869e-854 certified");
  CHECK(certified("mie(7.3,1.33,0)", "1", "0.5", 1, 20) == "0 zero");
}

TEST_CASE("A sphere's high modes are those of the sphere, and not of a cut series", "[reference]") {
  // From mpmath.
  CHECK(certified("mie(1,1.5)", "0.3", "0.4", 36, 10) == "1.946420355e-85 certified");
  CHECK(certified("mie(1,1.5)", "0.3", "0.4", 45, 4) == "6.372e-115 certified");
  CHECK(certified("mie(0.7,1.66)", "0.1572265625", "0.576171875", 38, 12) == "2.21920894069e-104 certified");
  std::vector<int> modes(64);
  std::iota(modes.begin(), modes.end(), 0);
  // The second index is close to a plasmon of every order.
  for (const char* spec : {"mie(10,1.33)", "mie(2,0.01,1.02)"}) {
    CHECK(std::ranges::count(reference(Spec(spec), "0.3", "0.4", modes, 10), Certainty::certified,
                             &CertifiedValue::certainty) == 64);
  }
}

TEST_CASE("Formulas are certified across a 0/0, a hidden kink and a jump beside an end", "[reference]") {
  // From mpmath.
  CHECK(certified("formula(acos(cos(5*t)))", "1", "-0.255859375", 0, 12) == "3.53540603556e-01 certified");
  CHECK(certified("formula((besselj(1,20*sin(theta/2))/sin(theta/2))^2)", "-0.369140625", "-0.369140625", 18,
                  15) == "1.97400005224528e-02 certified");
  CHECK(certified("formula(1-sin(theta/2)*tan(theta/2)*log(cot(theta/4)))", "0.5", "0.5", 2, 12) ==
        "2.81449128666e-02 certified");
  CHECK(certified("formula(exp(-tan(theta/2)^2/0.09)/cos(theta/2)^4)", "0.5", "0.25", 3, 12) ==
        "3.32153443362e-01 certified");
  CHECK(certified("formula(min(100,1/theta))", "0.5", "0.5", 0, 12) == "1.33233578447e+00 certified");
  CHECK(certified("formula((t^4-0.25)/(t^2-0.5))", "0.3", "0.4", 1, 20) ==
        certified("formula(t^2+0.5)", "0.3", "0.4", 1, 20));
  CHECK(certified("formula((cos(pi*t)/(1-4*t^2))^2)", "0.25", "0.25", 2, 15) ==
        "-1.71252652511001e-01 certified");
  // The same function without the 0/0.
  CHECK(certified("formula((sin(3.3*theta)/sin(1.65*theta))^2)", "0.3", "0.3", 2, 20) ==
        certified("formula(cos(1.65*theta)^2)", "0.3", "0.3", 2, 20));
  CHECK(mentions(certified("formula(2+t+step(t-0.117))", "-0.9118028143426709", "-0.5144890317440488", 1, 20),
                 "certified"));
}

TEST_CASE("At a pole, a 0/0 or an infinite part is certified as its limit", "[reference]") {
  // From mpmath.
  CHECK(certified("formula(sin(theta)/theta)", "1", "1", 0, 20) == "8.2046118849229259193e-01 certified");
  CHECK(certified("formula(sin(t)/t)", "1", "0", 0, 20) == "5.2849481790847993864e-01 certified");
  CHECK(certified("formula(min(100,1/theta))", "-1", "-1", 0, 20) == "5.4143696527538755141e+01 certified");
  // Too faint for the comparison with the library to notice.
  CHECK(certified("formula(1+1e-60*sin(theta)/theta)", "1", "1", 0, 70) ==
        certified("formula(1+1e-60*sinc(theta))", "1", "1", 0, 70));
}

TEST_CASE("A branch that is constant is analytic, and has no higher modes", "[reference]") {
  // From mpmath.
  CHECK(certified("formula(1+max(0,t)^1.5)", "0.3", "0.4", 0, 20) == "5.4020779973131768511e-01 certified");
  CHECK(mentions(certified("formula(1+acos(min(1,max(-1,2*t))))", "0.3", "0.4", 0, 20), "certified"));
  // t stays below 0.15 at the first point, and passes 0.5 at the second.
  CHECK(certified("formula(0.01+step(t-0.5)*exp(t))", "0.3", "-0.9", 1, 20) == "0 zero");
  CHECK(mentions(certified("formula(0.01+step(t-0.5)*exp(t))", "0.3", "-0.6", 1, 20), "certified"));
  CHECK(mentions(certified("formula(max(t,-0.5)+1)", "0.3", "-0.9", 1, 20), "certified"));
}

TEST_CASE("An enclosure has its true reason", "[reference]") {
  const auto reason = [](const char* spec, const char* x, const char* y, int m, int count) {
    return proof::reason_for(reference(Spec(spec), x, y, {m}, count).front());
  };
  CHECK(mentions(reason("rayleigh", "1", "0.4", 0, 2), "rounding tie"));
  CHECK(mentions(reason("formula(cosh(t))", "0", "0.4", 1, 5), "from 0"));
  CHECK(mentions(proof::reason_for(proof::round_ball(proof::Ball::infinite().as_error(), 5)), "no bound"));
  CHECK(mentions(proof::reason_for({"1.2345e+00", "3.00e-03", Certainty::enclosure}), "fewer digits"));
  CHECK(mentions(reason("formula(atan(1/t)^2)", "1", "0", 0, 5), "no digit"));
  CHECK(mentions(reason("formula(1+step(theta-pi/3))", "1", "0.5", 0, 1), "no digit"));
  CHECK(reason("rayleigh", "1", "0.4", 0, 5).empty());
}

TEST_CASE("Zeros and ties are not guessed", "[reference]") {
  CHECK(certified("rayleigh", "0.3", "0.4", 3, 20) == "0 zero");
  CHECK(certified("formula(1+t^2)", "0.3", "0.4", 3, 20) == "0 zero");
  for (const std::string polynomial :
       {"1+sin(theta)^2", "1+cos(2*theta)", "cos(theta/2)^4", "2+t*sin(theta*0.5)^2"}) {
    CHECK(certified("formula(" + polynomial + ")", "0.3", "0.4", 3, 20) == "0 zero");
    CHECK(mentions(certified("formula(" + polynomial + ")", "0.3", "0.4", 2, 20), "certified"));
  }
  for (const std::string other : {"1+sin(theta)", "cos(theta/2)", "(1+cos(theta/2))^2", "2+cos(theta/3)^3"}) {
    CHECK(mentions(certified("formula(" + other + ")", "0.3", "0.4", 3, 20), "certified"));
  }
  // On its jump a step is 1/2. The areas are 0.8 and 3.5.
  CHECK(certified("formula(step(t-0.2))", "1", "0.2", 0, 5) == "6.2500e-01 certified");
  CHECK(certified("formula(1+step(max(0,t)))", "1", "-0.2", 0, 5) == "4.2857e-01 certified");
  // Odd modes of an even p vanish at x = 0, which quadrature cannot see.
  CHECK(certified("formula(cosh(t))", "0", "0.4", 1, 20) == "0 enclosure");
  // (3/8)(1 + 0.2^2) = 0.39, and (3/8)(1 + 0.4^2) = 0.435 is a tie at two digits.
  CHECK(certified("rayleigh", "1", "0.2", 0, 5) == "3.9000e-01 certified");
  CHECK(mentions(certified("rayleigh", "1", "0.4", 0, 2), "enclosure"));
  CHECK(certified("fournier_forand(1.1,3.6)", "0.4", "0.40", 0, 5) == "inf infinite");
}

TEST_CASE("A ball is decided only if all of it rounds alike", "[reference]") {
  const proof::ScopedBits scope(100);
  const auto ball = [](const char* middle, const char* radius) {
    return proof::Ball(*parse_exact(middle)) + proof::Ball(*parse_exact(radius)).as_error();
  };
  CHECK(proof::round_ball(ball("-9.9996", "1e-5"), 4).value == "-1.000e+01");
  CHECK(proof::round_ball(ball("1.23449", "5e-6"), 4).certainty == Certainty::certified);
  CHECK(proof::round_ball(ball("1.23449", "2e-5"), 4).certainty == Certainty::enclosure);
  CHECK(proof::round_ball(ball("1e-9", "2e-9"), 4).value == "0");
}

TEST_CASE("The integrator's enclosures are true and narrow across kinks and branch points", "[reference]") {
  const proof::ScopedBits scope(120);
  const proof::Ball pi = proof::Ball::pi();
  // Over t in [-1, 1].
  const std::vector<std::pair<std::string, proof::Ball>> cases = {
      {"abs(t-0.2)", proof::Ball(Exact(26, 25))},
      {"sqrt(1-t*t)", pi / 2},
      {"(1+t)^0.25", pow(proof::Ball(2), proof::Ball(Exact(5, 4))) * 4 / 5},
      {"acos(t)", pi},
      {"sqrt(t*t+1e-6)^2", proof::Ball(Exact(2, 3) + Exact(2, 1'000'000))},
      {"1/(1+t*t)+atan(100*t)", pi / 2},
      {"tanh(abs(t))*cosh(t)", exp(proof::Ball(1)) + exp(proof::Ball(-1)) - 2}};
  for (const auto& [text, expected] : cases) {
    Scanner scanner(text);
    const proof::BallFormula formula(parse_formula(scanner));
    const proof::Ball integral = proof::integrate({{-1, 1,
                                                    [&](const proof::ComplexBall& t, bool analytic) {
                                                      return formula.at({1 - t, 1 + t}, analytic);
                                                    }}},
                                                  {0})
                                     .front();
    CAPTURE(text);
    CHECK(arb_overlaps(integral.get(), expected.get()) != 0);
    CHECK(arb_rel_accuracy_bits(integral.get()) > 95);
  }
}

TEST_CASE("A table and a singular diagonal are certified", "[reference]") {
  const Spec table = Spec::from_table({1, 10, 60, 90, 175}, {900, 40, 1, 0.5, 0.75});
  for (const Spec& spec : {table, Spec("fournier_forand(1.2,4.01)")}) {
    const CertifiedValue value = reference(spec, "0.5", "0.5", {2}, 30).front();
    CHECK(value.certainty == Certainty::certified);
    CHECK(covers(kernel(Phase<double>(spec), 0.5, 0.5, 2), decimal<double>(value.value)));
  }
}

IN_EACH_PRECISION("The library meets the standard set", "[reference]") {
  const ScopedDigits scope(36);
  const TextTable table = read_table(SCATKERN_SOURCE_DIR "/reference/standard/kernels.csv");
  REQUIRE(table.rows.size() > 1000);
  std::map<std::string, Phase<TestType>> phases;
  std::size_t exact_points = 0;
  for (const TableRow& row : table.rows) {
    const auto x = round_to<TestType>(table.number(row, 1));
    const auto y = round_to<TestType>(table.number(row, 2));
    if (to_exact(x) != table.number(row, 1) || to_exact(y) != table.number(row, 2)) continue;
    ++exact_points;
    const Phase<TestType>& phase = phases.try_emplace(row.cells[0], row.cells[0]).first->second;
    const auto result = kernel(phase, x, y, std::stoi(row.cells[3]));
    const ScopedDigits wide(60);
    const bool covered = abs(convert<Mpfr>(result.value) - Mpfr(row.cells[4])) <=
                         convert<Mpfr>(result.error) + Mpfr(row.cells[5]);
    if (!covered || !result.converged()) FAIL_CHECK("line " << row.line << " of the standard set");
  }
  CHECK(exact_points > 1000);
}

TEST_CASE("A proof that disagrees with the library is reported as a fault", "[reference]") {
  const proof::Certifier certifier(Spec("hg(0.5)"), 20, Convention::mean);
  const proof::Point point{{Exact(3, 10)}, {Exact(2, 5)}};
  const proof::ScopedBits scope(128);
  const std::vector<proof::Ball> right = certifier.enclose_modes(point, {0, 3});
  CHECK_NOTHROW(certifier.cross_check(point, {0, 3}, right));
  const auto complaint = [&](const proof::Ball& third) -> std::string {
    try {
      certifier.cross_check(point, {0, 3}, {right[0], third});
    } catch (const std::logic_error& error) {
      return error.what();
    }
    return {};
  };
  CHECK(mentions(complaint(right[1] + ldexp(right[0], -50)),
                 "disagree for 'hg(0.5)' at x = 0.3, y = 0.4, m = 3"));
  CHECK(mentions(complaint(-right[1]), "fault in scatkern"));
  CHECK(mentions(complaint(0), "disagree"));
  CHECK(mentions(complaint(proof::Ball::infinite()), "disagree"));
}

TEST_CASE("The proof of each family's examples agrees with the library", "[reference]") {
  for (const Family& family : all_families()) {
    for (const std::string& text : family.examples) {
      const Spec spec(text);
      // The proof of a distribution is about another rule.
      if (family.size_law != nullptr || !proof::has_proof(Access::description(spec).components.front())) {
        continue;
      }
      const CertifiedValue proven = reference(spec, "0.25", "-0.5", {0}, 20).front();
      CAPTURE(text);
      CHECK(proven.certainty == Certainty::certified);
      CHECK(covers(kernel(Phase<double>(spec), 0.25, -0.5), std::stod(proven.value)));
    }
  }
}

TEST_CASE("A family with no proof is refused by name", "[reference]") {
  CHECK(mentions(refusal([] { proof::require_proof("new_family"); }), "'new_family' has no proof"));
}

TEST_CASE("Fournier-Forand is enclosed on the diagonal at any precision", "[reference]") {
  // With n so close to 1, delta is far above 1/4 at the azimuth 2^-bits.
  const Spec spec("fournier_forand(1.000001,4.5)");
  const Exact value(kernel(Phase<double>(spec), 0.5, 0.5).value);
  for (const slong bit_count : {8, 12, 16, 20}) {
    const proof::ScopedBits scope(bit_count);
    const proof::Ball ball = proof::make_model(Access::description(spec).components.front())
                                 ->modes({{Exact(1, 2)}, {Exact(1, 2)}}, {0})
                                 .front();
    CAPTURE(bit_count);
    CHECK(ball.is_finite());
    CHECK(arb_overlaps(ball.get(), proof::Ball(value).get()) != 0);
  }
}

}  // namespace scatkern::detail::test
