#include "phase/spec/spec_parser.hpp"

#include <fmt/ranges.h>

#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/files/phase_file.hpp"
#include "phase/formula/formula.hpp"
#include "phase/registry.hpp"
#include "phase/spec/scanner.hpp"

namespace scatkern::detail {
namespace {

constexpr std::string_view multimodal_spec =
    "0.8*hg(0.9) + 0.1*hg(-0.6) + 0.04*f1(0.2,0.01,3) + 0.06*f2(0.6,0.02)";

/// mixture = term {"+" term};  term = [number ["/" number] "*"] name ["(" arguments ")"]
class SpecParser {
 public:
  SpecParser(std::string_view text, const std::function<std::string(const std::string&)>& load)
      : scanner_(text), load_(load) {
    description_.text = trim(text, " \t\r\n");
  }

  Description parse() && {
    term();
    while (scanner_.accept("+")) term();
    if (!scanner_.at_end()) {
      scanner_.refuse(scanner_.position(),
                      "expected '+' or the end; a mixture reads 0.9*hg(0.85) + 0.1*rayleigh");
    }
    normalise_weights();
    return std::move(description_);
  }

 private:
  void normalise_weights() {
    std::vector<Component>& components = description_.components;
    std::erase_if(components, [](const Component& component) { return component.weight == 0; });
    if (components.empty()) scanner_.refuse(0, "the weights are all zero; make one positive");
    Exact total = 0;
    for (const Component& component : components) total += component.weight;
    if (total == 1) return;
    description_.notes.push_back(
        fmt::format("the weights sum to {}, so each is divided by that", exact_text(total)));
    for (Component& component : components) component.weight /= total;
  }

  std::optional<Exact> fraction() {
    std::optional<Exact> value = scanner_.number();
    if (!value || !scanner_.accept("/")) return value;
    const std::size_t start = scanner_.position();
    const std::optional<Exact> divisor = scanner_.number();
    if (!divisor || *divisor == 0) scanner_.refuse(start, "expected a divisor other than 0");
    return *value / *divisor;
  }

  void term() {
    const std::optional<Exact> weight = fraction();
    if (weight) scanner_.expect("*");
    const std::size_t start = scanner_.position();
    const std::string name = scanner_.name();
    if (name.empty()) {
      scanner_.refuse(start, "expected a phase function such as hg(0.85), with no weight below 0");
    }
    if (is_formula_name(name)) {
      scanner_.refuse(start, "an expression in t goes inside formula(...), as in formula(exp(3*t))");
    }
    std::vector<Component> parts;
    if (name == multimodal_name) {
      if (scanner_.accept("(")) scanner_.expect(")");
      parts = parse_spec(multimodal_spec, load_).components;
    } else {
      parts.push_back(component(*scanner_.at(start, [&] { return &find_family(name); }), start));
    }
    for (Component& part : parts) {
      part.weight *= weight.value_or(1);
      description_.components.push_back(std::move(part));
    }
    if (description_.components.size() > limits::mixture_terms) {
      scanner_.refuse(start, fmt::format("a mixture may have {} terms; use a table", limits::mixture_terms));
    }
  }

  Component component(const Family& family, std::size_t start) {
    using enum Family::Input;
    if (family.input == moments_file || family.input == table_file) {
      return from_file(family.input == moments_file);
    }
    Component result{1, family.name, {}, {}, {}};
    if (family.input == formula) {
      scanner_.expect("(");
      result.formula = std::make_shared<const Formula>(parse_formula(scanner_));
      if (!scanner_.accept(")")) {
        scanner_.refuse(scanner_.position(), "expected an operator, such as '*', or ')'");
      }
    } else {
      result.parameters = arguments(family, start);
      if (family.check != nullptr) scanner_.at(start, [&] { family.check(result); });
    }
    return result;
  }

  /// The index of the "name=" that comes next, if one does.
  std::optional<std::size_t> keyword(const std::vector<std::string>& names) {
    const std::size_t start = scanner_.position();
    const std::string name = scanner_.name();
    if (!name.empty() && scanner_.accept("=")) {
      return scanner_.at(start, [&] { return choose("argument", name, names); });
    }
    scanner_.rewind(start);
    return {};
  }

  Exact parameter_value(const Family& family, const Parameter& parameter) {
    const std::size_t start = scanner_.position();
    const bool negative = !scanner_.accept("+") && (scanner_.accept("-") || scanner_.accept("\u2212"));
    std::optional<Exact> value = fraction();
    if (!value) {
      scanner_.refuse(
          start, fmt::format("expected a finite number for {}; write {}", parameter.name, family.usage()));
    }
    if (negative) *value = -*value;
    scanner_.at(start, [&] { check_parameter(family, parameter, *value); });
    return *value;
  }

  /// 1.5, 1.5-0.1j or (1.5+0.1i). Books differ in the sign that absorbs, and nobody means a medium with gain.
  void complex_value(const Family& family, std::size_t k, std::vector<std::optional<Exact>>& given) {
    const bool is_bracketed = scanner_.accept("(");
    given[k] = parameter_value(family, family.parameters[k]);
    const std::size_t start = scanner_.position();
    if (scanner_.accept("+") || scanner_.accept("-") || scanner_.accept("\u2212")) {
      const Parameter& imaginary = family.parameters[k + 1];
      if (given[k + 1]) {
        scanner_.refuse(start, fmt::format("{} is given twice; write {}", imaginary.name, family.usage()));
      }
      const Exact value = parameter_value(family, imaginary);
      if (const std::string unit = scanner_.name(); unit != "j" && unit != "i") {
        scanner_.refuse(start, "write a complex index as in 1.5-0.1j");
      }
      given[k + 1] = value;
      if (value != 0) {
        description_.notes.push_back(
            fmt::format("the complex index is taken as absorbing, whatever its sign: {} = {}", imaginary.name,
                        exact_text(value)));
      }
    }
    if (is_bracketed) scanner_.expect(")");
  }

  /// Returns whether it was complex, and so has taken the place of the next parameter before some others.
  bool take_value(const Family& family, std::size_t k, std::vector<std::optional<Exact>>& given) {
    if (!family.parameters[k].may_be_complex) {
      given[k] = parameter_value(family, family.parameters[k]);
      return false;
    }
    complex_value(family, k, given);
    return given[k + 1] && k + 2 < given.size();
  }

  std::vector<Exact> arguments(const Family& family, std::size_t family_start) {
    std::vector<std::string> names;
    for (const Parameter& parameter : family.parameters) names.push_back(parameter.name);
    const std::string usage = "write " + family.usage();
    std::vector<std::optional<Exact>> given(names.size());
    if (scanner_.accept("(") && !scanner_.accept(")")) {
      for (std::size_t next = 0; next == 0 || scanner_.accept(","); ++next) {
        const std::size_t start = scanner_.position();
        const std::size_t k = keyword(names).value_or(next);
        if (k >= names.size()) scanner_.refuse(start, "too many arguments; " + usage);
        if (given[k]) scanner_.refuse(start, fmt::format("{} is given twice; {}", names[k], usage));
        const bool has_taken_two = take_value(family, k, given);
        if (has_taken_two && k == next) ++next;
      }
      if (!scanner_.accept(")")) scanner_.refuse(scanner_.position(), "expected ',' or ')'; " + usage);
    }
    std::vector<Exact> values;
    for (std::size_t k = 0; k < names.size(); ++k) {
      const std::optional<Exact> value =
          given[k] ? given[k] : parse_exact(family.parameters[k].default_value);
      if (!value) scanner_.refuse(family_start, fmt::format("{} is missing; {}", names[k], usage));
      values.push_back(*value);
    }
    return values;
  }

  std::string word() {
    if (auto text = scanner_.quoted()) return *text;
    if (const auto value = scanner_.number()) return exact_text(*value);
    return scanner_.name();
  }

  static int whole_option(const std::string& name, const std::string& value, int least, int most) {
    const std::optional<Exact> number = parse_exact(value);
    if (!number || !is_integer(*number) || *number < least || *number > most) {
      fail("{}={} is out of range; it is a whole number from {} to {}", name, quote(value), least, most);
    }
    return static_cast<int>(round_to<double>(*number));
  }

  static void set_file_option(const std::string& name, const std::string& value, FileRequest& request) {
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

  void file_option(FileRequest& request) {
    using Names = std::vector<std::string>;
    const Names names =
        request.kind == DataKind::moments
            ? Names{"column", "block", "wavelength", "form", "start", "skip", "layout"}
            : Names{"column", "block", "wavelength", "unit", "angle", "from", "values", "layout"};
    const std::optional<std::size_t> key = keyword(names);
    const std::size_t start = scanner_.position();
    if (!key) scanner_.refuse(start, fmt::format("expected {}=", fmt::join(names, "= or ")));
    const std::string value = word();
    scanner_.at(start, [&] { set_file_option(names[*key], value, request); });
  }

  Component from_file(bool is_moments) {
    scanner_.expect("(");
    const std::optional<std::string> path = scanner_.quoted();
    if (!path) {
      scanner_.refuse(
          scanner_.position(),
          R"(expected a file name in quotes; in a shell, write 'moments("f.txt")' or 'table("f.dat")')");
    }
    FileRequest request{is_moments ? DataKind::moments : DataKind::table, *path};
    while (scanner_.accept(",")) file_option(request);
    scanner_.expect(")");
    return component_from_file(FileContent(load_(*path), *path), request, description_.notes);
  }

  Scanner scanner_;
  const std::function<std::string(const std::string&)>& load_;
  Description description_;
};

}  // namespace

Description parse_spec(std::string_view text, const std::function<std::string(const std::string&)>& load) {
  if (text.size() > limits::spec_length) {
    fail("the phase function has {} characters, past the limit of {}; use a file", text.size(),
         limits::spec_length);
  }
  return SpecParser(text, load).parse();
}

}  // namespace scatkern::detail
