#pragma once

#include "slab/discretisation.hpp"
#include "slab/stack.hpp"

namespace scatkern::detail::slab {

struct FormChoice {
  KernelForm form;  ///< that which should settle soonest
  /// The most Legendre terms that any phase function needs, unless the most streams cannot resolve so many.
  std::optional<int> bandwidth;
};

FormChoice choose_form(const Stack<double>& stack, double log_tolerance);

/// The nodes for a form, when the streams rise to meet a tolerance.
int grading_for(KernelForm form, int streams, double finest_scale, double log_tolerance);

}  // namespace scatkern::detail::slab
