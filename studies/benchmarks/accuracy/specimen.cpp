#include "studies/benchmarks/accuracy/specimen.hpp"

#include <fmt/ranges.h>

#include "entry/families.hpp"
#include "entry/probe.hpp"
#include "reference/proof/certifier.hpp"
#include "studies/benchmarks/accuracy/expression.hpp"

namespace scatkern::detail::accuracy {
namespace {

using proof::Ball, proof::ComplexBall;

/// Braces evaluate their elements in order.
std::string call(std::string_view name, const std::vector<std::string>& arguments) {
  return fmt::format("{}({})", name, fmt::join(arguments, ","));
}

Exact decimal(const std::string& text) { return require_exact(text, "a drawn value"); }

/// Often close to 1 in size, and at times close to 0.
Exact draw_near_one(Dice& dice, double least_gap) {
  if (dice.one_in(8)) {
    const double size = dice.one_in(4) ? 0 : dice.decades(-8, -1);
    return decimal(short_text(size * dice.sign()));
  }
  const Exact size =
      1 - decimal(short_text(dice.decades(dice.one_in(2) ? std::log10(least_gap) : -2, -0.01)));
  return dice.one_in(3) ? -size : size;
}

std::string usual_value(Dice& dice, const Parameter& parameter) {
  using enum UsualValues::Scale;
  const UsualValues& usual = parameter.usual;
  if (!parameter.default_value.empty() && dice.one_in(2)) return parameter.default_value;
  if (usual.scale == near_one) return exact_text(draw_near_one(dice, usual.from));
  double value = usual.scale == linear ? dice.between(usual.from, usual.to)
                                       : dice.decades(std::log10(usual.from), std::log10(usual.to));
  // Whole and half powers have code of their own.
  if (const double halves = std::round(2 * value) / 2;
      dice.one_in(3) && halves >= usual.from && halves <= usual.to) {
    value = halves;
  }
  return short_text(usual.scale == either_sign ? value * dice.sign() : value);
}

std::string extreme_value(Dice& dice, const Parameter& parameter) {
  return dice.one_in(2) || parameter.usual.sets_cost ? parameter.least : parameter.most;
}

/// Those whose specs are numbers, and that have a proof to judge them.
const Family& draw_family(Dice& dice) {
  // The paper's own family has the most methods, and gets a quarter of the draws besides its share.
  if (dice.one_in(4)) return find_family("hg");
  while (true) {
    const Family& family =
        all_families()[static_cast<std::size_t>(dice.below(static_cast<int>(all_families().size())))];
    // The proof of a distribution is about another rule.
    if (family.parameters.empty() || family.size_law != nullptr) continue;
    if (proof::has_proof(Access::description(Spec(family.examples.at(0))).components.front())) return family;
  }
}

/// If `is_extreme`, most of its parameters are at the ends of their ranges.
std::string draw_term(Dice& dice, bool is_extreme) {
  while (true) {
    const Family& family = draw_family(dice);
    std::vector<std::string> arguments;
    for (const Parameter& parameter : family.parameters) {
      const bool at_end = is_extreme && (family.parameters.size() == 1 || !dice.one_in(3));
      arguments.push_back(at_end ? extreme_value(dice, parameter) : usual_value(dice, parameter));
    }
    try {
      return Spec(call(family.name, arguments)).text();
    } catch (const InputError&) {
      continue;  // Not all values go together.
    }
  }
}

/// Larger than its family's usual ones, for the high modes.
std::string sphere(Dice& dice) {
  return call("mie", {short_text(dice.decades(-1, 2)), short_text(dice.between(1.05, 2)),
                      dice.one_in(2) ? "0" : short_text(dice.decades(-3, 0))});
}

Specimen judged_by_proofs(std::string kind, const Spec& spec, int stokes = 1) {
  // The models take their precision from the caller.
  const auto certifier = std::make_shared<const proof::Certifier>(spec, 15, Convention::mean, stokes);
  const auto enclose = [certifier](const proof::Point& point, const std::vector<int>& modes) {
    return certifier->enclose_modes(point, modes);
  };
  return {std::move(kind), spec.text(), spec, {}, enclose, {}, stokes};
}

/// Rayleigh's matrix over a forward peak, with some noise and with b2, on uneven steps.
Specimen polarised_table(Dice& dice) {
  std::string rows;
  const double fall = dice.between(0, 2);
  for (int degrees = 0; degrees < 180 + 30; degrees += 5 + dice.below(25)) {
    const int angle = min(degrees, 180);
    const double t = cos(angle * std::numbers::pi / 180);
    const double a1 = pow(angle + 3, -fall) * dice.decades(-0.1, 0.1);
    const double b1 = -a1 * (1 - (t * t)) / (1 + (t * t));
    rows += fmt::format("{} {:.6g} {:.6g} {:.6g} {:.6g}\n", angle, a1, 0.7 * b1, a1 * 2 * t / (1 + (t * t)),
                        0.3 * t * b1);
    if (angle == 180) break;
  }
  const Spec spec = Access::make_spec(parse_spec("table('rows', layout=rt3, unit=degrees)",
                                                 [&](const std::string& /*path*/) { return rows; }));
  Specimen specimen = judged_by_proofs("polarised", spec, 4);
  specimen.text += " of the rows " + rows;
  return specimen;
}

std::string polarised_term(Dice& dice) {
  const int lot = dice.below(5);
  if (lot < 2) return sphere(dice);
  const Family& family = find_family(lot == 2 ? "rayleigh" : "white");
  std::vector<std::string> arguments;
  for (const Parameter& parameter : family.parameters) arguments.push_back(usual_value(dice, parameter));
  return call(family.name, arguments);
}

Specimen polarised(Dice& dice) {
  if (dice.one_in(8)) return polarised_table(dice);
  std::string text = polarised_term(dice);
  if (dice.one_in(6)) text += " + " + polarised_term(dice);
  return judged_by_proofs("polarised", Spec(text), 4);
}

/// Small spheres between two ends, and often a loose tolerance, so that the error of the size integral
/// counts. The judge is the proof of a fixed rule that is far finer. Its doubt is the distance from the rule
/// of half as many sizes.
Specimen distribution(Dice& dice) {
  const double radius = dice.decades(-1.3, -0.4);
  const std::string index = short_text(dice.between(1.1, 1.7));
  const std::string absorption = dice.one_in(2) ? "0" : short_text(dice.decades(-3, -0.5));
  const std::string width = short_text(dice.decades(-1.5, -0.5));
  const std::string law =
      std::array{"mie_gamma", "mie_lognormal"}.at(static_cast<std::size_t>(dice.below(2)));
  const auto spec = [&](const std::string& options) {
    return Spec(fmt::format("{}(1,{},{},{},{},rmin={},rmax={}{})", law, index, absorption, short_text(radius),
                            width, short_text(radius / 2), short_text(2 * radius), options));
  };
  const int stokes = dice.one_in(3) ? 4 : 1;
  const auto coarse = judged_by_proofs("", spec(",panels=3,nodes=32"), stokes).enclose;
  const auto fine = judged_by_proofs("", spec(",panels=6,nodes=32"), stokes).enclose;
  const auto enclose = [=](const proof::Point& point, const std::vector<int>& modes) {
    std::vector<Ball> balls = fine(point, modes);
    const std::vector<Ball> others = coarse(point, modes);
    for (std::size_t k = 0; k < balls.size(); ++k) {
      arb_add_error(balls[k].get(), (balls[k] - others[k]).get());
    }
    return balls;
  };
  const Spec own = spec(dice.one_in(4) ? "" : ",tol=" + short_text(dice.decades(-10, -1)));
  return {"sizes", own.text(), own, {}, enclose, {}, stokes};
}

/// The manual's interpolant, written again: Hermite's cubic in 1 - t with Steffen's slopes.
std::vector<proof::Stretch> steffen(const std::vector<double>& degrees, const std::vector<double>& values) {
  const bool logarithmic = std::ranges::min(values) > 0;
  const std::size_t last = values.size() - 1;
  std::vector<Ball> w;
  std::vector<Ball> y;
  std::vector<Ball> secants;
  for (std::size_t k = 0; k <= last; ++k) {
    w.push_back(1 - proof::apply<Ball>(arb_cos_pi, Ball(Exact(degrees[k]) / 180)));
    y.push_back(logarithmic ? log(Ball(Exact(values[k]))) : Ball(Exact(values[k])));
    if (k > 0) secants.push_back((y[k] - y[k - 1]) / (w[k] - w[k - 1]));
  }
  std::vector<Ball> slopes = {secants.front()};
  for (std::size_t k = 1; k < last; ++k) {
    const Ball parabola =
        (secants[k - 1] * (w[k + 1] - w[k]) + secants[k] * (w[k] - w[k - 1])) / (w[k + 1] - w[k - 1]);
    const int signs = (values[k] > values[k - 1] ? 1 : -1) + (values[k + 1] > values[k] ? 1 : -1);
    slopes.push_back(signs * min(min(abs(secants[k - 1]), abs(secants[k])), abs(parabola) / 2));
  }
  slopes.push_back(secants.back());
  const auto constant = [](double value) {
    return [ball = Ball(Exact(value))](const proof::BallCosine&, bool) { return ComplexBall(ball); };
  };
  std::vector<proof::Stretch> stretches = {{0, w.front(), constant(values.front())},
                                           {w.back(), 2, constant(values.back())}};
  for (std::size_t k = 0; k < last; ++k) {
    const Ball step = w[k + 1] - w[k];
    const std::array<Ball, 4> c = {y[k], slopes[k], (3 * secants[k] - 2 * slopes[k] - slopes[k + 1]) / step,
                                   (slopes[k] + slopes[k + 1] - 2 * secants[k]) / (step * step)};
    stretches.push_back({w[k], w[k + 1], [c, from = w[k], logarithmic](const proof::BallCosine& t, bool) {
                           const ComplexBall d = t.below - from;
                           const ComplexBall cubic = c[0] + d * (c[1] + d * (c[2] + d * c[3]));
                           return logarithmic ? proof::apply<ComplexBall>(acb_exp, cubic) : cubic;
                         }});
  }
  return stretches;
}

/// Uneven steps, a forward peak, noise, and at times a zero or a missing end.
Specimen table(Dice& dice) {
  std::vector<double> degrees = {dice.one_in(2) ? 0 : dice.decades(-3, 0.5)};
  const double growth = dice.between(0.2, 2);
  while (degrees.back() < 180) {
    degrees.push_back(degrees.back() + std::clamp(growth * degrees.back(), 0.01, 30.0) * dice.decades(-1, 0));
  }
  degrees.back() = dice.one_in(2) ? 180 : (degrees[degrees.size() - 2] + 180) / 2;
  const double fall = dice.between(0, 3);
  const double roughness = dice.decades(-2, 0.5);
  std::vector<double> values;
  for (const double angle : degrees) {
    values.push_back(pow(angle + 0.1, -fall) * dice.decades(-roughness, roughness));
  }
  if (dice.one_in(5)) values[static_cast<std::size_t>(dice.below(static_cast<int>(values.size())))] = 0;
  return {"table",
          fmt::format("degrees [{}] values [{}]", fmt::join(degrees, ","), fmt::join(values, ",")),
          Spec::from_table(degrees, values, AngleUnit::degrees),
          {},
          [=](const proof::Point& point, const std::vector<int>& modes) {
            std::vector<proof::Stretch> stretches = [&] {
              const proof::ScopedBits guard(proof::precision() + (4 * proof::guard_bits));
              return steffen(degrees, values);
            }();
            return proof::IntegratedModel(std::move(stretches)).modes(point, modes);
          }};
}

/// The scan of a callable promises to see what is 1e-4 wide.
Specimen expression(Dice& dice, bool as_callable) {
  const Expression drawn = draw_expression(dice, as_callable ? -4 : -12);
  const std::string text = "formula(" + drawn.text + ")";
  return {as_callable ? "callable" : "formula",
          text,
          as_callable ? std::nullopt : std::optional(Spec(text)),
          drawn.value,
          [function = drawn.on_balls](const proof::Point& point, const std::vector<int>& modes) {
            return proof::IntegratedModel({{0, 2, function}}).modes(point, modes);
          },
          drawn.features};
}

}  // namespace

Specimen draw_finite_family(Dice& dice) {
  while (true) {
    const Spec spec(draw_term(dice, false));
    if (!Probe(Phase<double>(spec)).traits().infinite_on_diagonal) return judged_by_proofs("family", spec);
  }
}

Specimen draw_specimen(Dice& dice, bool in_double) {
  const int lot = dice.below(23);
  if (lot >= 20) return lot == 20 && in_double ? distribution(dice) : polarised(dice);
  if (lot < 6) return expression(dice, false);
  if (lot < 9) return expression(dice, in_double);
  if (lot < 11) return table(dice);
  if (lot < 13) return judged_by_proofs("sphere", Spec(sphere(dice)));
  if (lot < 15) return judged_by_proofs("extreme", Spec(draw_term(dice, true)));
  std::string text = draw_term(dice, false);
  if (dice.one_in(8)) {
    text += " + " + short_text(dice.decades(-3, 0));
    text += "*" + draw_term(dice, false);
  }
  return judged_by_proofs("family", Spec(text));
}

}  // namespace scatkern::detail::accuracy
