#pragma once

#include "kernel/forms/form_kernel.hpp"
#include "slab/doubling.hpp"
#include "slab/stack.hpp"

namespace scatkern::detail::slab {

/// The discrete directions of one solution, all with positive cosines.
template <class Real>
struct Ordinates {
  Ordinates(const Stack<Real>& stack, int streams, int grading);

  Index nodes;
  std::vector<Real> weights;  ///< they sum to 1
  Streams<Real> rows;         ///< the nodes, and then the viewers
  Streams<Real> columns;      ///< the nodes, and then the sun

  [[nodiscard]] Quadrature<Real> whole_rule() const;
  /// The columns, and then their mirror images. A kernel on these holds both P(mu_i, mu_j) and P(mu_i,
  /// -mu_j).
  [[nodiscard]] Streams<Real> both_ways() const;
};

/// The diffuse light at each interface of the pieces, as [row][stokes]. In the light that goes up, U and V
/// have the other sign, which makes a layer the same from above and from below.
template <class Real>
struct Light {
  std::vector<std::vector<Real>> up;
  std::vector<std::vector<Real>> down;
  std::size_t stokes = 1;  ///< the mode 0 has no U or V
};

/// The pieces of a stack on its ordinates, one mode at a time.
template <class Real>
class ModeSolver {
 public:
  /// `forward` has the strength of the forward delta for each phase function: at the rows, and last at the
  /// sun.
  ModeSolver(const Stack<Real>& stack, const Ordinates<Real>& ordinates,
             std::vector<std::vector<Real>> forward, bool conserves);

  /// `kernels` has each phase function's mode m, as [row][Ordinates::both_ways()][stokes][stokes]. Adds its
  /// products to `work`.
  [[nodiscard]] Light<Real> solve(int m, const std::vector<const Real*>& kernels, double& work) const;

  /// The part of it that is scattered once, for the viewers alone. source(phase, viewer, is_up) is the kernel
  /// from the sun.
  using Source = std::function<Real(std::size_t, std::size_t, bool)>;
  [[nodiscard]] Light<Real> scattered_once(const Source& source) const;

  /// At an interface: the beam as it truly is, and the light that the forward deltas add to it.
  [[nodiscard]] std::array<Real, 2> beam(std::size_t level) const;

 private:
  [[nodiscard]] Medium<Real> medium_of(std::size_t piece, int m, const Real* kernel) const;
  [[nodiscard]] Real rate(std::size_t piece, std::size_t direction, const Real& cosine) const;

  const Stack<Real>& stack_;
  const Ordinates<Real>& ordinates_;
  std::vector<std::vector<Real>> forward_;
  bool conserves_;
  /// [piece][viewer]: the viewer's direct transmission, and what a unit kernel sends up from the top and down
  /// from the bottom.
  std::vector<std::vector<std::array<Real, 3>>> paths_;
};

}  // namespace scatkern::detail::slab
