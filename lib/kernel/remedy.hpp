#pragma once

#include "scatkern/options.hpp"
#include "scatkern/phase.hpp"

namespace scatkern::detail {

/// What a caller is able to change.
struct Choices {
  bool precision = false;  ///< its interface has more than one
  bool formula = false;    ///< its phase function is a callable, which could be a formula
  bool sizes = false;      ///< it has a size integral, which its tolerance does not refine
  bool has_edges = false;  ///< its phase function is a user's own, which may jump or be 0
};

/// What to do about a status, given what the call has already. Nothing where all is well.
std::string remedy(Status status, const Options& options, const Choices& choices);

/// Those of the command and Python, which have every precision for a spec.
template <class Real>
Choices choices_of(const Phase<Real>& phase);

/// Those of C and Fortran, which work in double.
Choices choices_in_double(const Phase<double>& phase);

}  // namespace scatkern::detail
