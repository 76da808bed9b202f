#include "phase/files/advice.hpp"

#include "io/table_lines.hpp"
#include "numeric/parallel.hpp"
#include "phase/files/choose_set.hpp"
#include "phase/files/table_integral.hpp"

namespace scatkern::detail {
namespace {

/// Each trial reads the file again, so these keep a refusal within a few seconds.
constexpr std::size_t most_trials = 12;
constexpr std::size_t most_bytes = std::size_t{8} << 20U;

/// What these lines give, as a sentence of advice; empty unless that is plainly a whole phase function. It
/// throws if they are refused.
std::string trial(const FileContent& whole, FileRequest request, const std::vector<LineRange>& lines) {
  poll_interrupt();
  request.lines = lines;
  const FileContent content = whole.only(lines);
  const PhaseFile file = read_phase_file(content, request);
  if (file.kind != request.kind || !file.is_convincing || file.sets.empty()) return {};
  Notes notes;
  const bool has_choice = request.block || request.wavelength;
  const DataSet& set = has_choice ? choose_set(file, request, notes) : file.sets.front();
  const Component found = component_of(set, request, "", notes);
  const std::string choice = has_choice ? "" : options_for(file, set);
  const std::string options = lines_option(lines) + (choice.empty() ? "" : ", " + choice);
  // A few numbers of any file may pass for a phase function, but seldom without a warning.
  constexpr std::size_t few = 16;
  const bool has_warning = std::ranges::any_of(notes, &Note::is_warning);
  if (has_warning && (found.table ? found.table->angles.size() : found.parameters.size()) < few) return {};
  if (const AngleTable* const table = found.table.get()) {
    if (!covers_sphere(*table)) return {};
    return fmt::format(". With {} the file gives {} angles and g = {:.4g}", options, table->angles.size(),
                       TableIntegral(*table).asymmetry());
  }
  // Fewer may be any line of settings that starts with 1.
  if (found.parameters.size() < 3 || abs(found.parameters[1]) >= 1) return {};
  return fmt::format(". With {} the file gives {} moments and g = {:.4g}", options, found.parameters.size(),
                     round_to<double>(found.parameters[1]));
}

std::vector<LineRange> without(const std::vector<LineRange>& lines, const LineRange& dropped) {
  std::vector<LineRange> rest;
  for (const auto& [first, last] : lines) {
    if (first < dropped.first) rest.push_back({first, min(last, dropped.first - 1)});
    if (last > dropped.last) rest.push_back({max(first, dropped.last + 1), last});
  }
  return rest;
}

/// A table may do without a few bad rows. Moments end before one, since the later ones would move to another
/// l.
std::string without_bad_rows(const FileContent& whole, const FileRequest& request, std::size_t line) {
  std::vector<LineRange> lines =
      request.lines.empty() ? std::vector<LineRange>{{1, last_line}} : request.lines;
  const auto line_count = 1 + static_cast<std::size_t>(std::ranges::count(
                                  whole.content().substr(0, whole.content().find_last_not_of('\n')), '\n'));
  for (std::size_t k = 0; k < most_trials; ++k) {
    lines = without(lines, {line, request.kind == DataKind::table ? line : last_line});
    std::erase_if(lines, [&](const LineRange& range) { return range.first > line_count; });
    try {
      return lines.empty() ? "" : trial(whole, request, lines);
    } catch (const LineError& error) {
      line = error.line;
    } catch (const InputError&) {
      break;
    }
  }
  return {};
}

std::string by_runs(const FileContent& whole, const FileRequest& request) {
  std::vector<LineRange> runs = runs_of_rows(whole.content());
  // The longest runs are the likeliest, and they are tried in the order of the file.
  std::ranges::stable_sort(runs, std::greater(), [](const LineRange& run) { return run.last - run.first; });
  runs.resize(min(runs.size(), 2 * most_trials));
  std::ranges::stable_sort(runs, {}, &LineRange::first);
  FileRequest any_set = request;
  any_set.block.reset();
  any_set.wavelength.reset();
  std::string advice;
  std::vector<std::size_t> offered_ends = {0};
  for (const LineRange& run : runs) {
    if (run.first <= offered_ends.back() || offered_ends.size() > 3) continue;
    try {
      const std::string own = trial(whole, any_set, {run});
      if (!own.empty()) offered_ends.push_back(run.last);
      advice += own;
    } catch (const InputError&) {
      continue;
    }
  }
  return advice;
}

}  // namespace

std::string readable_lines(const FileContent& whole, const FileRequest& request, const InputError& error) {
  if (!whole.is_text() || whole.content().size() > most_bytes) return {};
  std::string advice;
  const auto* const of_line = dynamic_cast<const LineError*>(&error);
  if (of_line != nullptr) advice = without_bad_rows(whole, request, of_line->line);
  return advice.empty() && request.lines.empty() ? by_runs(whole, request) : advice;
}

std::string lines_option(const std::vector<LineRange>& lines) {
  std::string text;
  for (const auto& [first, last] : lines) {
    text += fmt::format("{}{}", text.empty() ? "lines=" : ",", first);
    if (last > first) text += last == last_line ? ":" : fmt::format(":{}", last);
  }
  return text;
}

}  // namespace scatkern::detail
