#include "phase/family.hpp"
#include "phase/polarised/white_matrix.hpp"

// The polarised Henyey-Greenstein matrix of phase/polarised/white_matrix.hpp. Its first element is hg(g).
namespace scatkern::detail {
namespace {

Component white_as_hg(const Component& component) {
  return {component.weight, "hg", {component.parameters[0]}, {}, {}};
}

}  // namespace

Family white_family() {
  return {.name = "white",
          .parameters = {asymmetry_parameter(),
                         {"p", "-1", "1", "-1 <= p <= 1", {UsualValues::Scale::linear, 0, 1}}},
          .examples = {"white(0.5,0.5)"},
          .as_other_family = white_as_hg,
          .matrix_makers = matrix_makers_of<WhiteMatrix>()};
}

}  // namespace scatkern::detail
