#include "kernel/polarised/azimuth.hpp"

#include "kernel/methods/common/panels.hpp"
#include "phase/geometry/rotation.hpp"
#include "phase/pieces/bounded_panels.hpp"

namespace scatkern::detail {
namespace {

/// Adds one weighted sample to the blocks of all modes. The integrands are even, so [0, pi] will do.
template <class Real>
class BlockIntegrand {
 public:
  BlockIntegrand(const Problem<Real>& problem, const MatrixTerm<Real>& matrix)
      : problem_(problem), matrix_(matrix) {}

  [[nodiscard]] std::size_t size() const { return problem_.modes.size() * block_size; }

  /// s <= pi/2 is from 0 or, if backward, from pi.
  void operator()(bool backward, const Real& s, const Real& weight, Sums<Real>& sums) {
    const Real near = pow(sin(s / 2), 2);
    const Real far = 1 - near;
    problem_.geometry.cosine_at(backward, near, cosine_);
    matrix_.evaluate(cosine_, sample_);
    Real largest = 0;
    for (Real& element : sample_.elements) largest = max<Real>(largest, abs(element *= weight));
    const int top = problem_.modes.back();
    sums.mass += largest;
    sums.noise += weight * sample_.error +
                  largest * (summation_ulps + rotation_ulps + (top * to_double(s) * gauss_azimuth_ulps));
    Block<Real> z = Rotation<Real>(problem_.geometry, backward ? far : near, backward ? near : far)
                        .phase_matrix(sample_.elements);
    for (const std::size_t above_diagonal : {2U, 6U, 7U}) z[above_diagonal] *= -1;
    add_modes(z, backward, s, sums);
  }

 private:
  /// exp(ims) is the last one turned by s, but is taken afresh now and then, which bounds its error.
  void add_modes(const Block<Real>& z, bool backward, const Real& s, Sums<Real>& sums) {
    constexpr int longest_run = 8;
    const std::vector<int>& modes = problem_.modes;
    // From pi, the azimuth is pi - s.
    const auto wave_of = [&](int m) {
      const int sign = backward && m % 2 == 1 ? -1 : 1;
      return std::array<Real, 2>{sign * cos(m * s), (backward ? -sign : sign) * sin(m * s)};
    };
    const auto [turn_cos, turn_sin] = wave_of(1);
    std::array<Real, 2> wave = {1, 0};
    for (std::size_t k = 0; k < modes.size(); ++k) {
      if (k > 0 && modes[k] == modes[k - 1] + 1 && modes[k] % longest_run != 0) {
        wave = {wave[0] * turn_cos - wave[1] * turn_sin, wave[1] * turn_cos + wave[0] * turn_sin};
      } else if (k > 0) {
        wave = wave_of(modes[k]);
      }
      Real* const block = &sums.values[k * block_size];
#pragma GCC unroll 16
      for (std::size_t entry = 0; entry < block_size; ++entry) {
        add_product(block[entry], z[entry], wave[is_odd_entry(entry) ? 1 : 0], scratch_);
      }
    }
  }

  const Problem<Real>& problem_;
  const MatrixTerm<Real>& matrix_;
  Cosine<Real> cosine_{};
  MatrixSample<Real> sample_{};
  Real scratch_{};
};

}  // namespace

template <class Real>
Estimate<Real> matrix_trapezoid_rule(const Problem<Real>& problem, const MatrixTerm<Real>& matrix, int n) {
  BlockIntegrand<Real> integrand(problem, matrix);
  Cascade<Real> cascade(integrand.size());
  const Real step = pi<Real>() / n;
  for (int k = 0; 2 * k <= n; ++k) {
    const bool backward = 4 * k > n;
    integrand(backward, step * (backward ? n - (2 * k) : 2 * k), Real(k == 0 || 2 * k == n ? 1 : 2) / n,
              cascade.next());
  }
  return Estimate<Real>::of_sums(std::move(cascade).total(), 0, (n / 2) + 1, Method::trapezoid);
}

template <class Real>
Estimate<Real> matrix_graded(const Problem<Real>& problem, const MatrixTerm<Real>& matrix,
                             std::optional<int> n) {
  // The rotation adds two to the frequency.
  const int frequency = problem.modes.back() + 2;
  const std::vector<Panel<Real>> panels =
      problem.term().has_local_bound()
          ? bounded_panels(problem.term(), problem.geometry, {frequency}, problem.log_tolerance).panels
          : graded_panels(problem.term(), problem.geometry, frequency,
                          max(n.value_or(0), PanelOrders(n ? 0 : problem.log_tolerance).lower));
  BlockIntegrand<Real> integrand(problem, matrix);
  const Real scale = 1 / pi<Real>();
  const auto finish = [&](Sums<Real> sums, const Real& truncation, std::int64_t evaluations) {
    sums.scale(scale);
    return Estimate<Real>::of_sums(std::move(sums), truncation * scale, evaluations, Method::graded);
  };
  if (n) {
    return finish(
        integrate_on<Real>({panels, std::vector(panels.size(), *n), 0}, integrand.size(), integrand), 0,
        *n * std::ssize(panels));
  }
  auto integral = integrate_adaptively(panels, integrand.size(), problem.log_tolerance, integrand);
  Estimate<Real> result = finish(std::move(integral.sums), integral.truncation, integral.evaluations);
  result.hit_limit = integral.hit_limit;
  return result;
}

#define SCATKERN_INSTANTIATE(Real)                                                                   \
  template Estimate<Real> matrix_trapezoid_rule(const Problem<Real>&, const MatrixTerm<Real>&, int); \
  template Estimate<Real> matrix_graded(const Problem<Real>&, const MatrixTerm<Real>&, std::optional<int>);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
