#include "phase/registry.hpp"

#include <fmt/ranges.h>

#include "family_list.hpp"
#include "numeric/fail.hpp"
#include "phase/family.hpp"

namespace scatkern::detail {

#define SCATKERN_DECLARE(name) Family name##_family();
SCATKERN_EACH_FAMILY(SCATKERN_DECLARE)
#undef SCATKERN_DECLARE

const std::vector<Family>& all_families() {
#define SCATKERN_LIST(name) name##_family(),
  static const std::vector<Family> families = {SCATKERN_EACH_FAMILY(SCATKERN_LIST)};
#undef SCATKERN_LIST
  return families;
}

const Family& find_family(std::string_view name) {
  std::vector<std::string> names;
  for (const Family& family : all_families()) {
    if (family.name == name) return family;
    names.push_back(family.name);
  }
  names.emplace_back(multimodal_name);
  fail_unknown("phase function", name, names);
}

Component general_form(const Component& component) {
  const Family& family = find_family(component.family);
  return family.as_other_family == nullptr ? component : general_form(family.as_other_family(component));
}

std::string Family::usage() const {
  if (input == Input::formula) return name + "(exp(-theta/0.1))";
  if (input != Input::numbers) return name + "(\"FILE\")";
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters) {
    if (!parameter.is_option) names.push_back(parameter.name);
  }
  return names.empty() ? name : fmt::format("{}({})", name, fmt::join(names, ", "));
}

std::string term_name(const Description& description, std::size_t term) {
  const std::string& family = description.components[term].family;
  return description.components.size() > 1 ? fmt::format("term {} ({})", term + 1, family) : family;
}

void check_parameter(const Family& family, const Parameter& parameter, const Exact& value) {
  if (value < require_exact(parameter.least, "a limit") || value > require_exact(parameter.most, "a limit")) {
    fail("{}: {} = {} is out of range; it needs {}", family.name, parameter.name,
         exact_text(value).substr(0, 120), parameter.range_in_words);
  }
}

Parameter asymmetry_parameter() {
  const std::string nearly_one = "0." + std::string(60, '9');
  return {"g",
          "-" + nearly_one,
          nearly_one,
          "|g| < 1 (by at least 1e-60)",
          {UsualValues::Scale::near_one, 1e-14, 1}};
}

}  // namespace scatkern::detail
