#include "kernel/polarised/block_estimate.hpp"

#include "kernel/polarised/azimuth.hpp"
#include "kernel/polarised/coefficients.hpp"
#include "kernel/polarised/wigner_series.hpp"
#include "numeric/limits.hpp"

// Runs the method that was named or chosen on the matrix of one term at one point.
namespace scatkern::detail {
namespace {

template <class Real>
class BlockEstimator {
 public:
  BlockEstimator(const Problem<Real>& problem, const MatrixTerm<Real>& matrix)
      : problem_(problem), matrix_(matrix) {}

  [[nodiscard]] Estimate<Real> at_size(Method method, int n) const {
    if (method == Method::legendre) {
      return wigner::series_at(*coefficients_of(problem_.part, matrix_, n), n, problem_.geometry,
                               problem_.modes);
    }
    return method == Method::trapezoid ? matrix_trapezoid_rule(problem_, matrix_, n)
                                       : matrix_graded(problem_, matrix_, n);
  }

  [[nodiscard]] Estimate<Real> to_tolerance(Method method) const {
    const auto finite = matrix_.finite_series();
    if (method == Method::legendre || (method == Method::automatic && finite)) {
      const std::optional<int> n = terms_needed(matrix_, problem_.log_tolerance, most_terms);
      return n ? with_tail(at_size(Method::legendre, *n), *n) : by_judge(Method::legendre, most_terms);
    }
    // At a pole Z has the degree 2 in the azimuth, and its higher modes are known zeros.
    if (problem_.geometry.at_pole()) return at_size(Method::trapezoid, 6);
    if (method != Method::trapezoid) return matrix_graded(problem_, matrix_, std::optional<int>());
    if (!finite) return by_judge(method, most_points);
    const auto terms = static_cast<int>(finite->terms.size());
    return with_tail(at_size(method, terms + problem_.modes.back()), terms);
  }

 private:
  /// The most that a method chooses for itself, so that it gives up within seconds.
  static constexpr int most_terms = std::is_same_v<Real, double> ? 1 << 14 : 1 << 12;
  static constexpr int most_points = std::is_same_v<Real, double> ? 1 << 20 : 1 << 16;

  [[nodiscard]] Estimate<Real> with_tail(Estimate<Real> result, int n) const {
    const Real tail = exp(Real(matrix_.log_tail(n)));
    for (Real& error : result.errors) error += tail;
    return result;
  }

  /// Without a bound, the size is doubled until the result matches that of the Gauss panels.
  [[nodiscard]] Estimate<Real> by_judge(Method method, int most) const {
    const Estimate<Real> judge = to_tolerance(Method::graded);
    // A table's coefficients cost the square of their number.
    if (method == Method::legendre && problem_.term().has_local_bound()) most /= 8;
    for (int n = 32;; n *= 2) {
      Estimate<Real> result = at_size(method, n);
      result.hit_limit =
          !result.matches(judge, problem_.log_tolerance - min(0.0, log_abs(judge.values[0] + tiny<Real>())));
      if (result.hit_limit && n < most) continue;
      result.judge_by(judge);
      result.evaluations += judge.evaluations;
      return result;
    }
  }

  const Problem<Real>& problem_;
  const MatrixTerm<Real>& matrix_;
};

}  // namespace

template <class Real>
Estimate<Real> estimate_blocks(const Problem<Real>& problem, const MatrixTerm<Real>& matrix, Method method,
                               std::optional<int> n) {
  if (const auto series = matrix.finite_series(); series &&
                                                  std::ssize(series->terms) > limits::polarised_terms &&
                                                  problem.modes.back() > limits::mode_of_long_series) {
    fail("the mode m = {} is past the limit of {} for a polarised series of {} terms; choose a lower one",
         problem.modes.back(), limits::mode_of_long_series, series->terms.size());
  }
  const BlockEstimator<Real> estimator(problem, matrix);
  Estimate<Real> result = n ? estimator.at_size(method, *n) : estimator.to_tolerance(method);
  const auto symmetry = PointSymmetry::at(problem.geometry.x, problem.geometry.y);
  for (std::size_t k = 0; k < result.values.size(); ++k) {
    if (symmetry.is_zero(problem.modes[k / block_size], k % block_size)) {
      result.values[k] = result.errors[k] = 0;
    }
    // No zero is printed with a sign.
    if (result.values[k] == 0) result.values[k] = 0;
  }
  return result;
}

#define SCATKERN_INSTANTIATE(Real)                                                               \
  template Estimate<Real> estimate_blocks(const Problem<Real>&, const MatrixTerm<Real>&, Method, \
                                          std::optional<int>);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
