#include "scatkern/spec.hpp"

#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "phase/files/checks.hpp"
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
  description_ = std::make_shared<const detail::Description>(detail::parse_spec(text, detail::read_bytes));
}

Spec::Spec(std::shared_ptr<const detail::Description> description) : description_(std::move(description)) {}

Spec Spec::from_moments(const std::vector<double>& moments, MomentForm form) {
  const detail::FloatEnvironment environment;
  detail::Description description{"an array of moments", {}, {}};
  description.components.push_back(detail::checked_moments(
      {exact_values(moments, "moment")}, {.kind = detail::DataKind::moments, .path = {}, .form = form},
      "the array", description.notes));
  return detail::Access::make_spec(std::move(description));
}

Spec Spec::from_table(const std::vector<double>& angles, const std::vector<double>& values, AngleUnit unit) {
  const detail::FloatEnvironment environment;
  detail::Description description{"a table of values", {}, {}};
  description.components.push_back(detail::checked_table(
      {exact_values(values, "value"), exact_values(angles, "angle")},
      {.kind = detail::DataKind::table, .path = {}, .unit = unit}, "the table", description.notes));
  return detail::Access::make_spec(std::move(description));
}

const std::string& Spec::text() const { return description_->text; }

const std::vector<std::string>& Spec::notes() const { return description_->notes; }

}  // namespace scatkern
