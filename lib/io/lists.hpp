#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace scatkern::detail {

/// A whole number from `least` to `most`; "7.0" and "1e3" count as whole.
int parse_whole(std::string_view text, std::string_view what, int least, int most);

/// "7", "0,1,7", "0:63" with both ends included, or "8:128:8" with a step.
std::vector<int> parse_whole_list(std::string_view text, std::string_view what, int least, int most);

std::vector<int> parse_modes(std::string_view text);

/// The shortest text that parse_whole_list reads as `values`.
std::string whole_list_text(const std::vector<int>& values);

}  // namespace scatkern::detail
