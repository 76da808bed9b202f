#include "reference/proof/spheres/sphere_model.hpp"

#include "numeric/parallel.hpp"
#include "phase/particles/spheres.hpp"
#include "reference/proof/polarised/rotated.hpp"

// A sphere of size x and index m. The first waves give a polynomial, on which the trapezoidal rule is exact,
// and a bound on all the others goes into the ball. docs/mathematics.md derives it.
namespace scatkern::detail::proof {
namespace {

/// A number within `radius` of `centre`. In the map z -> 1/(c - z) a disc stays as small as it should, where
/// a box would grow with every step.
struct Disc {
  ComplexBall centre;
  Ball radius;

  [[nodiscard]] ComplexBall box() const { return centre + ComplexBall(radius.as_error(), radius.as_error()); }

  /// 1/(c - z): a step of the recurrence of the Riccati-Bessel functions, in ratios.
  [[nodiscard]] Disc next(const ComplexBall& c) const {
    const ComplexBall gap = c - centre;
    const Ball room = gap.modulus() - radius;
    if (arb_is_positive(room.get()) == 0) return {ComplexBall::indeterminate(), radius};
    const ComplexBall value = 1 / gap;
    const Ball error = radius / (gap.modulus() * room) + value.real().radius() + value.imaginary().radius();
    return {{value.real().middle(), value.imaginary().middle()}, error.largest()};
  }
};

/// psi_(n+1)(z) / psi_n(z) for n = 0..count-1, where count >= 2|z|. Above that they are below 1, and each
/// step down forgets three bits of where it began.
std::vector<ComplexBall> psi_ratios(const ComplexBall& z, int count) {
  std::vector<ComplexBall> ratios(static_cast<std::size_t>(count));
  const ComplexBall inverse = 1 / z;
  Disc ratio{0, 1};
  for (int n = count + static_cast<int>(precision() / 3); n >= 0; --n) {
    if (n % 256 == 0) poll_interrupt();
    ratio = ratio.next(inverse * ((2 * n) + 3));
    if (n < count) ratios[static_cast<std::size_t>(n)] = ratio.box();
  }
  return ratios;
}

/// From some n on, |a_n| and |b_n| are within `factor` times |psi_n(x) / xi_n(x)|, which falls by 4 a step.
struct TailStart {
  int n;
  Ball factor;
};

/// The denominator of x a_n is within 2x^2/n of n (1 + (1 + 1/n)/m^2), which is small near a plasmon.
TailStart tail_start(const Ball& size, const ComplexBall& index, int least) {
  const Ball modulus = index.modulus();
  for (int n = std::max(least, 3 + static_cast<int>((2 * (modulus + 1) * size).approximate()));; n *= 2) {
    const Ball margin = (1 + hull(1, 1 + Ball(1) / n) / (index * index)).modulus().lower();
    if (arb_gt((margin * n * n).get(), (4 * size * size).get()) == 0) continue;
    return {n, max(1, 2 * (3 + 2 / (modulus * modulus)) / margin)};
  }
}

class MieModel final : public Model {
 public:
  /// The cut follows the precision, which the certifier raises until a small mode stands clear of the tail.
  MieModel(const Sphere& sphere, bool is_matrix)
      : is_matrix_(is_matrix),
        waves_(mie_wave_count(sphere.size().approximate(), static_cast<int>(precision() * 10 / 33))) {
    const slong wanted = precision();
    for (slong extra = 64 + waves_; area_.is_zero() || arb_rel_accuracy_bits(area_.get()) < wanted;
         extra *= 2) {
      const ScopedBits scope(wanted + extra);
      compute_waves(sphere.size(), {Ball(sphere.n), Ball(sphere.k)});
    }
    // Each amplitude is within `tail` of that of the first waves, which is at most `head`. The other waves
    // add 2 (2n+1) (|a_n|^2 + |b_n|^2) <= 3 (their share of the tail)^2 to the area.
    area_ = area_ + (3 * tail_ * tail_).as_error();
    missing_ = (2 * tail_ * (2 * head_ + tail_) / area_).as_error();
  }

  [[nodiscard]] const Ball& area() const { return area_; }

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override {
    const ScopedBits scope(precision() + recurrence_bits(static_cast<std::size_t>(waves_)));
    if (is_matrix_) return blocks(point, modes);
    const BallGeometry geometry(point);
    const int degree = point.at_pole() ? 0 : 2 * waves_;
    const int n = degree + std::min(degree, modes.back()) + 1;
    std::vector<Ball> cosines;
    for (int k = 0; k < n; ++k) cosines.push_back(apply<Ball>(arb_cos_pi, Ball(Exact(2 * k, n))));
    std::vector<Ball> values;
    for (const int m : modes) values.push_back(point.at_pole() && m > 0 ? Ball(0) : missing_);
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

 private:
  /// The other waves change no element, and so no entry of Z, by more than they can change a1.
  [[nodiscard]] std::vector<Ball> blocks(const Point& point, const std::vector<int>& modes) const {
    std::vector<Ball> values = polynomial_blocks(
        point, modes, point.at_pole() ? 2 : 2 * waves_, [&](const Ball& below, const Ball& above) {
          const auto [real1, imaginary1, real2, imaginary2] = amplitudes(1 - below);
          const Ball first = (real1 * real1 + imaginary1 * imaginary1) / area_;
          const Ball second = (real2 * real2 + imaginary2 * imaginary2) / area_;
          // a3 + i b2 = 2 S1 conj(S2)
          const Ball a3 = (real1 * real2 + imaginary1 * imaginary2) * 2 / area_;
          const Ball b2 = (imaginary1 * real2 - real1 * imaginary2) * 2 / area_;
          // Where the divisor is 0, so is all that the quotient multiplies.
          const auto over = [](const Ball& element, const Ball& divisor) {
            return divisor.is_zero() ? Ball(0) : element / divisor;
          };
          return Six<Ball>{first + second,
                           a3,
                           over(first + second + a3, above * above),
                           over(first + second - a3, below * below),
                           over(second - first, below * above),
                           over(b2, below * above)};
        });
    for (Ball& value : values) value = value + missing_;
    return values;
  }

  /// With the logarithmic derivatives D of psi_n and G of xi_n, and A = D(mx)/m for a_n or m D(mx) for b_n,
  /// a wave is (psi_n(x) / xi_n(x)) (A - D(x)) / (A - G(x)).
  void compute_waves(const Ball& size, const ComplexBall& index) {
    const TailStart start = tail_start(size, index, waves_ + 1);
    const std::vector<ComplexBall> outer = psi_ratios(size, start.n + 1);
    const std::vector<ComplexBall> inner = psi_ratios(index * size, start.n + 1);
    Disc xi_ratio{{0, 1}, 0};                                            // xi_(n-1) / xi_n
    ComplexBall share = sin(size) / ComplexBall(sin(size), -cos(size));  // psi_n / xi_n
    weighted_.clear();
    area_ = head_ = tail_ = 0;
    for (int n = 1; n <= start.n; ++n) {
      poll_interrupt();
      const auto k = static_cast<std::size_t>(n);
      xi_ratio = xi_ratio.next(Ball((2 * n) - 1) / size);
      const ComplexBall fall = outer[k - 1] * xi_ratio.box();
      // Past the cut only sizes count, and a real ball does not grow as a box does.
      share = n <= waves_ ? share * fall : ComplexBall(share.modulus() * fall.modulus());
      const ComplexBall inside = (n + 1) / (index * size) - inner[k];
      const auto wave = [&](const ComplexBall& a) {
        return share * (a - (Ball(n + 1) / size - outer[k])) / (a - (xi_ratio.box() - Ball(n) / size));
      };
      add_wave(n, wave(inside / index), wave(inside * index));
    }
    // The rest is a geometric series of ratio below 1/2.
    tail_ = tail_ + start.factor * share.modulus() * ((2 * start.n) + 1);
    if (!tail_.is_finite()) area_ = 0;
  }

  /// |pi_n| and |tau_n| are at most n(n+1)/2, so a wave adds at most (2n+1)(|a_n| + |b_n|)/2 to an amplitude.
  void add_wave(int n, const ComplexBall& a, const ComplexBall& b) {
    Ball& sizes = n <= waves_ ? head_ : tail_;
    sizes = sizes + ldexp((a.modulus() + b.modulus()) * ((2 * n) + 1), -1);
    if (n > waves_) return;
    std::array<Ball, 4>& parts =
        weighted_.emplace_back(std::array{a.real(), a.imaginary(), b.real(), b.imaginary()});
    for (Ball& part : parts) {
      area_ = area_ + part * part * (2 * ((2 * n) + 1));
      part = part * ((2 * n) + 1) / n / (n + 1);
    }
  }

  /// The real and imaginary parts of S_1, and then of S_2, of the first waves.
  [[nodiscard]] std::array<Ball, 4> amplitudes(const Ball& t) const {
    std::array<Ball, 4> sums;
    Ball before = 0;
    Ball pi = 1;
    for (int n = 1; n <= waves_; ++n) {
      const Ball turned = t * pi;
      const Ball tau = turned * n - before * (n + 1);
      const std::array<Ball, 4>& parts = weighted_[static_cast<std::size_t>(n - 1)];
      for (std::size_t k = 0; k < parts.size(); ++k) {
        add_product(sums[k], parts[k], pi);
        add_product(sums[k], parts[(k + 2) % parts.size()], tau);
      }
      before = std::exchange(pi, (turned * ((2 * n) + 1) - before * (n + 1)) / n);
    }
    return sums;
  }

  [[nodiscard]] Ball intensity(const Ball& t) const {
    Ball sum;
    for (const Ball& part : amplitudes(t)) add_product(sum, part, part);
    return sum;
  }

  bool is_matrix_;
  int waves_;
  std::vector<std::array<Ball, 4>> weighted_;  ///< the real and imaginary parts of a_n and b_n
  Ball area_;
  Ball head_;
  Ball tail_;
  Ball missing_;  ///< encloses what the other waves add to any P_m
};

}  // namespace

SphereModel sphere_model(const Sphere& sphere, bool is_matrix) {
  auto model = std::make_unique<const MieModel>(sphere, is_matrix);
  const Ball area = model->area();
  return {std::move(model), area};
}

}  // namespace scatkern::detail::proof
