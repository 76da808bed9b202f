#include "numeric/fail.hpp"
#include "phase/family.hpp"

// Each X(name) is a function name_family() in phase/families.
#define SCATKERN_FAMILIES(X) \
  X(isotropic)               \
  X(hg)                      \
  X(f1)                      \
  X(f2)                      \
  X(rayleigh)                \
  X(draine)                  \
  X(cornette_shanks)         \
  X(gegenbauer)              \
  X(vmf)                     \
  X(rutherford)              \
  X(fournier_forand)         \
  X(mie)                     \
  X(formula)                 \
  X(moments)                 \
  X(table)

namespace scatkern::detail {

#define SCATKERN_DECLARE(name) Family name##_family();
SCATKERN_FAMILIES(SCATKERN_DECLARE)

const Family& find_family(std::string_view name) {
#define SCATKERN_LIST(name) name##_family(),
  static const std::vector<Family> families = {SCATKERN_FAMILIES(SCATKERN_LIST)};
  std::vector<std::string> names;
  for (const Family& family : families) {
    if (family.name == name) return family;
    names.push_back(family.name);
  }
  names.emplace_back("multimodal");
  fail_unknown("phase function", name, names);
}

void check_parameter(const Family& family, const Parameter& parameter, const Exact& value) {
  if (value < require_exact(parameter.least, "a limit") || value > require_exact(parameter.most, "a limit")) {
    fail("{}: {} = {} is out of range; it needs {}", family.name, parameter.name,
         exact_text(value).substr(0, 120), parameter.range_in_words);
  }
}

Parameter asymmetry_parameter() {
  const std::string nearly_one = "0." + std::string(60, '9');
  return {"g", "-" + nearly_one, nearly_one, "|g| < 1 (by at least 1e-60)"};
}

}  // namespace scatkern::detail
