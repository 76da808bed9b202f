#include "phase/spec/spec_parser.hpp"

#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/files/phase_file.hpp"
#include "phase/formula/formula.hpp"
#include "phase/registry.hpp"
#include "phase/spec/arguments.hpp"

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
    // Weights that a program has printed, such as f and 1 - f, miss 1 by a rounding.
    if (abs(round_to<double>(total - 1)) > 1e-12) {
      description_.notes.push_back(
          fmt::format("the weights sum to {}, so each is divided by that", exact_text(total)));
    }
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
      scanner_.refuse(start,
                      "an expression in t goes inside formula(...), as in formula(exp(3*t)), and a weight is "
                      "a decimal or a fraction");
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
      return from_file(family.input == moments_file ? DataKind::moments : DataKind::table);
    }
    if (family.input == numbers) return parse_parameters(scanner_, family, start, description_.notes);
    scanner_.expect("(");
    const auto expression = std::make_shared<const Formula>(parse_formula(scanner_));
    if (!scanner_.accept(")")) {
      scanner_.refuse(scanner_.position(), "expected an operator, such as '*', or ')'");
    }
    return {1, family.name, {}, expression, {}};
  }

  Component from_file(DataKind kind) {
    const FileRequest request = parse_file_request(scanner_, kind);
    return component_from_file(FileContent(load_(request.path), request.path), request, description_.notes);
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
