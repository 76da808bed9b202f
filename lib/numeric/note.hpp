#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <vector>

namespace scatkern::detail {

/// Something to tell the user that does not stop the work, such as what was assumed on reading a file.
struct Note {
  enum class Severity {
    plain,
    warning,  ///< the result is probably not what was meant
  };

  // NOLINTNEXTLINE(google-explicit-constructor): most notes are plain, and are given as their text
  Note(std::string words, Severity weight = Severity::plain) : text(std::move(words)), severity(weight) {}

  [[nodiscard]] bool is_warning() const { return severity == Severity::warning; }
  bool operator==(const Note&) const = default;

  /// As the public interfaces and stored files have it: a warning starts with "warning: ".
  [[nodiscard]] std::string line() const;
  static Note from_line(std::string_view line);

  std::string text;
  Severity severity;
};

using Notes = std::vector<Note>;

template <class... Args>
Note warning(fmt::format_string<Args...> format, Args&&... args) {
  return {fmt::format(format, std::forward<Args>(args)...), Note::Severity::warning};
}

template <class... Args>
void warn(Notes& notes, fmt::format_string<Args...> format, Args&&... args) {
  notes.push_back(warning(format, std::forward<Args>(args)...));
}

/// Adds those of `more` that are not there yet. It stops at 100, since a file may have a spec in each row.
void add_new_notes(Notes& notes, const Notes& more);

/// Each note once. Of many that differ only in their numbers, as those of the layers of a slab do, the first
/// stands for all. Warnings that differ are all kept.
Notes merged_notes(const Notes& notes);

std::vector<std::string> lines_of(const Notes& notes);

}  // namespace scatkern::detail
