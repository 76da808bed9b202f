#include "io/lists.hpp"

#include "io/text_file.hpp"
#include "numeric/exact.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {

int parse_whole(std::string_view text, std::string_view what, int least, int most) {
  const std::optional<Exact> value = parse_exact(trim(text));
  if (!value || !is_integer(*value) || *value < least || *value > most) {
    fail("{} is {}; it needs a whole number from {} to {}", what, quote(text), least, most);
  }
  return static_cast<int>(round_to<double>(*value));
}

std::vector<int> parse_whole_list(std::string_view text, std::string_view what, int least, int most) {
  std::vector<int> values;
  for (const std::string_view item : split(text, ',')) {
    const std::vector<std::string_view> parts = split(item, ':');
    const int first = parse_whole(parts[0], what, least, most);
    const int last = parts.size() > 1 ? parse_whole(parts[1], what, least, most) : first;
    const int step =
        parts.size() > 2 ? parse_whole(parts[2], fmt::format("the step of {}", what), 1, most) : 1;
    if (parts.size() > 3 || last < first) {
      fail("{} is {}; write a range as FIRST:LAST, rising", what, quote(item));
    }
    if (std::ssize(values) + ((last - first) / step) > limits::mode) {
      fail("{} lists more than {} values; ask for fewer", what, limits::mode + 1);
    }
    for (int value = first; value <= last; value += step) values.push_back(value);
  }
  return values;
}

std::vector<int> parse_modes(std::string_view text) {
  return parse_whole_list(text, "the mode m", 0, limits::mode);
}

std::string whole_list_text(const std::vector<int>& values) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < values.size(); first = ++last) {
    while (last + 1 < values.size() && values[last + 1] == values[last] + 1) ++last;
    text += fmt::format("{}{}", first == 0 ? "" : ",", values[first]);
    if (last > first) text += fmt::format(":{}", values[last]);
  }
  return text;
}

}  // namespace scatkern::detail
