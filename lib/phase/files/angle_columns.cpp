#include "phase/files/angle_columns.hpp"

#include <fmt/ranges.h>

#include <functional>
#include <span>

#include "io/text_file.hpp"
#include "phase/files/layouts.hpp"

namespace scatkern::detail {
namespace {

bool is_near(double value, double wanted) { return abs(value - wanted) <= 1e-3 * max(1.0, abs(wanted)); }

/// Whether `other` is `angle` again: in another unit, as its cosine, or from the other end.
bool is_angle_again(const std::vector<double>& angle, const std::vector<double>& other) {
  constexpr double degree = std::numbers::pi / 180;
  const auto is_image = [](const std::vector<double>& from, const std::vector<double>& to,
                           double (*map)(double)) {
    return std::ranges::equal(
        from, to, [&](double a, double b) { return abs(map(a) - b) <= 6e-3 * max(1.0, abs(b) / 3); });
  };
  const std::array<double (*)(double), 5> maps = {
      [](double a) { return a; }, [](double a) { return 180 - a; }, [](double a) { return a * degree; },
      [](double a) { return cos(a * degree); }, [](double a) { return cos(a); }};
  return angle.size() > 2 && covers_angles(first_run(other)) &&
         std::ranges::any_of(maps, [&](const auto map) {
           return is_image(angle, other, map) || is_image(other, angle, map);
         });
}

/// Such as "P12" or "s34".
bool names_other_element(const std::string& heading) {
  const std::vector<std::string> words = words_of(heading);
  if (words.empty() || words[0].size() != 3 || words[0].ends_with("11")) return false;
  return std::isalpha(static_cast<unsigned char>(words[0][0])) != 0 &&
         words[0].find_first_not_of("1234", 1) == std::string::npos;
}

bool holds_other_element(const TextTable& table, std::size_t column) {
  return names_other_element(table.heading(column)) ||
         std::ranges::any_of(table.rows, [&](const TableRow& row) { return cell_value(row, column) < 0; });
}

/// Not words, not the wavelength of each row, and not the angle again.
bool may_hold_values(const TextTable& table, std::size_t column, const std::vector<double>& angles) {
  if (holds_wavelengths(table, column) && !wavelength_in(heading_of(table, column), false)) return false;
  return is_number_cell(table.rows[0].cell(column)) && !is_angle_again(angles, column_values(table, column));
}

bool is_count(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, [](double a, double b) { return b != a + 1; }) == values.end();
}

bool is_row_number(const TextTable& table, std::size_t column) {
  return is_count(column_values(table, column)) && !names_angle(table.heading(column));
}

/// Whether a column that is not the first of angles holds others, for the values after it. Without a heading
/// they must rise about evenly, as no p does.
bool holds_other_angles(const TextTable& table, std::size_t column) {
  if (column + 1 == table.width) return false;
  if (names_angle(table.heading(column))) return true;
  const std::vector<double> values = column_values(table, column);
  const double middle = values[values.size() / 2] / values.back();
  return values.front() >= 0 && middle > 0.2 && middle < 0.8 && values.back() > 100 &&
         covers_angles(values) && std::ranges::is_sorted(values);
}

bool is_headed(const TextTable& table, std::size_t column, std::initializer_list<std::string_view> names) {
  std::string name = lowercase(heading_of(table, column));
  name.erase(min(name.size(), name.find_first_of("([")));
  std::erase_if(name, [](char c) { return c == '_' || c == ' ' || c == '.'; });
  return std::ranges::count(names, name) > 0;
}

/// Drops the columns that fail a test, unless all do.
template <class Test>
void prefer(std::vector<ValueColumn>& columns, const Test& test) {
  if (std::ranges::any_of(columns, test)) std::erase_if(columns, std::not_fn(test));
}

bool is_headed_as_p(const TextTable& table, std::size_t column) {
  return is_headed(table, column,
                   {"p", "p11", "s11", "f11", "z11", "m11", "a1", "pdf", "vsf", "phase", "phasefunction",
                    "phasefunc", "unpolarised", "unpolarized", "unpol", "natural"});
}

/// Such as "DoLP" or "std".
bool is_headed_as_other(const TextTable& table, std::size_t column) {
  constexpr std::array<std::string_view, 12> names = {
      "dolp", "dop",   "pol", "polarization", "polarisation", "depolarization",
      "err",  "error", "std", "stdev",        "sd",           "uncertainty"};
  const std::vector<std::string> words = words_of(heading_of(table, column));
  return std::ranges::find_first_of(words, names) != words.end();
}

/// Such as "|S1|" or "Re(S2)", but not their squares.
bool is_headed_as_amplitude(const TextTable& table, std::size_t column) {
  const std::vector<std::string> words = words_of(heading_of(table, column));
  const auto has = [&](std::string_view word) { return std::ranges::count(words, word) > 0; };
  return (has("s1") || has("s2")) && !has("2") && !has("sq") && !has("squared") &&
         heading_of(table, column).find("\u00b2") == std::string::npos;
}

/// Drops what stands beside p, such as weights, and what stands before a column that is headed as p.
void keep_likely(const TextTable& table, std::vector<ValueColumn>& columns) {
  prefer(columns, [&](const ValueColumn& own) {
    double sum = 0;
    for (const TableRow& row : table.rows) sum += abs(cell_value(row, own.values));
    // The weights of a rule in the cosine sum to 2.
    return sum != 0 && !(abs(sum - 2) < 1e-5) && !is_headed_as_other(table, own.values) &&
           !is_headed(
               table, own.values,
               {"w", "weight", "weights", "solidangle", "domega", "sin", "sintheta", "phi", "azimuth", "q"});
  });
  const auto is_p = [&](const ValueColumn& own) { return is_headed_as_p(table, own.values); };
  if (!is_p(columns.front())) prefer(columns, is_p);
}

/// That of column=, or else the one past the last.
std::size_t asked_column(const TextTable& table, const FileRequest& request, std::size_t angles) {
  const std::size_t asked = request.column ? column_named(table, *request.column) : table.width;
  if (asked == angles) {
    fail(
        "{}: column {} holds the angles; columns count from 1, so choose another, or name that of the angles "
        "with angle=",
        quote(table.name), angles + 1);
  }
  return asked;
}

bool runs_over_angles(const TextTable& table, std::size_t column) {
  // Sets that take turns give each angle several times.
  std::vector<double> values = column_values(table, column);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return covers_angles(first_run(std::move(values)));
}

/// A title may have as many words as there are columns. It shows by naming angles over a column that has
/// none, while the first has them; or by a name in two parts, as "Scattering angle" over two columns.
bool is_false_header(const TextTable& table, const std::vector<std::string>& header) {
  const auto named = static_cast<std::size_t>(std::ranges::find_if(header, names_angle) - header.begin());
  if (named == 0 || named >= min(header.size(), table.width)) return false;
  if (named == 1 && !header[0].empty() && names_angle(header[0] + " " + header[1])) return true;
  const auto is_angle_column = [&](std::size_t k) {
    return runs_over_angles(table, k) && (is_end_angle(cell_value(table.rows.front(), k)) ||
                                          is_end_angle(cell_value(table.rows.back(), k)));
  };
  return runs_over_angles(table, 0) && !is_angle_column(named) &&
         (is_angle_column(0) || !runs_over_angles(table, named));
}

/// The largest difference between two columns over some rows, relative to the larger value; infinite if one
/// of them is no intensity.
double largest_difference(const TextTable& table, std::span<const std::size_t> rows, std::size_t column,
                          const std::function<double(const TableRow&)>& other) {
  double largest = 0;
  for (const std::size_t k : rows) {
    const double a = cell_value(table.rows[k], column);
    const double b = other(table.rows[k]);
    if (!(a >= 0 && b >= 0 && a + b > 0)) return infinity;
    largest = max(largest, abs(a - b) / max(a, b));
  }
  return largest;
}

/// Keeps the likely columns, or the first if they are the elements of one matrix, and says which.
bool keep_first_elements(const TextTable& table, const FileRequest& request,
                         std::vector<ValueColumn>& columns) {
  const bool has_others = std::ranges::any_of(
      columns, [&](const ValueColumn& own) { return holds_other_element(table, own.values); });
  keep_likely(table, columns);
  const bool is_matrix =
      request.layout || (has_others && !wavelength_in(heading_of(table, columns.front().values), true));
  if (is_matrix) columns.resize(1);
  return is_matrix;
}

}  // namespace

std::vector<double> column_values(const TextTable& table, std::size_t column) {
  std::vector<double> values;
  for (const TableRow& row : table.rows) values.push_back(cell_value(row, column));
  return values;
}

std::vector<double> first_run(std::vector<double> numbers) {
  std::size_t end = isnan(numbers.front()) ? 0 : 1;
  while (end > 0 && end < numbers.size() &&
         (numbers[end] - numbers[end - 1]) * (numbers[1] - numbers[0]) > 0) {
    ++end;
  }
  numbers.resize(end);
  return numbers;
}

bool covers_angles(const std::vector<double>& run) {
  if (run.size() < 4) return false;
  const auto [least, most] = std::ranges::minmax(run);
  if (least < -0.9 && least > -1.001 && most > 0.9 && most < 1.001) return true;
  return std::ranges::any_of(std::array{180.0, std::numbers::pi}, [&, low = least, high = most](double half) {
    return low > -1.003 * half && low < half / 9 &&
           ((high > 0.9 * half && high < 1.003 * half) || (low == 0 && is_near(high, 2 * half)));
  });
}

bool is_end_angle(double angle) {
  return std::ranges::any_of(std::array{0.0, 180.0, -180.0, 360.0, std::numbers::pi, -1.0},
                             [&](double end) { return end == 0 ? angle == 0 : is_near(angle, end); });
}

std::size_t angle_column(TextTable& table, const FileRequest& request) {
  std::vector<std::vector<std::string>> headers = table.headers;
  std::erase_if(headers, [&](const auto& header) { return is_false_header(table, header); });
  table.headers = std::move(headers);
  if (request.angle_column) return column_named(table, *request.angle_column);
  std::optional<std::size_t> changing;
  std::optional<std::size_t> covering;
  for (std::size_t k = 0; k < table.width; ++k) {
    if (!is_number_cell(table.rows[0].cell(k))) continue;
    if (names_angle(table.heading(k))) return k;
    if (!changing &&
        (table.rows.size() == 1 || cell_value(table.rows[0], k) != cell_value(table.rows[1], k) ||
         (table.rows.size() > 2 && cell_value(table.rows[1], k) != cell_value(table.rows[2], k)))) {
      changing = k;
    }
    if (covering || k > 8) continue;
    // Sets that take turns give each angle several times.
    std::vector<double> values = column_values(table, k);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    const std::vector<double> run = first_run(std::move(values));
    // Angles may stop short of 180 degrees.
    const bool rises_from_zero = changing == k && run.size() == table.rows.size() && run.front() == 0 &&
                                 run.back() > 20 && run.back() < 180 && !is_count(run);
    if (rises_from_zero ||
        (covers_angles(run) && (changing == k || is_end_angle(run.front()) || is_end_angle(run.back())))) {
      covering = k;
    }
  }
  return covering.value_or(changing.value_or(0));
}

void refuse_two_polarisations(const TextTable& table, const std::vector<std::size_t>& rows,
                              const ValueColumn& first) {
  const std::size_t column = first.values;
  const std::string heading = lowercase(heading_of(table, column));
  if (column + 1 >= table.width || column + 1 == first.angles || is_headed_as_p(table, column) ||
      wavelength_in(heading, true)) {
    return;
  }
  if (is_headed_as_amplitude(table, column)) {
    std::vector<std::string> squares;
    for (std::size_t k = column; k < table.width; ++k) {
      if (is_headed_as_amplitude(table, k)) squares.push_back(fmt::format("c{}^2", k + 1));
    }
    fail(
        R"({}: column {} is headed {}, as an amplitude is, and p is the sum of the squares of those. For that, pass value="{}"; )"
        "if the column is p itself, pass column={}",
        quote(table.name), column + 1, quote(heading_of(table, column)), fmt::join(squares, "+"), column + 1);
  }
  const auto next = [&](const TableRow& row) { return cell_value(row, column + 1); };
  const auto mean_of_next_two = [&](const TableRow& row) {
    return (next(row) + cell_value(row, column + 2)) / 2;
  };
  // The two agree forward and backward, where there is no plane of scattering, and differ in between.
  const double at_ends = largest_difference(table, std::array{rows.front(), rows.back()}, column, next);
  const double anywhere = largest_difference(table, rows, column, next);
  const bool looks_so = at_ends < 0.01 && isfinite(anywhere) && anywhere > 20 * max(at_ends, 1e-3) &&
                        largest_difference(table, rows, column, mean_of_next_two) > 0.01 &&
                        // So do two cumulative distributions, but they only rise.
                        !std::ranges::is_sorted(column_values(table, column + 1));
  const auto names_polarisation = [](const std::string& name) {
    return name.find("perp") != std::string::npos || name.find("parallel") != std::string::npos;
  };
  if (!looks_so && !(names_polarisation(heading) ||
                     (heading.ends_with("par") && names_polarisation(table.heading(column + 1))))) {
    return;
  }
  fail(
      R"({0}: the columns {1} and {2} look like the perpendicular and the parallel intensity, and p is their mean. )"
      R"x(For that, pass value="(c{1}+c{2})/2"; if column {1} is p itself, pass column={1})x",
      quote(table.name), column + 1, column + 2);
}

std::vector<ValueColumn> value_columns(const TextTable& table, const FileRequest& request, std::size_t angles,
                                       bool& is_matrix) {
  const std::vector<double> of_angles = column_values(table, angles);
  const std::size_t asked = asked_column(table, request, angles);
  std::vector<ValueColumn> after;
  std::optional<std::size_t> before;
  std::size_t own_angles = angles;
  const bool counts_rows = is_row_number(table, angles);
  is_matrix = request.layout.has_value();
  for (std::size_t k = 0; k < table.width; ++k) {
    if (k == asked) return {{own_angles, k}};
    if (k == angles || !may_hold_values(table, k, of_angles)) continue;
    if (k < angles) {
      before = before && is_headed_as_p(table, *before) ? before : k;
    } else if (!request.angle_column && holds_other_angles(table, k)) {
      // Right after the first, it is that angle in another form, unless the first only counts the rows.
      if (!after.empty() || counts_rows) own_angles = k;
    } else {
      after.push_back({own_angles, k});
    }
  }
  if (before && (after.empty() || is_headed_as_p(table, *before))) return {{angles, *before}};
  if (after.empty()) {
    fail("{} has no column of values beside its angles; a table needs both", quote(table.name));
  }
  is_matrix = keep_first_elements(table, request, after);
  return after;
}

}  // namespace scatkern::detail
