#include <fmt/format.h>

#include "numeric/parallel.hpp"
#include "reference/proof/polarised/matrix_models.hpp"

// A polynomial: P_m is the finite sum of (l + 1/2) chi_l (l-m)!/(l+m)! P_l^m(x) P_l^m(y).
namespace scatkern::detail::proof {
namespace {

class MomentsModel final : public Model {
 public:
  explicit MomentsModel(std::vector<Exact> chi) : chi_(std::move(chi)) {}

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override {
    const ScopedBits scope(precision() + recurrence_bits(chi_.size()));
    const BallGeometry geometry(point);
    std::vector<Ball> values;
    values.reserve(modes.size());
    for (const int m : modes) values.push_back(m < std::ssize(chi_) ? mode(geometry, m) : Ball(0));
    return values;
  }

 private:
  /// With P_l^m / P_m^m in place of the normalised functions, so that no root is taken.
  [[nodiscard]] Ball mode(const BallGeometry& geometry, int m) const {
    Ball weight = 1;
    for (int k = 1; k <= m; ++k) weight = weight * geometry.span * ((2 * k) - 1) / (2 * k);
    std::array<Ball, 2> now = {1, 1};
    std::array<Ball, 2> before = {0, 0};
    Ball sum;
    for (int l = m; l < std::ssize(chi_); ++l) {
      poll_interrupt();
      add_product(sum, Ball(chi_[static_cast<std::size_t>(l)] * ((2 * l) + 1) / 2) * weight, now[0] * now[1]);
      for (const std::size_t side : {0U, 1U}) {
        const Ball& cosine = side == 0 ? geometry.x : geometry.y;
        before[side] = std::exchange(
            now[side], (cosine * now[side] * ((2 * l) + 1) - before[side] * (l + m)) / (l + 1 - m));
      }
      weight = weight * (l + 1 - m) / (l + 1 + m);
    }
    return sum;
  }

  std::vector<Exact> chi_;
};

ModelPointer moments_model(const Component& component) {
  return std::make_unique<MomentsModel>(component.parameters);
}

std::string moments_caveat(const Component& component) {
  return fmt::format("the Legendre series of the {} moments as printed, and no more",
                     component.parameters.size());
}

}  // namespace

FamilyProof moments_proof() { return {moments_model, moments_caveat, series_matrix_model}; }

}  // namespace scatkern::detail::proof
