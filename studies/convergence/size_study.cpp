#include "studies/convergence/size_study.hpp"

#include "studies/convergence/fit.hpp"

// Equal panels of Gauss nodes, as most Mie programs have them, against the adaptive rule.
namespace scatkern::detail {
namespace {

constexpr int study_nodes = 16;

/// Between two rules: the largest of any chi_l, and that of g.
struct Differences {
  double chi = 0;
  double g = 0;
};

Differences differences(const SizeAverage& one, const SizeAverage& other) {
  const ScopedDigits scope(24);
  const auto chi = [](const SizeAverage& average, std::size_t l) {
    const std::vector<Mpfr>& beta = average.plain[0];
    return l < beta.size() ? Mpfr(beta[l] / ((2 * l) + 1)) : Mpfr(0);
  };
  Differences found{0, to_double(abs(chi(one, 1) - chi(other, 1)))};
  for (std::size_t l = 0; l < max(one.plain[0].size(), other.plain[0].size()); ++l) {
    found.chi = max(found.chi, to_double(abs(chi(one, l) - chi(other, l))));
  }
  return found;
}

std::string size_law_words(const RateFit& fit) {
  if (fit.kind == RateFit::Kind::undetermined) return "follows no simple law";
  return fmt::format("is {}, {} sizes", fit.law_words(), fit.closeness_words());
}

}  // namespace

study::Subject with_pinned_sizes(const study::Subject& subject, int threads) {
  const std::optional<Spec>& spec = subject.spec();
  return spec && has_distribution(*spec) ? study::Subject(pin_sizes(*spec, {.run = {threads}})) : subject;
}

std::vector<std::string> pinned_sentences(const study::Subject& subject) {
  const std::optional<Spec>& spec = subject.spec();
  if (!spec || !has_distribution(*spec)) return {};
  return {fmt::format(
      "The methods work on the Legendre series that the integral over the sizes gives in double. That series "
      "may be {} of $P_0$ from the integral itself, which neither their errors nor their times include.",
      error_text(PinnedError::of(*spec).from_integral))};
}

SizeStudy::SizeStudy(const study::Subject& subject, double tolerance, int threads) {
  const std::optional<Spec>& spec = subject.spec();
  for (std::size_t k = 0; spec && k < Access::description(*spec).components.size(); ++k) {
    const Description& description = Access::description(*spec);
    if (SizeDistribution::of(description.components[k])) {
      measure(term_name(description, k), k + 1, description.components[k], tolerance, threads);
    }
  }
}

void SizeStudy::measure(const std::string& name, std::size_t term, Component component, double tolerance,
                        int threads) {
  using Sizes = SizeDistribution;
  const auto option = [&](Sizes::Option which) -> Exact& { return Sizes::option(component, which); };
  const auto average = [&] { return size_average(component, digits<double>(), {threads}); };
  // Both rules run between the same ends, so that they have the same integral.
  const std::array<Exact, 2> ends = ends_for_fixed_rule(distribution_in(component));
  option(Sizes::rmin) = ends[0];
  option(Sizes::rmax) = ends[1];
  option(Sizes::panels) = option(Sizes::nodes) = 0;
  const auto truth = average();
  option(Sizes::tol) = option(Sizes::moment_tol) = 0;
  option(Sizes::nodes) = study_nodes;
  Curve of_chi{"largest error of a χ_l", colours::nth(0), Stroke::line_and_dots};
  Curve of_g{"error of g", colours::nth(1), Stroke::line_and_dots};
  Curve stated{"stated error", colours::black, Stroke::dashed};
  Curve floor{"stated error of the truth", colours::grey, Stroke::dotted};
  std::vector<ErrorSample> samples;
  // It ends with as much work as the truth took, or where the two cannot be told apart.
  for (int panels = 1; panels <= 1 << 18; panels += 1 + (panels / 3)) {
    option(Sizes::panels) = panels;
    if (!rule_finds_weight(distribution_in(component))) continue;
    const auto rule = average();
    const Differences error = differences(*rule, *truth);
    const auto n = static_cast<double>(rule->sizes);
    samples.push_back({n, error.chi, truth->error.moment / 2});
    of_chi.add(n, error.chi > 0 ? error.chi : infinity);
    of_g.add(n, error.g > 0 ? error.g : infinity);
    stated.add(n, rule->error.moment);
    floor.add(n, truth->error.moment);
    rows_.push_back({std::to_string(term), std::to_string(rule->sizes), cell_of(error.chi), cell_of(error.g),
                     cell_of(rule->error.moment), cell_of(truth->error.moment)});
    if (4 * rule->work > max(truth->work, 1.0) || rule->error.moment < 4 * truth->error.moment) break;
  }
  if (samples.empty()) {
    conclusions_.push_back(
        fmt::format("Equal panels miss {} between its ends; bring those closer to study its sizes.", name));
    return;
  }
  const RateFit fit = fit_rate(samples);
  const std::optional<double> needed = size_that_suffices(samples, tolerance - truth->error.moment);
  const ErrorSample& last = samples.back();
  const std::string reached =
      last.is_above_floor() ? fmt::format("{:.1e}", last.error) : "within the truth's own error";
  const std::string missed =
      truth->error.moment > tolerance ? "is beyond what the truth can tell" : "is not reached";
  conclusions_.push_back(fmt::format(
      "Sizes of {}, cut to $r = {}$ to {}, on equal panels of {} Gauss nodes: the largest error of a $chi$ "
      "{}. At {:.0f} sizes, the most that were tried, it is {}, and {}. The truth is the adaptive rule of {} "
      "sizes, whose own error is about {}.",
      name, exact_text(ends[0]), exact_text(ends[1]), study_nodes, size_law_words(fit), last.n, reached,
      needed ? fmt::format("it is within {:g} at every number tried from {:.0f}", tolerance, *needed)
             : fmt::format("{:g} {}", tolerance, missed),
      truth->sizes, error_text(truth->error.moment)));
  Curve law{"fitted law", colours::nth(0), Stroke::thin};
  for (const ErrorSample& sample : samples) {
    if (sample.n >= fit.first_n && sample.n <= fit.last_n) law.add(sample.n, fit.at(sample.n));
  }
  std::vector<Curve> curves = {of_chi, of_g, stated, floor};
  if (fit.kind != RateFit::Kind::undetermined) curves.push_back(law);
  figures_.push_back(
      {fmt::format("sizes_{}", term),
       fmt::format("The error of the moments of {} against the number of sizes. Below the dotted line, "
                   "the truth's own error may show.",
                   name),
       {{"", {"sizes", true}, {"error", true}, curves}}});
  summary_.push_back({{"term", term},
                      {"convergence", fit.kind_name()},
                      {"sizes_needed", needed ? Json(*needed) : Json()},
                      {"truth_sizes", truth->sizes},
                      {"truth_error", truth->error.moment}});
}

void SizeStudy::write(Report& report, Json& summary) const {
  if (rows_.empty()) return;
  for (const Figure& figure : figures_) report.figure(figure);
  report.csv("sizes.csv", "scatkern-study-sizes",
             {"term", "sizes", "chi_error", "g_error", "stated_error", "truth_error"}, rows_);
  summary["sizes"] = summary_;
}

}  // namespace scatkern::detail
