#pragma once

#include <vector>

#include "numeric/exact.hpp"
#include "phase/polarised/elements.hpp"
#include "phase/registry.hpp"

namespace scatkern::detail {

/// n and k, of the index n + ik.
std::vector<Parameter> index_parameters();

/// Refuses an index that does not scatter.
void check_contrast(const std::string& family, const Exact& n, const Exact& k);

struct SphereEfficiencies {
  Mpfr scattering, absorption, g;
};

/// To the digits in force, in a time that is linear in the size.
SphereEfficiencies mie_efficiencies(const std::vector<Exact>& parameters);

/// The moments of |S1|^2 + |S2|^2 to the digits in force.
std::vector<Mpfr> mie_moments(const Component& sphere);

/// The same for the plain Legendre series of its six elements.
MatrixSeries<Mpfr> mie_plain_series(const Component& sphere);

}  // namespace scatkern::detail
