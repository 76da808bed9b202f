#include "studies/convergence/setup.hpp"

#include <fmt/ranges.h>

#include "entry/families.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "studies/convergence/size_study.hpp"

namespace scatkern::detail {
namespace {

/// Errors are kept in double, whose range ends at 1e-308.
constexpr int most_study_digits = 250;
constexpr std::size_t most_study_modes = 64;
constexpr std::size_t most_study_nodes = 400;

std::vector<Precision> parse_precisions(const std::string& text) {
  std::vector<Precision> precisions;
  for (const std::string_view item : split(text, ',')) {
    const Precision precision = Precision::parse(trim(item));
    if (precision.digits > most_study_digits) {
      fail("a study at {} digits is past the limit of {}; choose fewer", precision.digits, most_study_digits);
    }
    if (std::ranges::count(precisions, precision) == 0) precisions.push_back(precision);
  }
  std::ranges::sort(precisions, {}, [](const Precision& precision) {
    return dispatch(precision, []<class Real>() { return bits<Real>(); });
  });
  return precisions;
}

}  // namespace

StudySetup::StudySetup(std::string kind, const study::Subject& subject, const std::string& folder,
                       study::Settings settings, const std::vector<std::string>& used)
    : kind_(std::move(kind)),
      subject_(subject),
      settings_(std::move(settings)),
      precisions_(parse_precisions(settings_.precision)),
      report_(folder, fmt::format("Study of {}: {}", kind_, subject.name())) {
  if (subject.is_in_double() && precisions_ != std::vector{Precision{}}) {
    fail(
        "this function has values in double alone, so it cannot be studied in {}; give it as a "
        "'formula(...)'",
        quote(settings_.precision));
  }
  const study::Settings& s = settings_;
  const Settings all = {{"x", s.x},           {"y", s.y},
                        {"grid", s.grid},     {"m", s.m},
                        {"method", s.method}, {"precision", s.precision},
                        {"n", s.n},           {"tol", s.tol},
                        {"sweep", s.sweep},   {"stokes", s.stokes == "1" ? "" : s.stokes}};
  options_ = {{"phase", subject.name()}};
  const bool is_polarised = !all.back().second.empty() && kind_ == "convergence";
  if (subject.spec()) notes_ = notes_of(*subject.spec(), is_polarised ? 4 : 1);
  for (const auto& [key, value] : all) {
    if (value.empty()) continue;
    if (std::ranges::count(used, key) == 0) fail("this study of {} takes no --{}; leave it out", kind_, key);
    options_.emplace_back(key, value);
  }
}

std::vector<Scheme> StudySetup::schemes(const std::vector<Scheme>& allowed) const {
  std::vector<Scheme> chosen;
  std::vector<std::string_view> names;
  std::ranges::transform(allowed, std::back_inserter(names), scheme_name);
  for (const std::string_view item : split(settings_.method, ',')) {
    const auto found = std::ranges::find(names, lowercase(trim(item)));
    if (found == names.end()) {
      fail("a study of {} cannot use the method {}; choose from: {}", kind_, quote(item),
           fmt::join(names, ", "));
    }
    const Scheme scheme = allowed[static_cast<std::size_t>(found - names.begin())];
    if (std::ranges::count(chosen, scheme) == 0) chosen.push_back(scheme);
  }
  return chosen;
}

std::vector<int> StudySetup::modes() const {
  std::vector<int> modes = parse_modes(settings_.m);
  if (modes.size() > most_study_modes) {
    fail("a study of {} modes is past the limit of {}; choose fewer", modes.size(), most_study_modes);
  }
  return modes;
}

int StudySetup::single_mode() const {
  if (modes().size() > 1) {
    fail("a study of {} takes one mode, not {}; run one study for each", kind_, quote(settings_.m));
  }
  return modes().front();
}

Site StudySetup::point() const { return Site::at(settings_.x, settings_.y, modes(), precisions_.front()); }

Site StudySetup::grid() {
  const std::vector<Node> nodes = parse_grid(settings_.grid, notes_);
  if (nodes.size() > most_study_nodes || nodes.size() < 2) {
    fail("a study's grid of {} nodes is out of range; choose 2 to {}", nodes.size(), most_study_nodes);
  }
  return Site::of(nodes, nodes, modes(), precisions_.front());
}

double StudySetup::tolerance() const { return max(exp(parse_tolerance(settings_.tol).log()), 1e-300); }

const Truth& StudySetup::truth(const Site& site, const Traits& traits, Scheme studied) {
  const std::pair key(Truth::method_for(traits, site, studied), site.is_point());
  if (!truths_.contains(key)) {
    truths_.emplace(key, Truth::compute(subject_, site, precisions_.back(), studied, settings_.threads));
  }
  const Truth& found = truths_.at(key);
  const TruthSource source{
      fmt::format("for {}{}", scheme_name(studied), site.is_point() ? "" : " on the grid"),
      found.source(studied)};
  if (std::ranges::count(sources_, source) == 0) sources_.push_back(source);
  return found;
}

void StudySetup::conclude(std::vector<std::string> conclusions, const std::vector<TruthSource>& truth_sources,
                          double truth_noise) {
  conclusions_ = std::move(conclusions);
  if (subject_.is_in_double()) {
    for (const auto& found : truths_) truth_noise = max(truth_noise, found.second.noise());
    conclusions_.push_back(fmt::format(
        "The function is known in double alone. Methods and truth work on the polynomial pieces fitted to "
        "it, and the truth is good only to {:.0e} of $P_0$; smaller errors cannot be told.",
        1.5 * truth_noise));
  }
  std::ranges::copy(pinned_sentences(subject_), std::back_inserter(conclusions_));
  sources_.insert(sources_.end(), truth_sources.begin(), truth_sources.end());
  for (const std::string& conclusion : conclusions_) report_.paragraph(conclusion);
  for (const Note& note : notes_) report_.quotation(note_sentence(note));
}

study::Outcome StudySetup::finish(const Json& summary, const Cells& header, const std::vector<Cells>& rows) {
  report_.heading("The truth");
  report_.paragraph(
      fmt::format("The cosines are rounded to {}, so that every precision sees the same points. Errors are "
                  "measured against:",
                  precision_words(precisions_.front())));
  std::vector<Cells> sources;
  std::vector<std::string> sentences;
  for (const auto& [studied, origin] : sources_) {
    sources.push_back({studied, origin});
    sentences.push_back(fmt::format("{}, {}", studied, origin));
  }
  report_.table({"method studied", "its truth"}, sources);
  return finish_study(report_, {kind_, options_, can_be_typed(subject_), sentences, conclusions_, summary},
                      header, rows, settings_.threads);
}

study::Outcome finish_study(Report& report, const StudyRecord& record, const Cells& header,
                            const std::vector<Cells>& rows, int threads) {
  std::string config = fmt::format(
      "# format: scatkern-study-config {}\n# To run it again: scatkern study {} --config study.ini\n",
      table_format_version, record.kind);
  if (!record.has_spec) {
    config +=
        "# The phase function was not a spec: give one, or use these settings in the program that made "
        "this.\n";
  }
  Json head = {{"format", fmt::format("scatkern-study {}", table_format_version)},
               {"program", "scatkern " SCATKERN_VERSION},
               {"study", record.kind}};
  for (const auto& [key, value] : record.options) {
    config += fmt::format("{} = {}\n", key, one_line(value));
    if (key == "layer") {
      head["settings"][key].push_back(value);
    } else {
      head["settings"][key] = value;
    }
  }
  const auto plain = [](std::vector<std::string> sentences) {
    std::ranges::transform(sentences, sentences.begin(), plain_text);
    return sentences;
  };
  head["truth"] = plain(record.truth_sources);
  head["conclusions"] = plain(record.conclusions);
  head.update(record.summary);
  report.file("study.ini", config);
  report.file("summary.json", head.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
  report.csv("data.csv", "scatkern-study-" + record.kind, header, rows);
  return {plain(record.conclusions), report.finish(record.options, threads)};
}

bool can_be_typed(const study::Subject& subject) {
  return subject.spec() && Access::description(*subject.spec()).is_text_a_spec;
}

std::string note_sentence(const Note& note) {
  return fmt::format("{}: {}.", note.is_warning() ? "Warning" : "Note", note.text);
}

std::string infinite_diagonal_sentence(const Traits& traits, std::size_t points) {
  return fmt::format(
      "On the diagonal $x = y$ the {} is infinite. Those {} points are left out, and the conclusions are "
      "about the rest.",
      traits.infinite_on_diagonal ? "kernel" : "integrand", points);
}

std::string cell_of(std::optional<double> value) { return value ? fmt::format("{:.6g}", *value) : ""; }

std::string precision_words(const Precision& precision) {
  return precision.name() + (precision.kind == Precision::Kind::mpfr ? " digits" : "");
}

}  // namespace scatkern::detail
