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

/// What the heading of a column of a matrix says.
struct ElementHeading {
  /// The element that "b1", "alpha2", "F34" or Siewert's "gamma" names; else a number past 5.
  std::size_t element;
  int sign = 1;  ///< -1 for "-F12" or "F43"
  /// The column times the first element over this is the element: 1 for "F22/F11", and 100 for per cent. It
  /// is 0 if the column is no ratio.
  int ratio_unit = 0;

  static ElementHeading parse(std::string_view heading);
};

inline std::size_t element_headed(std::string_view heading) { return ElementHeading::parse(heading).element; }

}  // namespace scatkern::detail
