#include "numeric/note.hpp"

#include <map>
#include <set>

#include "numeric/exact.hpp"

namespace scatkern::detail {
namespace {

constexpr std::string_view warning_mark = "warning: ";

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

std::string Note::line() const { return std::string(is_warning() ? warning_mark : "") + text; }

Note Note::from_line(std::string_view line) {
  return line.starts_with(warning_mark) ? warning("{}", line.substr(warning_mark.size())) : std::string(line);
}

void add_new_notes(Notes& notes, const Notes& more) {
  constexpr std::size_t most_notes = 100;
  for (const Note& note : more) {
    if (notes.size() < most_notes && std::ranges::count(notes, note) == 0) notes.push_back(note);
  }
}

Notes merged_notes(const Notes& notes) {
  // So few are quicker to read than to look up.
  constexpr std::size_t most_alike = 3;
  std::map<std::string, std::set<std::string_view>> alike;
  const auto kind_of = [](const Note& note) {
    return note.is_warning() ? note.line() : without_numbers(note.text);
  };
  for (const Note& note : notes) alike[kind_of(note)].insert(note.text);
  Notes merged;
  for (const Note& note : notes) {
    std::set<std::string_view>& left = alike[kind_of(note)];
    if (left.size() > most_alike) {
      merged.emplace_back(fmt::format("{} (and {} more notes like this one)", note.text, left.size() - 1));
      left.clear();
    } else if (left.erase(note.text) > 0) {
      merged.push_back(note);
    }
  }
  return merged;
}

std::vector<std::string> lines_of(const Notes& notes) {
  std::vector<std::string> lines;
  std::ranges::transform(notes, std::back_inserter(lines), &Note::line);
  return lines;
}

}  // namespace scatkern::detail
