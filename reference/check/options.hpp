#pragma once

#include "io/nodes.hpp"
#include "numeric/fail.hpp"
#include "phase/particles/resolve_sizes.hpp"
#include "scatkern/phase.hpp"
#include "scatkern/solver_kernel.hpp"

/// What the user says that a file holds.
namespace scatkern::detail::check {

/// A spec, and its phase function in each precision that has been asked for. A callable has no spec, and
/// double alone.
class Phases {
 public:
  explicit Phases(const std::optional<Spec>& spec, std::optional<Phase<double>> in_double = {},
                  const SizeRequest& request = {})
      : spec_(spec ? std::optional(pin_fixed_rules(*spec, request)) : std::nullopt),
        has_sizes_(spec_ && has_distribution(*spec_)),
        rule_rounding_(has_sizes_ ? PinnedError::of(*spec_).from_rule : 0),
        phases_(has_sizes_ ? std::nullopt : std::move(in_double), std::nullopt, std::nullopt) {}

  [[nodiscard]] const std::optional<Spec>& spec() const { return spec_; }

  /// With a distribution, more digits would not lower the truth's error. So it is allowed to each value.
  [[nodiscard]] bool has_sizes() const { return has_sizes_; }
  /// A fixed rule is the truth as it is in double. This is its rounding, relative to P_0.
  [[nodiscard]] double rule_rounding() const { return rule_rounding_; }

  [[nodiscard]] Notes notes(int stokes) const {
    Notes own = spec_ ? notes_of(*spec_, stokes) : Notes();
    if (has_sizes_) {
      own.emplace_back(
          "the truth has the error of its size integral, or the rounding of its fixed rule. That much is "
          "allowed to each value beyond the tolerance, and no closer agreement can be told");
    }
    return own;
  }

  template <class Real>
  const Phase<Real>& in() {
    auto& phase = std::get<std::optional<Phase<Real>>>(phases_);
    if (phase) return *phase;
    if (!spec_) {
      fail(
          "a callable has only float64 values, which cannot judge this closely; give it as a 'formula(...)'");
    }
    return phase.emplace(*spec_);
  }

 private:
  std::optional<Spec> spec_;
  bool has_sizes_;
  double rule_rounding_;
  std::tuple<std::optional<Phase<double>>, std::optional<Phase<Quad>>, std::optional<Phase<Mpfr>>> phases_;
};

/// A form of the kernel, and the rule on which it conserves energy.
struct SolverForm {
  KernelForm form;
  Grid grid;
};

/// Nothing for "points". Any other form needs a grid with weights.
std::optional<SolverForm> solver_form(std::string_view form, const std::optional<std::string>& grid);

struct CheckOptions {
  std::shared_ptr<Phases> phases;  ///< null if none was given
  std::optional<std::string> grid;
  std::optional<std::string> grid_y;
  std::optional<std::vector<int>> modes;
  std::optional<Convention> convention;
  std::optional<Tolerance> tolerance;
  int threads = 0;
  bool with_map = false;  ///< of the errors, for a picture

  /// Whether cosines in another order, or a transposed matrix, fail. A caller who passes arrays has said the
  /// order.
  bool is_order_given = false;
  /// Nothing for the exact values.
  std::optional<SolverForm> form = {};
  int stokes = 1;
};

}  // namespace scatkern::detail::check
