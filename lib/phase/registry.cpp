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

const std::vector<Family>& families() {
#define SCATKERN_LIST(name) name##_family(),
  static const std::vector<Family> all = {SCATKERN_FAMILIES(SCATKERN_LIST)};
  return all;
}

const Family& find_family(std::string_view name) {
  std::vector<std::string> names;
  for (const Family& family : families()) {
    if (family.name == name) return family;
    names.push_back(family.name);
  }
  names.emplace_back("multimodal");
  fail_unknown("phase function", name, names);
}

Parameter asymmetry_parameter() {
  const std::string nearly_one = "0." + std::string(60, '9');
  return {"g", "-" + nearly_one, nearly_one, "|g| < 1 (by at least 1e-60)"};
}

}  // namespace scatkern::detail
