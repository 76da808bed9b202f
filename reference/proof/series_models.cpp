#include "numeric/parallel.hpp"
#include "phase/families/mie.hpp"
#include "phase/families/polynomials.hpp"
#include "reference/proof/model.hpp"

// The polynomial phase functions.
namespace scatkern::detail::proof {
namespace {

/// In a three-term recurrence of Legendre's kind, a ball grows by up to 1 + sqrt(2) a step.
slong recurrence_bits(std::size_t steps) { return static_cast<slong>(steps * 13 / 10) + 16; }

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

/// Bohren and Huffman's (4.53) and (4.74). The cut series is a polynomial, on which the trapezoidal rule is
/// exact.
class MieModel final : public Model {
 public:
  MieModel(const std::vector<Exact>& parameters, int waves) : waves_(waves) {
    const slong wanted = precision() + recurrence_bits(static_cast<std::size_t>(waves));
    for (slong extra = wanted; area_.is_zero() || arb_rel_accuracy_bits(area_.get()) < wanted; extra *= 2) {
      const ScopedBits scope(wanted + extra);
      compute_waves(Ball(parameters[0]), {Ball(parameters[1]), Ball(parameters[2])});
    }
  }

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override {
    const ScopedBits scope(precision() + recurrence_bits(static_cast<std::size_t>(waves_)));
    const BallGeometry geometry(point);
    const int degree = point.at_pole() ? 0 : 2 * waves_;
    const int n = degree + std::min(degree, modes.back()) + 1;
    std::vector<Ball> cosines;
    for (int k = 0; k < n; ++k) cosines.push_back(apply<Ball>(arb_cos_pi, Ball(Exact(2 * k, n))));
    std::vector<Ball> values(modes.size());
    for (int k = 0; 2 * k <= n; ++k) {
      poll_interrupt();
      const Ball t = geometry.x * geometry.y + geometry.span * cosines[static_cast<std::size_t>(k)];
      const Ball sample = intensity(t) * (k == 0 || 2 * k == n ? 1 : 2) / (area_ * n);
      for (std::size_t i = 0; i < modes.size() && modes[i] <= degree; ++i) {
        add_product(values[i], sample, cosines[static_cast<std::size_t>(std::int64_t{modes[i]} * k % n)]);
      }
    }
    return values;
  }

  [[nodiscard]] bool is_costly() const override { return true; }

 private:
  /// Upward recurrences are unstable here, which the balls show and more precision cures.
  void compute_waves(const Ball& size, const ComplexBall& index) {
    const ComplexBall inside = index * size;
    std::array<ComplexBall, 2> psi = {apply<ComplexBall>(acb_cos, inside),
                                      apply<ComplexBall>(acb_sin, inside)};
    std::array<ComplexBall, 2> xi = {ComplexBall(cos(size), sin(size)), ComplexBall(sin(size), -cos(size))};
    weighted_.clear();
    area_ = 0;
    for (int n = 1; n <= waves_; ++n) {
      poll_interrupt();
      psi[0] = std::exchange(psi[1], psi[1] * ((2 * n) - 1) / inside - psi[0]);
      xi[0] = std::exchange(xi[1], xi[1] * ((2 * n) - 1) / size - xi[0]);
      const ComplexBall inner_slope = psi[0] - psi[1] * n / inside;
      const ComplexBall outer_slope = xi[0] - xi[1] * n / size;
      std::array<Ball, 4>& parts = weighted_.emplace_back();
      for (const std::size_t kind : {0U, 2U}) {
        const ComplexBall value = kind == 0 ? index * psi[1] : psi[1];
        const ComplexBall slope = kind == 0 ? inner_slope : index * inner_slope;
        const ComplexBall wave =
            (value * outer_slope.real() - slope * xi[1].real()) / (value * outer_slope - slope * xi[1]);
        area_ =
            area_ + (wave.real() * wave.real() + wave.imaginary() * wave.imaginary()) * (2 * ((2 * n) + 1));
        parts[kind] = wave.real() * ((2 * n) + 1) / n / (n + 1);
        parts[kind + 1] = wave.imaginary() * ((2 * n) + 1) / n / (n + 1);
      }
    }
  }

  [[nodiscard]] Ball intensity(const Ball& t) const {
    std::array<Ball, 4> amplitudes;
    Ball before = 0;
    Ball pi = 1;
    for (int n = 1; n <= waves_; ++n) {
      const Ball turned = t * pi;
      const Ball tau = turned * n - before * (n + 1);
      const std::array<Ball, 4>& parts = weighted_[static_cast<std::size_t>(n - 1)];
      for (std::size_t k = 0; k < parts.size(); ++k) {
        add_product(amplitudes[k], parts[k], pi);
        add_product(amplitudes[k], parts[(k + 2) % parts.size()], tau);
      }
      before = std::exchange(pi, (turned * ((2 * n) + 1) - before * (n + 1)) / n);
    }
    Ball sum;
    for (const Ball& part : amplitudes) add_product(sum, part, part);
    return sum;
  }

  int waves_;
  std::vector<std::array<Ball, 4>> weighted_;  ///< the real and imaginary parts of a_n and b_n
  Ball area_;
};

}  // namespace

int certified_wave_count(const Component& component, int digit_count) {
  return mie_wave_count(round_to<double>(component.parameters[0]), digit_count + 30);
}

ModelPointer make_series_model(const Component& component, int digit_count) {
  const std::string& family = component.family;
  if (family == "mie") {
    return std::make_unique<MieModel>(component.parameters, certified_wave_count(component, digit_count));
  }
  if (family != "isotropic" && family != "rayleigh" && family != "moments") return nullptr;
  return std::make_unique<MomentsModel>(polynomial_moments(component));
}

}  // namespace scatkern::detail::proof
