#include <fmt/ranges.h>

#include "phase/spec/spec_parser.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

Description with_file(std::string_view spec, const std::string& content) {
  return parse_spec(spec, [&](const std::string& /*path*/) { return content; });
}

double asymmetry_of(Description description) {
  return moments(Phase<double>(Access::make_spec(std::move(description))), 2).chi[1];
}

/// hg(0.8) at every degree.
std::string hg_table(const std::function<double(double)>& angle_of, bool reversed, int first = 0) {
  std::string text;
  for (int k = first; k <= 180; ++k) {
    const double theta = (reversed ? 180 - k : k) * std::numbers::pi / 180;
    text += fmt::format("{:.15g} {:.9e}\n", angle_of(theta), 7 * pow(1.64 - (1.6 * cos(theta)), -1.5));
  }
  return text;
}

}  // namespace

TEST_CASE("Specs are read exactly, by position or by name", "[phase]") {
  const Description description =
      with_file(" 3*F1(0.2, gamma=3, delta=1e-2) + 1/3*hg(g=-.5)+0*rayleigh ", "");
  REQUIRE(description.components.size() == 2);
  CHECK(description.components[0].parameters == std::vector<Exact>{Exact(1, 5), Exact(1, 100), 3});
  CHECK(description.components[1].weight == Exact(1, 10));
  CHECK(mentions(description.notes.at(0).text, "weights sum to"));
  CHECK(Spec("multimodal").notes().empty());
}

TEST_CASE("A parameter may be a constant", "[phase]") {
  const auto parameter = [](const char* spec, std::size_t k) {
    return with_file(spec, "").components[0].parameters[k];
  };
  CHECK(parameter("hg(1-2^-3)", 0) == Exact(7, 8));
  CHECK(parameter("f2(cos(pi/2), 0.1)", 0) == 0);
  CHECK(parameter("mie(1, 3/2-1/10j)", 2) == Exact(1, 10));
  const ScopedDigits scope(780);
  CHECK(abs(round_to<Mpfr>(parameter("mie(2*pi, 1.5)", 0)) - (8 * atan(Mpfr(1)))) < 100 * epsilon<Mpfr>());
  CHECK(abs(exp(round_to<Mpfr>(parameter("mie_lognormal(1,1.5,0,0.1,sigma_g=2)", 4))) - 2) <
        100 * epsilon<Mpfr>());
  const ScopedDigits more(900);
  CHECK(mentions(refusal([] { Phase<Mpfr>("hg(1/pi)"); }), "up to 800 digits"));
}

TEST_CASE("A lognormal's sigma that is likely sigma_g gets a warning", "[phase]") {
  CHECK(mentions(Spec("mie_lognormal(0.55,1.5,0.02,0.001,1.25)").notes().at(0), "write sigma_g=1.25"));
  for (const char* sigma : {"0.92", "ln(3.1)", "sigma_g=3.1", "sigma_g=exp(1.25)"}) {
    CHECK(Spec(fmt::format("mie_lognormal(0.55,1.5,0.02,0.001,{})", sigma)).notes().empty());
  }
}

TEST_CASE("A bad spec names its cause", "[phase]") {
  const auto [spec, cause] = GENERATE(table<std::string, std::string>(
      {{"hg(1)", "|g| < 1"},
       {"hg(-1)", "g = -1"},
       {"hg(nan)", "finite number"},
       {"hg(1-exp(-600))", "within 1e-100 of 1"},
       {"hg(t)", "depends on the angle"},
       {"hg(log(-1))", "not a finite real number"},
       {"hg(1/0)", "not a finite real number"},
       {"vmf(sin(exp(1e9)))", "too large"},
       {"mie(3,1.5-0.1)", "as in 1.5-0.1j"},
       {"mie_lognormal(1,1.5,0,0.1,sigma_g=0.4)", "write sigma="},
       {"mie_lognormal(1,1.5,0,0.1,0.4,sigma_g=2)", "sigma is given twice"},
       {"mie_lognormal(0.55,1.5,0,1,2.5)", "write sigma_g=2.5"},
       {"hg", "g is missing"},
       {"hg(0.5,1)", "too many"},
       {"hg(0.5", "position 7"},
       {"hg(q=0.5)", "did you mean 'g'"},
       {"f1(0,0,3)", "delta > 0"},
       {"f2(0,-1)", "delta = -1"},
       {"f2(5,1e-3)", "far outside"},
       {"raleigh", "did you mean 'rayleigh'"},
       {"hg(0.5) - isotropic", "position 9"},
       {"-1*hg(0.5)", "no weight below 0"},
       {"0*hg(0.5)", "all zero"},
       {"0.5 hg(0.5)", "expected '*'"},
       {"hg(1e-999)", "out of range"},
       {"mie(1,1,0)", "does not scatter"},
       {"gegenbauer(0.5,-0.5)", "-1/2 < alpha"},
       {"", "expected a phase function"},
       {"moments(f.txt)", "in quotes"},
       {"table(\"/no/such\")", "cannot read"},
       {"formula(2t)", "such as '*'"},
       {"formula(ex(t))", "did you mean 'exp'"},
       {"formula(t)", "negative (-1) at t = -1"},
       {"formula(1/(1-t))", "not finite at t = 1"},
       {"formula(1/(t-0.3)^2)", "not finite at t = 0.3"},
       {"formula(1/(t*t-0.5)^2)", "not finite at t = -0.7071"},
       {"formula(1/(t*t-0.6*t+0.09))", "not finite at t = 0."},
       {"formula(sqrt(t))", "not a number"},
       {"formula(0*t)", "zero"},
       {"formula(1-2*exp(-1e14*(t-0.123)^2))", ") at t = 0.123; a phase function must not be"},
       {"formula(" + std::string(200, '(') + "t", "nested"}}));
  CAPTURE(spec);
  CHECK(mentions(refusal([&text = spec] { Phase<double>{text}; }), cause));
}

TEST_CASE("The factor 2l+1 is decided by the header, the layout or the values", "[phase]") {
  const auto [spec, content, g, note] = GENERATE(table<std::string, std::string, double, std::string>(
      {{"moments('f')", "0 1\n1 2.4\n2 3.2\n", 0.8, "some exceed 1"},
       {"moments('f')", "# made by hand\n1.0\n0.6\n0.3", 0.6, "form=beta"},
       {"moments('f', form=beta)", "1.0\n0.6\n0.3", 0.2, ""},
       {"moments('f')", "L;Beta\n0;1\n1;0,6\n2;0,3\n", 0.2, "header"},
       {"moments('f')", "l,chi,beta\n0,1,1\n1,0.5,1.5\n", 0.5, "header"},
       {"moments('f', column=3)", "l,chi,beta\n0,1,1\n1,0.2,0.6\n", 0.2, "header"},
       {"moments('f')", "0.5\n1.2\n1.6\n", 0.8, "some exceed 1"},
       {"moments('f')", "1 0.6 0.3\n", 0.6, "DISORT"},
       {"moments('f')", "1 0.6\n2 0.3\n", 0.6, "DISORT"},
       {"moments('f')",
        "k a1 a2 a3 a4 b1 b2\r\n0 0.1D+01 0 0 .9 0 0\r\n1 0.9 0 0 2 0 0\r\n2 0.5 4 3 2 0 0\r\nEnd of run\r\n",
        0.3, "header"},
       {"moments('f', block=2)", "small drops\n0 1\n1 0.1\nlarge drops\n0 1\n1 0.7\n", 0.7, "block 2"},
       {"moments('f', block=2)",
        "! Mie table\n 2 0.5 1.0 number\n 0.5 1e2 0.1 1 Reff Ext Alb Nleg\n 1 0.3\n 1.0 1e2 0.4 2 Reff Ext "
        "Alb Nleg\n 1 0.9\n 0.5\n",
        0.3, "SHDOM"}}));
  CAPTURE(content);
  const Description description = with_file(spec, content);
  CHECK(mentions(fmt::to_string(fmt::join(lines_of(description.notes), "\n")), note));
  CHECK(ulps_apart(asymmetry_of(description), g) <= 1);
}

TEST_CASE("A doubtful file is refused with its line", "[phase]") {
  const auto [spec, content, cause] = GENERATE(table<std::string, std::string, std::string>(
      {{"moments('f')", "0 1\n1 0.5\n3 0.1\n", "line 3, column 1 is 3, where l = 2"},
       {"moments('f')", "0 1\n1 0.5\n0 1\n1 0.6\n", "block=2: line 3"},
       {"moments('f')", "1\n0.5\noops\n0.2\n", "line 3"},
       {"moments('f')", "1 1\n0.5 0.6\n0.2 0.3\n", "column="},
       {"moments('f', form=chi)", "1\n2.4\n", "pass form=beta"},
       {"moments('f', column=9)", "0 1\n1 0.5\n", "no column '9'"},
       {"moments('f')", "0 0\n1 0.5\n", "must be positive"},
       {"table('f')", "0 1\n0.5 1\n1 1\n", "more than one unit"},
       {"table('f')", "0 1\n90 -1\n180 1\n", "line 2: the value -1"},
       {"table('f')", "0 1\n90 1\n45 1\n180 1\n", "line 3: the angle 45 is out of order"},
       {"table('f')", "0 1\n90 1\n90 2\n180 1\n", "comes twice"},
       {"table('f')", "0 1\n90 nan\n180 1\n", "line 2, column 2"},
       {"table('f')", "0 1\n190 1\n", "out of range"}}));
  CAPTURE(content);
  CHECK(mentions(refusal([&text = spec, &file = content] { with_file(text, file); }), cause));
}

TEST_CASE("A table gives its function in any unit and order", "[phase]") {
  const bool reversed = GENERATE(false, true);
  const std::map<std::string, std::function<double(double)>> units = {
      {"degrees", [](double theta) { return std::round(theta * 180 / std::numbers::pi); }},
      {"radians", [](double theta) { return theta; }},
      {"cosine", [](double theta) { return cos(theta); }}};
  for (const auto& [unit, angle_of] : units) {
    const Description description = with_file("table('f')", hg_table(angle_of, reversed));
    CHECK(mentions(description.notes.back().line(), unit));
    CHECK(abs(asymmetry_of(description) - 0.8) < 1e-6);
  }
  CHECK(mentions(with_file("table('f')", hg_table(units.at("degrees"), false, 2)).notes.back().line(),
                 "constant below 2 degrees"));
}

TEST_CASE("A table's interpolant meets its values, and stays between them", "[phase]") {
  const std::vector<double> angles = {0, 0.1, 0.5, 1, 30, 31, 170, 180};
  std::vector<double> values = {1e6, 9e5, 10, 1, 1, 50, 1e-3, 2};
  values[4] = GENERATE(1.0, 0.0);
  const Phase<double> phase(Spec::from_table(angles, values));
  const auto at = [&](double degrees) {
    return phase(cos(degrees * std::numbers::pi / 180)) / phase(1) * values[0];
  };
  for (std::size_t k = 0; k + 1 < angles.size(); ++k) {
    CHECK(abs(at(angles[k]) - values[k]) < 1e-7 * (1 + values[k]));
    for (const double share : {0.1, 0.5, 0.9}) {
      const double between = at(std::lerp(angles[k], angles[k + 1], share));
      CHECK(between >= min(values[k], values[k + 1]) * (1 - 1e-9));
      CHECK(between <= max(values[k], values[k + 1]) * (1 + 1e-9));
    }
  }
}

}  // namespace scatkern::detail::test
