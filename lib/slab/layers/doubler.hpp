#pragma once

#include "slab/layers/layer.hpp"

namespace scatkern::detail::slab {

/// The diffuse reflection and transmission of a layer, with a medium's rows and columns, and its direct
/// transmission E. That is kept apart, since in a thin layer it would swamp the rest.
template <class Real>
struct Matrices {
  Real tau;
  Dense<Real> r;
  Dense<Real> t;
  Column<Real> row_direct;
  Column<Real> column_direct;
};

/// The steps of the doubling method, for one medium.
template <class Real>
class Doubler {
 public:
  /// Series are cut at the relative error exp(log_accuracy).
  Doubler(const Medium<Real>& medium, double log_accuracy);

  /// The thickest layer of tau / 2^k that a short series gives. For a half-space it is one of 1 / 2^k.
  Matrices<Real> first_layer(const Real& tau);

  void double_layer(Matrices<Real>& layer);

  /// If the medium gains energy, so that there is no limit, the result is NaN.
  void double_to_half_space(Matrices<Real>& layer);

  /// The products so far, as a measure of work.
  [[nodiscard]] double products() const { return products_; }

 private:
  Matrices<Real> thin_layer(const Real& h, double norm);
  void set_direct(Matrices<Real>& layer) const;
  void conserve(Matrices<Real>& layer) const;
  void solve(const Dense<Real>& q, Dense<Real>& x);
  void set_product(Dense<Real>& out, const Dense<Real>& a, const Dense<Real>& b,
                   const Addends<Real>& addends = {});

  const Medium<Real>& medium_;
  double log_accuracy_;
  bool is_lossless_;
  double products_ = 0;
  // They are kept, since a step allocates little then.
  Dense<Real> q_, up_, down_, next_, first_, sum_;
};

}  // namespace scatkern::detail::slab
