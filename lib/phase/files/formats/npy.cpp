#include "io/npy.hpp"
#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// NumPy's .npy: an array of one or two dimensions, which is understood as a table of text would be.
namespace scatkern::detail {

std::optional<PhaseFile> read_npy(const FileContent& content, const FileRequest& request) {
  if (!is_npy(content.content())) return {};
  // Before anything is allocated: a number takes 8 bytes at most, and the header less than a page.
  const bool is_huge = content.content().size() > (8 * limits::array_numbers) + 4096;
  NpyArray array = is_huge ? NpyArray{} : parse_npy(content.content(), content.name());
  if (is_huge || array.values.size() > limits::array_numbers) {
    fail("{} has more than the limit of {} numbers; save the set that you want", quote(content.name()),
         limits::array_numbers);
  }
  std::erase(array.shape, 1);
  if (array.shape.size() > 2 || array.values.empty()) {
    fail("{} has {} numbers in {} dimensions; save a list or a table", quote(content.name()),
         array.values.size(), array.shape.size());
  }
  TextTable table;
  table.name = content.name();
  table.width = array.shape.size() == 2 ? array.shape[1] : 1;
  for (std::size_t k = 0; k < array.values.size(); ++k) {
    if (k % table.width == 0) table.rows.push_back({table.rows.size() + 1, {}});
    const double value = array.values[k];
    table.rows.back().cells.push_back(isnan(value) ? "nan" : full_text(value));
  }
  PhaseFile file = sets_of(std::move(table), request);
  file.format = "NumPy array: " + file.format;
  return file;
}

}  // namespace scatkern::detail
