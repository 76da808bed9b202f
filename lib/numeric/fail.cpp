#include "numeric/fail.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace scatkern::detail {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t changed = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({changed, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 120;
  std::string shown(text.substr(0, longest));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

void fail_unknown(std::string_view what, std::string_view given, const std::vector<std::string>& known) {
  const auto distance = [&](const std::string& name) { return edit_distance(given.substr(0, 40), name); };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  const bool close =
      nearest != known.end() && distance(*nearest) <= std::max<std::size_t>(2, given.size() / 2);
  fail("unknown {} {}{} Choose from: {}", what, quote(given),
       close ? "; did you mean '" + *nearest + "'?" : ".", fmt::join(known, ", "));
}

std::size_t choose(std::string_view what, std::string_view given, const std::vector<std::string>& known) {
  const auto found = std::ranges::find(known, given);
  if (found == known.end()) fail_unknown(what, given, known);
  return static_cast<std::size_t>(found - known.begin());
}

}  // namespace scatkern::detail
