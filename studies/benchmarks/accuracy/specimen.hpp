#pragma once

#include "reference/proof/model.hpp"
#include "studies/benchmarks/accuracy/dice.hpp"

namespace scatkern::detail::accuracy {

/// A random phase function, and its judge.
struct Specimen {
  std::string kind;  ///< family, extreme, sphere, table, formula, callable, polarised or sizes
  std::string text;  ///< what repeats it
  std::optional<Spec> spec;
  std::function<long double(long double)> callable;
  /// Encloses the modes at the working precision of the balls. With polarisation each is a block of 16.
  std::function<std::vector<proof::Ball>(const proof::Point&, const std::vector<int>&)> enclose;
  /// Cosines at which something narrow happens.
  std::vector<double> features = {};
  int stokes = 1;
};

/// One term whose kernel is finite everywhere.
Specimen draw_finite_family(Dice& dice);

/// Callables and size distributions are drawn only if `in_double`. The values of the first come from long
/// double, and the judge of the second is good to about as many digits.
Specimen draw_specimen(Dice& dice, bool in_double);

}  // namespace scatkern::detail::accuracy
