#pragma once

#include <string_view>

/// Each returns whether the input was accepted. Anything but a clear refusal escapes, as a finding.
namespace scatkern::detail::fuzz {

/// Files that the spec names are not opened: each reads as the same small table.
bool try_spec(std::string_view text);

/// As moments, as angles, and as a .npy array.
bool try_file(std::string_view bytes);

}  // namespace scatkern::detail::fuzz
