#include "kernel/request.hpp"
#include "numeric/limits.hpp"
#include "slab/problem.hpp"

// What the command and Python say of a slab's options and of its result.
namespace scatkern::detail::slab {

Notes option_notes(const SlabOptions& options) {
  // Few refractive indices are above this, and no kernel is of any use with fewer points.
  constexpr int largest_index = 4;
  if (!options.n || *options.n > largest_index) return {};
  return {warning(
      "n = {} is the number of points of the kernel's rule, and is far too few for most kernels. It is not a "
      "refractive index; leave it out unless you mean such a rule",
      *options.n)};
}

Notes tolerance_notes(const SlabOptions& options, const std::optional<Tolerance>& used) {
  if (options.tolerance || !used || used->log() <= Tolerance(default_tolerance).log()) return {};
  return {fmt::format(
      "the integral over the sizes does not allow the tolerance {:g}, so it is {:.3g}. If you give a lower "
      "one, the integral gets more work",
      default_tolerance, exp(used->log()))};
}

std::string remedy(Status status, const SlabOptions& options, int streams, bool has_distribution) {
  if (is_converged(status)) return {};
  if (status == Status::infinite) {
    return "the radiance is infinite: p is so along the beam, or the kernel gains energy; move off the beam, "
           "or leave the form of the kernel to the solver";
  }
  if (status == Status::rounding) {
    return "rounding errors exceed the tolerance, as they do for a value that is nearly 0; raise the "
           "precision, or "
           "loosen the tolerance";
  }
  if (options.n) return "the kernel of this size n is too coarse; raise n, or loosen the tolerance";
  const bool is_named = options.keeps_form || options.form != KernelForm::conservative || options.grading;
  const bool is_at_most = streams == limits::streams;
  return fmt::format(
      "the error was still above the tolerance {}{}. The values are the best that were found, and their "
      "errors say how good. {} the tolerance{}",
      is_at_most ? "at the most streams" : "when more work was not allowed, or would not have helped",
      has_distribution ? ", with that of the integral over the sizes" : "",
      is_named ? "Leave the form of the kernel and the grading to the solver, or loosen" : "Loosen",
      is_at_most ? "" : ", or allow more work");
}

}  // namespace scatkern::detail::slab
