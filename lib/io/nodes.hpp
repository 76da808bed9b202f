#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "numeric/exact.hpp"
#include "numeric/gauss.hpp"
#include "numeric/note.hpp"

/// Cosines of directions, free of any precision.
namespace scatkern::detail {

/// offset + scale * (the root with this index, ascending, of the Legendre polynomial of this degree).
/// A typed number has only an offset.
struct Node {
  Exact offset = 0;
  Exact scale = 0;
  int degree = 0;
  int index = 0;

  [[nodiscard]] bool is_fraction() const { return scale == 0; }
  [[nodiscard]] Node operator-() const { return {-offset, -scale, degree, index}; }
  bool operator==(const Node&) const = default;
  bool operator<(const Node& other) const {
    return std::tie(offset, scale, degree, index) <
           std::tie(other.offset, other.scale, other.degree, other.index);
  }

  template <class Real>
  [[nodiscard]] Real rounded() const {
    if (is_fraction()) return round_to<Real>(offset);
    const auto root = [&]<class Number>() {
      return gauss_rule<Number>(degree)->nodes[static_cast<std::size_t>(index)];
    };
    if (offset == 0) return round_to<Real>(scale) * root.template operator()<Real>();
    // The nodes of a hemisphere come close to 0 by cancellation.
    return with_guard_digits<Real>(
        [&] { return round_to<Mpfr>(offset) + round_to<Mpfr>(scale) * root.template operator()<Mpfr>(); });
  }
};

/// A typed cosine; `what` names it in a refusal.
Node parse_cosine(std::string_view text, std::string_view what);

enum class NodeOrder { ascending, as_in_file };

/// "gauss:N", "double-gauss:N", "uniform:N" or a file of cosines. The nodes of a named grid ascend.
std::vector<Node> parse_grid(const std::string& text, Notes& notes, NodeOrder order = NodeOrder::ascending);

/// The same with its weights, if it has any: those of a Gauss rule, or a column of its file.
struct Grid {
  std::string name;
  std::vector<Node> nodes;
  std::vector<Exact> weights = {};  ///< from a file

  static Grid parse(const std::string& text, Notes& notes, NodeOrder order = NodeOrder::ascending);

  [[nodiscard]] bool has_weights() const;
  /// Refuses a grid without weights.
  template <class Real>
  [[nodiscard]] Quadrature<Real> rule() const;
};

bool is_named_grid(std::string_view text);

template <class Real>
std::vector<Real> round_nodes(const std::vector<Node>& nodes) {
  std::vector<Real> rounded;
  rounded.reserve(nodes.size());
  for (const Node& node : nodes) rounded.push_back(node.rounded<Real>());
  return rounded;
}

}  // namespace scatkern::detail
