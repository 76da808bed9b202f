#include "phase/files/inspect.hpp"

#include "io/text_file.hpp"
#include "numeric/parallel.hpp"
#include "phase/files/advice.hpp"
#include "phase/files/choose_set.hpp"
#include "phase/files/table_integral.hpp"

namespace scatkern::detail {
namespace {

/// More would take minutes, and be read by nobody.
constexpr std::size_t most_listed = 10'000;

InspectedSet inspect_set(const PhaseFile& file, const DataSet& set, const std::string& path) {
  InspectedSet result{set.label, {}, {}, spec_for(file.kind, path, options_for(file, set)), {}};
  const FileRequest request{file.kind, path};
  try {
    const Component component = component_of(set, request, source_of(file, set, request), result.warnings);
    if (component.table) {
      result.size = fmt::format("{} angles", component.table->angles.size());
      result.asymmetry = TableIntegral(*component.table).asymmetry();
    } else {
      result.size = fmt::format("{} moments", component.parameters.size());
      result.asymmetry = component.parameters.size() > 1 ? round_to<double>(component.parameters[1]) : 0;
    }
    if (component.matrix) result.size += fmt::format(" by {}", component.matrix->columns.size());
  } catch (const InputError& error) {
    warn(result.warnings, "{}", error.what());
  }
  std::erase_if(result.warnings, std::not_fn(&Note::is_warning));
  return result;
}

/// The readings of both kinds, as far as they are convincing; if none is, the one that is least in doubt.
std::vector<PhaseFile> readings_of(const FileContent& content, Notes& notes) {
  std::vector<PhaseFile> readings;
  std::vector<std::string> refusals;
  for (const DataKind kind : {DataKind::moments, DataKind::table}) {
    try {
      PhaseFile file = read_phase_file(content, {kind, content.name()});
      if (file.kind == kind && !file.sets.empty()) readings.push_back(std::move(file));
    } catch (const InputError& error) {
      refusals.push_back(error.what() + readable_lines(content, {kind, content.name()}, error));
    }
  }
  if (readings.empty() && refusals.empty()) fail("{} holds no phase function", quote(content.name()));
  if (readings.empty() && refusals.front() == refusals.back()) fail("{}", refusals.front());
  if (readings.empty()) {
    fail("{} cannot be read\n  as moments: {}\n  as a table: {}", quote(content.name()), refusals.front(),
         refusals.back());
  }
  const bool has_convincing = std::ranges::any_of(readings, &PhaseFile::is_convincing);
  for (std::size_t k = 0; k < refusals.size() && !has_convincing; ++k) {
    notes.push_back(
        fmt::format("this reading is in doubt. The other kind of data is refused: {}", refusals[k]));
  }
  std::erase_if(readings, [&](const PhaseFile& file) { return has_convincing && !file.is_convincing; });
  if (readings.size() == 2 && !has_convincing) {
    const auto doubts = [&](const PhaseFile& file) {
      const InspectedSet first = inspect_set(file, file.sets.front(), content.name());
      return first.warnings.size() + (first.asymmetry ? 0 : 10);
    };
    readings.erase(readings.begin() + (doubts(readings[0]) <= doubts(readings[1]) ? 1 : 0));
  }
  return readings;
}

}  // namespace

Inspection inspect_file(const std::string& path) {
  const FileContent content(read_bytes(path), path);
  Inspection inspection;
  const std::vector<PhaseFile> readings = readings_of(content, inspection.notes);
  for (const PhaseFile& file : readings) {
    if (inspection.format != file.format) {
      inspection.format += (inspection.format.empty() ? "" : "; ") + file.format;
    }
    if (readings.size() == 1) std::ranges::copy(file.notes, std::back_inserter(inspection.notes));
    inspection.set_count += file.sets.size();
    for (std::size_t k = 0; k < min(file.sets.size(), most_listed / readings.size()); ++k) {
      poll_interrupt();
      inspection.sets.push_back(inspect_set(file, file.sets[k], path));
    }
  }
  return inspection;
}

}  // namespace scatkern::detail
