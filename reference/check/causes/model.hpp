#pragma once

#include <Eigen/Core>

#include "reference/check/causes/cause.hpp"
#include "reference/check/comparison.hpp"

/// A cause is a model: given = factor(m, x, y) * kernel(m, x, y), held to a sample of the entries.
namespace scatkern::detail::check {

using Sample = std::vector<KeptEntry>;

struct KnownRule;

/// A row for each entry of a sample, with the whole block that the entry is in: 16 numbers, or 1 for scalar
/// light.
using Blocks = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Multiplies each entry's block by its own factor.
Blocks scaled(Blocks blocks, const std::function<double(std::size_t)>& factor);

/// A kernel that a solver may have computed by mistake.
struct Candidate {
  Faults faults;                               ///< none for the right kernel
  Blocks blocks;                               ///< in the mean convention
  std::shared_ptr<const KnownRule> rule = {};  ///< if it is on another grid, and that is a rule's
  /// Whether a number in it, such as a size or a parameter, was chosen because it fits.
  bool is_fitted = false;
  std::size_t fitted_digits = 0;  ///< the length of a fitted parameter, as text
};

/// A candidate at the entries themselves, in one convention for the Stokes parameters.
struct Model {
  Faults faults;
  std::vector<double> values;
  /// The entries that this convention changes; empty if it is ours.
  std::vector<bool> is_changed;
  std::shared_ptr<const KnownRule> rule;
  bool is_fitted;
  bool is_right_kernel;  ///< apart from that convention
};

/// Which entries of a sample share a factor: the number of each one's group.
using Groups = std::vector<std::size_t>;

std::size_t group_count(const Groups& groups);

Groups groups_by(const Sample& sample, const std::function<std::array<double, 3>(const KeptEntry&)>& key);

/// The factors a(first group) b(second group) on `kernel` that come nearest to the given values, by
/// alternating least squares: one for each entry. Entries of weight 0 do not count. `second` may be empty.
std::vector<double> fit_factors(const Sample& sample, const std::vector<double>& kernel,
                                const std::vector<double>& weights, const Groups& first, const Groups& second,
                                int rounds);

/// Where an entry's value was really computed: its x and y.
using Move = std::function<std::array<double, 2>(const KeptEntry&)>;
std::array<double, 2> unmoved(const KeptEntry& entry);

/// How a kernel differs from the right one.
struct Variation {
  Move move = unmoved;
  const Phase<double>* phase = nullptr;  ///< in place of each entry's own
  std::optional<int> trapezoid_points = {};
  std::optional<SolverForm> form = {};
};

Blocks blocks_of(const Sample& sample, const Variation& variation);
/// Of each block, the sample's own entry.
std::vector<double> kernel_of(const Sample& sample, const Variation& variation);

bool is_polarised(const Sample& sample);

/// The entries W11, which no sign of Q, U or V changes. If there are none, all entries.
Sample first_entries(const Sample& sample);

}  // namespace scatkern::detail::check
