#pragma once

#include <string_view>

/// The files of plots/, built into the program so that it runs without its source.
namespace scatkern::detail::assets {

std::string_view gnuplot_style();
std::string_view page_style();

}  // namespace scatkern::detail::assets
