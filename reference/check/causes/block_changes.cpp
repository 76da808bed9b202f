#include "reference/check/causes/block_changes.hpp"

// The ways in which a code's blocks may differ from ours and still be right in its own convention.
namespace scatkern::detail::check {
namespace {

struct NamedSigns {
  std::array<int, 4> signs;
  std::string_view words;
};

// A sign of beta1 changes those of the entries 12, 13, 21 and 31, just as the signs of Q, U and V together
// do.
constexpr std::array<NamedSigns, 8> named_signs = {{
    {{1, 1, 1, 1}, ""},
    {{1, 1, 1, -1}, "the sign of V is flipped, which is the same as that of beta2"},
    {{1, 1, -1, -1},
     "the azimuth has the other sense, or both cosines the other sign: U is flipped, and so is any V"},
    {{1, -1, -1, -1}, "the sign of beta1 is flipped, which is the same as those of Q, U and V"},
    {{1, -1, 1, 1},
     "the sign of Q is flipped, which is the same as that of beta1 with the other sense of the azimuth"},
    {{1, 1, -1, 1},
     "the sign of U is flipped, which is the same as that of beta2 with the other sense of the azimuth"},
    {{1, -1, -1, 1}, "the signs of beta1 and beta2 are flipped, which is the same as those of Q and U"},
    {{1, -1, 1, -1}, "the signs of Q and V are flipped"},
}};

/// The side on which a block is multiplied by Delta = diag(1, 1, -1, -1).
enum class Delta { none, on_right, on_left };

struct BlockChange {
  const NamedSigns* named;
  Delta delta;
  bool is_transposed;
  bool has_linear_basis;  ///< (I parallel, I perpendicular) in place of (I, Q)

  [[nodiscard]] double entry_of(const double* block, std::size_t entry) const {
    const std::size_t row = is_transposed ? entry % 4 : entry / 4;
    const std::size_t column = is_transposed ? entry / 4 : entry % 4;
    const auto signed_at = [&](std::size_t r, std::size_t c) {
      return named->signs[r] * named->signs[c] * block[(4 * r) + c];
    };
    // What comes in has I and Q as the sum and the difference of the two intensities, and those that leave
    // are half of I +- Q.
    const auto from_basis = [&](std::size_t r) {
      return has_linear_basis && column < 2 ? signed_at(r, 0) + ((column == 0 ? 1 : -1) * signed_at(r, 1))
                                            : signed_at(r, column);
    };
    const double value = has_linear_basis && row < 2
                             ? (from_basis(0) + ((row == 0 ? 1 : -1) * from_basis(1))) / 2
                             : from_basis(row);
    const bool is_negated =
        (delta == Delta::on_right && entry % 4 >= 2) || (delta == Delta::on_left && entry / 4 >= 2);
    return is_negated ? -value : value;
  }

  [[nodiscard]] Faults faults() const {
    // W(y, x) is the transpose, with the sign of V changed.
    if (is_transposed && named == &named_signs[1] && !has_linear_basis && delta == Delta::none) {
      return {"x and y are exchanged: each block is transposed, and V is flipped"};
    }
    Faults found;
    if (has_linear_basis) found.emplace_back("the basis is (I parallel, I perpendicular), and not (I, Q)");
    if (is_transposed) found.emplace_back("each block is transposed");
    if (delta != Delta::none) {
      found.push_back(fmt::format(
          "each block is {}, with Delta = diag(1, 1, -1, -1): its {} U and V have the other sign",
          delta == Delta::on_right ? "W Delta" : "Delta W", delta == Delta::on_right ? "columns" : "rows"));
    }
    return joined(found, {std::string(named->words)});
  }
};

/// All of them, the simplest first. The first changes nothing.
std::vector<BlockChange> block_changes() {
  std::vector<BlockChange> changes;
  for (const bool has_linear_basis : {false, true}) {
    for (const bool is_transposed : {false, true}) {
      for (const Delta delta : {Delta::none, Delta::on_right, Delta::on_left}) {
        for (const NamedSigns& named : named_signs) {
          changes.push_back({&named, delta, is_transposed, has_linear_basis});
        }
      }
    }
  }
  std::ranges::stable_sort(changes, {}, [](const BlockChange& change) { return change.faults().size(); });
  return changes;
}

/// Where two kernels differ by more than the comparison can tell.
std::vector<bool> differences(const Sample& sample, const std::vector<double>& a,
                              const std::vector<double>& b) {
  std::vector<bool> differs(sample.size());
  for (std::size_t k = 0; k < sample.size(); ++k) {
    differs[k] = abs(a[k] - b[k]) > (sample[k].allowed + sample[k].doubt) * sample[k].scale;
  }
  return differs;
}

/// The distance from the given values when each block may have a factor of its own. Every other cause acts on
/// a block as a whole, so this tells the conventions apart before those causes are known.
double shape_misfit(const Sample& sample, const Groups& blocks, const std::vector<double>& values) {
  std::vector<double> weights;
  for (const KeptEntry& entry : sample) weights.push_back(1 / entry.scale);
  const std::vector<double> factors = fit_factors(sample, values, weights, blocks, {}, 1);
  double squares = 0;
  for (std::size_t k = 0; k < sample.size(); ++k) {
    squares += pow(weights[k] * (sample[k].given - (factors[k] * values[k])), 2);
  }
  return sqrt(squares);
}

}  // namespace

std::vector<Model> models_of(const Candidate& candidate, const Sample& sample) {
  const auto model_of = [&](const BlockChange& change) {
    Model model{joined(candidate.faults, change.faults()),
                {},
                {},
                candidate.rule,
                candidate.is_fitted,
                candidate.faults.empty()};
    for (const KeptEntry& entry : sample) {
      model.values.push_back(
          change.entry_of(&candidate.blocks(std::ssize(model.values), 0), entry.place.entry));
    }
    return model;
  };
  static const std::vector<BlockChange> changes = block_changes();
  std::vector<Model> models = {model_of(changes.front())};
  if (!is_polarised(sample)) return models;
  const Groups blocks =
      groups_by(sample, [](const KeptEntry& entry) { return std::array{entry.x, entry.y, 1.0 * entry.m}; });
  std::vector<double> misfits;
  for (const BlockChange& change : changes) {
    misfits.push_back(shape_misfit(sample, blocks, model_of(change).values));
  }
  // With few entries of each block, several fit equally well. There are 8 choices of signs.
  constexpr std::size_t most_models = 8;
  // Another convention must fit about as well as the best, and better than ours unless that leaves only
  // rounding.
  const double near_best = min(1.1 * std::ranges::min(misfits), 0.9 * misfits.front()) + 1e-10;
  for (std::size_t k = 1; k < changes.size() && models.size() < most_models; ++k) {
    if (!(misfits[k] <= near_best)) continue;
    Model model = model_of(changes[k]);
    const auto is_same = [&](const Model& simpler) {
      return std::ranges::count(differences(sample, model.values, simpler.values), true) == 0;
    };
    if (std::ranges::any_of(models, is_same)) continue;
    model.is_changed = differences(sample, model.values, models.front().values);
    models.push_back(std::move(model));
  }
  return models;
}

}  // namespace scatkern::detail::check
