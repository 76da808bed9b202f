#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "scatkern/error.hpp"

namespace scatkern::detail {

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(fmt::format(format, std::forward<Args>(args)...));
}

/// A user's text, quoted, cut short and free of control characters, for a message.
std::string quote(std::string_view text);

/// Refuses `given`, suggests the nearest of `known`, and lists them.
[[noreturn]] void fail_unknown(std::string_view what, std::string_view given,
                               const std::vector<std::string>& known);

/// The index of `given` in `known`, or a refusal.
std::size_t choose(std::string_view what, std::string_view given, const std::vector<std::string>& known);

}  // namespace scatkern::detail
