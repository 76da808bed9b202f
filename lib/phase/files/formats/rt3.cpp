#include "io/free_format.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// RT3's .sca files: lines with the extinction, the scattering, the albedo and the degree L, then L + 1 rows
// of l and the plain Legendre coefficients of six elements.
namespace scatkern::detail {

std::optional<PhaseFile> read_rt3(const FileContent& content, const FileRequest& request) {
  RecordReader reader(content.content());
  std::optional<std::size_t> degree;
  for (int line = 0; line < 4; ++line) {
    if (!reader.next_line() || reader.numbers().size() != 1) return {};
    degree = count_in(reader.numbers()[0]);
  }
  if (!degree || !reader.next_line() || reader.numbers().size() != 7 || reader.numbers()[0] != "0") return {};
  std::size_t rows = 1;
  while (reader.next_line()) rows += static_cast<std::size_t>(!reader.numbers().empty());
  if (rows <= *degree) {
    fail("{} announces the degree {}, but has only {} rows; the file is cut", quote(content.name()), *degree,
         rows);
  }
  return coefficient_file(content, request, "RT3 scattering file", "rt3");
}

}  // namespace scatkern::detail
