#include <array>
#include <cstring>

#include "io/cells.hpp"
#include "io/text_file.hpp"
#include "phase/files/layouts.hpp"
#include "phase/files/other_lines.hpp"

// What the words of a table's headings and titles say.
namespace scatkern::detail {
namespace {

std::optional<double> number_at(std::string_view text) {
  const std::size_t length = decimal_length(text);
  if (length == 0) return {};
  const double value = cell_value({0, {std::string(text.substr(0, length))}}, 0);
  return value > 0 ? std::optional(value) : std::nullopt;
}

bool names_wavelength(const std::string& word) {
  return word.starts_with("wavel") || word.starts_with("lam") || word == "wl" || word == "wvl" ||
         word == "wlgth" || word == "\u03bb";
}

bool is_length_unit(const std::string& word) {
  return word == "nm" || word == "um" || word == "\u00b5m" || word == "\u03bcm" ||
         word.starts_with("micro") || word.starts_with("nanom");
}

std::string first_word(std::string_view text) {
  const std::vector<std::string> words = words_of(text);
  return words.empty() ? "" : words.front();
}

/// The title divided at commas, or at two blanks or more, if that gives `count` names.
std::optional<std::vector<std::string>> names_of_several_words(const std::string& title, std::size_t count) {
  if (std::vector<std::string> names = split_cells(title, ','); names.size() == count) return names;
  std::string marked;
  for (std::size_t at = 0; at < title.size(); ++at) {
    const bool is_gap = title[at] == ' ' && at + 1 < title.size() && title[at + 1] == ' ';
    marked += is_gap ? '\t' : title[at];
    while (is_gap && at + 1 < title.size() && title[at + 1] == ' ') ++at;
  }
  if (std::vector<std::string> names = split_cells(marked, '\t'); names.size() == count) return names;
  return {};
}

bool names_first_column(const std::string& name) { return names_angle(name) || names_degree(name); }

/// More words than columns are names of several words, or names and a remark, or a sentence.
void settle_long_header(TextTable& table, const FileRequest& request) {
  if (table.headers.empty() || table.headers.front().size() <= table.width) return;
  const std::string& title = table.titles.back();
  std::vector<std::string>& names = table.headers.front();
  const auto separators =
      std::ranges::count_if(title, [](char c) { return std::strchr(",;|\t", c) != nullptr; });
  // Then the last cells of the first row are empty.
  if (separators + 1 >= std::ssize(names)) return;
  if (auto whole = names_of_several_words(title, table.width)) {
    names = std::move(*whole);
  } else if (names_first_column(names.front()) ||
             (request.column && table.column({lowercase(*request.column)}))) {
    names.resize(table.width);
  } else {
    table.headers.clear();
  }
}

/// One name too few are those of all columns but the first, unless one of them names the first.
void adopt_short_header(TextTable& table) {
  std::vector<std::string>& names = table.short_header;
  if (table.width < 3 || names.size() + 1 != table.width || std::ranges::any_of(names, names_first_column)) {
    return;
  }
  // Words with no digit are more likely a title.
  const auto has_digit = [](const std::string& name) {
    return name.find_first_of("0123456789") != std::string::npos;
  };
  if (!std::ranges::any_of(names, has_digit) &&
      std::ranges::count(names, "chi") + std::ranges::count(names, "beta") == 0) {
    return;
  }
  names.insert(names.begin(), "");
  table.headers.insert(table.headers.begin(), names);
}

/// pandas heads columns that have no names with 0, 1, 2, ...
void drop_numbered_header(TextTable& table) {
  if (table.rows.size() < 4 || !table.headers.empty()) return;
  // Sets of two moments begin alike.
  if (table.width > 1 && cell_value(table.rows[1], 0) == 1 && table.rows[2].cells == table.rows[0].cells) {
    return;
  }
  for (std::size_t k = 0; k < table.width; ++k) {
    if (table.rows[0].cell(k) != std::to_string(k)) return;
  }
  // As data, the 0 would be the first l or the first angle, and the column would rise from it.
  const double second = cell_value(table.rows[1], 0);
  if (table.width == 1 ? second == 1 : !(second > 0 && cell_value(table.rows[2], 0) > second)) {
    drop_first_row(table);
  }
}

/// Adds the cells that lead a row to a set's label. The one that is headed so, or else the first number that
/// is no count, is its wavelength.
void add_leads(const TextTable& table, const TableRow& row, std::size_t leads, DataSet& set) {
  bool is_named = false;
  for (std::size_t k = 0; k < row.cells.size(); ++k) {
    const std::string word = first_word(table.heading(k));
    // Over two columns, a title such as "550 nm" looks like their headings.
    const bool is_wavelength = names_wavelength(word) || (is_length_unit(word) && k < leads);
    const double value = cell_value(row, k);
    if (value > 0 && !is_named && (is_wavelength || (k == 0 && leads > 0 && word.empty()))) {
      set.wavelength = value;
      is_named = is_wavelength;
    }
    if (k >= leads && !is_wavelength) continue;
    const std::string heading = heading_of(table, k);
    set.label += short_label(fmt::format("{} {}", heading,
                                         isnan(value) ? row.cell(k) : fmt::format("{:.7g}", value))) +
                 ", ";
  }
}

}  // namespace

AngleUnit unit_named_in(const std::string& heading) {
  if (heading.find("\u00b0") != std::string::npos) return AngleUnit::degrees;
  for (const std::string& word : words_of(heading)) {
    if (word.starts_with("cos") || word == "mu" || word == "\u03bc" || word == "\u00b5") {
      return AngleUnit::cosine;
    }
    if (word == "deg" || word.starts_with("degree")) return AngleUnit::degrees;
    if (word == "rad" || word.starts_with("radian")) return AngleUnit::radians;
  }
  return AngleUnit::detect;
}

std::string short_label(std::string_view text) {
  constexpr std::size_t most = 60;
  const std::string label = as_utf8(trim(text, " \t,;-=*").substr(0, most));
  std::string plain;
  for (const char c : label) {
    const bool is_blank = static_cast<unsigned char>(c) <= ' ' || c == 0x7f;
    if (!is_blank || !plain.ends_with(' ')) plain += is_blank ? ' ' : c;
  }
  return plain;
}

bool names_angle(const std::string& heading) {
  const std::string word = first_word(heading);
  if (word.starts_with("angs")) return false;
  if (word.starts_with("ang") || word.starts_with("theta") || word == "teta" || word == "\u03b8" ||
      unit_named_in(word) != AngleUnit::detect) {
    return true;
  }
  const std::vector<std::string> words = words_of(heading);
  return words.size() > 1 && (word.starts_with("sca") || word == "phase" || word == "polar") &&
         words[1].starts_with("ang");
}

bool names_degree(const std::string& heading) {
  const std::string word = first_word(heading);
  return word == "l" || word == "ell";
}

bool names_height(const std::string& heading) {
  constexpr std::array<std::string_view, 6> names = {"z", "km", "alt", "altitude", "height", "depth"};
  const std::vector<std::string> words = words_of(heading);
  return std::ranges::find_first_of(words, names) != words.end();
}

std::optional<double> wavelength_in(std::string_view text, bool may_be_bare) {
  if (const std::optional<std::string> bare = plain_number(text, false); bare && may_be_bare) {
    return number_at(*bare);
  }
  for (std::size_t at = 0; at < min<std::size_t>(text.size(), 2000); ++at) {
    const std::size_t length = decimal_length(text.substr(at));
    if (length == 0) continue;
    // The word before the number, with or without a unit between them, or the word after it.
    constexpr std::size_t window = 32;
    std::vector<std::string> before = words_of(text.substr(at - min(at, window), min(at, window)));
    if (!before.empty() && is_length_unit(before.back())) before.pop_back();
    if ((!before.empty() && names_wavelength(before.back())) ||
        is_length_unit(first_word(text.substr(at + length, window)))) {
      return number_at(text.substr(at));
    }
    at += length;
  }
  return {};
}

std::size_t column_named(const TextTable& table, const std::string& name) {
  const std::optional<Exact> number = parse_exact(name);
  if (number && is_integer(*number) && *number >= 1 && *number <= table.width) {
    return static_cast<std::size_t>(round_to<double>(*number)) - 1;
  }
  if (const auto named = table.column({lowercase(name)})) return *named;
  for (std::size_t k = 0; number && k < table.width; ++k) {
    if (wavelength_in(heading_of(table, k), true) == round_to<double>(*number)) return k;
  }
  fail("{} has no column {}; give a heading, or a number from 1 to {}", quote(table.name), quote(name),
       table.width);
}

std::string heading_of(const TextTable& table, std::size_t column) {
  return table.headers.empty() || column >= table.headers.front().size() ? "" : table.headers.front()[column];
}

void settle_header(TextTable& table, const FileRequest& request) {
  settle_long_header(table, request);
  adopt_short_header(table);
  drop_numbered_header(table);
}

bool holds_wavelengths(const TextTable& table, std::size_t column) {
  return names_wavelength(first_word(table.heading(column)));
}

DataSet column_set(const TextTable& table, std::size_t first_row, std::size_t column, std::size_t leads,
                   bool names_column) {
  const TableRow& row = table.rows[first_row];
  DataSet set{{}, {}, {}, 1, column + 1};
  // The titles above the first set are the whole file's, and the last of them may be its own.
  const auto subtitle = table.subtitles.find(row.line);
  const std::size_t header_lines = table.headers.empty() || table.subtitles.empty() ? 0 : 1;
  for (std::size_t k = 0; first_row == 0 && k < table.titles.size(); ++k) {
    if (const auto found = wavelength_in(table.titles[k], false); found && !names_column) {
      set.wavelength = found;
    }
  }
  if (subtitle != table.subtitles.end() && !subtitle->second.empty()) {
    set.wavelength = wavelength_in(subtitle->second, false);
    set.label = short_label(subtitle->second) + ", ";
  } else if (first_row == 0 && !table.subtitles.empty() && !table.titles.empty()) {
    const bool is_header = header_lines > 0 && table.titles.size() > 1 &&
                           (names_angle(table.titles.back()) || names_degree(table.titles.back()));
    set.label = short_label(table.titles[table.titles.size() - (is_header ? 2 : 1)]) + ", ";
  }
  add_leads(table, row, leads, set);
  if (const std::string heading = heading_of(table, column); names_column && !heading.empty()) {
    if (const auto found = wavelength_in(heading, true)) set.wavelength = found;
    set.label += short_label(heading) + ", ";
  }
  set.label += names_column ? fmt::format("column {}", column + 1) : fmt::format("line {}", row.line);
  return set;
}

DataSet row_set(const TextTable& table, std::size_t row, std::size_t leads) {
  DataSet set;
  TableRow lead = table.rows[row];
  lead.cells.resize(min(leads, lead.cells.size()));
  add_leads(table, lead, leads, set);
  if (!set.wavelength && !lead.cells.empty()) set.wavelength = wavelength_in(lead.cells.front(), false);
  set.label += fmt::format("line {}", lead.line);
  return set;
}

}  // namespace scatkern::detail
