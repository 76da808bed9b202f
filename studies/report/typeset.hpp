#pragma once

#include <string>
#include <string_view>

/// The program's own sentences have their mathematics between dollar signs, as in "the rate $alpha$ of
/// $P_m$".
namespace scatkern::detail {

/// Any text as it stands, for a page.
std::string html_text(std::string_view text);

/// A sentence for a page. Its mathematics gets Greek letters, italics, minus signs, subscripts and powers,
/// and a number such as 1e-10 gets its power of ten wherever it stands.
std::string typeset(std::string_view sentence);

/// A sentence for the terminal or a data file, without the dollar signs.
std::string plain_text(std::string sentence);

}  // namespace scatkern::detail
