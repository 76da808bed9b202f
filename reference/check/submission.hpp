#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "io/nodes.hpp"
#include "numeric/fail.hpp"
#include "numeric/precision.hpp"
#include "phase/particles/resolve_sizes.hpp"
#include "reference/check/reading/printing.hpp"
#include "scatkern/options.hpp"
#include "scatkern/phase.hpp"
#include "scatkern/solver_kernel.hpp"

/// The values that someone's code wrote, whatever the file, in batches of a bounded size.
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

/// A cosine: the node of a grid, or the text in a row.
struct Direction {
  double cosine = 0;
  std::shared_ptr<const Node> node = {};
  std::string text = {};
  std::uint32_t index = 0;  ///< on its axis of a matrix

  template <class Real>
  [[nodiscard]] Real rounded() const {
    if constexpr (std::is_same_v<Real, double>) return cosine;
    return node ? node->rounded<Real>() : parse_cosine(text, "a cosine").rounded<Real>();
  }
};

/// Indices into the cosines x and y and the modes of a batch.
struct Place {
  std::uint32_t i;
  std::uint32_t j;
  std::uint32_t k;
  std::uint32_t entry = 0;  ///< of a block of 4 by 4, by rows; scalar light has only the first
};

/// Values of one phase function.
struct Batch {
  std::shared_ptr<Phases> phases;
  std::vector<Direction> x = {};
  std::vector<Direction> y = {};
  std::vector<int> modes = {};
  std::size_t size = 0;
  std::function<Place(std::size_t)> place = {};
  std::function<double(std::size_t)> value = {};
  /// All the digits of a value, if they were asked for and the file is text.
  std::function<std::string(std::size_t)> text = {};
  /// In our own tables, the error that stands beside a value.
  std::function<std::string(std::size_t)> stated_error = {};
  double done = 1;  ///< the share of the file, with this batch
};

using BatchVisitor = std::function<void(const Batch&)>;

/// One way to read a file.
struct Submission {
  std::function<void(bool with_text, const BatchVisitor&)> for_each_batch;
  int stokes = 1;
  Printing printing = {};
  /// The significant digits of cosines that came from a file; 0 for a named grid.
  int cosine_digits = 0;
  Convention convention = Convention::mean;
  /// What one of our own tables was made with.
  std::optional<Precision> precision = {};
  std::optional<Tolerance> tolerance = {};
  /// The cosines of a matrix, in its order. Rows have their own.
  std::vector<double> x = {};
  std::vector<double> y = {};
  Notes notes = {};
  /// Set if the file's shape does not speak for this reading: the refusal, should the values not either.
  std::optional<std::string> shape_refusal = {};
  /// Set if it takes the nodes in another order than they were given: the cause, should that count as a
  /// failure.
  std::optional<std::string> order_fault = {};
};

/// A grid for `check`, in the order of its file.
struct GridAxis {
  std::vector<Direction> directions;
  int digits = 0;  ///< as Submission::cosine_digits

  static GridAxis of(const std::vector<Node>& nodes, bool is_printed);
  static GridAxis parse(const std::string& grid, Notes& notes);
  [[nodiscard]] std::vector<double> cosines() const;
};

}  // namespace scatkern::detail::check
