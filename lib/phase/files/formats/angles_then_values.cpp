#include "io/free_format.hpp"
#include "phase/files/angle_columns.hpp"
#include "phase/files/formats/formats.hpp"

// What Fortran's "write(*,*) n, angles, values" leaves: all the angles from one end of their range to the
// other, and then as many values, over lines of any length. The count may be missing.
namespace scatkern::detail {

std::optional<PhaseFile> read_angles_then_values(const FileContent& content, const FileRequest& request) {
  if (request.kind != DataKind::table || request.column || request.angle_column || request.value ||
      request.span) {
    return {};
  }
  TableRow all;
  std::size_t lines = 0;
  for (RecordReader reader(content.content()); reader.next_line(); ++lines) {
    if (reader.has_words()) return {};
    all.cells.insert(all.cells.end(), reader.numbers().begin(), reader.numbers().end());
    // A table in columns shows at once that its numbers do not run one way.
    if (all.cells.size() > 4 &&
        !((cell_value(all, 2) - cell_value(all, 1)) * (cell_value(all, 3) - cell_value(all, 2)) > 0)) {
      return {};
    }
  }
  const std::size_t count = all.cells.size() / 2;
  const std::size_t first = all.cells.size() % 2;
  // Two lines are a table with its angles across, whose titles are then read too.
  if (lines == 2 + first || count == 0 || (first == 1 && count_in(all.cells[0]) != count)) return {};
  std::vector<double> angles;
  for (std::size_t k = 0; k < count; ++k) angles.push_back(cell_value(all, first + k));
  if (first_run(angles).size() < count || !covers_angles(angles) ||
      !(is_end_angle(angles.front()) || is_end_angle(angles.back()))) {
    return {};
  }
  const auto load = [all, first, count, name = quote(content.name())](Notes& notes) {
    SetNumbers numbers;
    for (std::size_t k = first; k < first + count; ++k) {
      numbers.angles.push_back(require_exact(all.cells[k], name + ": an angle"));
      numbers.values.push_back(require_exact(all.cells[count + k], name + ": a value"));
    }
    notes.push_back(name +
                    ": the first half of the numbers is taken as the angles, and the second as the values");
    return numbers;
  };
  return PhaseFile{"a list of angles, and then one of values", DataKind::table, {{"the only one", {}, load}}};
}

}  // namespace scatkern::detail
