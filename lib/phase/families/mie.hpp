#pragma once

#include <vector>

#include "numeric/exact.hpp"
#include "phase/polarised/elements.hpp"

namespace scatkern::detail {

/// How many partial waves a sphere of this size parameter needs for this many digits.
int mie_wave_count(double size, int digit_count);

/// The moments of |S1|^2 + |S2|^2 for the parameters size, n and k, to the digits in force.
std::vector<Mpfr> mie_moments(const std::vector<Exact>& parameters);

/// The same for the plain Legendre series of its six elements.
MatrixSeries<Mpfr> mie_plain_series(const std::vector<Exact>& parameters);

}  // namespace scatkern::detail
