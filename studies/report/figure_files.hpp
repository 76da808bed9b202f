#pragma once

#include "studies/report/figure.hpp"

namespace scatkern::detail {

struct FigureFiles {
  std::string csv;
  /// Draws NAME.png, NAME.svg and NAME.pdf from NAME.csv, in the folder that holds them.
  std::string script;
  double width;  ///< in inches
};

FigureFiles figure_files(const Figure& figure);

}  // namespace scatkern::detail
