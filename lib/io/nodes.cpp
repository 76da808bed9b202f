#include "io/nodes.hpp"

#include <filesystem>
#include <numeric>

#include "io/grid_file.hpp"
#include "io/lists.hpp"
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

void sort_grid(Grid& grid) {
  std::vector<std::size_t> order(grid.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order,
                           [&](std::size_t a, std::size_t b) { return grid.nodes[a] < grid.nodes[b]; });
  const Grid given = grid;
  for (std::size_t k = 0; k < order.size(); ++k) {
    grid.nodes[k] = given.nodes[order[k]];
    if (!grid.weights.empty()) grid.weights[k] = given.weights[order[k]];
  }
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

Grid Grid::parse(const std::string& text, Notes& notes, NodeOrder order) {
  const std::size_t colon = text.find(':');
  if (is_named_grid(text)) return {text, named_grid(text.substr(0, colon), text.substr(colon + 1))};
  if (std::error_code ignored; !std::filesystem::exists(text, ignored)) {
    if (colon != std::string::npos) fail_unknown("kind of grid", text.substr(0, colon), grid_kinds());
    fail("the grid {} is no file; give gauss:N, double-gauss:N, uniform:N or a file of cosines", quote(text));
  }
  Grid grid = grid_from_file(text, notes);
  if (order == NodeOrder::ascending && !std::is_sorted(grid.nodes.begin(), grid.nodes.end())) {
    notes.push_back(quote(text) + ": the cosines are put in ascending order");
    sort_grid(grid);
  }
  return grid;
}

std::vector<Node> parse_grid(const std::string& text, Notes& notes, NodeOrder order) {
  return Grid::parse(text, notes, order).nodes;
}

bool Grid::has_weights() const {
  return !weights.empty() || (is_named_grid(name) && !name.starts_with("uniform"));
}

template <class Real>
Quadrature<Real> Grid::rule() const {
  if (!has_weights()) {
    fail(
        "the grid {} has no weights; give gauss:N, double-gauss:N, or a file with a column that is headed "
        "'weight', or is the second of two and sums to 2",
        quote(name));
  }
  const int size = static_cast<int>(nodes.size());
  if (weights.empty()) {
    return name.starts_with("gauss") ? gauss_legendre<Real>(size) : double_gauss<Real>(size);
  }
  Quadrature<Real> own{round_nodes<Real>(nodes), {}};
  for (const Exact& weight : weights) own.weights.push_back(round_to<Real>(weight));
  return own;
}

#define SCATKERN_INSTANTIATE(Real) template Quadrature<Real> Grid::rule() const;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
