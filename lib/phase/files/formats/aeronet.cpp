#include <map>

#include "io/table_lines.hpp"
#include "io/text_file.hpp"
#include "numeric/limits.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// AERONET's phase functions: a row for each retrieval, and a column for each angle and wavelength, under
// headings such as 180.000000[440nm]. A missing value is -999.
namespace scatkern::detail {
namespace {

struct Band {
  std::vector<std::size_t> columns;
  std::vector<std::string> angles;
};

/// By the wavelength in nm.
std::map<double, Band> bands_of(const std::vector<std::string>& headings) {
  std::map<double, Band> bands;
  for (std::size_t k = 0; k < headings.size(); ++k) {
    const std::string heading = lowercase(headings[k]);
    const std::size_t length = decimal_length(heading);
    const std::optional<double> wavelength = wavelength_in(std::string_view(heading).substr(length), false);
    if (length == 0 || !heading.ends_with("nm]") || !wavelength) continue;
    bands[*wavelength].columns.push_back(k);
    bands[*wavelength].angles.push_back(heading.substr(0, length));
  }
  std::erase_if(bands, [](const auto& band) { return band.second.columns.size() < 2; });
  return bands;
}

/// The site, the date, the time, and whether it is the fine, the coarse or the total mode.
std::string retrieval_label(const std::vector<std::string>& headings, const std::vector<std::string>& cells) {
  std::string label;
  for (std::size_t k = 0; k < min(cells.size(), headings.size()); ++k) {
    if ((k < 3 && !is_number_cell(cells[k])) || lowercase(headings[k]) == "phase_function_mode") {
      label += short_label(cells[k]) + " ";
    }
  }
  return label;
}

SetNumbers read_band(const Band& band, const TextTable& file, const TableRow& row) {
  SetNumbers numbers{.values = {}, .unit = AngleUnit::degrees};
  for (std::size_t k = 0; k < band.columns.size(); ++k) {
    if (cell_value(row, band.columns[k]) == -999) {
      fail("{} is -999, AERONET's mark of a missing value; choose another set",
           file.place(row, band.columns[k]));
    }
    numbers.angles.push_back(require_exact(band.angles[k], "an angle"));
    numbers.values.push_back(file.number(row, band.columns[k]));
  }
  return numbers;
}

}  // namespace

std::optional<PhaseFile> read_aeronet(const FileContent& content, const FileRequest& /*request*/) {
  const std::string_view text = content.content();
  // Other products have "AOD[440nm]", with a name in place of the angle.
  std::size_t mark = content.head().find("nm]");
  for (; mark != std::string::npos; mark = content.head().find("nm]", mark + 1)) {
    const std::size_t bracket = text.rfind('[', mark);
    if (bracket != std::string_view::npos && bracket > 0 &&
        std::isdigit(static_cast<unsigned char>(text[bracket - 1])) != 0) {
      break;
    }
  }
  if (mark == std::string::npos) return {};
  const std::vector<std::string_view> lines = split(text, '\n');
  const auto header = static_cast<std::size_t>(std::ranges::count(text.substr(0, mark), '\n'));
  const std::vector<std::string_view> rows(lines.begin() + static_cast<std::ptrdiff_t>(header) + 1,
                                           lines.end());
  const Dialect dialect = detect_dialect(rows, false);
  const std::vector<std::string> headings = split_cells(lines[header], dialect.separator);
  const auto bands = std::make_shared<const std::map<double, Band>>(bands_of(headings));
  if (bands->empty()) return {};
  PhaseFile file{"AERONET phase functions", DataKind::table};
  for (std::size_t k = header + 1; k < lines.size(); ++k) {
    const std::vector<std::string> cells = split_cells(lines[k], dialect.separator);
    if (comment_text(lines[k]) || cells.size() <= bands->begin()->second.columns.front() + 1 ||
        cells == headings) {
      continue;
    }
    if (file.sets.size() >= limits::file_sets) {
      fail("{} has more than the limit of {} phase functions; extract a part", quote(content.name()),
           limits::file_sets);
    }
    const std::string label = retrieval_label(headings, cells);
    for (const auto& entry : *bands) {
      const auto load = [bands, &entry, &content, dialect, line = lines[k], k](Notes&) {
        TextTable named;
        named.name = content.name();
        return read_band(entry.second, named, read_cells(line, k + 1, dialect).row);
      };
      file.sets.push_back({fmt::format("{}{} nm", label, entry.first), entry.first, load});
    }
  }
  return file;
}

}  // namespace scatkern::detail
