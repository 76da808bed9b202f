#include "io/grid_file.hpp"

#include "io/table_lines.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

struct GridCell {
  const TableRow* row;
  std::size_t column;

  [[nodiscard]] double value() const { return cell_value(*row, column); }
};

using GridCells = std::vector<GridCell>;

struct NodesAndWeights {
  GridCells nodes;
  GridCells weights = {};
};

/// Tables of weights may have only four digits.
bool sums_to(double sum, double wanted) { return abs(sum - wanted) < 1e-3; }

double weighted_sum(const NodesAndWeights& rule, int power) {
  double sum = 0;
  for (std::size_t k = 0; k < rule.weights.size(); ++k) {
    sum += rule.weights[k].value() * pow(rule.nodes[k].value(), power);
  }
  return sum;
}

/// Weights integrate 1 and mu, over both hemispheres or over one. A second list of cosines does not, though
/// the positive half of a grid may well sum to 2.
bool is_rule(const NodesAndWeights& rule) {
  if (!std::ranges::all_of(rule.weights, [](const GridCell& weight) { return weight.value() > 0; })) {
    return false;
  }
  const double area = weighted_sum(rule, 0);
  const double moment = abs(weighted_sum(rule, 1));
  return rule.nodes.size() > 1 &&
         ((sums_to(area, 2) && sums_to(moment, 0)) || (sums_to(area, 1) && sums_to(moment, 0.5)));
}

bool could_be_cosines(const GridCells& cells) {
  return std::ranges::all_of(cells, [](const GridCell& cell) { return abs(cell.value()) <= 1; });
}

bool is_in_order(const GridCells& cells) {
  return std::ranges::is_sorted(cells, {}, &GridCell::value) ||
         std::ranges::is_sorted(cells, std::greater(), &GridCell::value);
}

class GridReader {
 public:
  GridReader(const std::string& path, Notes& notes)
      : table_(read_table(path, {.one_column = true, .ragged = true})), notes_(notes) {
    notes.insert(notes.end(), table_.notes.begin(), table_.notes.end());
    // A count may stand first.
    if (table_.rows.size() > 2 &&
        table_.rows[0].cells == std::vector{std::to_string(table_.rows.size() - 1)}) {
      table_.rows.erase(table_.rows.begin());
    }
  }

  Grid read() && {
    auto [nodes, weights] = find_cells();
    if (nodes.size() > limits::grid_nodes) {
      fail("{} has {} cosines, past the limit of {}; use fewer", quote(table_.name), nodes.size(),
           limits::grid_nodes);
    }
    Grid grid{table_.name, {}};
    for (const auto& [row, column] : nodes) {
      grid.nodes.push_back(parse_cosine(table_.text(*row, column), table_.place(*row, column)));
    }
    for (const auto& [row, column] : weights) grid.weights.push_back(table_.number(*row, column));
    return grid;
  }

 private:
  [[nodiscard]] GridCells column(std::size_t k) const {
    GridCells cells;
    for (const TableRow& row : table_.rows) cells.push_back({&row, k});
    return cells;
  }

  /// In the order of reading.
  [[nodiscard]] GridCells all_numbers() const {
    GridCells cells;
    for (const TableRow& row : table_.rows) {
      for (std::size_t k = 0; k < row.cells.size(); ++k) {
        if (is_number_cell(row.cells[k])) cells.push_back({&row, k});
      }
    }
    return cells;
  }

  void require_equal_rows() const {
    const auto numbers_in = [](const TableRow& row) {
      return std::ranges::count_if(row.cells, is_number_cell);
    };
    for (const TableRow& row : table_.rows) {
      if (numbers_in(row) == numbers_in(table_.rows[0])) continue;
      fail("{}, line {} has {} numbers, and line {} has {}; give each line the same columns",
           quote(table_.name), row.line, numbers_in(row), table_.rows[0].line, numbers_in(table_.rows[0]));
    }
  }

  /// The columns of numbers, but for one that counts the rows.
  [[nodiscard]] std::vector<std::size_t> number_columns() const {
    std::vector<std::size_t> columns;
    for (std::size_t k = 0; k < table_.rows[0].cells.size(); ++k) {
      if (is_number_cell(table_.rows[0].cells[k])) columns.push_back(k);
    }
    if (columns.size() > 1 && table_.rows.size() > 2 &&
        cell_value(table_.rows.back(), columns[0]) ==
            cell_value(table_.rows[0], columns[0]) + static_cast<double>(table_.rows.size() - 1) &&
        !could_be_cosines(column(columns[0]))) {
      columns.erase(columns.begin());
    }
    return columns;
  }

  [[nodiscard]] NodesAndWeights find_cells() const {
    const auto cosines = table_.column({"mu", "x", "cosine", "cos", "node", "nodes"});
    const auto weights = table_.column({"w", "weight", "weights", "wt", "wts"});
    const GridCells all = all_numbers();
    const std::vector<std::size_t> columns = number_columns();
    if (!cosines) refuse_numbered_header(table_, columns.size() > 1 || !is_in_order(all));
    const auto middle = all.begin() + (std::ssize(all) / 2);
    const NodesAndWeights halves{{all.begin(), middle}, {middle, all.end()}};
    const bool has_two_lists = all.size() % 2 == 0 && (middle - 1)->row != middle->row &&
                               (columns.size() > 1 || middle->row->after_gap);
    if (!weights && has_two_lists && is_rule(halves)) return of_whole_sphere(halves);
    if (!cosines && !weights &&
        (table_.rows.size() == 1 || (could_be_cosines(all) && is_in_order(all) && !is_rule_in(columns)))) {
      return {all};
    }
    require_equal_rows();
    if (weights) {
      return {column(cosines.value_or(columns[columns[0] == weights && columns.size() > 1 ? 1 : 0])),
              column(*weights)};
    }
    return by_columns(cosines.value_or(columns[0]), columns, cosines.has_value());
  }

  [[nodiscard]] bool is_rule_in(const std::vector<std::size_t>& columns) const {
    return columns.size() == 2 && is_rule({column(columns[0]), column(columns[1])});
  }

  /// The weights of one hemisphere serve no solver's form, so they are left out.
  static NodesAndWeights of_whole_sphere(NodesAndWeights rule) {
    if (!sums_to(weighted_sum(rule, 0), 2)) rule.weights.clear();
    return rule;
  }

  [[nodiscard]] NodesAndWeights by_columns(std::size_t first, const std::vector<std::size_t>& columns,
                                           bool is_named) const {
    if (columns.size() == 1) return {column(first)};
    NodesAndWeights found{column(first)};
    std::size_t used = first;
    const std::size_t other = columns[columns[0] == first ? 1 : 0];
    const NodesAndWeights pair{column(first), column(other)};
    if (const NodesAndWeights swapped{pair.weights, pair.nodes};
        columns.size() == 2 && !is_named && !is_rule(pair) && is_rule(swapped)) {
      found = of_whole_sphere(swapped);
      used = other;
    } else if (columns.size() == 2 &&
               (is_rule(pair) || (first < other && sums_to(weighted_sum(pair, 0), 2)))) {
      found = of_whole_sphere(pair);
    } else if (table_.headers.empty() && std::ranges::any_of(columns, [&](std::size_t k) {
                 return k != first && could_be_cosines(column(k));
               })) {
      fail(
          "{} has {} columns that are neither one list of cosines nor cosines and their weights; add a "
          "header line "
          "that names the cosines mu, or write one cosine on each line",
          quote(table_.name), columns.size());
    }
    if (!is_named) {
      notes_.push_back(fmt::format("{}: using column {} as the cosines{}", quote(table_.name), used + 1,
                                   found.weights.empty() ? "" : ", with their weights"));
    }
    return found;
  }

  TextTable table_;
  Notes& notes_;
};

}  // namespace

Grid grid_from_file(const std::string& path, Notes& notes) { return GridReader(path, notes).read(); }

}  // namespace scatkern::detail
