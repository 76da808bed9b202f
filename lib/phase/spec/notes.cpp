#include <map>
#include <set>

#include "phase/spec/description.hpp"

namespace scatkern::detail {
namespace {

std::string without_numbers(std::string_view note) {
  std::string words;
  for (std::size_t at = 0; at < note.size();) {
    const std::size_t length = decimal_length(note.substr(at));
    if (length == 0 && note[at] != '-') words += note[at];
    at += max<std::size_t>(length, 1);
  }
  return words;
}

}  // namespace

std::vector<std::string> merged_notes(const std::vector<std::string>& notes) {
  // So few are quicker to read than to look up.
  constexpr std::size_t most_alike = 3;
  std::map<std::string, std::set<std::string_view>> alike;
  const auto kind_of = [](const std::string& note) {
    return note.starts_with(warning_mark) ? note : without_numbers(note);
  };
  for (const std::string& note : notes) alike[kind_of(note)].insert(note);
  std::vector<std::string> merged;
  for (const std::string& note : notes) {
    std::set<std::string_view>& left = alike[kind_of(note)];
    if (left.size() > most_alike) {
      merged.push_back(fmt::format("{} (and {} more notes like this one)", note, left.size() - 1));
      left.clear();
    } else if (left.erase(note) > 0) {
      merged.push_back(note);
    }
  }
  return merged;
}

}  // namespace scatkern::detail
