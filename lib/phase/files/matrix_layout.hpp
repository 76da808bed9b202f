#pragma once

#include <string>
#include <vector>

#include "phase/polarised/elements.hpp"

namespace scatkern::detail {

/// The order and the signs in which a code writes a scattering matrix. docs/polarisation.md has the table.
struct MatrixLayout {
  /// A column holds `sign` times one of our elements, or of our coefficients.
  struct Slot {
    element::Index element;
    int sign;
  };

  std::string name;
  std::vector<Slot> slots;
  std::vector<std::string> headings = {};  ///< of its coefficients; none if it has only tables
  bool has_tables = true;
  bool is_plain = false;  ///< its coefficients are plain Legendre series
  bool is_spelt_out = false;

  /// A name, or the columns spelt out, as in "a1,b1,a3,-b2".
  static MatrixLayout parse(std::string_view text);

  /// The first column of an element, counted from 0; past the end if it has none.
  [[nodiscard]] std::size_t place_of(element::Index element) const;
};

/// The element that a heading such as "b1", "alpha2", "F34" or Siewert's "gamma" names; else a number past 5.
std::size_t element_headed(std::string_view heading);

}  // namespace scatkern::detail
