#pragma once

#include <functional>
#include <vector>

#include "kernel/guarded_moments.hpp"
#include "phase/geometry/ellipse.hpp"
#include "scatkern/fill.hpp"

/// For studies and front ends: what they may ask of a phase function and its methods, beyond the public
/// headers.
namespace scatkern::detail {

/// What is known of a phase function, whatever the precision.
struct Traits {
  // Of every term.
  bool has_closed_form = true;
  bool is_finite_series = true;
  bool has_exact_moments = true;
  bool has_strip_bound = true;
  bool singularities_known = true;
  // Of any.
  bool has_end_peak = false;
  bool infinite_at_end = false;
  bool infinite_on_diagonal = false;  ///< the kernel too, and not p alone
  double steepness = 0;
  std::vector<Singularity> singularities;
  /// With polarisation, those that the other elements of the matrix have as well.
  std::vector<Singularity> matrix_singularities;
  /// The cosines at which a table or a formula changes from one analytic function to another.
  std::vector<double> knots;
  std::size_t terms = 0;
  /// Of the longest finite series, and whether one is cut from an infinite series where that is below
  /// rounding.
  int degree = 0;
  bool is_cut = false;
  bool has_sizes = false;  ///< whether one is what a size integral gave
  /// The weight of the long finite series, whose default tolerance is absolute.
  double series_weight = 0;
};

/// The interval that t runs over for these two cosines.
Range range_at(double x, double y);

/// The mixture of phase functions that need not have a spec. The weights sum to 1.
Phase<double> mixed_phase(const std::vector<std::pair<Exact, Phase<double>>>& terms);

/// A method's run as it is. With a fixed n its error is rounding alone.
template <class Real>
struct BareRun {
  std::vector<Real> values;  ///< [mode][i][j], or for a polarised point [mode][16 entries]
  MatrixReport<Real> report;
  std::vector<Real> errors = {};  ///< absolute, in the same layout, if they were asked for
};

/// Use it with the digits in force at which the phase function was made.
template <class Real>
class Probe {
 public:
  explicit Probe(Phase<Real> phase) : phase_(std::move(phase)) {}

  /// The sum of (l + 1/2) chi_l L_l(t), neither checked nor normalised.
  static Probe of_series(const std::vector<Wide<Real>>& chi);

  [[nodiscard]] const Phase<Real>& phase() const { return phase_; }
  /// With 3 or 4 Stokes parameters they are those of the whole matrix.
  [[nodiscard]] Traits traits(int stokes = 1) const;

  /// The same function, as if no moment or piece had been computed yet.
  [[nodiscard]] Probe afresh() const;

  /// `modes` ascend from 0. A single point goes to the methods for points, and only that may be polarised.
  [[nodiscard]] BareRun<Real> run(const std::vector<Real>& x, const std::vector<Real>& y,
                                  const std::vector<int>& modes, const Options& options,
                                  bool with_errors = false, int stokes = 1) const;

  [[nodiscard]] GuardedMoments<Real> moments(int count) const;

  /// Rigorous bounds on the truncation error of n points, and of n terms. They need Traits::has_strip_bound.
  [[nodiscard]] double trapezoid_truncation(const Range& range, int m, int n) const;
  [[nodiscard]] double series_truncation(int n) const;

  /// The status of one entry of a matrix, from its error and P_0 in the mean convention.
  using StatusRule = std::function<Status(const Real& error, const Real& p0, bool hit_limit)>;
  [[nodiscard]] StatusRule status_rule(const Options& options, int stokes = 1) const;

 private:
  Phase<Real> phase_;
};

}  // namespace scatkern::detail
