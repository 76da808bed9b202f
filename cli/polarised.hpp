#pragma once

#include "cli/command.hpp"
#include "cli/matrix_blocks.hpp"

/// What the subcommands do in place of their scalar work.
namespace scatkern::detail::cli {

Exit run_polarised_moments(const Arguments& arguments);

/// A map for each entry of the first mode.
void draw_blocks(const MatrixOrder& order, const std::array<std::vector<double>, 2>& axes,
                 const std::string& path);

}  // namespace scatkern::detail::cli
