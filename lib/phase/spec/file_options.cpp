#include <fmt/ranges.h>

#include "numeric/limits.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/spec/arguments.hpp"

// The options of moments("file", ...) and table("file", ...).
namespace scatkern::detail {
namespace {

std::string option_word(Scanner& scanner) {
  if (auto text = scanner.quoted()) return *text;
  if (const auto value = scanner.number()) return exact_text(*value);
  return scanner.name();
}

int whole_option(const std::string& name, const std::string& value, int least, int most) {
  const std::optional<Exact> number = parse_exact(value);
  if (!number || !is_integer(*number) || *number < least || *number > most) {
    fail("{}={} is out of range; it is a whole number from {} to {}", name, quote(value), least, most);
  }
  return static_cast<int>(round_to<double>(*number));
}

void set_file_option(const std::string& name, const std::string& value, FileRequest& request) {
  if (name == "column") request.column = value;
  if (name == "block") request.block = whole_option(name, value, 1, limits::file_sets);
  if (name == "wavelength") request.wavelength = round_to<double>(require_exact(value, "the wavelength"));
  if (name == "form") request.form = value_named(name, value, moment_forms);
  if (name == "start") request.start = whole_option(name, value, 0, 1);
  if (name == "skip") request.skip = whole_option(name, value, 0, limits::table_rows);
  if (name == "unit") request.unit = value_named(name, value, angle_units);
  if (name == "layout") request.layout = MatrixLayout::parse(value).name;
  if (name == "angle") request.angle_column = value;
  if (name == "from") request.from_backward = choose("direction", value, {"forward", "backward"}) == 1;
  if (name == "values") {
    request.is_cumulative = choose("kind of values", value, {"density", "cumulative"}) == 1;
  }
}

void parse_file_option(Scanner& scanner, FileRequest& request) {
  using Names = std::vector<std::string>;
  const Names names =
      request.kind == DataKind::moments
          ? Names{"column", "block", "wavelength", "form", "start", "skip", "layout"}
          : Names{"column", "block", "wavelength", "unit", "angle", "from", "values", "layout"};
  const std::optional<std::size_t> key = scanner.keyword(names);
  const std::size_t start = scanner.position();
  if (!key) scanner.refuse(start, fmt::format("expected {}=", fmt::join(names, "= or ")));
  const std::string value = option_word(scanner);
  scanner.at(start, [&] { set_file_option(names[*key], value, request); });
}

}  // namespace

FileRequest parse_file_request(Scanner& scanner, DataKind kind) {
  scanner.expect("(");
  const std::optional<std::string> path = scanner.quoted();
  if (!path) {
    scanner.refuse(
        scanner.position(),
        R"(expected a file name in quotes; in a shell, write 'moments("f.txt")' or 'table("f.dat")')");
  }
  FileRequest request{kind, *path};
  while (scanner.accept(",")) parse_file_option(scanner, request);
  scanner.expect(")");
  return request;
}

}  // namespace scatkern::detail
