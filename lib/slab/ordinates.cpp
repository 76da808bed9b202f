#include "slab/ordinates.hpp"

#include <numeric>

#include "numeric/gauss.hpp"

namespace scatkern::detail::slab {
namespace {

// mu = u^p and w = p u^(p-1) w_u, for Gauss's rule on (0, 1). The radiance is not smooth at mu = 0, which
// holds the errors to the order N^(-6p).
template <class Real>
Quadrature<Real> graded_rule(int streams, int grading) {
  Quadrature<Real> rule = *gauss_rule<Real>(streams / 2);
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const Real u = (1 + rule.nodes[k]) / 2;
    const Real slope = pow(u, grading - 1);
    rule.nodes[k] = u * slope;
    rule.weights[k] = grading * slope * rule.weights[k] / 2;
  }
  return rule;
}

// A peak has one width everywhere, and Gauss's rule on (-1, 1) is evenly spaced in angle. With its positive
// nodes u, mu = u - a tanh(u/a) draws the few below a to the horizon.
template <class Real>
Quadrature<Real> even_rule(int streams) {
  const auto whole = gauss_rule<Real>(streams);
  // About so many nodes are drawn. Their number must grow, or the error at the horizon would fall only as
  // N^-2.
  const double drawn = max(4.0, 0.8 * sqrt(streams));
  const Real a = drawn * pi<Real>() / streams;
  const Real length = 1 - (a * tanh(1 / a));
  Quadrature<Real> rule;
  for (std::size_t k = whole->nodes.size() / 2; k < whole->nodes.size(); ++k) {
    const Real slope = tanh(whole->nodes[k] / a);
    rule.nodes.push_back((whole->nodes[k] - (a * slope)) / length);
    rule.weights.push_back(whole->weights[k] * slope * slope);
  }
  const Real sum = std::accumulate(rule.weights.begin(), rule.weights.end(), Real(0));
  for (Real& weight : rule.weights) weight /= sum;
  return rule;
}

}  // namespace

template <class Real>
Quadrature<Real> hemisphere_rule(int streams, int grading) {
  return grading == even_in_angle ? even_rule<Real>(streams) : graded_rule<Real>(streams, grading);
}

template <class Real>
Ordinates<Real>::Ordinates(const Stack<Real>& stack, int streams, int grading)
    : nodes(static_cast<std::size_t>(streams / 2)), views(stack.views.size()), suns(stack.suns.size()) {
  Quadrature<Real> rule = hemisphere_rule<Real>(streams, grading);
  weights = std::move(rule.weights);
  columns = rows = streams_of(rule.nodes, true);
  for (std::size_t k = 0; k < nodes; ++k) {
    row_factors.push_back(sqrt(weights[k] / rule.nodes[k]));
    isotropic.push_back(row_factors[k] * rule.nodes[k]);
  }
  column_factors = row_factors;
  for (const Real& view : stack.views) {
    rows.push_back({view, false});
    row_factors.push_back(1 / view);
  }
  for (const Real& sun : stack.suns) {
    columns.push_back({sun, false});
    column_factors.push_back(1 / (2 * sun));
  }
}

template <class Real>
Quadrature<Real> Ordinates<Real>::whole_rule() const {
  Quadrature<Real> rule;
  for (std::size_t k = 0; k < nodes; ++k) {
    rule.nodes.insert(rule.nodes.end(), {rows[k].cosine, -rows[k].cosine});
    rule.weights.insert(rule.weights.end(), {weights[k], weights[k]});
  }
  return rule;
}

#define SCATKERN_INSTANTIATE(Real)                     \
  template Quadrature<Real> hemisphere_rule(int, int); \
  template struct Ordinates<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
