#include "phase/spec/stored_spec.hpp"

#include "phase/formula/formula.hpp"
#include "phase/spec/scanner.hpp"

// Each field starts with its name. Those after a "term" belong to it, and numbers are fractions.
namespace scatkern::detail {
namespace {

constexpr std::string_view stored_version = "1";

std::vector<std::string> number_field(const std::string& name, const std::vector<Exact>& numbers) {
  std::vector<std::string> field = {name};
  for (const Exact& number : numbers) field.push_back(number.str());
  return field;
}

std::vector<Exact> field_numbers(const std::vector<std::string>& field) {
  std::vector<Exact> numbers;
  for (std::size_t k = 1; k < field.size(); ++k) numbers.emplace_back(field[k]);
  return numbers;
}

void restore_field(const StoredSpec& fields, std::size_t k, Component& term) {
  const std::vector<std::string>& field = fields[k];
  if (field[0] == "parameters") term.parameters = field_numbers(field);
  if (field[0] == "rounded") term.has_rounded_parameter = true;
  if (field[0] == "formula") {
    Scanner scanner(field.at(1));
    term.formula = std::make_shared<const Formula>(parse_formula(scanner));
  }
  if (field[0] == "table") {
    term.table = std::make_shared<const AngleTable>(AngleTable{value_named("unit", field.at(1), angle_units),
                                                               field_numbers(fields.at(k + 1)),
                                                               field_numbers(fields.at(k + 2))});
  }
  if (field[0] == "matrix") {
    MatrixSource matrix{field.at(1), {}, field.at(2), field.at(3), Exact(field.at(4)), field.at(5) == "beta"};
    for (++k; k < fields.size() && fields[k].at(0) == "element"; ++k) {
      matrix.columns.push_back({fields[k].at(1), {fields[k].begin() + 2, fields[k].end()}});
    }
    term.matrix = std::make_shared<const MatrixSource>(std::move(matrix));
  }
}

}  // namespace

StoredSpec stored(const Spec& spec) {
  StoredSpec fields = {{"spec", std::string(stored_version), spec.text()}};
  for (const std::string& note : spec.notes()) fields.push_back({"note", note});
  for (const Component& term : Access::description(spec).components) {
    fields.push_back({"term", term.family, term.weight.str()});
    fields.push_back(number_field("parameters", term.parameters));
    if (term.has_rounded_parameter) fields.push_back({"rounded"});
    if (term.formula) fields.push_back({"formula", term.formula->text});
    if (term.table) {
      fields.push_back({"table", std::string(name_in(angle_units, term.table->unit))});
      fields.push_back(number_field("angles", term.table->angles));
      fields.push_back(number_field("values", term.table->values));
    }
    if (!term.matrix) continue;
    const MatrixSource& matrix = *term.matrix;
    fields.push_back({"matrix", matrix.name, matrix.layout, matrix.obstacle, matrix.zeroth.str(),
                      matrix.has_factor ? "beta" : "chi"});
    for (const MatrixElement& element : matrix.columns) {
      fields.push_back(element.values);
      fields.back().insert(fields.back().begin(), {"element", element.name});
    }
  }
  return fields;
}

Spec restored(const StoredSpec& fields) {
  if (fields.at(0).at(1) != stored_version) {
    fail("this phase function was stored in format {}, and this program reads {}; update scatkern",
         quote(fields[0][1]), stored_version);
  }
  // Format 1 marks a term that came from an array by its name in the text alone.
  const std::string& text = fields[0].at(2);
  Description description{
      text,
      {},
      {},
      text.find("an array of") == std::string::npos && text.find("a table of") == std::string::npos};
  for (std::size_t k = 1; k < fields.size(); ++k) {
    if (fields[k].at(0) == "note") description.notes.push_back(Note::from_line(fields[k].at(1)));
    if (fields[k][0] == "term") {
      description.components.push_back({Exact(fields[k].at(2)), fields[k][1], {}, {}, {}});
    }
    if (!description.components.empty()) restore_field(fields, k, description.components.back());
  }
  return Access::make_spec(std::move(description));
}

}  // namespace scatkern::detail
