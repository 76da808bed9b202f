#include "slab/modes.hpp"

#include "numeric/gauss.hpp"

namespace scatkern::detail::slab {
namespace {

/// The integral of exp(-rate s) over 0 < s < tau.
template <class Real>
Real path_integral(const Real& rate, const Real& tau) {
  return rate == 0 ? tau : Real(-expm1(-rate * tau) / rate);
}

/// The largest sum of omega w_j |P_m(mu_i, +-mu_j)| in any row, which is at most about 1 for the mode 0.
template <class Real>
double share_scattered(const Medium<Real>& medium, const Streams<Real>& rows) {
  Real largest = 0;
  for (Index i = 0; i < medium.onward.rows(); ++i) {
    const Real sum = medium.onward.row(i).head(medium.nodes).cwiseAbs().sum() +
                     medium.backward.row(i).head(medium.nodes).cwiseAbs().sum();
    largest = max<Real>(largest, sum * rows[static_cast<std::size_t>(i / medium.stokes)].cosine);
  }
  return to_double(largest);
}

/// The mode 0 has no U or V.
Index stokes_of(Index stokes, int m) { return m == 0 ? min<Index>(stokes, 2) : stokes; }

/// Isotropic light makes no Q, and by reciprocity Q makes no energy. What the nodes miss of that is put on
/// the diagonal.
template <class Real>
void balance_polarisation(Medium<Real>& medium) {
  for (Index i = 0; i < medium.nodes; i += 2) {
    Real sum = 0;
    for (Index j = 0; j < medium.nodes; j += 2) sum += medium.onward(i + 1, j) + medium.backward(i + 1, j);
    medium.onward(i + 1, i) -= sum;
    medium.onward(i, i + 1) -= sum;
  }
}

/// A Lambert surface takes I alone, and gives I alone.
template <class Real>
Dense<Real> surface_reflection(const Ordinates<Real>& ordinates, const Real& albedo, Index stokes) {
  Dense<Real> g =
      Dense<Real>::Constant(std::ssize(ordinates.rows) * stokes, (ordinates.nodes * stokes) + 1, Real(0));
  for (std::size_t j = 0; albedo != 0 && j < ordinates.columns.size(); ++j) {
    const Real entry = j < ordinates.weights.size()
                           ? Real(albedo * (2 * ordinates.rows[j].cosine * ordinates.weights[j]))
                           : albedo;
    for (Index i = 0; i < g.rows(); i += stokes) g(i, static_cast<Index>(j) * stokes) = entry;
  }
  return g;
}

/// A matrix applied to diffuse light on the nodes, and to the beam, whose column is the last.
template <class Real>
std::vector<Real> applied(const Dense<Real>& matrix, const std::vector<Real>& diffuse, const Real& beam) {
  std::vector<Real> out;
  for (Index i = 0; i < matrix.rows(); ++i) {
    Real& sum = out.emplace_back(matrix(i, matrix.cols() - 1) * beam);
    for (Index j = 0; j + 1 < matrix.cols(); ++j) sum += matrix(i, j) * diffuse[static_cast<std::size_t>(j)];
  }
  return out;
}

}  // namespace

// mu = u^p and w = p u^(p-1) w_u. The radiance is not smooth at mu = 0, which holds p = 1 to errors of order
// N^-6.
template <class Real>
Ordinates<Real>::Ordinates(const Stack<Real>& stack, int streams, int grading) : nodes(streams / 2) {
  const auto rule = gauss_rule<Real>(streams / 2);
  for (std::size_t k = 0; k < rule->nodes.size(); ++k) {
    const Real u = (1 + rule->nodes[k]) / 2;
    const Real slope = pow(u, grading - 1);
    rows.push_back({u * slope, true});
    weights.push_back(grading * slope * rule->weights[k] / 2);
  }
  columns = rows;
  columns.push_back({stack.slab.mu0, false});
  for (const Real& viewer : stack.viewers) rows.push_back({viewer, false});
}

template <class Real>
Quadrature<Real> Ordinates<Real>::whole_rule() const {
  Quadrature<Real> rule;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    rule.nodes.insert(rule.nodes.end(), {rows[k].cosine, -rows[k].cosine});
    rule.weights.insert(rule.weights.end(), {weights[k], weights[k]});
  }
  return rule;
}

template <class Real>
Streams<Real> Ordinates<Real>::both_ways() const {
  Streams<Real> both = columns;
  for (const Stream<Real>& column : columns) both.push_back({-column.cosine, column.is_node});
  return both;
}

template <class Real>
ModeSolver<Real>::ModeSolver(const Stack<Real>& stack, const Ordinates<Real>& ordinates,
                             std::vector<std::vector<Real>> forward, bool conserves)
    : stack_(stack),
      ordinates_(ordinates),
      forward_(std::move(forward)),
      conserves_(conserves),
      paths_(stack.pieces.size()) {
  const Real& mu0 = stack.slab.mu0;
  Real beam = 1;
  for (std::size_t k = 0; k < paths_.size(); ++k) {
    const Real& tau = stack.pieces[k].tau;
    const Real sun = rate(k, ordinates.rows.size(), mu0);
    for (std::size_t v = 0; v < stack.viewers.size(); ++v) {
      const Real own = rate(k, ordinates.weights.size() + v, stack.viewers[v]);
      const Real strength = beam * stack.pieces[k].omega / (2 * stack.viewers[v] * mu0);
      const Real down =
          isinf(tau) ? Real(0) : Real(exp(-min(own, sun) * tau) * path_integral<Real>(abs(own - sun), tau));
      paths_[k].push_back({exp(-own * tau), strength * path_integral<Real>(own + sun, tau), strength * down});
    }
    beam *= exp(-sun * tau);
  }
}

/// K = (1 - omega f) / mu
template <class Real>
Real ModeSolver<Real>::rate(std::size_t piece, std::size_t direction, const Real& cosine) const {
  return (1 - stack_.pieces[piece].omega * forward_[stack_.pieces[piece].phase][direction]) / cosine;
}

// A = omega P(mu_i, mu_j) / (2 mu_i mu_j), and B the same at -mu_j. A node's column also has the factor 2
// mu_j w_j.
template <class Real>
Medium<Real> ModeSolver<Real>::medium_of(std::size_t piece, int m, const Real* kernel) const {
  const Real& omega = stack_.pieces[piece].omega;
  const Index width = stack_.slab.stokes;
  const Index stokes = stokes_of(width, m);
  const Index directions = std::ssize(ordinates_.columns);
  const Index rows = std::ssize(ordinates_.rows) * stokes;
  // The beam has I alone.
  const Index columns = (ordinates_.nodes * stokes) + 1;
  Medium<Real> medium{columns - 1,
                      {},
                      {},
                      Dense<Real>(rows, columns),
                      Dense<Real>(rows, columns),
                      conserves_ && m == 0 && omega == 1,
                      stokes};
  std::vector<Real> factors = ordinates_.weights;
  factors.push_back(1 / (2 * stack_.slab.mu0));
  for (Index i = 0; i < rows; ++i) {
    const auto direction = static_cast<std::size_t>(i / stokes);
    const Real& mu = ordinates_.rows[direction].cosine;
    medium.row_rates.push_back(rate(piece, direction, mu));
    const Real of_row = omega / mu;
    const Real* onward = kernel + (((2 * (i / stokes) * directions * width) + (i % stokes)) * width);
    for (Index node = 0, j = 0; node < directions; ++node, onward += width * width) {
      const Real factor = of_row * factors[static_cast<std::size_t>(node)];
      const Real* const backward = onward + (directions * width * width);
      for (Index s = 0; s < stokes && j < columns; ++s, ++j) {
        medium.onward(i, j) = factor * onward[s];
        medium.backward(i, j) = factor * backward[s] * (s < 2 ? 1 : -1);
      }
    }
  }
  if (conserves_ && m == 0 && stokes > 1) balance_polarisation(medium);
  medium.column_rates.assign(medium.row_rates.begin(), medium.row_rates.begin() + medium.nodes);
  medium.column_rates.push_back(rate(piece, ordinates_.rows.size(), stack_.slab.mu0));
  return medium;
}

// Up from the surface for the reflection G below each interface, and then down: d' = E d + D d + D e, and up
// = G d + G e.
template <class Real>
Light<Real> ModeSolver<Real>::solve(int m, const std::vector<const Real*>& kernels, double& work) const {
  const std::size_t count = stack_.pieces.size();
  std::vector<Dense<Real>> below(count + 1);
  std::vector<Response<Real>> passes(count);  // with D in the place of T
  const bool is_black = m > 0 || stack_.slab.albedo == 0;
  const Index stokes = stokes_of(stack_.slab.stokes, m);
  below[count] = surface_reflection(ordinates_, is_black ? Real(0) : stack_.slab.albedo, stokes);
  for (std::size_t k = count; k-- > 0;) {
    const Medium<Real> medium = medium_of(k, m, kernels[stack_.pieces[k].phase]);
    // A mode that is weak beside the mode 0 needs fewer digits of its own, but keeps some.
    const double strength = share_scattered(medium, ordinates_.rows);
    const double log_tolerance_factor =
        m == 0 || !(strength < 1) ? 0 : min(-log(strength + tiny<double>()), -log_epsilon<Real>() / 2);
    Doubler<Real> doubler(medium.nodes, log_epsilon<Real>() + log_tolerance_factor - 1);
    passes[k] = doubler.layer(medium, stack_.pieces[k].tau);
    if (is_black && k + 1 == count) {
      below[k] = std::move(passes[k].r);
    } else {
      Dense<Real> down;
      doubler.add(passes[k], below[k + 1], below[k], down);
      passes[k].t = std::move(down);
    }
    passes[k].r = {};
    work += doubler.products();
  }
  const auto width = static_cast<std::size_t>(stokes);
  Light<Real> light{{}, {std::vector<Real>(ordinates_.rows.size() * width, Real(0))}, width};
  Real beam = 1;
  for (std::size_t k = 0; k < count; ++k) {
    light.up.push_back(applied(below[k], light.down[k], beam));
    std::vector<Real> down = applied(passes[k].t, light.down[k], beam);
    for (std::size_t i = 0; i < down.size(); ++i) down[i] += passes[k].row_direct[i] * light.down[k][i];
    light.down.push_back(std::move(down));
    beam *= passes[k].column_direct.back();
  }
  light.up.push_back(applied(below[count], light.down[count], beam));
  return light;
}

template <class Real>
Light<Real> ModeSolver<Real>::scattered_once(const Source& source) const {
  const std::size_t count = stack_.pieces.size();
  const std::vector<std::vector<Real>> dark(count + 1, std::vector<Real>(stack_.viewers.size(), Real(0)));
  Light<Real> light{dark, dark};
  // p may be infinite where no light comes from.
  const auto times = [](const Real& a, const Real& b) { return a == 0 ? a : Real(a * b); };
  for (std::size_t v = 0; v < stack_.viewers.size(); ++v) {
    for (std::size_t k = 0; k < count; ++k) {
      const std::array<Real, 3>& path = paths_[k][v];
      light.down[k + 1][v] =
          times(path[0], light.down[k][v]) + times(path[2], source(stack_.pieces[k].phase, v, false));
    }
    for (std::size_t k = count; k-- > 0;) {
      const std::array<Real, 3>& path = paths_[k][v];
      light.up[k][v] =
          times(path[0], light.up[k + 1][v]) + times(path[1], source(stack_.pieces[k].phase, v, true));
    }
  }
  return light;
}

template <class Real>
std::array<Real, 2> ModeSolver<Real>::beam(std::size_t level) const {
  Real path = 0;
  Real forward_path = 0;
  for (std::size_t k = 0; k < level; ++k) {
    const auto& [tau, omega, phase] = stack_.pieces[k];
    path += tau / stack_.slab.mu0;
    forward_path += tau * omega * forward_[phase].back() / stack_.slab.mu0;
  }
  // exp(forward_path - path) - exp(-path), without cancellation or overflow
  return {exp(-path), forward_path > 0 ? Real(-exp(forward_path - path) * expm1(-forward_path))
                                       : Real(exp(-path) * expm1(forward_path))};
}

#define SCATKERN_INSTANTIATE(Real) \
  template struct Ordinates<Real>; \
  template class ModeSolver<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
