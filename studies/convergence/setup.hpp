#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "studies/convergence/truth.hpp"
#include "studies/report/report.hpp"

/// What the studies share: their settings as numbers, their truths, and the files of their folder.
namespace scatkern::detail {

using Json = nlohmann::ordered_json;

/// What a study's folder says of it, beside the page and the data.
struct StudyRecord {
  std::string kind;
  Settings options;
  bool has_spec;  ///< whether the command can run it again
  std::vector<std::string> truth_sources;
  std::vector<std::string> conclusions;
  Json summary;
};

/// Writes study.ini, summary.json and data.csv, and finishes the report.
study::Outcome finish_study(Report& report, const StudyRecord& record, const Cells& header,
                            const std::vector<Cells>& rows, int threads);

/// Whether its name is a spec, as that of a callable or of an array is not.
bool can_be_typed(const study::Subject& subject);

/// A note or a warning on how input was read, as a sentence.
std::string note_sentence(const Note& note);

/// What the studies of a kernel share: reading their settings, and writing their folder.
class StudySetup {
 public:
  /// `settings` has its defaults filled in. Those not in `used` are refused unless they are empty.
  StudySetup(std::string kind, const study::Subject& subject, const std::string& folder,
             study::Settings settings, const std::vector<std::string>& used);

  [[nodiscard]] const study::Settings& settings() const { return settings_; }
  Report& report() { return report_; }

  /// From the coarsest to the finest.
  [[nodiscard]] const std::vector<Precision>& precisions() const { return precisions_; }
  [[nodiscard]] std::vector<Scheme> schemes(const std::vector<Scheme>& allowed) const;
  [[nodiscard]] std::vector<int> modes() const;
  /// The one mode of a study that takes no list.
  [[nodiscard]] int single_mode() const;
  [[nodiscard]] Site point() const;
  [[nodiscard]] Site grid();
  /// Relative to P_0.
  [[nodiscard]] double tolerance() const;

  /// The truth for a method at a site. Methods that can share one, do.
  const Truth& truth(const Site& site, const Traits& traits, Scheme studied);

  /// Starts the page with the conclusions, and with where the truth came from.
  void conclude(std::vector<std::string> conclusions, const std::vector<TruthSource>& truth_sources = {},
                double truth_noise = 0);
  study::Outcome finish(const Json& summary, const Cells& header, const std::vector<Cells>& rows);

 private:
  std::string kind_;
  const study::Subject& subject_;
  study::Settings settings_;
  Settings options_;
  std::vector<Precision> precisions_;
  Notes notes_;
  std::map<std::pair<Scheme, bool>, Truth> truths_;
  std::vector<TruthSource> sources_;
  std::vector<std::string> conclusions_;
  Report report_;
};

/// Sets `setting` unless the user did.
inline void set_default(std::string& setting, const std::string& value) {
  if (setting.empty()) setting = value;
}

std::string infinite_diagonal_sentence(const Traits& traits, std::size_t points);

/// Six digits, or nothing.
std::string cell_of(std::optional<double> value);

/// "double", "quad" or "50 digits".
std::string precision_words(const Precision& precision);

}  // namespace scatkern::detail
