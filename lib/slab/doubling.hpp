#pragma once

#include "kernel/forms/dense.hpp"

/// One azimuthal mode of layers, by doubling and adding. docs/slab.md has the equations.
///
/// Nothing here knows what a row stands for, so a direction may take one row, or four for Stokes' parameters.
/// The first `nodes` rows and columns have weight, and each such column holds its factor 2 mu w. Further rows
/// are viewers, and further columns are beams.
namespace scatkern::detail::slab {

/// How a medium attenuates and scatters, for each unit of depth.
template <class Real>
struct Medium {
  Index nodes;
  std::vector<Real> row_rates;  ///< K
  std::vector<Real> column_rates;
  Dense<Real> onward;    ///< A
  Dense<Real> backward;  ///< B
  /// Whether nothing is absorbed, so that rounding may be made good.
  bool conserves = false;
  /// The rows of one direction. The first is that of I, which carries the energy.
  Index stokes = 1;
};

/// The diffuse reflection and transmission of a layer, and its direct transmission.
template <class Real>
struct Response {
  Dense<Real> r;
  Dense<Real> t;
  std::vector<Real> row_direct;
  std::vector<Real> column_direct;
};

template <class Real>
class Doubler {
 public:
  /// Series are cut at the relative error exp(log_accuracy).
  Doubler(Index nodes, double log_accuracy) : nodes_(nodes), log_accuracy_(log_accuracy) {}

  /// `tau` may be infinite. If the medium gains energy, so that a half-space has no limit, the result is NaN.
  Response<Real> layer(const Medium<Real>& medium, const Real& tau);

  /// Puts a layer on anything with the reflection g. Gives the reflection of both, and the diffuse light
  /// going down between them.
  void add(const Response<Real>& top, const Dense<Real>& g, Dense<Real>& reflection, Dense<Real>& down);

  /// The products so far, as a measure of work.
  [[nodiscard]] double products() const { return products_; }

 private:
  Response<Real> thin_layer(const Medium<Real>& medium, const Real& h, double norm);
  void double_layer(const Medium<Real>& medium, const Real& doubled_tau, Response<Real>& response);
  Response<Real> half_space(const Medium<Real>& medium, Real h, Response<Real> response);
  void solve(const Dense<Real>& q, Dense<Real>& x);
  void product(Dense<Real>& out, const Dense<Real>& a, const Dense<Real>& b,
               const Addends<Real>& addends = {});

  Index nodes_;
  double log_accuracy_;
  double products_ = 0;
  // They are kept, since a step allocates nothing then.
  Dense<Real> q_, up_, down_, next_, first_, sum_;
};

}  // namespace scatkern::detail::slab
