#include "io/cells.hpp"

#include <algorithm>

#include "io/text_file.hpp"
#include "numeric/exact.hpp"

namespace scatkern::detail {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool separates(char c, char separator) { return c == separator || (separator == ' ' && c == '\t'); }

/// A cell in double quotes that starts at `at`; nothing if the quotes do not enclose a whole cell.
std::optional<std::string> quoted_cell(std::string_view line, std::size_t& at, char separator) {
  std::string cell;
  for (std::size_t k = at + 1; k < line.size(); ++k) {
    const bool is_quote = line[k] == '"';
    k += static_cast<std::size_t>(is_quote);
    if (is_quote && (k == line.size() || line[k] != '"')) {
      while (k < line.size() && line[k] == ' ' && separator != ' ') ++k;
      if (k < line.size() && !separates(line[k], separator)) return {};
      at = k;
      return std::string(trim(cell));
    }
    cell += line[k];
  }
  return {};
}

/// Parentheses keep a spec such as f1(0.2, 0.01, 3) in one cell.
std::string bare_cell(std::string_view line, std::size_t& at, char separator) {
  const std::size_t start = at;
  int depth = 0;
  for (; at < line.size() && (depth > 0 || !separates(line[at], separator)); ++at) {
    const bool comment =
        (line[at] == '#' || line[at] == '!') && at > 0 && (line[at - 1] == ' ' || line[at - 1] == '\t');
    if (comment && depth == 0) {
      return std::string(trim(line.substr(start, std::exchange(at, line.size()) - start)));
    }
    depth = std::max(0, depth + static_cast<int>(line[at] == '(') - static_cast<int>(line[at] == ')'));
  }
  return std::string(trim(line.substr(start, at - start)));
}

/// Removes the marks of thousands, as in 1,234.5, where they stand in their right places.
void ungroup(std::string& text, std::string_view marks) {
  const std::size_t first = text.find_first_not_of("+-");
  const std::size_t mark = text.find_first_not_of("0123456789", first);
  if (mark == std::string::npos || mark == first || mark - first > 3 || text[first] == '0') return;
  std::size_t end = mark;
  while (end + 3 < text.size() && marks.find(text[end]) != std::string_view::npos &&
         std::ranges::all_of(text.substr(end + 1, 3), is_digit)) {
    end += 4;
  }
  if (end < text.size() && is_digit(text[end])) return;
  std::string groups = text.substr(mark, end - mark);
  std::erase_if(groups, [](char c) { return !is_digit(c); });
  text.replace(mark, end - mark, groups);
}

struct Fit {
  int score = 0;
  int numbers = 0;
  int texts = 0;
};

Fit fit_of(const std::vector<std::string_view>& lines, const Dialect& dialect) {
  Fit fit;
  for (const std::string_view line : lines) {
    const std::vector<std::string> cells = split_cells(line, dialect.separator);
    const auto numbers = static_cast<int>(std::ranges::count_if(cells, [&](const std::string& cell) {
      return plain_number(cell, dialect.decimal_comma).has_value();
    }));
    const auto texts = static_cast<int>(cells.size()) - numbers;
    fit.score += std::max(0, (2 * numbers) - texts - static_cast<int>(texts > 0));
    fit.numbers += numbers;
    fit.texts += texts;
  }
  return fit;
}

/// Whether lines such as "0,49" are one number each: as two columns, the first would have to rise or fall.
bool looks_like_one_column(const std::vector<std::string_view>& lines) {
  std::vector<double> leading;
  for (const std::string_view line : lines) {
    if (plain_number(trim(line), true)) {
      if (line.find('.') != std::string_view::npos) return false;
      leading.push_back(std::strtod(std::string(trim(split(line, ',').front())).c_str(), nullptr));
    } else if (fit_of({line}, {',', false}).score > 0) {
      return false;
    }
  }
  return std::ranges::adjacent_find(leading) != leading.end();
}

}  // namespace

std::vector<std::string> split_cells(std::string_view line, char separator) {
  std::vector<std::string> cells;
  for (std::size_t at = 0; at < line.size(); ++at) {
    at = line.find_first_not_of(separator == '\t' ? " " : " \t", at);
    if (at == std::string_view::npos) break;
    std::optional<std::string> cell;
    if (line[at] == '"') cell = quoted_cell(line, at, separator);
    cells.push_back(cell ? std::move(*cell) : bare_cell(line, at, separator));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<std::string> plain_number(std::string_view cell, bool decimal_comma) {
  if (!decimal_comma && is_decimal(cell)) return std::string(cell);
  std::string text = lowercase(trim(cell, "'"));
  const std::string_view body = trim(text, "+-");
  // C libraries also print -nan(ind), NaNQ, 1.#QNAN, -1.#IND00 and 1.#INF.
  const bool has_payload = body.starts_with("nan(") && body.ends_with(')');
  if (body == "nan" || body == "nanq" || body == "nans" || has_payload || body.starts_with("1.#ind") ||
      body.starts_with("1.#qnan") || body.starts_with("1.#snan")) {
    return "nan";
  }
  if (body == "inf" || body == "infinity" || body.starts_with("1.#inf")) {
    return text.starts_with('-') ? "-inf" : "inf";
  }
  if (decimal_comma) {
    // "1.234" alone stays text: beside decimal commas it may mean either.
    ungroup(text, text.find(',') == std::string::npos ? " '" : ". '");
    if (text.find('.') != std::string::npos) return {};
    std::ranges::replace(text, ',', '.');
  } else {
    ungroup(text, text.find('.') == std::string::npos ? " '" : ", '");
  }
  std::ranges::replace_if(text, [](char c) { return c == 'd' || c == 'q'; }, 'e');
  // Fortran drops the letter before an exponent of three digits, and ENDF before any: 0.1234-105, 6.000000-1.
  // Fewer than four decimals are more likely a range, such as 1.5-2.
  const std::size_t sign = text.find_last_of("+-");
  const std::size_t point = text.find('.');
  if (sign != std::string::npos && point < sign && is_digit(text[sign - 1]) &&
      (text.size() - sign == 4 || (text.size() - sign < 4 && sign - point > 4))) {
    text.insert(sign, "e");
  }
  if (!is_decimal(text)) return {};
  return text;
}

std::vector<std::string> unpack_numbers(std::string_view cell) {
  std::vector<std::string> numbers;
  for (std::size_t start = 0; start < cell.size();) {
    // The next number starts at the last minus sign before its point.
    const std::size_t point = cell.find('.', start);
    const std::size_t next_point = point == std::string_view::npos ? point : cell.find('.', point + 1);
    const std::size_t end = next_point == std::string_view::npos ? cell.size() : cell.rfind('-', next_point);
    if (point == std::string_view::npos || end == std::string_view::npos || end < point + 5) return {};
    std::optional<std::string> number = plain_number(cell.substr(start, end - start), false);
    if (!number) return {};
    numbers.push_back(std::move(*number));
    start = end;
  }
  return numbers;
}

Dialect detect_dialect(const std::vector<std::string_view>& lines, bool one_column) {
  constexpr std::size_t sample_size = 400;
  std::vector<std::string_view> sample;
  const std::size_t stride = 1 + (lines.size() / sample_size);
  for (std::size_t k = 0; k < lines.size(); k += stride) sample.push_back(lines[k]);
  if (one_column && looks_like_one_column(sample)) return {';', fit_of(sample, {';', true}).numbers > 0};

  const auto has_mark = [](std::string_view line) {
    return std::ranges::any_of(line, [](char c) { return c == ',' || c == ';' || c == '\t' || c == '|'; });
  };
  if (std::ranges::none_of(sample, has_mark)) return {' ', false};

  Dialect best;
  std::pair best_fit(-1, 0);
  for (const bool decimal_comma : {false, true}) {
    for (const char separator : {' ', ',', ';', '\t', '|'}) {
      const Fit fit = fit_of(sample, {separator, decimal_comma});
      if (fit.texts == 0) return {separator, decimal_comma};
      if (std::pair(fit.score, fit.numbers) <= best_fit) continue;
      best = {separator, decimal_comma};
      best_fit = {fit.score, fit.numbers};
    }
  }
  return best;
}

}  // namespace scatkern::detail
