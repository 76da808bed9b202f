#include <fmt/ranges.h>

#include "numeric/limits.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/formula/constant.hpp"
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

/// 12:40, 12:, :40 or 12; several are divided by commas.
std::vector<LineRange> line_ranges(Scanner& scanner) {
  const auto line = [&]() -> std::optional<std::size_t> {
    const std::size_t start = scanner.position();
    const std::optional<Exact> number = scanner.number();
    if (!number) return {};
    return scanner.at(start, [&] { return whole_option("lines", exact_text(*number), 1, last_line); });
  };
  std::vector<LineRange> ranges;
  for (std::size_t end = scanner.position(); ranges.empty() || scanner.accept(",");
       end = scanner.position()) {
    const std::size_t start = scanner.position();
    const std::optional<std::size_t> first = line();
    const bool has_colon = scanner.accept(":");
    if (!first && !has_colon && !ranges.empty()) {
      // That comma ends the option.
      scanner.rewind(end);
      break;
    }
    ranges.push_back({first.value_or(1), has_colon ? line().value_or(last_line) : first.value_or(0)});
    if (ranges.back().first > ranges.back().last) {
      scanner.refuse(start,
                     "write the first line and the last, as in lines=12:40, or several, as in lines=3,12:40");
    }
  }
  return ranges;
}

/// -1:1, 0:180 or 0:pi.
std::array<Exact, 2> angle_span(Scanner& scanner) {
  const std::size_t start = scanner.position();
  const auto angle = [&] {
    const Formula formula = parse_formula(scanner);
    return scanner.at(start, [&] { return constant_of(formula, digits<Quad>()).value; });
  };
  const Exact first = angle();
  const Exact last = scanner.accept(":") ? angle() : first;
  if (first == last) {
    scanner.refuse(start, "write the first angle and the last, as in span=-1:1 or span=0:180");
  }
  return {first, last};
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
          ? Names{"column", "block", "wavelength", "form", "start", "skip", "layout", "lines", "value"}
          : Names{"column", "block",  "wavelength", "unit",  "angle", "from",
                  "values", "layout", "lines",      "value", "span",  "skip"};
  const std::optional<std::size_t> key = scanner.keyword(names);
  const std::size_t start = scanner.position();
  if (!key) scanner.refuse(start, fmt::format("expected {}=", fmt::join(names, "= or ")));
  if (names[*key] == "span") {
    request.span = angle_span(scanner);
  } else if (names[*key] == "lines") {
    const std::optional<std::string> text = scanner.quoted();
    Scanner in_quotes(text ? *text : std::string_view(), "lines=");
    request.lines = line_ranges(text ? in_quotes : scanner);
    if (!in_quotes.at_end()) scanner.refuse(start, "write the first line and the last, as in lines=12:40");
  } else if (names[*key] == "value") {
    request.value = scanner.quoted();
    if (!request.value) scanner.refuse(start, R"x(put the formula in quotes, as in value="(c2+c3)/2")x");
  } else {
    const std::string value = option_word(scanner);
    scanner.at(start, [&] { set_file_option(names[*key], value, request); });
  }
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
  if (kind == DataKind::table && request.skip && !request.span) {
    scanner.refuse(scanner.position(), "in a table, skip= goes with span=; to leave lines out, use lines=");
  }
  if (request.value && (request.column || request.layout || (request.skip && !request.span))) {
    scanner.refuse(scanner.position(),
                   "value= says where the numbers are; leave out column=, skip= and layout=");
  }
  scanner.expect(")");
  return request;
}

}  // namespace scatkern::detail
