#pragma once

#include <functional>
#include <optional>

#include "reference/proof/ball_formula.hpp"
#include "reference/proof/model.hpp"

namespace scatkern::detail::proof {

using BallFunction = std::function<ComplexBall(const BallCosine&, bool analytic)>;

/// p on the stretch where 1 - t runs from `from` to `to`.
struct Stretch {
  Ball from;
  Ball to;
  BallFunction function;
  /// Whether it is proven to be constant on a ball of real cosines; may be empty.
  std::function<bool(const BallCosine&)> is_constant = {};
};

/// A continuous p, in stretches, whose kernel is enclosed by quadrature.
class IntegratedModel : public Model {
 public:
  /// The area is found by quadrature too, unless it is given.
  explicit IntegratedModel(std::vector<Stretch> stretches, std::optional<int> degree = {},
                           std::optional<Ball> area = {});

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override;
  [[nodiscard]] bool is_costly() const override { return true; }
  [[nodiscard]] const Ball& area() const { return area_; }

 protected:
  /// The share of the azimuths from `start` to pi.
  [[nodiscard]] std::vector<Ball> modes_from(const Ball& start, const Point& point,
                                             const std::vector<int>& modes) const;

 private:
  [[nodiscard]] bool is_constant_at(const Point& point) const;
  [[nodiscard]] Ball value_at_pole(const Point& point) const;

  std::vector<Stretch> stretches_;
  std::optional<int> degree_;
  Ball area_;
};

/// What constants and the geometry need beyond the integrator's goal.
constexpr slong guard_bits = 48;

/// For a p in stretches, or in one. Its constants are made with guard bits. A polynomial has a `degree`,
/// above which its modes are exactly 0.
ModelPointer integrated_model(const std::function<std::vector<Stretch>()>& make_stretches,
                              std::optional<int> degree = {});
ModelPointer integrated_model(const std::function<BallFunction()>& make_function,
                              std::optional<int> degree = {});

}  // namespace scatkern::detail::proof
