#include "kernel/forms/galerkin.hpp"

#include "kernel/moments.hpp"
#include "numeric/gauss.hpp"
#include "numeric/legendre.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

/// The Lagrange polynomials of some nodes, by the barycentric formula.
template <class Real>
class LagrangeBasis {
 public:
  /// Differences are taken in quarters of the interval's `length`, which keeps their products near 1.
  LagrangeBasis(std::vector<Real> nodes, int length) : nodes_(std::move(nodes)) {
    for (const Real& node : nodes_) {
      Real product = 1;
      for (const Real& other : nodes_) product *= other == node ? Real(1) : Real(4 * (node - other) / length);
      weights_.push_back(1 / product);
    }
  }

  [[nodiscard]] std::vector<Real> at(const Real& x) const {
    std::vector<Real> values(nodes_.size(), Real(0));
    if (const auto node = std::ranges::find(nodes_, x); node != nodes_.end()) {
      values[static_cast<std::size_t>(node - nodes_.begin())] = 1;
      return values;
    }
    Real sum = 0;
    for (std::size_t i = 0; i < nodes_.size(); ++i) sum += values[i] = weights_[i] / (x - nodes_[i]);
    for (Real& value : values) value /= sum;
    return values;
  }

 private:
  std::vector<Real> nodes_;
  std::vector<Real> weights_;
};

}  // namespace

template <class Real>
GalerkinKernel<Real>::GalerkinKernel(const Phase<Real>& phase, const Quadrature<Real>& rule,
                                     double log_tolerance) {
  if (rule.nodes.size() > limits::streams) {
    fail("the form galerkin takes up to {} nodes, not {}", limits::streams, rule.nodes.size());
  }
  take_moments(phase, log_tolerance);
  if (!take_basis(rule, true) && !take_basis(rule, false)) {
    fail(
        "the form galerkin needs a symmetric rule whose weights are the integrals of its Lagrange "
        "polynomials, such as double-gauss:N "
        "or gauss:N; on this grid use the form conservative");
  }
}

/// The moments are doubled in number until the last quarter of them is negligible.
template <class Real>
void GalerkinKernel<Real>::take_moments(const Phase<Real>& phase, double log_tolerance) {
  const Mixture<Real>& mixture = Access::mixture(phase);
  // The integrals cost the square of the number of terms.
  int most = std::is_same_v<Real, double> ? 8192 : 2048;
  int count = 128;
  for (const Part<Real>& part : mixture.parts()) count = max(count, 2 * (series_frequency(*part.term) + 1));
  most = max(most, count);
  const Real negligible = exp(Real(log_tolerance)) / 16;
  for (bool is_done = false; !is_done; count *= 2) {
    const GuardedMoments<Real> guarded = moments_of(mixture, count);
    const Moments<Real> found = guarded.rounded();
    const Real noise = guarded.ulps * epsilon<Real>();
    beta_.clear();
    for (int l = 0; l < count; ++l) beta_.push_back((l + 0.5) * found.chi[static_cast<std::size_t>(l)]);
    Real dropped = 0;
    for (int l = count - 1; l > 0 && dropped + abs(beta_.back()) - (l + 0.5) * noise <= negligible; --l) {
      dropped += max<Real>(0, abs(beta_.back()) - (l + 0.5) * noise);
      beta_.pop_back();
    }
    moment_error_ = guarded.ulps;
    dropped_ = to_double(2 * dropped / epsilon<Real>());
    is_cut_ = 4 * terms() > 3 * count;
    is_done = !is_cut_ || 2 * count > most;
  }
}

template <class Real>
bool GalerkinKernel<Real>::take_basis(const Quadrature<Real>& rule, bool by_hemisphere) {
  // Files give nodes and weights with as few as six digits.
  constexpr double closeness = 1e-4;
  std::vector<Real> all = rule.nodes;
  std::ranges::sort(all);
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (all[k] != -all[all.size() - 1 - k] || (k > 0 && all[k] == all[k - 1])) return false;
  }
  upper_.assign(std::ranges::lower_bound(all, Real(0)), all.end());
  if (by_hemisphere && upper_.front() == 0) return false;
  const LagrangeBasis<Real> lagrange(by_hemisphere ? upper_ : all, by_hemisphere ? 1 : 2);
  // In the angle the integrands are trigonometric polynomials. On a quarter of the period, Gauss needs 0.4
  // points a degree, and then a few for each digit.
  const auto points = gauss_rule<Real>(((terms() + static_cast<int>(all.size())) / 2) + digits<Real>() + 8);
  const auto count = std::ssize(points->nodes);
  const auto nodes = std::ssize(upper_);
  distances_.clear();
  for (Dense<Real>& table : basis_) table.resize(nodes, count);
  for (Index q = 0; q < count; ++q) {
    const Real angle = pi<Real>() / 4 * (1 + points->nodes[static_cast<std::size_t>(q)]);
    const Real weight = pi<Real>() / 4 * points->weights[static_cast<std::size_t>(q)] * sin(angle);
    distances_.push_back(2 * pow(sin(angle / 2), 2));
    const std::vector<Real> values = lagrange.at(cos(angle));
    for (Index i = 0; i < nodes; ++i) {
      // b_i(-mu) is the polynomial of the mirrored node at mu.
      const Real& own = values[values.size() - static_cast<std::size_t>(nodes - i)];
      const Real mirrored = by_hemisphere ? Real(0) : values[static_cast<std::size_t>(nodes - 1 - i)];
      basis_[0](i, q) = weight * (own + mirrored);
      basis_[1](i, q) = weight * (own - mirrored);
    }
  }
  for (Index i = 0; i < nodes; ++i) {
    const Real& weight = rule.weights[static_cast<std::size_t>(
        std::ranges::find(rule.nodes, upper_[static_cast<std::size_t>(i)]) - rule.nodes.begin())];
    Real integral = 0;
    for (Index q = 0; q < count; ++q) {
      for (Dense<Real>& table : basis_) table(i, q) /= weight;
      integral += basis_[0](i, q);
    }
    if (!(abs(integral - 1) < closeness)) return false;
  }
  return true;
}

/// [node][l - m]
template <class Real>
Dense<Real> GalerkinKernel<Real>::node_means(int m) const {
  // Points go a few at a time, so that their table stays small.
  constexpr Index chunk = 64;
  const LegendreRecurrence<Real> recurrence(m, terms());
  const Index nodes = basis_[0].rows();
  const Index halves = (terms() - m + 1) / 2;
  std::array<Dense<Real>, 2> sums = {Dense<Real>::Zero(nodes, halves), Dense<Real>::Zero(nodes, halves)};
  for (Index first = 0; first < std::ssize(distances_); first += chunk) {
    const Index count = min(chunk, std::ssize(distances_) - first);
    // Lambda_l^m(-mu) = (-1)^(l-m) Lambda_l^m(mu)
    std::array<Dense<Real>, 2> by_parity = {Dense<Real>::Zero(count, halves),
                                            Dense<Real>::Zero(count, halves)};
    for (Index q = 0; q < count; ++q) {
      recurrence.run(distances_[static_cast<std::size_t>(first + q)],
                     [&](int l, const Real& value, const Real& /*difference*/) {
                       by_parity[static_cast<std::size_t>(l - m) % 2](q, (l - m) / 2) = value;
                     });
    }
    for (const std::size_t parity : {0U, 1U}) {
      accumulate(sums[parity], basis_[parity].middleCols(first, count), by_parity[parity]);
    }
  }
  Dense<Real> means(nodes, terms() - m);
  for (Index i = 0; i < nodes; ++i) {
    for (Index k = 0; k < means.cols(); ++k) means(i, k) = sums[static_cast<std::size_t>(k % 2)](i, k / 2);
  }
  return means;
}

/// [l - m][stream]
template <class Real>
Dense<Real> GalerkinKernel<Real>::table_of(const Streams<Real>& streams, const Dense<Real>& means,
                                           int m) const {
  const LegendreRecurrence<Real> recurrence(m, terms());
  Dense<Real> table = Dense<Real>::Zero(means.cols(), std::ssize(streams));
  for (Index s = 0; s < table.cols(); ++s) {
    const auto& [cosine, is_node] = streams[static_cast<std::size_t>(s)];
    const Index node = std::ranges::lower_bound(upper_, Real(abs(cosine))) - upper_.begin();
    for (Index k = 0; is_node && k < table.rows(); ++k) table(k, s) = means(node, k);
    if (!is_node) {
      recurrence.run(1 - abs(cosine),
                     [&](int l, const Real& value, const Real& /*difference*/) { table(l - m, s) = value; });
    }
    for (Index k = 1; cosine < 0 && k < table.rows(); k += 2) table(k, s) = -table(k, s);
  }
  return table;
}

template <class Real>
Real GalerkinKernel<Real>::fill(const Streams<Real>& rows, const Streams<Real>& columns, int m,
                                Real* plane) const {
  if (m >= terms()) {
    std::fill_n(plane, rows.size() * columns.size(), Real(0));
    return is_cut_ ? Real(infinity) : Real(dropped_ * epsilon<Real>());
  }
  const Dense<Real> means = node_means(m);
  Dense<Real> left = table_of(rows, means, m).transpose();
  double ulps = dropped_;
  double tail = 0;
  for (Index k = 0; k < left.cols(); ++k) {
    const Real& beta = beta_[static_cast<std::size_t>(m + k)];
    double size = 0;
    for (Index i = 0; i < left.rows(); ++i) {
      size = max(size, abs(to_double(left(i, k))));
      left(i, k) *= beta;
    }
    // A mean is off by some roundings for each node of its polynomial, and by those of its recurrence.
    const double mean_ulps = 4 * sqrt(static_cast<double>(basis_[0].rows() + k + 1));
    ulps += size * ((2 * mean_ulps * abs(to_double(beta))) +
                    (size * moment_error_ * (static_cast<double>(m + k) + 0.5)));
    // What was cut is taken as four times the last quarter of what was kept.
    if (is_cut_ && 4 * (m + k) >= Index{3} * terms()) tail += 4 * size * size * abs(to_double(beta));
  }
  const Dense<Real> entries = product(left, table_of(columns, means, m));
  std::copy_n(entries.data(), entries.size(), plane);
  return tail + ulps * epsilon<Real>();
}

#define SCATKERN_INSTANTIATE(Real) template class GalerkinKernel<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
