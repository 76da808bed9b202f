#pragma once

// Everything that needs only the standard library. Add scatkern/matrix.hpp for Eigen matrices,
// and scatkern/multiprecision.hpp for Quad and Mpfr.

#include "scatkern/bounds.hpp"
#include "scatkern/config.hpp"
#include "scatkern/elliptic.hpp"
#include "scatkern/error.hpp"
#include "scatkern/fill.hpp"
#include "scatkern/grid.hpp"
#include "scatkern/kernel.hpp"
#include "scatkern/particle.hpp"
#include "scatkern/polarised.hpp"
#include "scatkern/slab.hpp"
#include "scatkern/solver_kernel.hpp"
