#pragma once

#include <optional>
#include <vector>

#include "numeric/error_model.hpp"
#include "numeric/real.hpp"
#include "numeric/shape.hpp"
#include "scatkern/solver_kernel.hpp"

namespace scatkern::detail {

/// Options and modes, checked, with the defaults of a precision filled in.
struct Request {
  Method method = Method::automatic;
  std::optional<int> n;
  double log_tolerance = 0;
  bool tolerance_given = false;
  /// Whether a fixed-size rule gets its error, which costs a converged value. Studies measure their own.
  bool estimate_error = true;
  /// Ascending and distinct, and always with 0, since the tolerance is relative to P_0.
  std::vector<int> modes = {0};

  /// Whether each mode is a block of 16 entries, whose tolerance is relative to max(P_0, 1).
  bool is_polarised = false;

  /// Truncation gets a small share of the tolerance, and rounding the rest.
  [[nodiscard]] double log_truncation() const { return log_tolerance - (4 * std::numbers::ln2); }
  [[nodiscard]] std::size_t index_of(int mode) const;
};

constexpr double default_tolerance_ulps = 4096;

/// Whether a form is a finite series on its grid. Its tolerance is then relative to max(P_0, 1).
constexpr bool is_series(KernelForm form) {
  return form == KernelForm::delta_m || form == KernelForm::galerkin;
}

/// Refuses the forms that are methods for a slab.
void require_matrices(KernelForm form);

/// Whether a value is what was asked for.
constexpr bool is_converged(Status status) { return status == Status::ok || status == Status::fixed_size; }

void check_mode(int mode);

/// Ascending and distinct, from 0.
std::vector<int> modes_with_zero(std::vector<int> modes);

/// Reads "1e-12", and also "1e-500".
Tolerance parse_tolerance(std::string_view text);

Request make_request(const Options& options, const std::vector<int>& modes, double log_eps, int digit_count);

template <class Real>
Request make_request(const Options& options, const std::vector<int>& modes) {
  return make_request(options, modes, log_epsilon<Real>(), digits<Real>());
}

/// Refuses a method, a size or a mode that polarisation does not have.
Request polarised(Request request);

/// A convention's factor is this multiple, divided by 2 pi for Convention::steradian.
int convention_multiple(Convention convention, int mode);

template <class Real>
Real convention_factor(Convention convention, int mode) {
  const Real multiple = convention_multiple(convention, mode);
  return convention == Convention::steradian ? Real(multiple / (2 * pi<Real>())) : multiple;
}

/// Converts `count` values from the mean convention, and their errors unless those are null.
template <class Real>
void apply_convention(Convention convention, int mode, Real* values, Real* errors, std::size_t count) {
  if (convention == Convention::mean) return;
  const Real factor = convention_factor<Real>(convention, mode);
  const bool rounds = convention == Convention::steradian;
  for (std::size_t k = 0; k < count; ++k) {
    values[k] *= factor;
    if (errors == nullptr || errors[k] == 0) continue;
    errors[k] *= factor;
    if (rounds) errors[k] += steradian_ulps * epsilon<Real>() * abs(values[k]);
  }
}

}  // namespace scatkern::detail
