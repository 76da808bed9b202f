#pragma once

#include "scatkern/slab.hpp"

namespace scatkern::detail::slab {

/// How one solution is found.
struct Discretisation {
  int streams;
  int grading;
  KernelForm form;
  Options kernel;  ///< its method, n, tolerance and threads
  /// A sum over modes or degrees stops when the terms left out are this small beside each radiance.
  double log_sum_tolerance;
  /// Whether the solution's noise is wanted. The form tapered always has it.
  bool has_noise = true;
  /// For tests: each layer is doubled on its own, which is slower, but always applies.
  bool only_doubles = false;

  /// Whether the light that is scattered once comes from p itself, and not from the kernel's modes.
  [[nodiscard]] bool has_exact_first_order() const {
    return form != KernelForm::delta_m && form != KernelForm::galerkin && !kernel.n;
  }
};

}  // namespace scatkern::detail::slab
