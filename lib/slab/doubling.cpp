#include "slab/doubling.hpp"

namespace scatkern::detail::slab {
namespace {

/// exp(-K tau) is taken afresh each time: squaring it would double its error.
template <class Real>
void set_direct(const Medium<Real>& medium, const Real& tau, Response<Real>& response) {
  const auto set = [&](const std::vector<Real>& rates, std::vector<Real>& direct) {
    direct.resize(rates.size());
    for (std::size_t k = 0; k < rates.size(); ++k) direct[k] = exp(-rates[k] * tau);
  };
  set(medium.row_rates, response.row_direct);
  set(medium.column_rates, response.column_direct);
}

template <class Real>
double largest_size(const std::vector<Real>& numbers) {
  double largest = 0;
  for (const Real& number : numbers) largest = max(largest, abs(to_double(number)));
  return largest;
}

/// Rounding acts as absorption, and would cost T about epsilon tau^2. So each node's row is scaled until it
/// sums to 1 - E.
template <class Real>
void conserve(const Medium<Real>& medium, const Real& tau, Response<Real>& response) {
  for (Index i = 0; i < medium.nodes; i += medium.stokes) {
    Real sum = 0;
    for (Index j = 0; j < medium.nodes; j += medium.stokes) sum += response.r(i, j) + response.t(i, j);
    const Real factor =
        sum == 0 ? Real(1) : Real(-expm1(-medium.row_rates[static_cast<std::size_t>(i)] * tau) / sum);
    for (Index j = 0; j < response.r.cols(); ++j) {
      response.r(i, j) *= factor;
      response.t(i, j) *= factor;
    }
  }
}

/// The log of the largest entry of some sums of matrices, also below the range of double.
template <class Real, class Entry>
double log_largest(const Dense<Real>& like, const Entry& entry) {
  Real largest = 0;
  for (Index k = 0; k < like.size(); ++k) largest = max<Real>(largest, abs(entry(k)));
  return log_abs(largest);
}

}  // namespace

template <class Real>
void Doubler<Real>::product(Dense<Real>& out, const Dense<Real>& a, const Dense<Real>& b,
                            const Addends<Real>& addends) {
  ++products_;
  multiply(out, a, b, nodes_, addends);
}

/// Replaces x by (1 - q)^-1 x. Where q is small, a few terms of 1 + q + q^2 + ... cost less than an
/// elimination.
template <class Real>
void Doubler<Real>::solve(const Dense<Real>& q, Dense<Real>& x) {
  constexpr int most_terms = std::is_same_v<Real, double> ? 6 : 1;
  const double log_norm = log(row_norm(q, nodes_) + tiny<double>());
  if (!(log_norm * (most_terms + 1) <= log_accuracy_)) {
    products_ += most_terms + 1;
    solve_fixed_point(q, x, nodes_);
    return;
  }
  for (int terms = 1; log_norm * terms > log_accuracy_; ++terms) {
    if (terms == 1) first_ = x;
    product(sum_, q, x, {&first_});
    x.swap(sum_);
  }
}

// Q = R G;  D = (1 - Q)^-1 (T + Q E);  W = G E + G D;  G' = R + (E + T) W
template <class Real>
void Doubler<Real>::add(const Response<Real>& top, const Dense<Real>& g, Dense<Real>& reflection,
                        Dense<Real>& down) {
  product(q_, top.r, g);
  down.resize(q_.rows(), q_.cols());
  for (Index i = 0; i < q_.rows(); ++i) {
    for (Index j = 0; j < q_.cols(); ++j) {
      down(i, j) = top.t(i, j) + q_(i, j) * top.column_direct[static_cast<std::size_t>(j)];
    }
  }
  solve(q_, down);
  product(up_, g, down, {&g, &top.column_direct});
  product(reflection, top.t, up_, {&top.r, nullptr, &top.row_direct});
}

// R' = G' for G = R;  T' = T E + (E + T) D
template <class Real>
void Doubler<Real>::double_layer(const Medium<Real>& medium, const Real& doubled_tau,
                                 Response<Real>& response) {
  add(response, response.r, next_, down_);
  response.r.swap(next_);
  product(next_, response.t, down_, {&response.t, &response.column_direct, &response.row_direct});
  response.t.swap(next_);
  set_direct(medium, doubled_tau, response);
  if (medium.conserves) conserve(medium, doubled_tau, response);
}

// The Taylor series U and V of the transfer matrix, in S = U + V and D = U - V, which halves the products:
//
//     S_1 = h (B - A)       S_(k+1) = (h (K - A + B) D_k + S_1 (hK)^k/k!) / (k+1)
//     D_1 = -h (A + B)      D_(k+1) = (h (K - A - B) S_k + D_1 (hK)^k/k!) / (k+1)
//
// The terms are kept times k!. Then T = -(1/E + U)^-1 U E, and R = V (E + T). `norm` bounds h (K + A + B).
template <class Real>
Response<Real> Doubler<Real>::thin_layer(const Medium<Real>& medium, const Real& h, double norm) {
  const Dense<Real> s_first = h * (medium.backward - medium.onward);
  const Dense<Real> d_first = -h * (medium.backward + medium.onward);
  std::vector<Real> rates = medium.row_rates;
  for (Real& rate : rates) rate *= h;
  std::vector<Real> powers(medium.column_rates.size(), Real(1));
  Dense<Real> s_term = s_first;
  Dense<Real> d_term = d_first;
  Dense<Real> s = s_first;
  Dense<Real> d = d_first;
  Real inverse_factorial = 1;
  // The k-th term is at most norm^(k-1) / (k-1)! times the first.
  double log_size = log(norm);
  for (int k = 2; log_size > log_accuracy_; ++k) {
    log_size += log(norm / k);
    for (std::size_t j = 0; j < powers.size(); ++j) powers[j] *= h * medium.column_rates[j];
    product(next_, s_first, d_term, {&s_first, &powers, &rates});
    product(d_term, d_first, s_term, {&d_first, &powers, &rates});
    s_term.swap(next_);
    inverse_factorial /= k;
    s += inverse_factorial * s_term;
    d += inverse_factorial * d_term;
  }
  Response<Real> response{{}, Dense<Real>(s.rows(), s.cols()), {}, {}};
  set_direct(medium, h, response);
  // T = -E U E - E U T
  q_.resize(s.rows(), s.cols());
  for (Index i = 0; i < s.rows(); ++i) {
    for (Index j = 0; j < s.cols(); ++j) {
      q_(i, j) = -response.row_direct[static_cast<std::size_t>(i)] * (s(i, j) + d(i, j)) / 2;
      response.t(i, j) = q_(i, j) * response.column_direct[static_cast<std::size_t>(j)];
      s(i, j) = (s(i, j) - d(i, j)) / 2;
    }
  }
  solve(q_, response.t);
  product(response.r, s, response.t, {&s, &response.column_direct});
  return response;
}

/// Without absorption R approaches its limit only as 1/tau, but R + T does so exponentially.
template <class Real>
Response<Real> Doubler<Real>::half_space(const Medium<Real>& medium, Real h, Response<Real> response) {
  const double log_eps = log_epsilon<Real>();
  // With an absorption of epsilon, light dies away by the depth 1/sqrt(epsilon), which is far sooner than
  // this.
  const Real deepest = 1e10 / epsilon<Real>();
  bool has_settled = false;
  for (bool is_done = false; !is_done;) {
    const Dense<Real> before = response.r + response.t;
    double_layer(medium, h *= 2, response);
    if (h > deepest || isnan(row_norm(response.r, nodes_))) {
      response.r.fill(std::numeric_limits<Real>::quiet_NaN());
      break;
    }
    if (log_abs(max(std::ranges::max(response.row_direct), std::ranges::max(response.column_direct))) >
        log_eps) {
      continue;
    }
    const Real* const r = response.r.data();
    const Real* const t = response.t.data();
    is_done = has_settled || log_largest(before, [&](Index k) { return t[k]; }) < log_eps;
    // The change is squared by each doubling, so one more step ends it.
    has_settled = medium.conserves && 2 * log_largest(before, [&](Index k) {
                                        return Real(r[k] + t[k] - before.data()[k]);
                                      }) < log_eps;
  }
  response.r += response.t;
  response.t.setZero();
  std::ranges::fill(response.row_direct, 0);
  std::ranges::fill(response.column_direct, 0);
  return response;
}

template <class Real>
Response<Real> Doubler<Real>::layer(const Medium<Real>& medium, const Real& tau) {
  const double norm = max(largest_size(medium.row_rates), largest_size(medium.column_rates)) +
                      row_norm(medium.onward, nodes_) + row_norm(medium.backward, nodes_);
  // A doubling costs as much as three terms of the series, which is about what halving h saves from here on.
  constexpr double most_reach = 0.5;
  Real h = isinf(tau) ? Real(1) : tau;
  int steps = 0;
  for (; to_double(h) * norm > most_reach && isfinite(norm); ++steps) h /= 2;
  Response<Real> response =
      thin_layer(medium, h, isfinite(norm) ? max(to_double(h) * norm, tiny<double>()) : most_reach);
  if (isinf(tau)) return half_space(medium, h, std::move(response));
  for (; steps > 0; --steps) double_layer(medium, h *= 2, response);
  return response;
}

#define SCATKERN_INSTANTIATE(Real) template class Doubler<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
