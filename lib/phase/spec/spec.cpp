#include "scatkern/spec.hpp"

#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/format.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/spec/spec_parser.hpp"

namespace scatkern {
namespace {

std::vector<detail::Exact> exact_values(const std::vector<double>& values, std::string_view what) {
  std::vector<detail::Exact> exact;
  exact.reserve(values.size());
  for (const double value : values) {
    if (!std::isfinite(value)) detail::fail("{} {} is {}; each must be finite", what, exact.size(), value);
    exact.emplace_back(value);
  }
  return exact;
}

}  // namespace

Spec::Spec(std::string_view text) {
  const detail::FloatEnvironment environment;
  *this = detail::Access::make_spec(detail::parse_spec(text, detail::read_bytes));
}

Spec::Spec(std::shared_ptr<const detail::Description> description) : description_(std::move(description)) {}

Spec Spec::from_moments(const std::vector<double>& moments, MomentForm form) {
  const detail::FloatEnvironment environment;
  detail::Description description{"an array of moments", {}, {}, false};
  description.components.push_back(detail::checked_moments(
      {exact_values(moments, "moment")}, {.kind = detail::DataKind::moments, .path = {}, .form = form},
      "the array", description.notes));
  return detail::Access::make_spec(std::move(description));
}

Spec Spec::from_table(const std::vector<double>& angles, const std::vector<double>& values, AngleUnit unit) {
  const detail::FloatEnvironment environment;
  detail::Description description{"a table of values", {}, {}, false};
  description.components.push_back(detail::checked_table(
      {exact_values(values, "value"), exact_values(angles, "angle")},
      {.kind = detail::DataKind::table, .path = {}, .unit = unit}, "the table", description.notes));
  return detail::Access::make_spec(std::move(description));
}

Spec Spec::from_coefficients(const std::vector<std::vector<double>>& rows, std::string_view layout) {
  const detail::FloatEnvironment environment;
  const detail::MatrixLayout known = detail::MatrixLayout::parse(layout);
  const std::size_t first = known.place_of(detail::element::a1);
  detail::SetNumbers numbers{.values = {}, .elements_before = first, .starts_at_zeroth = true};
  for (const std::vector<double>& row : rows) {
    if (row.size() != rows[0].size() || row.size() <= std::max<std::size_t>(first, 3)) {
      detail::fail("row {} has {} coefficients; each needs those of the layout {}", numbers.values.size(),
                   row.size(), known.name);
    }
    numbers.values.push_back(exact_values(row, "coefficient")[first]);
    numbers.other_elements.resize(row.size() - 1);
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (k != first) {
        numbers.other_elements[k - (k > first ? 1 : 0)].values.push_back(detail::full_text(row[k]));
      }
    }
  }
  if (rows.empty()) detail::fail("there are no coefficients; give a row for each l");
  detail::Description description{"an array of coefficients", {}, {}, false};
  description.components.push_back(detail::component_of(
      {"", {}, [&](detail::Notes& /*notes*/) { return numbers; }},
      {.kind = detail::DataKind::moments, .path = {}, .layout = known.name}, "the array", description.notes));
  return detail::Access::make_spec(std::move(description));
}

const std::string& Spec::text() const { return description_->text; }

const std::vector<std::string>& Spec::notes() const { return description_->note_lines; }

}  // namespace scatkern
