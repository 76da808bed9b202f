#pragma once

#include <string>
#include <string_view>

namespace scatkern::detail {

/// Text as it stands, for a page.
std::string html_text(std::string_view text);

/// One of the program's own sentences, with its mathematics set: "4 pi/(exp(alpha N) - 1)", "P_m", "m^2" and
/// "1e-10" get Greek letters, italics, minus signs, subscripts and powers. The terminal and CSV keep the
/// ASCII.
std::string typeset(std::string_view text);

}  // namespace scatkern::detail
