#pragma once

#include <array>
#include <vector>

/// The Legendre series of the small-angle correction (14), for one sight. It is an approximation, and so is
/// in double for every precision.
namespace scatkern::detail::slab {

/// The moments of one phase function less its forward delta: whole, and as the solver had them.
struct PeakMoments {
  struct Series {
    std::vector<double> first;    ///< c_l
    std::vector<double> forward;  ///< a_l, those of its forward part
    std::vector<double> beta;     ///< those of beta1, or none for scalar light
  };

  Series whole;
  Series kept;
  double fraction;
};

/// A layer, or its part on one side of the viewer.
struct Slice {
  double tau;
  double omega;
  std::size_t phase;
};

struct SightLine {
  std::vector<Slice> slices;  ///< from the top
  std::size_t above;          ///< how many lie above the viewer
  double mu;
  double mu0;
};

struct SmallAngleTerms {
  enum Kind : std::size_t {
    intensity,      ///< the factors of (2l+1) L_l in I
    linear,         ///< and of (2l+1) d^l_02 in b1
    turned_twice,   ///< estimates of the light that the missing part of p turns by a wide angle twice,
    turned_thrice,  ///< or three times. Nothing corrects for it.
    kinds
  };

  std::array<std::vector<double>, kinds> series;
  double size = 0;  ///< of the integrals whose differences the terms are
  double work = 0;  ///< in multiply-adds
};

/// Lengthens the series to `count` terms.
void extend_terms(const SightLine& line, const std::vector<PeakMoments>& phases, std::size_t count,
                  SmallAngleTerms& terms);

}  // namespace scatkern::detail::slab
