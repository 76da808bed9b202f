#include "io/row_format.hpp"

#include <algorithm>
#include <array>

#include "io/cells.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "scatkern/config.hpp"

namespace scatkern::detail {
namespace {

std::string enclosed(std::string_view text, char mark, std::string_view special, std::string_view escape) {
  std::string result(1, mark);
  for (const char c : one_line(text)) {
    if (special.find(c) != std::string_view::npos) result += escape;
    result += c;
  }
  return result + mark;
}

/// A spreadsheet runs a cell that starts with one of these as a formula, unless it is a number.
bool may_run_as_formula(std::string_view cell) {
  const std::string_view text = trim(cell, " \t\r\n");
  return text.size() > 1 && std::string_view("=+-@").find(text.front()) != std::string_view::npos &&
         !plain_number(text, false);
}

/// A spreadsheet divides a line of the header at its commas too. Numbers, ranges and a spec's own signs stay.
std::string header_text(std::string_view key, std::string_view value) {
  std::string text;
  for (const std::string_view piece : split(value, ',')) {
    const bool is_users_text = key != "phase" || std::ranges::count(text, '"') % 2 == 1;
    const bool is_numeric = piece.find_first_not_of(" +-.:/eE0123456789") == std::string_view::npos;
    if (!text.empty() && is_users_text && !is_numeric && may_run_as_formula(piece)) text += '\'';
    text += std::string(piece) + ',';
  }
  return one_line(text.substr(0, text.size() - 1));
}

std::string json_string(std::string_view text) { return enclosed(as_utf8(text), '"', "\"\\", "\\"); }

}  // namespace

Format parse_format(std::string_view text) {
  constexpr std::array<Named<Format>, 3> names = {
      {{"table", Format::table}, {"csv", Format::csv}, {"json", Format::json}}};
  return value_named("format", text, names);
}

std::string one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return line;
}

std::string header_value(std::string_view text) {
  std::string value;
  for (std::string_view piece : split(text, ',')) {
    if (!value.empty() && piece.starts_with('\'') && may_run_as_formula(piece.substr(1))) {
      piece.remove_prefix(1);
    }
    value += std::string(piece) + ',';
  }
  return value.substr(0, value.size() - 1);
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-_.,:/+").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  return enclosed(text, '\'', "'", "'\\'");
}

std::string csv_line(const Cells& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (may_run_as_formula(cell)) {
      line += enclosed("'" + cell, '"', "\"", "\"") + ',';
      continue;
    }
    line += cell.find_first_of(",\"#!\n\r\t") == std::string::npos ? cell : enclosed(cell, '"', "\"", "\"");
    line += ',';
  }
  line.back() = '\n';
  return line;
}

std::string RowFormat::header() const {
  if (format == Format::table) return {};
  Settings all = {{"format", fmt::format("{} {}", kind, table_format_version)},
                  {"program", "scatkern " SCATKERN_VERSION}};
  all.insert(all.end(), settings.begin(), settings.end());
  std::string text = format == Format::json ? "{\n" : "";
  for (const auto& [key, value] : all) {
    text += format == Format::json ? fmt::format("{}: {},\n", json_string(key), json_string(value))
                                   : fmt::format("# {}: {}\n", key, header_text(key, value));
  }
  if (format == Format::json) return text + "\"rows\": [\n";
  Cells names;
  for (const Column& column : columns) names.push_back(column.name);
  return text + csv_line(names);
}

std::string RowFormat::row(const Cells& cells, bool is_first) const {
  if (format != Format::json) return csv_line(cells);
  std::string line = is_first ? " {" : ",{";
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const bool is_text = columns[k].is_text || cells[k].ends_with("inf") || cells[k].ends_with("nan");
    line += fmt::format("{}\"{}\": {}", k == 0 ? "" : ", ", columns[k].name,
                        is_text ? json_string(cells[k]) : cells[k]);
  }
  return line + "}\n";
}

std::string RowFormat::aligned(const std::vector<Cells>& rows) const {
  Cells names;
  std::vector<std::size_t> widths;
  for (const Column& column : columns) {
    names.push_back(column.name);
    widths.push_back(column.name.size());
    for (const Cells& cells : rows) widths.back() = std::max(widths.back(), cells[widths.size() - 1].size());
  }
  std::string text;
  const auto add = [&](const Cells& cells) {
    for (std::size_t k = 0; k + 1 < cells.size(); ++k) {
      text += fmt::format("{:<{}}  ", one_line(cells[k]), widths[k]);
    }
    text += one_line(cells.back()) + "\n";
  };
  add(names);
  std::ranges::for_each(rows, add);
  return text;
}

}  // namespace scatkern::detail
