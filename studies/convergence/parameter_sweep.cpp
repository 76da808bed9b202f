#include "studies/convergence/parameter_sweep.hpp"

#include <set>

#include "entry/families.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"

namespace scatkern::detail {
namespace {

constexpr int most_sweep_values = 1000;

std::vector<Exact> range_values(const std::vector<std::string_view>& parts, std::string_view text) {
  const Exact first = require_exact(trim(parts[0]), "the start of the sweep");
  const Exact last = require_exact(trim(parts[1]), "the end of the sweep");
  const bool geometric = parts.size() == 4 && parts[3] == "log";
  if (parts.size() != (geometric ? 4U : 3U) || (geometric && (first <= 0 || last <= 0))) {
    fail("the sweep {} is no range; write FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log with positive ends",
         quote(text));
  }
  const int count = parse_whole(parts[2], "the number of values in the sweep", 2, most_sweep_values);
  const ScopedDigits scope(30);
  std::vector<Exact> values;
  for (int k = 0; k < count; ++k) {
    const Exact share(k, count - 1);
    const auto rounded_power = [&] {
      return significant_text(
          round_to<Mpfr>(first) * pow(round_to<Mpfr>(last / first), round_to<Mpfr>(share)), 6);
    };
    values.push_back(geometric ? require_exact(rounded_power(), "a value of the sweep")
                               : first + share * (last - first));
  }
  return values;
}

/// Nothing if the sweep is of a parameter of the phase function.
std::optional<std::array<Node, 2>> moved_point(const std::string& name, const Exact& value, const Node& x,
                                               const Node& y) {
  if (name != "x" && name != "y" && name != "y-x") return {};
  const Node moved{name == "y-x" ? x.offset + value : value};
  if (abs(moved.offset) > 1) {
    fail("the sweep takes a cosine to {}, outside [-1, 1]; narrow it", exact_text(moved.offset));
  }
  return name == "x" ? std::array{moved, y} : std::array{x, moved};
}

/// The spec with its first parameter of this name set to `value`.
Spec with_parameter(const study::Subject& subject, const std::string& name, const Exact& value) {
  std::vector<std::string> known = {"x", "y", "y-x"};
  Description description = subject.spec() ? Access::description(*subject.spec()) : Description{};
  for (Component& component : description.components) {
    const Family& family = find_family(component.family);
    for (std::size_t k = 0; k < family.parameters.size(); ++k) {
      const Parameter& parameter = family.parameters[k];
      known.insert(known.end(), {parameter.name, "1-" + parameter.name});
      const bool is_complement = name == known.back();
      const bool is_exponential = !name.empty() && name == parameter.exponential_name;
      if (!parameter.exponential_name.empty()) known.push_back(parameter.exponential_name);
      if (name != parameter.name && !is_complement && !is_exponential) continue;
      component.parameters[k] = is_complement ? 1 - value : value;
      if (is_exponential) {
        component.parameters[k] = parameter_from_exponential(parameter, value);
        component.has_rounded_parameter = true;
      }
      check_parameter(family, parameter, component.parameters[k]);
      if (family.check != nullptr) family.check(component);
      component.pinned.reset();
      return pin_sizes(Access::make_spec(std::move(description)));
    }
  }
  fail_unknown("parameter to sweep", name, known);
}

}  // namespace

ParameterSweep ParameterSweep::parse(std::string_view text) {
  const std::size_t sign = text.find('=');
  if (sign == std::string_view::npos) {
    fail("the sweep is {}; write it like g=0.9,0.99 or 1-g=1e-1:1e-12:12:log", quote(text));
  }
  ParameterSweep sweep{lowercase(trim(text.substr(0, sign))), {}};
  for (const std::string_view item : split(text.substr(sign + 1), ',')) {
    const std::vector<std::string_view> parts = split(item, ':');
    const std::vector<Exact> values = parts.size() == 1
                                          ? std::vector{require_exact(trim(item), "a value of the sweep")}
                                          : range_values(parts, item);
    sweep.values.insert(sweep.values.end(), values.begin(), values.end());
    if (sweep.values.size() > most_sweep_values) {
      fail("the sweep has more than {} values; give fewer", most_sweep_values);
    }
  }
  return sweep;
}

std::string ParameterSweep::default_for(const study::Subject& subject) {
  const std::map<std::string, std::string> sharpening = {{"g", "1-g=1e-1:1e-14:27:log"},
                                                         {"delta", "delta=1e-1:1e-7:13:log"},
                                                         {"kappa", "kappa=1:1e12:13:log"},
                                                         {"eta", "eta=1e-1:1e-20:20:log"}};
  for (const Component& component :
       subject.spec() ? Access::description(*subject.spec()).components : std::vector<Component>()) {
    for (const Parameter& parameter : find_family(component.family).parameters) {
      if (sharpening.contains(parameter.name)) return sharpening.at(parameter.name);
    }
  }
  return "y-x=1e-1:1e-14:14:log";
}

bool ParameterSweep::is_logarithmic() const {
  const auto [least, most] = std::ranges::minmax(values);
  return least > 0 && most > 100 * least;
}

double DigitsMeasured::digits_of(double relative_error) const {
  return std::clamp(
      -std::log10(relative_error), 0.0,
      static_cast<double>(precision.digits + (precision.kind == Precision::Kind::mpfr ? 1 : 0)));
}

DigitsSweep measure_digits(const study::Subject& subject, const ParameterSweep& sweep, const Node& x,
                           const Node& y, int m, const std::vector<Scheme>& schemes,
                           const std::vector<Precision>& precisions, int threads,
                           const std::function<void(double)>& progress) {
  const std::size_t count = sweep.values.size();
  DigitsSweep result{std::vector<DigitsMeasured>(schemes.size() * precisions.size() * count), {}};
  std::vector<std::set<TruthSource>> sources(count);
  const auto measure = [&](std::size_t k) {
    const Exact& value = sweep.values[k];
    const std::optional<std::array<Node, 2>> moved = moved_point(sweep.name, value, x, y);
    const study::Subject own = moved ? subject : study::Subject(with_parameter(subject, sweep.name, value));
    const Site site = Site::of({moved ? (*moved)[0] : x}, {moved ? (*moved)[1] : y}, {m}, precisions.front());
    std::map<Scheme, Truth> truths;
    for (std::size_t p = 0; p < precisions.size(); ++p) {
      const auto engine = Engine::make(own, precisions[p]);
      for (std::size_t s = 0; s < schemes.size(); ++s) {
        const Run run = engine->run(site, {schemes[s]});
        // The method auto is judged by another than the one that it took.
        const Scheme taken = schemes[s] == Scheme::automatic && run.method == name(Method::graded)
                                 ? Scheme::graded
                                 : schemes[s];
        const Scheme judge = Truth::method_for(engine->traits(), site, taken);
        if (!truths.contains(judge)) {
          truths.emplace(judge, Truth::compute(own, site, precisions.back(), taken, 1));
        }
        const Truth& truth = truths.at(judge);
        sources[k].insert({fmt::format("for {}", scheme_name(schemes[s])), truth.method(taken)});
        result.points[Shape{schemes.size(), precisions.size(), count}(s, p, k)] = {
            schemes[s],
            precisions[p],
            round_to<double>(value),
            max(truth.noise(), truth.measure(truth.errors(run), site.modes.size() - 1, Norm::entrywise)),
            run.stated_error + truth.noise(),
            run.evaluations,
            truth.noise()};
      }
    }
  };
  parallel_for(count, threads, measure, progress);
  std::set<TruthSource> all;
  for (std::set<TruthSource>& own : sources) all.merge(own);
  result.truth_sources.assign(all.begin(), all.end());
  return result;
}

}  // namespace scatkern::detail
