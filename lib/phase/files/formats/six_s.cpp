#include "io/free_format.hpp"
#include "io/text_file.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"
#include "phase/files/other_lines.hpp"

// The aerosol models that 6S writes. A table of coefficients by wavelength comes first. Then, under "TETA"
// and the wavelengths, are the phase function from 180 degrees down to 0, and in its vector version Q and U
// likewise.
namespace scatkern::detail {
namespace {

/// Each element has `count` rows.
SetNumbers six_s_numbers(const TextTable& table, std::size_t count, std::size_t column) {
  SetNumbers numbers{.values = {},
                     .obstacle = "6S gives only three of the six elements; give the matrix in another file",
                     .unit = AngleUnit::degrees};
  for (std::size_t k = 0; k < min(table.rows.size(), 3 * count); ++k) {
    const TableRow& row = table.rows[k];
    if (k >= count) {
      if (k % count == 0) numbers.other_elements.push_back({k == count ? "Q" : "U", {}});
      numbers.other_elements.back().values.push_back(row.cell(column));
      continue;
    }
    numbers.angles.push_back(table.number(row, 0));
    numbers.values.push_back(table.number(row, column));
    numbers.lines.push_back(row.line);
  }
  return numbers;
}

}  // namespace

std::optional<PhaseFile> read_six_s(const FileContent& content, const FileRequest& /*request*/) {
  const std::size_t header = content.head().find("teta", content.head().find("nor_ext_co"));
  if (header == std::string::npos) return {};
  // The lines above stay as empty ones, so that messages count lines as the file does.
  const std::string_view text = content.content();
  const std::size_t start = text.rfind('\n', header) + 1;
  const std::string rest =
      std::string(static_cast<std::size_t>(std::ranges::count(text.substr(0, start), '\n')), '\n')
          .append(text.substr(start));
  TextTable read = parse_table(rest, content.name(), {.strays = true});
  account_for_strays(
      read, [](std::size_t) { return false; },
      [&](std::size_t row) { return cell_value(read.rows[row], 0) == 0; });
  const auto table = std::make_shared<const TextTable>(std::move(read));
  std::size_t count = 1;
  while (count < table->rows.size() && cell_value(table->rows[count], 0) != cell_value(table->rows[0], 0)) {
    ++count;
  }
  if (const auto announced = leading_numbers(text.substr(0, text.find('\n')));
      announced.size() == 1 && count_in(announced[0]) > count) {
    fail("{} announces {} angles, but has only {}; the file is cut", quote(content.name()), announced[0],
         count);
  }
  PhaseFile file{"6S aerosol model", DataKind::table};
  for (std::size_t column = 1; column < table->width; ++column) {
    const auto load = [table, count, column](Notes&) { return six_s_numbers(*table, count, column); };
    const std::optional<double> wavelength = wavelength_in(heading_of(*table, column), true);
    file.sets.push_back(
        {wavelength ? fmt::format("wavelength {}", *wavelength) : fmt::format("column {}", column + 1),
         wavelength, load, 1, column + 1});
  }
  return file;
}

}  // namespace scatkern::detail
