#include <span>

#include "studies/convergence/parameter_sweep.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/convergence/size_study.hpp"

// Counts the right digits of each method as a parameter goes to an extreme.
namespace scatkern {
namespace detail {
namespace {

std::string digits_sentence(std::span<const DigitsMeasured> line, const std::string& parameter) {
  const DigitsMeasured& worst = *std::ranges::max_element(line, {}, &DigitsMeasured::error);
  const DigitsMeasured& best = *std::ranges::min_element(line, {}, &DigitsMeasured::error);
  const auto uncovered = std::ranges::count_if(
      line, [](const DigitsMeasured& point) { return point.error > point.stated_error; });
  const std::string fewest = fmt::format("{:.1f}", worst.digits_of(worst.error));
  const std::string most = fmt::format("{:.1f}", best.digits_of(best.error));
  // A callable's truth is no better than the values, whose errors may then be below what can be measured.
  const bool is_limited = worst.error <= worst.truth_noise;
  const std::string text =
      fmt::format("{} in {}: {}{}.", scheme_name(worst.scheme), precision_words(worst.precision),
                  is_limited ? "at least " : "",
                  fewest == most ? most + " right digits throughout"
                                 : fmt::format("{} to {} right digits, the fewest at {} = {:.3g}", fewest,
                                               most, parameter, worst.value));
  if (uncovered > 0) {
    return text +
           fmt::format(
               " WARNING: {} errors exceed the stated one. That is a fault in scatkern; please report it.",
               uncovered);
  }
  if (is_limited) return text + " The truth can confirm no more.";
  return text + (worst.scheme == Scheme::printed ? "" : " The stated error covers the true one throughout.");
}

}  // namespace
}  // namespace detail

study::Outcome study::precision(const Subject& subject, const std::string& folder, const Settings& settings) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  const FloatEnvironment environment;
  const Subject pinned = with_pinned_sizes(subject, settings.threads);
  const Traits traits = Engine::make(pinned, {})->traits();
  Settings own = settings;
  set_default(own.x, "0.4");
  set_default(own.y, traits.infinite_at_end ? "0.3" : "0.4");
  set_default(own.m, "0");
  set_default(own.precision, pinned.is_in_double() ? "double" : "double,quad,50");
  set_default(own.sweep, ParameterSweep::default_for(pinned));
  const bool has_printed_form =
      traits.has_closed_form && traits.singularities.size() == 1 && parse_modes(own.m) == std::vector{0};
  set_default(own.method, has_printed_form ? "auto,mapped,printed" : "auto,graded");
  StudySetup setup("precision", pinned, folder, own, {"x", "y", "m", "method", "precision", "sweep"});
  const ParameterSweep sweep = ParameterSweep::parse(own.sweep);
  const std::vector<Scheme> schemes =
      setup.schemes({Scheme::automatic, Scheme::closed_form, Scheme::trapezoid, Scheme::legendre,
                     Scheme::mapped, Scheme::graded, Scheme::printed});
  const DigitsSweep measured =
      measure_digits(pinned, sweep, parse_cosine(own.x, "x"), parse_cosine(own.y, "y"), setup.single_mode(),
                     schemes, setup.precisions(), own.threads, own.progress);
  Figure figure{"digits", fmt::format("Right digits of $P_{}$, relative to $P_0$, at the default tolerance. "
                                      "Dashed: the digits that the stated error promises.",
                                      own.m)};
  const auto [least, most] = std::ranges::minmax(sweep.values);
  const std::string fixed_x = sweep.name == "x" ? "" : "$x = " + own.x + "$";
  const std::string fixed_y = sweep.name == "y" || sweep.name == "y-x" ? "" : "$y = " + own.y + "$";
  std::vector<std::string> conclusions = {
      fmt::format("$P_{}$ at {}{}{}, as {} runs between {:.6g} and {:.6g}. Digits are relative to $P_0$.",
                  own.m, fixed_x, fixed_x.empty() || fixed_y.empty() ? "" : ", ", fixed_y, sweep.name,
                  round_to<double>(least), round_to<double>(most))};
  std::vector<Cells> rows;
  Json summary = {{"parameter", sweep.name}};
  for (std::size_t first = 0; first < measured.points.size(); first += sweep.values.size()) {
    const std::span<const DigitsMeasured> line =
        std::span(measured.points).subspan(first, sweep.values.size());
    const std::size_t shade = first / line.size() % setup.precisions().size();
    const std::string method(scheme_name(line[0].scheme));
    // The sweep's name has been matched with a known one, so it is safe as a label.
    if (shade == 0) {
      figure.plots.push_back({method,
                              {sweep.name, sweep.is_logarithmic()},
                              {"right digits", false, {{0, 1.08 * (setup.precisions().back().digits + 1)}}}});
    }
    Curve right{precision_words(line[0].precision), colours::nth(shade), Stroke::line_and_dots};
    Curve promised{right.label + ", stated", colours::nth(shade), Stroke::dashed};
    for (const DigitsMeasured& point : line) {
      right.add(point.value, point.digits_of(point.error));
      if (isfinite(point.stated_error)) promised.add(point.value, point.digits_of(point.stated_error));
      rows.push_back({method, point.precision.name(), sweep.name, value_text(point.value),
                      fmt::format("{:.2f}", point.digits_of(point.error)), cell_of(point.error),
                      isfinite(point.stated_error) ? cell_of(point.stated_error) : "",
                      cell_of(point.evaluations)});
    }
    figure.plots.back().curves.insert(figure.plots.back().curves.end(), {right, promised});
    conclusions.push_back(digits_sentence(line, sweep.name));
    summary["fewest_digits"][method][line[0].precision.name()] =
        line[0].digits_of(std::ranges::max(line, {}, &DigitsMeasured::error).error);
  }
  setup.conclude(conclusions, measured.truth_sources,
                 std::ranges::max(measured.points, {}, &DigitsMeasured::truth_noise).truth_noise);
  setup.report().figure(std::move(figure));
  return setup.finish(summary,
                      {"method", "precision", "parameter", "value", "digits", "relative_error",
                       "stated_error", "evaluations"},
                      rows);
}

}  // namespace scatkern
