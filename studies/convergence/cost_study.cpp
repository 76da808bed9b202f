#include <fmt/ranges.h>

#include "scatkern/kernel.hpp"
#include "studies/convergence/error_by_n.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/convergence/size_study.hpp"

// Times each method against the error that it reaches.
namespace scatkern {
namespace detail {
namespace {

struct Timing {
  Scheme scheme;
  std::optional<int> n;
  double error;
  double seconds;
  double reuse_seconds;
  double evaluations;
};

/// The methods with a size run at sizes, so that no time goes into estimating errors; auto runs at
/// tolerances.
std::vector<Task> cost_tasks(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme) {
  std::vector<Task> tasks;
  if (scheme == Scheme::closed_form) return {{scheme, {}, {}, 1, true}};
  if (scheme == Scheme::automatic) {
    const int most = engine.precision().digits - 3;
    for (const int digit_count : spread_sizes(2, most, 7, false)) {
      tasks.push_back({scheme, {}, Tolerance::digits(digit_count), 1, true});
    }
    return tasks;
  }
  const int last = choose_sizes(engine, truth, site, scheme, 0).back();
  for (const int n : spread_sizes(max(2, min(last / 24, 64)), last, 20, true)) {
    tasks.push_back({scheme, n, {}, 1, true});
  }
  return tasks;
}

/// One site in one precision.
struct Race {
  std::string site;
  Precision precision;
  double setup_seconds;
  std::vector<Timing> timings = {};
  std::size_t infinite_points = 0;

  void time(const Engine& engine, const Truth& truth, const Site& where, Scheme scheme) {
    constexpr double patience = 0.5;
    for (const Task& task : cost_tasks(engine, truth, where, scheme)) {
      const Run run = engine.run(where, task);
      const std::vector<double> errors = truth.errors(run);
      double error = max(exp(precision.log_epsilon()) / 2, truth.noise());
      for (std::size_t k = 0; k < where.modes.size(); ++k) {
        error = max(error, truth.measure(errors, k, Norm::entrywise));
      }
      timings.push_back({scheme, task.n, error, run.seconds, run.reuse_seconds, run.evaluations});
      if (run.seconds > patience && task.n) break;
    }
  }

  /// The quickest run of a method from which all its longer runs reach the error.
  [[nodiscard]] const Timing* winner(double error, const std::function<bool(Scheme)>& takes_part) const {
    const Timing* best = nullptr;
    for (auto timing = timings.begin(); timing != timings.end(); ++timing) {
      const bool stays = std::all_of(timing, timings.end(), [&](const Timing& later) {
        return later.scheme != timing->scheme || later.error <= error;
      });
      if (stays && takes_part(timing->scheme) && (best == nullptr || timing->seconds < best->seconds)) {
        best = &*timing;
      }
    }
    return best;
  }

  [[nodiscard]] Plot plot(bool by_time) const {
    Plot result{fmt::format("{}, in {}", site, precision_words(precision)),
                {"largest error / P_0", true},
                {by_time ? "seconds" : "evaluations", true}};
    for (const Timing& timing : timings) {
      const std::string label(scheme_name(timing.scheme));
      if (result.curves.empty() || result.curves.back().label != label) {
        const bool is_closed = timing.scheme == Scheme::closed_form;
        result.curves.push_back({label,
                                 timing.scheme == Scheme::automatic
                                     ? colours::black
                                     : colours::nth((static_cast<std::size_t>(timing.scheme) + 3) % 5),
                                 is_closed ? Stroke::circles : Stroke::line_and_dots});
      }
      if (timing.error < 100) {
        result.curves.back().add(timing.error, by_time ? timing.seconds : timing.evaluations);
      }
    }
    if (by_time) {
      Curve& setup = result.curves.emplace_back(Curve{"set-up, paid once", colours::grey, Stroke::dashed});
      const auto [least, most] = std::ranges::minmax(timings, {}, &Timing::error);
      for (const double error : {least.error, min(most.error, 1.0)}) setup.add(error, setup_seconds);
    }
    return result;
  }
};

std::string time_words(double seconds) {
  if (seconds >= 1) return fmt::format("{:.3g} s", seconds);
  return seconds < 0.9995e-3 ? fmt::format("{:.3g} \u00b5s", 1e6 * seconds)
                             : fmt::format("{:.3g} ms", min(999.0, 1e3 * seconds));
}

std::string timing_words(const Timing* timing) {
  if (timing == nullptr) return "none";
  // Timings scatter by a quarter or so.
  const bool gains = timing->reuse_seconds < 0.7 * timing->seconds;
  return fmt::format("{} ({}{})", scheme_name(timing->scheme), time_words(timing->seconds),
                     gains ? ", and " + time_words(timing->reuse_seconds) + " on reuse" : "");
}

bool is_general(Scheme scheme) { return scheme != Scheme::automatic && scheme != Scheme::closed_form; }

/// Adds the quickest methods at a few errors to the table and the summary, and returns them as a sentence.
std::string name_winners(const Race& race, std::vector<Cells>& winners, Json& summary) {
  std::vector<std::string> verdicts;
  std::vector<std::string> automatic;
  for (const int digit_count : spread_sizes(3, race.precision.digits - 4, 4, false)) {
    const double error = pow(10.0, -digit_count);
    const Timing* const best = race.winner(error, [](Scheme scheme) { return scheme != Scheme::automatic; });
    winners.push_back(
        {race.site, race.precision.name(), fmt::format("{:.0e}", error), timing_words(best),
         timing_words(race.winner(error, is_general)),
         timing_words(race.winner(error, [](Scheme scheme) { return scheme == Scheme::automatic; }))});
    if (const Timing* own = race.winner(error, [](Scheme scheme) { return scheme == Scheme::automatic; })) {
      automatic.push_back(fmt::format("{} at {:.0e}", time_words(own->seconds), error));
    }
    const bool is_closed = best != nullptr && !is_general(best->scheme);
    verdicts.push_back(
        fmt::format("at {:.0e} {}{}", error, timing_words(best),
                    is_closed ? ", then " + timing_words(race.winner(error, is_general)) : ""));
    summary["winners"].push_back({{"site", race.site},
                                  {"precision", race.precision.name()},
                                  {"error", error},
                                  {"method", best != nullptr ? Json(scheme_name(best->scheme)) : Json()},
                                  {"seconds", best != nullptr ? Json(best->seconds) : Json()}});
  }
  const bool has_rivals = std::ranges::any_of(
      race.timings, [](const Timing& timing) { return timing.scheme != Scheme::automatic; });
  std::string sentence = fmt::format(
      "For the {} in {}, {}.", race.site, precision_words(race.precision),
      has_rivals ? fmt::format("the quickest of the named methods are: {}", fmt::join(verdicts, "; "))
                 : "no other method was timed");
  if (!automatic.empty()) {
    sentence += fmt::format(" The method auto takes {}.", fmt::join(automatic, ", "));
  }
  return sentence;
}

study::Outcome write_cost(StudySetup& setup, const Traits& traits, const std::vector<Race>& races) {
  const std::string machine = machine_description();
  Figure by_time{"time", fmt::format("Time of a first call on one thread against error, after the set-up: "
                                     "the least of several runs, on {}.",
                                     machine)};
  Figure by_work{"evaluations",
                 "Evaluations of $p$, or terms summed, against error. A closed form counts as one."};
  std::vector<Cells> rows;
  std::vector<Cells> winners;
  std::vector<std::string> conclusions;
  Json summary = {{"machine", machine}};
  for (const Race& race : races) {
    if (!summary["setup_seconds"].contains(race.precision.name())) {
      summary["setup_seconds"][race.precision.name()] = race.setup_seconds;
      conclusions.push_back(fmt::format(
          "Setting up the phase function in {} takes {}{}. That is paid once, and comes on top of "
          "the times below.",
          precision_words(race.precision), time_words(race.setup_seconds),
          traits.has_sizes ? ", once its size integral is taken" : ""));
    }
    by_time.plots.push_back(race.plot(true));
    by_work.plots.push_back(race.plot(false));
    for (const Timing& timing : race.timings) {
      rows.push_back({race.site, std::string(scheme_name(timing.scheme)), race.precision.name(),
                      timing.n ? std::to_string(*timing.n) : "", fmt::format("{:.0f}", timing.evaluations),
                      cell_of(timing.seconds), cell_of(timing.error), cell_of(timing.reuse_seconds),
                      cell_of(race.setup_seconds)});
    }
    conclusions.push_back(name_winners(race, winners, summary));
  }
  if (races.back().infinite_points > 0) {
    conclusions.push_back(infinite_diagonal_sentence(traits, races.back().infinite_points));
  }
  conclusions.emplace_back(
      "A time is that of a first call, with any moments that it computes; where a later call is clearly "
      "quicker, its time on reuse stands beside it. These runs are told the size that suffices. The method "
      "auto finds it, bounds its error, and has "
      "vector code for matrices in double.");
  setup.conclude(conclusions);
  setup.report().table({"site", "precision", "error / $P_0$", "winner", "without a closed form", "auto"},
                       winners);
  setup.report().figure(std::move(by_time));
  setup.report().figure(std::move(by_work));
  return setup.finish(summary,
                      {"site", "method", "precision", "n", "evaluations", "seconds", "relative_error",
                       "reuse_seconds", "setup_seconds"},
                      rows);
}

}  // namespace
}  // namespace detail

study::Outcome study::cost(const Subject& subject, const std::string& folder, const Settings& settings) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  const FloatEnvironment environment;
  const Subject pinned = with_pinned_sizes(subject, settings.threads);
  const Traits traits = Engine::make(pinned, {})->traits();
  Settings own = settings;
  set_default(own.x, "0.3");
  // Beside a very narrow peak the kernel underflows, and then the default is the diagonal.
  const bool is_narrow =
      own.y.empty() &&
      kernel(pinned.phase<double>(), parse_cosine(own.x, "x").rounded<double>(), 0.4).value < least_p0;
  set_default(own.y, is_narrow ? own.x : "0.4");
  set_default(own.grid, "gauss:32");
  set_default(own.m, "0");
  set_default(own.precision, "double");
  const bool mapped = traits.has_end_peak && !traits.infinite_at_end;
  set_default(own.method,
              fmt::format("{}{}legendre,{}graded,auto", traits.has_closed_form ? "closed-form," : "",
                          traits.infinite_at_end ? "" : "trapezoid,", mapped ? "mapped," : ""));
  StudySetup setup("cost", pinned, folder, own, {"x", "y", "grid", "m", "method", "precision"});
  const std::vector<Scheme> schemes =
      setup.schemes({Scheme::automatic, Scheme::closed_form, Scheme::trapezoid, Scheme::legendre,
                     Scheme::mapped, Scheme::graded});
  const std::vector<Site> sites = {setup.point(), setup.grid()};
  const auto steps = static_cast<double>(setup.precisions().size() * sites.size() * schemes.size());
  double done = 0;
  std::vector<Race> races;
  for (const Precision& precision : setup.precisions()) {
    const auto engine = Engine::make(pinned, precision);
    const double setup_seconds = engine->setup_seconds();
    for (const Site& site : sites) {
      Race& race =
          races.emplace_back(Race{site.is_point() ? "point" : fmt::format("{0} by {0} matrix", site.x.size()),
                                  precision, setup_seconds});
      for (const Scheme scheme : schemes) {
        const Truth& truth = setup.truth(site, traits, scheme);
        race.infinite_points = truth.infinite_points();
        race.time(*engine, truth, site, scheme);
        if (own.progress) own.progress(++done / steps);
      }
    }
  }
  return write_cost(setup, traits, races);
}

}  // namespace scatkern
