#include <fmt/ranges.h>

#include "io/free_format.hpp"
#include "io/text_file.hpp"
#include "numeric/limits.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/formats/shdom.hpp"

// SHDOM's property files. After a title come "Nx Ny Nz" and "delX delY Z1..Zn". A phase function is its
// degree and then beta_1..beta_L. The title's first letter says where they are:
//
//     T   their number, then one on each record
//     P   the same with six records each, "element degree beta_0..beta_L"
//     E   the temperatures, then "albedo" and the only one
//
// With no title, each grid point has "IX IY IZ temperature extinction albedo" and its own.
namespace scatkern::detail {
namespace {

class PropertyReader {
 public:
  PropertyReader(const FileContent& content, std::optional<std::string> layout)
      : content_(content), layout_(std::move(layout)), reader_(content.content()) {}

  /// False where the file departs from the format.
  bool read() {
    if (!reader_.next_line()) return false;
    const char kind = reader_.numbers().empty() ? lowercase(trim(reader_.line())).front() : ' ';
    if (std::string_view("tpe ").find(kind) == std::string_view::npos ||
        (kind != ' ' && !reader_.next_line()) || !read_grid(kind != ' ')) {
      return false;
    }
    if (kind == ' ') return read_points();
    if (kind == 'e') {
      return record(levels_).size() == levels_ && record(1).size() == 1 && add_set(false, "the only one") &&
             is_at_points();
    }
    const std::optional<std::size_t> count = count_of(record(1));
    for (std::size_t k = 1; count && k <= *count; ++k) {
      if (!reader_.next_line() || !add_set(kind == 'p', fmt::format("phase function {}", k))) return false;
    }
    return count > 0 && is_at_points();
  }

  PhaseFile& file() { return file_; }
  [[nodiscard]] std::size_t line_number() const { return reader_.line_number(); }

 private:
  static std::optional<std::size_t> count_of(const std::vector<std::string>& one) {
    return one.size() == 1 ? count_in(one[0]) : std::nullopt;
  }

  std::vector<std::string> record(std::size_t count) {
    return reader_.next_line() ? reader_.take(count) : std::vector<std::string>();
  }

  bool read_grid(bool has_title) {
    if (reader_.numbers().size() != 3) return false;
    is_plane_ = reader_.numbers()[1] == "1";
    for (const std::string& size : reader_.numbers()) {
      levels_ = count_in(size).value_or(0);
      if (levels_ == 0) return false;
      points_ *= static_cast<double>(levels_);
    }
    // The levels may go on to further lines. With no title, that would be too weak a signature.
    return levels_ > 1 && reader_.next_line() && reader_.numbers().size() > (has_title ? 1 : 3) &&
           reader_.take(2 + levels_).size() == 2 + levels_;
  }

  bool is_at_points() {
    return !reader_.next_line() || (reader_.numbers().size() >= 3 && count_in(reader_.numbers()[0]) > 0);
  }

  bool read_points() {
    const RecordReader start = reader_;
    if (read_points(3)) return true;
    // A grid with one row of points in y may go without IY.
    reader_ = start;
    file_.sets.clear();
    return is_plane_ && read_points(2);
  }

  bool read_points(std::size_t indices) {
    while (static_cast<double>(file_.sets.size()) < points_) {
      std::vector<std::string> point = record(indices + 3);
      if (point.size() != indices + 3) return false;
      point.resize(indices);
      if (!std::ranges::all_of(point, [](const std::string& index) { return count_in(index) > 0; })) {
        return false;
      }
      if (!add_set(false, fmt::format("grid point {}", fmt::join(point, " ")))) return false;
    }
    return !reader_.next_line();
  }

  bool add_set(bool is_polarised, std::string label) {
    if (file_.sets.size() == limits::file_sets) {
      fail("{} has more than the limit of {} phase functions; extract a part", quote(content_.name()),
           limits::file_sets);
    }
    std::string place = fmt::format("{}, line {}", quote(content_.name()), reader_.line_number());
    std::vector<std::vector<std::string>> lists;
    for (std::size_t element = 1; element <= (is_polarised ? 6U : 1U); ++element) {
      if (is_polarised && count_of(element == 1 ? reader_.take(1) : record(1)) != element) return false;
      const std::optional<std::size_t> degree = count_of(reader_.take(1));
      if (!degree) return false;
      std::vector<std::string>& list = lists.emplace_back(reader_.take(*degree + (is_polarised ? 1 : 0)));
      if (!is_polarised) list.insert(list.begin(), "1");
      if (list.size() != *degree + 1) return false;
    }
    file_.sets.push_back({std::move(label),
                          {},
                          [lists = std::move(lists), place = std::move(place), layout = layout_](Notes&) {
                            return shdom_numbers(lists, place, layout);
                          }});
    return true;
  }

  const FileContent& content_;
  std::optional<std::string> layout_;
  RecordReader reader_;
  std::size_t levels_ = 0;
  double points_ = 1;
  bool is_plane_ = false;
  PhaseFile file_{"SHDOM property file", DataKind::moments};
};

}  // namespace

std::optional<PhaseFile> read_shdom_properties(const FileContent& content, const FileRequest& request) {
  PropertyReader reader(content, request.layout);
  if (reader.read()) return std::move(reader.file());
  if (content.mentions("phase function property file")) {
    fail("{} is a SHDOM property file, but is cut or damaged at line {}", quote(content.name()),
         reader.line_number());
  }
  return {};
}

}  // namespace scatkern::detail
