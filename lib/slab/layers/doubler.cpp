#include "slab/layers/doubler.hpp"

namespace scatkern::detail::slab {
namespace {

/// The log of the largest entry, also below the range of double.
template <class Matrix>
double log_largest(const Matrix& matrix) {
  return log_abs(matrix.cwiseAbs().maxCoeff());
}

}  // namespace

template <class Real>
Doubler<Real>::Doubler(const Medium<Real>& medium, double log_accuracy)
    : medium_(medium),
      log_accuracy_(log_accuracy),
      is_lossless_(medium.loss.size() > 0 && medium.loss.maxCoeff() == 0) {}

/// exp(-K tau) is taken afresh each time: squaring it would double its error.
template <class Real>
void Doubler<Real>::set_direct(Matrices<Real>& layer) const {
  const auto direct = [&](const Real& rate) { return Real(exp(-rate * layer.tau)); };
  layer.row_direct = medium_.row_rates.unaryExpr(direct);
  layer.column_direct.resize(medium_.column_rates.size());
  layer.column_direct << layer.row_direct.head(medium_.nodes),
      medium_.column_rates.tail(medium_.suns()).unaryExpr(direct);
}

/// Rounding acts as absorption, and would cost T about epsilon tau^2. So each node's row is scaled until
/// isotropic light comes out whole.
template <class Real>
void Doubler<Real>::conserve(Matrices<Real>& layer) const {
  const Index n = medium_.nodes;
  for (Index i = 0; i < n; ++i) {
    if (medium_.isotropic[i] == 0) continue;
    const Real sum = (layer.r.row(i).head(n) + layer.t.row(i).head(n)).dot(medium_.isotropic);
    if (sum == 0) continue;
    const Real factor = -expm1(-medium_.row_rates[i] * layer.tau) * medium_.isotropic[i] / sum;
    layer.r.row(i) *= factor;
    layer.t.row(i) *= factor;
  }
}

/// Only light on the nodes is passed on, so only those columns of a count.
template <class Real>
void Doubler<Real>::set_product(Dense<Real>& out, const Dense<Real>& a, const Dense<Real>& b,
                                const Addends<Real>& addends) {
  ++products_;
  out.resize(a.rows(), b.cols());
  multiply(Strided<Real>::of(out), Strided<const Real>::of(a.leftCols(medium_.nodes)),
           Strided<const Real>::of(b), addends);
}

/// Replaces x by (1 - q)^-1 x. Where q is small, a few terms of 1 + q + q^2 + ... cost less than an inverse.
template <class Real>
void Doubler<Real>::solve(const Dense<Real>& q, Dense<Real>& x) {
  constexpr int most_terms = 3;
  const Index n = medium_.nodes;
  const double log_norm = log(row_norm(q, n) + tiny<double>());
  if (!(log_norm * (most_terms + 1) <= log_accuracy_)) {
    products_ += most_terms;
    x.topRows(n) = product(geometric_sum<Real>(q.topLeftCorner(n, n)), x.topRows(n));
    accumulate(x.bottomRows(medium_.views()), q.bottomLeftCorner(medium_.views(), n), x.topRows(n));
    return;
  }
  for (int terms = 1; log_norm * terms > log_accuracy_; ++terms) {
    if (terms == 1) first_ = x;
    set_product(sum_, q, x, {first_.data()});
    x.swap(sum_);
  }
}

// Q = R R;  D = (1 - Q)^-1 (T + Q E);  W = R E + R D;  R' = R + (E + T) W;  T' = T E + (E + T) D   (10)
template <class Real>
void Doubler<Real>::double_layer(Matrices<Real>& layer) {
  set_product(q_, layer.r, layer.r);
  down_ = layer.t + (q_ * layer.column_direct.asDiagonal());
  solve(q_, down_);
  set_product(up_, layer.r, down_, {layer.r.data(), layer.column_direct.data()});
  set_product(next_, layer.t, up_, {layer.r.data(), nullptr, layer.row_direct.data()});
  layer.r.swap(next_);
  set_product(next_, layer.t, down_, {layer.t.data(), layer.column_direct.data(), layer.row_direct.data()});
  layer.t.swap(next_);
  layer.tau *= 2;
  set_direct(layer);
  if (is_lossless_) conserve(layer);
}

// The Taylor series U and V of the transfer matrix, in S = U + V and D = U - V, which halves the products:
//
//     S_1 = h (B - A)       S_(k+1) = (h (K - A + B) D_k + S_1 (hK)^k/k!) / (k+1)
//     D_1 = -h (A + B)      D_(k+1) = (h (K - A - B) S_k + D_1 (hK)^k/k!) / (k+1)
//
// The terms are kept times k!. Then T = -(1/E + U)^-1 U E, and R = V (E + T). `norm` bounds h (K + A + B).
template <class Real>
Matrices<Real> Doubler<Real>::thin_layer(const Real& h, double norm) {
  const Dense<Real> s_first = -h * medium_.odd;
  const Dense<Real> d_first = -h * medium_.even;
  const Column<Real> rates = h * medium_.row_rates;
  Column<Real> powers = Column<Real>::Ones(medium_.column_rates.size());
  Dense<Real> s_term = s_first;
  Dense<Real> d_term = d_first;
  Dense<Real> s = s_first;
  Dense<Real> d = d_first;
  Real inverse_factorial = 1;
  // The k-th term is at most norm^(k-1) / (k-1)! times the first.
  double log_size = log(norm);
  for (int k = 2; log_size > log_accuracy_; ++k) {
    log_size += log(norm / k);
    powers.array() *= h * medium_.column_rates.array();
    set_product(next_, s_first, d_term, {s_first.data(), powers.data(), rates.data()});
    set_product(d_term, d_first, s_term, {d_first.data(), powers.data(), rates.data()});
    s_term.swap(next_);
    inverse_factorial /= k;
    s += inverse_factorial * s_term;
    d += inverse_factorial * d_term;
  }
  Matrices<Real> layer{h, {}, {}, {}, {}};
  set_direct(layer);
  // T = -E U E - E U T
  q_ = layer.row_direct.asDiagonal() * ((s + d) / Real(-2));
  layer.t = q_ * layer.column_direct.asDiagonal();
  solve(q_, layer.t);
  s = (s - d) / Real(2);
  set_product(layer.r, s, layer.t, {s.data(), layer.column_direct.data()});
  return layer;
}

template <class Real>
Matrices<Real> Doubler<Real>::first_layer(const Real& tau) {
  const double norm = exp(max(log_largest(medium_.row_rates), log_largest(medium_.column_rates))) +
                      max(row_norm(medium_.even, medium_.nodes), row_norm(medium_.odd, medium_.nodes));
  // A doubling costs as much as three terms of the series, which is about what halving h saves from here on.
  constexpr double most_norm = 0.5;
  Real h = isinf(tau) ? Real(1) : tau;
  while (to_double(h) * norm > most_norm && isfinite(norm)) h /= 2;
  return thin_layer(h, isfinite(norm) ? max(to_double(h) * norm, tiny<double>()) : most_norm);
}

/// Without absorption R approaches its limit only as 1/tau, but R + T does so exponentially.
template <class Real>
void Doubler<Real>::double_to_half_space(Matrices<Real>& layer) {
  const double log_eps = log_epsilon<Real>();
  // With an absorption of epsilon, light dies away by the depth 1/sqrt(epsilon), which is far sooner than
  // this.
  const Real deepest = 1e10 / epsilon<Real>();
  bool has_settled = false;
  for (bool is_done = false; !is_done;) {
    const Dense<Real> before = layer.r + layer.t;
    double_layer(layer);
    if (layer.tau > deepest || isnan(row_norm(layer.r, medium_.nodes))) {
      layer.r.fill(std::numeric_limits<Real>::quiet_NaN());
      break;
    }
    if (max(log_largest(layer.row_direct), log_largest(layer.column_direct)) > log_eps) continue;
    is_done = has_settled || log_largest(layer.t) < log_eps;
    // The change is squared by each doubling, so one more step ends it.
    has_settled = is_lossless_ && 2 * log_largest(layer.r + layer.t - before) < log_eps;
  }
  layer.r += layer.t;
  layer.t.setZero();
  layer.row_direct.setZero();
  layer.column_direct.setZero();
}

#define SCATKERN_INSTANTIATE(Real) template class Doubler<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
