#pragma once

#include "slab/discretisation.hpp"
#include "slab/stack.hpp"

namespace scatkern::detail::slab {

/// The form that settles soonest and does not miss a peak, and the streams below which it would.
struct FormChoice {
  KernelForm form;
  int least_streams;
};

FormChoice choose_form(const Stack<double>& stack, double log_tolerance);

/// The nodes for a form, when the streams rise to meet a tolerance.
int grading_for(KernelForm form, int streams, double finest_scale, double log_tolerance);

}  // namespace scatkern::detail::slab
