#include "io/nodes.hpp"

#include <filesystem>

#include "io/lists.hpp"
#include "io/table_reader.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

const std::vector<std::string>& grid_kinds() {
  static const std::vector<std::string> kinds = {"gauss", "double-gauss", "uniform"};
  return kinds;
}

/// The lower half mirrors the upper, so that a node and its negative compare as such.
std::vector<Node> mirrored_nodes(const std::vector<Node>& upper, bool with_zero) {
  std::vector<Node> nodes;
  std::transform(upper.rbegin(), upper.rend(), std::back_inserter(nodes), std::negate());
  if (with_zero) nodes.emplace_back();
  nodes.insert(nodes.end(), upper.begin(), upper.end());
  return nodes;
}

std::vector<Node> named_grid(std::string_view kind, std::string_view size) {
  const std::string what = fmt::format("the size of the grid {}", kind);
  std::vector<Node> nodes;
  if (kind == "uniform") {
    const int n = parse_whole(size, what, 2, limits::grid_nodes);
    for (int k = 0; k < n; ++k) nodes.push_back({Exact(2 * k, n - 1) - 1});
    return nodes;
  }
  if (kind == "gauss") {
    const int n = parse_whole(size, what, 1, limits::gauss_nodes);
    for (int k = (n + 1) / 2; k < n; ++k) nodes.push_back({0, 1, n, k});
    return mirrored_nodes(nodes, n % 2 == 1);
  }
  const int n = parse_whole(size, what, 2, limits::double_gauss_nodes);
  if (n % 2 == 1) fail("double-gauss:{} has half its nodes in each hemisphere; choose an even size", n);
  const Exact half(1, 2);
  for (int k = 0; k < n / 2; ++k) nodes.push_back((4 * k) + 2 == n ? Node{half} : Node{half, half, n / 2, k});
  return mirrored_nodes(nodes, false);
}

std::vector<Node> grid_from_file(const std::string& path, std::vector<std::string>& notes) {
  const TextTable table = read_table(path, {.one_column = true});
  notes.insert(notes.end(), table.notes.begin(), table.notes.end());
  const std::optional<std::size_t> named = table.column({"mu", "x", "cosine", "cos", "node", "nodes"});
  const std::vector<std::string>& cells = table.rows[0].cells;
  const auto column =
      named.value_or(static_cast<std::size_t>(std::ranges::find_if(cells, is_number_cell) - cells.begin()));
  const bool one_row = table.rows.size() == 1 && !named;
  if (!one_row && !named && std::ranges::count_if(cells, is_number_cell) > 1) {
    notes.push_back(fmt::format("{}: using column {} as the cosines", quote(path), column + 1));
  }
  std::vector<Node> nodes;
  for (const TableRow& row : table.rows) {
    for (std::size_t k = column; k < (one_row ? table.width : column + 1); ++k) {
      nodes.push_back(parse_cosine(table.text(row, k), table.place(row, k)));
    }
  }
  if (nodes.size() > limits::grid_nodes) {
    fail("{} has {} cosines, past the limit of {}; use fewer", quote(path), nodes.size(), limits::grid_nodes);
  }
  return nodes;
}

}  // namespace

Node parse_cosine(std::string_view text, std::string_view what) {
  Node node{require_exact(text, what)};
  if (abs(node.offset) > 1) {
    fail("{} is {}; it is the cosine of a direction, so it must lie in [-1, 1]", what, quote(text));
  }
  return node;
}

bool is_named_grid(std::string_view text) {
  const std::size_t colon = text.find(':');
  return colon != std::string_view::npos && std::ranges::count(grid_kinds(), text.substr(0, colon)) > 0;
}

std::vector<Node> parse_grid(const std::string& text, std::vector<std::string>& notes, NodeOrder order) {
  const std::size_t colon = text.find(':');
  if (is_named_grid(text)) return named_grid(text.substr(0, colon), text.substr(colon + 1));
  if (std::error_code ignored; !std::filesystem::exists(text, ignored)) {
    if (colon != std::string::npos) fail_unknown("kind of grid", text.substr(0, colon), grid_kinds());
    fail("the grid {} is no file; give gauss:N, double-gauss:N, uniform:N or a file of cosines", quote(text));
  }
  std::vector<Node> nodes = grid_from_file(text, notes);
  if (order == NodeOrder::ascending && !std::is_sorted(nodes.begin(), nodes.end())) {
    notes.push_back(quote(text) + ": the cosines are put in ascending order");
    std::sort(nodes.begin(), nodes.end());
  }
  return nodes;
}

}  // namespace scatkern::detail
