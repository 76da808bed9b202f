#pragma once

#include <functional>
#include <vector>

/// What a careful user would write, with Boost.Math, Eigen and a BLAS. Each uses x <-> y, and fills
/// [mode][i][j].
namespace scatkern::baseline {

/// P_0 of Henyey-Greenstein by the elliptic integral, without cancellation.
void elliptic(double g, const std::vector<double>& x, double* out);

/// Evaluates p in place on an array of values of 1 - t.
using ArrayFunction = std::function<void(double*, std::size_t)>;

ArrayFunction henyey_greenstein(double g);
ArrayFunction multimodal();

/// The midpoint rule with `points` on the period, and one matrix product a row for all modes.
void trapezoid(const ArrayFunction& p, const std::vector<double>& x, const std::vector<int>& modes,
               int points, double* out);

/// The series of the moments `chi`, by the normalised recurrence and one matrix product a mode.
void legendre(const std::vector<double>& chi, const std::vector<double>& x, const std::vector<int>& modes,
              double* out);

}  // namespace scatkern::baseline
