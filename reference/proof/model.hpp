#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/nodes.hpp"
#include "phase/polarised/elements.hpp"
#include "phase/spec/description.hpp"
#include "reference/proof/ball.hpp"

/// The phase functions again, in ball arithmetic and by other formulas than the library's where there are
/// any.
namespace scatkern::detail::proof {

Ball enclose(const Node& node);

struct Point {
  Node x;
  Node y;

  [[nodiscard]] bool at_pole() const;
  /// t = xy, at a pole where both are fractions.
  [[nodiscard]] std::optional<Exact> exact_cosine() const;
  [[nodiscard]] PointSymmetry symmetry() const;
};

/// A point at the working precision. The names are those of detail::Geometry.
struct BallGeometry {
  explicit BallGeometry(const Point& point);

  Ball x, y, span, forward_gap, backward_gap;
};

/// One normalised term, with constants that are good to the precision at which it was made.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  /// Encloses P_m for ascending `modes`. A zero that is known by structure is exact.
  [[nodiscard]] virtual std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const = 0;

  /// Whether more precision is expensive, as it is for quadrature.
  [[nodiscard]] virtual bool is_costly() const { return false; }
};

using ModelPointer = std::unique_ptr<const Model>;

/// What a file of reference/proof/families gives: NAME.cpp defines NAME_proof(), and the build lists it.
struct FamilyProof {
  ModelPointer (*make_model)(const Component&);
  /// What is certified, where that is narrower than what the spec is usually taken to mean.
  std::string (*caveat)(const Component&) = nullptr;
  /// For its scattering matrix: a model that gives a block of 16 balls for each mode.
  ModelPointer (*make_matrix_model)(const Component&) = nullptr;
};

/// A mode of p(-t) is (-1)^m times that of p at (x, -y).
inline Ball with_sign(const Ball& value, bool backward, int m) {
  return backward && m % 2 == 1 ? -value : value;
}

/// In a three-term recurrence of Legendre's kind, a ball grows by up to 1 + sqrt(2) a step.
inline slong recurrence_bits(std::size_t steps) { return static_cast<slong>(steps * 13 / 10) + 16; }

}  // namespace scatkern::detail::proof
