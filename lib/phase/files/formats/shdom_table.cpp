#include "io/free_format.hpp"
#include "io/table_reader.hpp"
#include "io/text_file.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/formats/shdom.hpp"

// The scattering tables of SHDOM and of libRadtran's Mie tool. A block is a line of four numbers and the
// words "Reff Ext Alb Nleg" or "Nrank", then beta_0..beta_Nleg, wrapped over lines. In SHDOM's polarised
// tables six such lists follow, each after its number. libRadtran adds a fifth number, "Nphamat", and then
// has so many lists.
namespace scatkern::detail {
namespace {

using Lists = std::vector<std::vector<std::string>>;

bool starts_block(const RecordReader& reader) {
  const std::size_t count = reader.numbers().size();
  const std::string line = count == 4 || count == 5 ? lowercase(reader.line()) : "";
  return line.find("nleg") != std::string::npos || line.find("nrank") != std::string::npos;
}

/// Lists of `count` numbers each, with or without their own number before each; nothing if `all` is not such.
Lists cut_into_lists(const std::vector<std::string>& all, std::size_t count, bool are_numbered) {
  const std::size_t stride = count + (are_numbered ? 1 : 0);
  Lists lists;
  if (all.size() % stride != 0) return lists;
  for (auto end = all.begin(); end != all.end();) {
    if (are_numbered && *end != std::to_string(lists.size() + 1)) return {};
    end += static_cast<std::ptrdiff_t>(stride);
    lists.emplace_back(end - static_cast<std::ptrdiff_t>(count), end);
  }
  return lists;
}

/// `reader` is at the block's first line.
SetNumbers read_block(RecordReader reader, const FileContent& content,
                      const std::optional<std::string>& layout) {
  const std::string place = fmt::format("{}, line {}", quote(content.name()), reader.line_number());
  const std::optional<std::size_t> degree = count_in(reader.numbers()[3]);
  if (!degree) fail("{}: the degree is {}, and it must be a whole number", place, quote(reader.numbers()[3]));
  const std::size_t count = *degree + 1;
  const bool is_libradtran = reader.numbers().size() == 5;
  const std::size_t announced = is_libradtran ? count_in(reader.numbers()[4]).value_or(0) : 1;
  std::vector<std::string> all;
  // Tables that were joined into one file have their titles between them.
  while (reader.next_line() && !starts_block(reader) && !reader.numbers().empty() && !reader.has_words()) {
    all.insert(all.end(), reader.numbers().begin(), reader.numbers().end());
  }
  if (const Lists lists = cut_into_lists(all, count, false);
      lists.size() == announced && !all.empty() && announced <= 6) {
    if (!is_libradtran) return shdom_numbers(lists, place, layout);
    SetNumbers numbers = shdom_numbers(lists, place, "rt3");
    numbers.form_reason = "as in every file of this format";
    for (MatrixElement& element : numbers.other_elements) element.name.clear();
    return numbers;
  }
  // A scalar table may have the number of its one list, too.
  const Lists lists = is_libradtran ? Lists() : cut_into_lists(all, count, true);
  if (lists.size() != 6 && (lists.size() != 1 || cell_value({0, lists[0]}, 0) != 1)) {
    fail(
        "{}: this block announces {} moments, but {} numbers follow before line {}; the file is cut or "
        "damaged",
        place, announced * count, all.size(), reader.line_number());
  }
  return shdom_numbers(lists, place, layout);
}

}  // namespace

std::optional<PhaseFile> read_shdom_table(const FileContent& content, const FileRequest& request) {
  if (!content.mentions("nleg") && !content.mentions("nrank")) return {};
  PhaseFile file{content.mentions("nphamat") ? "libRadtran Mie table" : "SHDOM scattering table",
                 DataKind::moments};
  std::optional<double> wavelength;
  for (RecordReader reader(content.content()); reader.next_line();) {
    const TableRow row{0, reader.numbers()};
    if (starts_block(reader)) {
      const bool by_humidity = lowercase(reader.line()).find("relhum") != std::string::npos;
      const auto load = [reader, &content, layout = request.layout](Notes&) {
        return read_block(reader, content, layout);
      };
      file.sets.push_back({(by_humidity ? "humidity " : "Reff ") + row.cell(0), wavelength, load});
    } else if (lowercase(reader.line()).find("wavelength") != std::string::npos) {
      // A band has two, and is no one wavelength.
      const bool is_one_wavelength = row.cells.size() == 1 || cell_value(row, 0) == cell_value(row, 1);
      wavelength = is_one_wavelength ? std::optional(cell_value(row, 0)) : std::nullopt;
    }
  }
  if (file.sets.empty()) return {};
  return file;
}

}  // namespace scatkern::detail
