#include "phase/files/matrix_layout.hpp"

#include <algorithm>

#include "io/cells.hpp"
#include "io/lists.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {
namespace {

struct KnownLayout {
  std::string_view columns;
  std::string_view headings;
  bool has_tables;
};

constexpr std::string_view greek_headings = "alpha1,alpha2,alpha3,alpha4,beta1,beta2";
constexpr std::string_view siewert_headings = "alpha,beta,gamma,delta,epsilon,zeta";

// Where beta1 has another sign, that is one of the basis, and says nothing of b1 in a table.
constexpr std::array<Named<KnownLayout>, 9> known_layouts = {
    {{"de_rooij", {"a1,a2,a3,a4,b1,b2", greek_headings, true}},
     {"mishchenko", {"a1,a2,a3,a4,b1,-b2", greek_headings, true}},
     {"siewert", {"a2,a1,-b1,a4,b2,a3", siewert_headings, false}},
     {"vsmartmom", {"a2,a1,-b1,a4,-b2,a3", siewert_headings, false}},
     {"vlidort", {"a1,b1,a2,a3,b2,a4", "a1,b1,a2,a3,b2,a4", true}},
     {"greekmat", {"a1,-b1,a2,a3,-b2,b2,a4", "greek1,greek2,greek6,greek11,greek12,greek15,greek16", false}},
     {"rt3", {"a1,b1,a3,b2,a2,a4", "a1,b1,a3,b2,a2,a4", true}},
     {"radmc", {"a1,b1,a2,a3,-b2,a4", "", true}},
     {"adda", {"a1,b1,a2,a3,-b2,a4", "", true}}}};

std::vector<MatrixLayout::Slot> slots_in(std::string_view columns) {
  std::vector<MatrixLayout::Slot> slots;
  for (const std::string_view column : split(columns, ',')) {
    const std::size_t index = element_headed(trim(column, " +-"));
    if (index > element::b2 || column.find('/') != std::string_view::npos) {
      fail(
          "the layout has the column {}; name a1, a2, a3, a4, b1 or b2, with a minus where its sign is not "
          "ours",
          quote(column));
    }
    slots.push_back({static_cast<element::Index>(index), trim(column).starts_with('-') ? -1 : 1});
  }
  return slots;
}

}  // namespace

MatrixLayout MatrixLayout::parse(std::string_view text) {
  if (text.find(',') != std::string_view::npos) {
    MatrixLayout layout{.name = std::string(text), .slots = slots_in(text), .is_spelt_out = true};
    for (const Slot& slot : layout.slots) {
      layout.headings.push_back((slot.sign < 0 ? "minus_" : "") +
                                std::string(split(greek_headings, ',')[slot.element]));
    }
    const std::size_t first = layout.place_of(element::a1);
    if (first == layout.slots.size() || layout.slots[first].sign < 0) {
      fail("the layout {} has no column a1; name it", quote(text));
    }
    return layout;
  }
  const std::string name = lowercase(text);
  const KnownLayout known = value_named("layout", name, known_layouts);
  MatrixLayout layout{name, slots_in(known.columns), {}, known.has_tables, name == "rt3"};
  for (const std::string_view heading : split(known.headings, ',')) {
    if (!heading.empty()) layout.headings.emplace_back(heading);
  }
  return layout;
}

std::size_t MatrixLayout::place_of(element::Index element) const {
  return static_cast<std::size_t>(std::ranges::find(slots, element, &Slot::element) - slots.begin());
}

ElementHeading ElementHeading::parse(std::string_view heading) {
  const std::string whole = lowercase(trim(heading));
  std::string word = whole.substr(0, whole.find_first_of("([%"));
  std::erase_if(word, [](char c) { return c == '_' || c == ' '; });
  const int sign = word.starts_with('-') ? -1 : 1;
  word.erase(0, sign < 0 ? 1 : 0);
  const std::size_t divided = std::min(word.find('/'), word.find("over"));
  const bool is_per_cent =
      whole.find('%') != std::string::npos || whole.ends_with("pct") || whole.ends_with("percent");
  const bool is_ratio = divided != std::string::npos && word.find('1', divided) != std::string::npos;
  word.erase(std::min(word.size(), is_ratio ? divided : std::string::npos));
  const auto place_in = [](std::string_view list, std::string_view name) {
    const std::vector<std::string_view> names = split(list, ',');
    return static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  };
  ElementHeading found{std::min({place_in("a1,a2,a3,a4,b1,b2", word), place_in(greek_headings, word),
                                 place_in("alf1,alf2,alf3,alf4,bet1,bet2", word),
                                 place_in("beta,alpha,zeta,delta,gamma,epsilon", word)}),
                       sign, is_per_cent ? 100 : static_cast<int>(is_ratio)};
  if (word.size() == 3 && std::isalpha(static_cast<unsigned char>(word[0])) != 0) {
    // F21 = F12, and F43 = -F34.
    const std::string indices = word.substr(1);
    found.element =
        place_in("11,22,33,44,12,34", indices == "21" ? "12" : (indices == "43" ? "34" : indices));
    if (indices == "43") found.sign = -sign;
  }
  return found;
}

}  // namespace scatkern::detail
