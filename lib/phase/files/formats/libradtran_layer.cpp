#include "io/free_format.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// libRadtran's layer files: a row for each wavelength, with the extinction, the albedo, and any number of
// chi_l.
namespace scatkern::detail {
namespace {

bool is_layer_row(const TableRow& row) {
  const double albedo = cell_value(row, 2);
  return row.cells.size() > 4 && cell_value(row, 0) > 0 && cell_value(row, 0) != 1 &&
         cell_value(row, 1) >= 0 && albedo >= 0 && albedo <= 1 && abs(cell_value(row, 3) - 1) < 1e-3 &&
         cell_value(row, 4) != 1;
}

}  // namespace

std::optional<PhaseFile> read_libradtran_layer(const FileContent& content, const FileRequest& request) {
  RecordReader reader(content.content());
  if (request.kind != DataKind::moments || request.skip || request.value || !reader.next_line() ||
      !is_layer_row({0, reader.numbers()})) {
    return {};
  }
  TextTable table = parse_table(content.content(), content.name(), {.ragged = true});
  if (!std::ranges::all_of(table.rows, is_layer_row)) return {};
  table.headers = {{"wavelength", "extinction", "albedo"}};
  PhaseFile file{"libRadtran layer file", DataKind::moments, {}, table.notes};
  file.sets = moment_rows(std::make_shared<const TextTable>(std::move(table)), 3);
  for (DataSet& set : file.sets) {
    set.load = [load = std::move(set.load)](Notes&) {
      Notes of_any_table;
      SetNumbers numbers = load(of_any_table);
      numbers.starts_at_zeroth = true;
      // Other programs write such rows with the factor 2l+1, and then some moment exceeds 1.
      if (numbers.form == MomentForm::detect && std::ranges::max(numbers.values) == numbers.values.front()) {
        numbers.form = MomentForm::chi;
        numbers.form_reason = "as in libRadtran's layer files";
      }
      return numbers;
    };
  }
  return file;
}

}  // namespace scatkern::detail
