#include "numeric/parallel.hpp"
#include "reference/proof/polarised/matrix_models.hpp"

// Blocks as integrals of the rotated matrix over the azimuth.
namespace scatkern::detail::proof {
namespace {

class IntegratedMatrixModel final : public Model {
 public:
  IntegratedMatrixModel(std::vector<MatrixStretch> stretches, Ball area)
      : stretches_(std::move(stretches)), area_(std::move(area)) {}

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override {
    if (point.at_pole()) {
      return polynomial_blocks(
          point, modes, 2, [&](const Ball& below, const Ball& above) { return elements_at(below, above); });
    }
    std::vector<Ball> blocks(modes.size() * block_size);
    for (std::size_t entry = 0; entry < block_size; ++entry) {
      const auto is_wanted = [&](int m) { return !point.symmetry().is_zero(m, entry); };
      if (std::ranges::none_of(modes, is_wanted)) continue;
      const std::vector<Ball> values =
          is_odd_entry(entry) ? sine_means(entry, point, modes) : cosine_means(entry, point, modes);
      for (std::size_t k = 0; k < modes.size(); ++k) blocks[(k * block_size) + entry] = values[k];
    }
    return blocks;
  }

  [[nodiscard]] bool is_costly() const override { return true; }

 private:
  [[nodiscard]] Six<Ball> elements_at(const Ball& below, const Ball& above) const {
    std::optional<Six<Ball>> found;
    for (const MatrixStretch& stretch : stretches_) {
      if (arb_lt(below.get(), stretch.from.get()) != 0 || arb_gt(below.get(), stretch.to.get()) != 0) {
        continue;
      }
      Six<Ball> own;
      for (std::size_t e = 0; e < own.size(); ++e) {
        own[e] = stretch.element(static_cast<Reduced>(e), {below, above}, false).real() / area_;
        if (found) own[e] = hull(own[e], (*found)[e]);
      }
      found = own;
    }
    return found.value();
  }

  [[nodiscard]] std::vector<Ball> cosine_means(std::size_t entry, const Point& point,
                                               const std::vector<int>& modes) const {
    const BallGeometry geometry = [&] {
      const ScopedBits guard(precision() + (2 * guard_bits));
      return BallGeometry(point);
    }();
    std::vector<Stretch> stretches;
    stretches.reserve(stretches_.size());
    for (const MatrixStretch& stretch : stretches_) {
      stretches.push_back({stretch.from, stretch.to, [&](const BallCosine& at, bool analytic) {
                             const ComplexBall cosine = 1 - (at.below - geometry.forward_gap) / geometry.span;
                             return rotated_entry(entry, geometry, cosine, [&](Reduced e) {
                               return stretch.element(e, at, analytic);
                             });
                           }});
    }
    return IntegratedModel(std::move(stretches), {}, area_).modes(point, modes);
  }

  /// 2 sin s sin(ms) = cos((m-1) s) - cos((m+1) s)
  [[nodiscard]] std::vector<Ball> sine_means(std::size_t entry, const Point& point,
                                             const std::vector<int>& modes) const {
    std::vector<int> beside;
    for (const int m : modes) beside.insert(beside.end(), {std::abs(m - 1), m + 1});
    std::ranges::sort(beside);
    beside.erase(std::ranges::unique(beside).begin(), beside.end());
    const std::vector<Ball> means = cosine_means(entry, point, beside);
    const auto at = [&](int m) {
      return means[static_cast<std::size_t>(std::ranges::lower_bound(beside, m) - beside.begin())];
    };
    std::vector<Ball> values;
    values.reserve(modes.size());
    for (const int m : modes) values.push_back(ldexp(at(std::abs(m - 1)) - at(m + 1), -1));
    return values;
  }

  std::vector<MatrixStretch> stretches_;
  Ball area_;
};

}  // namespace

std::vector<Ball> polynomial_blocks(const Point& point, const std::vector<int>& modes, int degree,
                                    const std::function<Six<Ball>(const Ball&, const Ball&)>& elements) {
  const BallGeometry geometry(point);
  const int n = degree + std::min(degree, modes.back()) + 1;
  std::vector<std::array<Ball, 2>> waves;
  for (int k = 0; k < n; ++k) {
    waves.push_back(
        {apply<Ball>(arb_cos_pi, Ball(Exact(2 * k, n))), apply<Ball>(arb_sin_pi, Ball(Exact(2 * k, n)))});
  }
  std::vector<Ball> blocks(modes.size() * block_size);
  for (int k = 0; 2 * k <= n; ++k) {
    poll_interrupt();
    const auto& [cosine, sine] = waves[static_cast<std::size_t>(k)];
    const Six<Ball> reduced = elements(geometry.forward_gap + geometry.span * (1 - cosine),
                                       geometry.backward_gap + geometry.span * (1 + cosine));
    for (std::size_t entry = 0; entry < block_size; ++entry) {
      const bool is_odd = is_odd_entry(entry);
      const Ball value = rotated_entry(entry, geometry, cosine,
                                       [&](Reduced e) { return reduced[static_cast<std::size_t>(e)]; });
      const Ball sample = (is_odd ? value * sine : value) * (k == 0 || 2 * k == n ? 1 : 2) / n;
      for (std::size_t i = 0; i < modes.size() && modes[i] <= degree; ++i) {
        add_product(blocks[(i * block_size) + entry], sample,
                    waves[static_cast<std::size_t>(std::int64_t{modes[i]} * k % n)][is_odd ? 1 : 0]);
      }
    }
  }
  return blocks;
}

ModelPointer integrated_matrix_model(std::vector<MatrixStretch> stretches, Ball area) {
  return std::make_unique<IntegratedMatrixModel>(std::move(stretches), std::move(area));
}

}  // namespace scatkern::detail::proof
