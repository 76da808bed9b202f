#pragma once

#include "scatkern/slab.hpp"

/// The measurements of a study of a slab. Errors are relative to each value.
namespace scatkern::detail {

/// The largest over the fluxes, over the radiances that were asked for, and over those of the whole sky. One
/// that was not measured is NaN.
using SlabErrors = std::array<double, 3>;
enum SlabQuantity : std::size_t { of_fluxes, of_radiances, of_sky };
constexpr std::array<const char*, 3> slab_quantities = {"fluxes", "radiances", "sky"};

/// The solutions of one form against the streams, or of one method against its N.
struct SlabLine {
  SlabOptions options;
  std::vector<int> sizes;
  std::vector<SlabErrors> errors = {};

  [[nodiscard]] std::string label() const;
  /// The least size from which all that were tried reach the tolerance.
  [[nodiscard]] std::optional<int> size_for(std::size_t quantity, double tolerance) const;
};

SlabErrors errors_against(const SlabResult<double>& found, const SlabResult<double>& truth);

/// What a solution says of its own errors.
SlabErrors stated_errors(const SlabResult<double>& result);

/// A slab and its settled solution.
struct SlabTruth {
  Slab<double> slab;
  SlabResult<double> result;
};

/// Fills in the line's errors, with those of the sky unless that is null. Its sizes are N if its options fix
/// the streams, and else the streams.
void measure_line(const SlabTruth& truth, const SlabTruth* sky, SlabLine& line,
                  const std::function<void(double)>& progress);

}  // namespace scatkern::detail
