#include "reference/check/causes/factors.hpp"

#include <fmt/format.h>

#include "io/table_reader.hpp"
#include "kernel/request.hpp"

namespace scatkern::detail::check {
namespace {

/// The factor w(x)^a w(y)^b / (|x|^c |y|^d), as discrete ordinates and adding-doubling have it.
struct Weighting {
  std::string_view words;
  std::array<double, 4> powers;
  bool has_sign_of_x = false;
};

constexpr std::array<Weighting, 12> weightings = {
    {{"the quadrature weight of y", {0, 1, 0, 0}},
     {"the quadrature weight of x", {1, 0, 0, 0}},
     {"the quadrature weights of x and y", {1, 1, 0, 0}},
     {"the root of the quadrature weights of x and y", {0.5, 0.5, 0, 0}},
     {"the quadrature weight of y, over |x|", {0, 1, 1, 0}},
     {"the quadrature weight of x, over |y|", {1, 0, 0, 1}},
     {"the quadrature weight of y, and |y|", {0, 1, 0, -1}},
     {"the quadrature weight of y, over x", {0, 1, 1, 0}, true},
     {"1/x", {0, 0, 1, 0}, true},
     {"1/|x|", {0, 0, 1, 0}},
     {"1/|y|", {0, 0, 0, 1}},
     {"1/|xy|", {0, 0, 1, 1}}}};

struct KnownConstant {
  double size;
  std::string_view words;
};

constexpr double circle = 2 * std::numbers::pi;
constexpr std::array<KnownConstant, 8> known_constants = {
    {{1, ""},
     {circle, "2 pi times too large: the integral over the azimuth lacks its 1/(2 pi)"},
     {2 * circle, "4 pi times too large: check the normalisation of p and the 1/(2 pi) of the mean"},
     {1 / circle,
      "2 pi times too small: p is normalised per steradian, where its integral over t should be 1"},
     {0.5 / circle, "4 pi times too small: p is divided by 4 pi, where its integral over t should be 1"},
     {circle / 2, "pi times too large: the integral over half the azimuth lacks its 1/pi"},
     {2 / circle, "pi times too small: check the normalisation of p and the 1/(2 pi) of the mean"},
     {0.5, "half the size: check the normalisation of p"}}};

std::string constant_words(double factor) {
  std::string why = ": check the normalisation of p";
  if (factor > 0.01 && factor < 1) why = ", as with a single-scattering albedo in the kernel";
  if (factor > 1.2 && factor < 2) {
    why = fmt::format(", as with an albedo of {:.12g} in the convention 'disort'", factor / 2);
  }
  if (abs(factor - 1) < std::numeric_limits<float>::epsilon()) {
    why = ", as when a constant such as pi is in single precision";
  }
  if (factor < 0) why = ": check the sign, too";
  return fmt::format("the values are {} times the right ones{}", factor, why);
}

/// Those that stand well above what is allowed.
std::size_t telling_entries(const std::vector<KeptEntry>& sample, bool of_mode_zero) {
  return static_cast<std::size_t>(std::ranges::count_if(sample, [&](const KeptEntry& entry) {
    return abs(entry.given / entry.scale) > 100 * entry.allowed && (!of_mode_zero || entry.m == 0);
  }));
}

std::string range_words(const std::vector<double>& factors) {
  const auto [least, most] = std::ranges::minmax(factors);
  return most - least < 1e-3 * abs(most) ? fmt::format("within {:.1g} of {:.3g}", most - least, most)
                                         : fmt::format("from {:.4g} to {:.4g}", least, most);
}

/// 0 if there are none.
double median(std::vector<double> numbers) {
  std::ranges::sort(numbers);
  return numbers.empty() ? 0 : numbers[numbers.size() / 2];
}

Groups lines_of(const Sample& sample, bool of_x, bool zero_apart) {
  return groups_by(sample, [&](const KeptEntry& entry) {
    return zero_apart && entry.m > 0 ? std::array<double, 3>{0, 1}
                                     : std::array<double, 3>{of_x ? entry.x : entry.y};
  });
}

}  // namespace

/// A kernel with the factors that are not fitted.
struct FactorFitter::Trial {
  std::vector<double> model;
  /// Of the model to the kernel in the stated convention, by which the noise grows too.
  std::vector<double> gains;
  /// In the fits; 0 leaves an entry out.
  std::vector<double> weights;
  bool is_right_kernel = false;
  const std::vector<bool>* is_changed = nullptr;  ///< as in Model
  const KnownRule* rule = nullptr;                ///< of the nodes that the candidate is on
};

FactorFitter::FactorFitter(const Evidence& evidence, const std::set<double>& cosines)
    : sample_(evidence.sample),
      printing_(evidence.submission.printing),
      stated_(evidence.submission.convention),
      rule_(KnownRule::find(sample_, cosines)) {
  std::vector<double> errors;
  for (const KeptEntry& entry : evidence.screen.entries()) errors.push_back(entry.error);
  usual_error_ = median(errors);
}

void FactorFitter::allow(std::vector<double> noise, double share) {
  noise_ = std::move(noise);
  share_ = share;
}

/// What a model with this factor may leave of an entry's error without the extra noise, relative to P_0. The
/// last term is for the rounding of long series.
double FactorFitter::slack(std::size_t k, double factor) const {
  const KeptEntry& entry = sample_[k];
  const double size = abs(entry.given / entry.scale);
  return (2 * max(1.0, abs(factor)) * (entry.allowed + entry.doubt)) +
         (share_ * min(entry.error + usual_error_, abs(factor) + size)) + (1e-11 * size);
}

std::optional<Fit> FactorFitter::verdict(const Trial& trial, const std::vector<double>& factors) const {
  Fit fit;
  // Another convention for the blocks answers for the entries that it changes. Any other part of the cause
  // answers for all the others that fail.
  std::array<std::vector<double>, 2> shares_left;
  std::map<std::tuple<double, double, int, int>, double> digits;
  for (std::size_t k = 0; k < sample_.size(); ++k) {
    const KeptEntry& entry = sample_[k];

    if (trial.weights[k] == 0) continue;
    const double gain = abs(factors[k] * trial.gains[k]);
    const double left = abs(entry.given - (factors[k] * trial.model[k])) / entry.scale;
    if (!(gain > 0 && left <= slack(k, gain) + (gain * noise_[k]))) return {};
    const bool is_cast = entry.error <= min(noise_[k], double{std::numeric_limits<float>::epsilon()});
    const bool is_changed = !trial.is_changed->empty() && (*trial.is_changed)[k];
    const bool is_untouched =
        !trial.is_changed->empty() && trial.is_right_kernel && factors[k] * trial.gains[k] == 1;
    // A sign and a factor of -1 may cancel.
    const bool is_right = entry.passes && (!is_changed || left <= entry.allowed + entry.doubt);
    if (!is_right && (is_changed || !(is_cast || is_untouched))) {
      shares_left.at(is_changed ? 1 : 0).push_back(left / max(entry.error, tiny<double>()));
    }
    // The tolerance hides nothing here: only rounding does, the file's and the candidate's.
    // P_m(x, y) = P_m(y, x) = P_m(-x, -y).
    const double unknown = min(entry.allowed, printing_.rounding(entry.given) / entry.scale) + entry.doubt +
                           noise_[k] + (default_tolerance_ulps * epsilon<double>());
    digits[{abs(entry.x + entry.y), abs(entry.x - entry.y), entry.m, entry.place.entry}] =
        std::log10(max(entry.error, unknown) / max(left, unknown));
    if (left >
        2 * max(1.0, gain) * (entry.allowed + entry.doubt) + (1e-11 * abs(entry.given / entry.scale))) {
      fit.remainder = max(fit.remainder, left / gain);
    }
    if (noise_[k] > 0) fit.noise_share = max(fit.noise_share, left / (gain * noise_[k]));
  }
  for (const auto& entry : digits) fit.digits += entry.second;
  // With no entry to answer for, it has explained nothing, unless it sets the diagonal aside.
  fit.leaves_most =
      (shares_left[0].empty() && shares_left[1].empty() && std::ranges::count(trial.weights, 0) == 0) ||
      max(median(shares_left[0]), median(shares_left[1])) > (fit.remainder > 0 ? 0.05 : 0.5);
  return fit;
}

std::optional<Fit> FactorFitter::fit_constant(const Trial& trial) const {
  const auto with = [&](double constant, const std::string& words) {
    std::optional<Fit> fit = verdict(trial, std::vector(sample_.size(), constant));
    if (fit) fit->faults = joined({}, {words});
    return fit;
  };
  const double best = fit_factors(sample_, trial.model, trial.weights, Groups(sample_.size()), {}, 1)[0];
  std::optional<Fit> closest = with(best, constant_words(best));
  if (!closest) return {};
  // The simplest number that fits about as well.
  const auto will_do = [&](const std::optional<Fit>& fit) {
    return fit && fit->remainder <= 2 * closest->remainder;
  };
  for (const KnownConstant& known : known_constants) {
    const std::optional<Fit> fit =
        with(known.size, known.words.empty() ? "" : fmt::format("the values are {}", known.words));
    if (will_do(fit)) return fit;
  }
  for (int digits = 1; digits < 15; ++digits) {
    const double rounded = number_value(fmt::format("{:.{}g}", best, digits));
    if (std::optional<Fit> fit = with(rounded, constant_words(rounded)); will_do(fit)) return fit;
  }
  return closest;
}

std::optional<Fit> FactorFitter::fit_weights(const Trial& trial) const {
  for (const auto& [words, powers, has_sign] : weightings) {
    const bool has_weights = powers[0] + powers[1] > 0;
    if (has_weights && trial.rule == nullptr) continue;
    Trial weighted = trial;
    for (std::size_t k = 0; k < sample_.size(); ++k) {
      const auto [x, y] = trial.rule != nullptr ? trial.rule->points[k] : unmoved(sample_[k]);
      const double weight =
          has_weights ? pow(trial.rule->weights[k][0], powers[0]) * pow(trial.rule->weights[k][1], powers[1])
                      : 1;
      const double factor =
          (has_sign && x < 0 ? -weight : weight) / (pow(abs(x), powers[2]) * pow(abs(y), powers[3]));
      weighted.model[k] *= factor;
      weighted.gains[k] *= factor;
    }
    std::optional<Fit> fit = fit_constant(weighted);
    if (!fit) continue;
    fit->faults = joined({fmt::format("each value is multiplied by {}{}", words,
                                      has_weights ? " (" + trial.rule->name + ")" : "")},
                         fit->faults);
    return fit;
  }
  return {};
}

std::optional<Fit> FactorFitter::fit_diagonal(Trial trial) const {
  const int lowest = std::ranges::min_element(sample_, {}, &KeptEntry::m)->m;
  std::vector<std::size_t> diagonal;
  for (std::size_t k = 0; k < sample_.size(); ++k) {
    if (sample_[k].x != sample_[k].y) continue;
    trial.weights[k] = 0;
    if (sample_[k].m == lowest && sample_[k].place.entry == 0) diagonal.push_back(k);
  }
  if (diagonal.size() < 2 || 3 * diagonal.size() > sample_.size()) return {};
  std::optional<Fit> fit = fit_constant(trial);
  const double factor = fit_factors(sample_, trial.model, trial.weights, Groups(sample_.size()), {}, 1)[0];
  const auto differs = [&](std::size_t k) {
    const double gain = abs(factor * trial.gains[k]);
    return abs(sample_[k].given - (factor * trial.model[k])) / sample_[k].scale >
           slack(k, gain) + (gain * noise_[k]);
  };
  // One wrong entry that lies on the diagonal is no correction of it.
  if (!fit || 2 * std::ranges::count_if(diagonal, differs) <= std::ssize(diagonal)) return {};
  // Any error on the diagonal fits this model, so where it can, the sum of the row must confirm it.
  const auto conserves = [&](std::size_t k, double total) {
    const double added = sample_[k].given - (factor * trial.model[k]);
    const double wanted = trial.gains[k] * convention_factor<double>(stated_, sample_[k].m) *
                          (total - (factor * rule_->sums[k][0])) / rule_->weights[k][0];
    return abs(added - wanted) <=
           (0.01 * abs(wanted)) + (10 * sample_[k].scale * (slack(k, factor) + noise_[k]));
  };
  // The correction may come before the constant, or after it.
  const auto rows_sum_to = [&](double total) {
    return std::ranges::all_of(diagonal, [&](std::size_t k) { return conserves(k, total); });
  };
  const bool can_tell = rule_ && trial.is_right_kernel;
  if (can_tell && !rows_sum_to(factor) && !rows_sum_to(1)) return {};
  fit->faults.emplace_back(can_tell ? "the diagonal x = y is corrected, so that each row conserves energy"
                                    : "the diagonal x = y alone is off, as it is if it is corrected to "
                                      "conserve energy, or if the forward peak is not resolved");
  return fit;
}

std::string FactorFitter::lines_reason(const Trial& trial, const std::vector<double>& factors, bool of_rows,
                                       bool of_columns, bool zero_apart) const {
  const auto [least, most] = std::ranges::minmax(factors);
  if (rule_ && trial.is_right_kernel && of_rows != of_columns) {
    // Normalising divides by the sum, and perhaps multiplies by a constant.
    std::vector<double> products;
    for (std::size_t k = 0; k < factors.size(); ++k) {
      if (!zero_apart || sample_[k].m == 0) products.push_back(factors[k] * rule_->sums[k][of_rows ? 0 : 1]);
    }
    const auto [low, high] = std::ranges::minmax(products);
    return high - low < (most - least) / 10 ? ": the kernel is normalised to conserve energy" : "";
  }
  // Sums of rows stay near 1, or near 2 in the convention 'disort', and weights are far below.
  if (least > 0 && most < 0.7) return rule_ ? "" : ", as by quadrature weights";
  return least > 0.05 && most < 20 ? ", as when a kernel is normalised to conserve energy" : "";
}

std::optional<Fit> FactorFitter::fit_lines(const Trial& trial, bool of_rows, bool of_columns) const {
  // A few wrong entries are no wrong line, and neither is the rounding of double or of the last place.
  const auto is_off = [](const KeptEntry& entry) {
    return !entry.passes && entry.x != entry.y && entry.error > max(1e-9, 2 * entry.allowed);
  };
  if (std::ranges::count_if(sample_, is_off) < 3) return {};
  // Some solvers scale the mode 0 alone.
  for (const bool zero_apart : {false, true}) {
    const Groups first = lines_of(sample_, of_rows, zero_apart);
    const Groups second = of_rows && of_columns ? lines_of(sample_, false, zero_apart) : Groups();
    // With few entries for each factor, anything fits.
    if (telling_entries(sample_, zero_apart) <
        2 * (std::ranges::max(first) + (second.empty() ? 0 : std::ranges::max(second)) + 1)) {
      continue;
    }
    const std::vector<double> factors = fit_factors(sample_, trial.model, trial.weights, first, second, 30);
    std::optional<Fit> fit = verdict(trial, factors);
    if (!fit) continue;
    const std::string_view which = of_rows ? "row (one x)" : "column (one y)";
    fit->faults = {fmt::format("{}each {} is rescaled by a factor of its own, {}{}",
                               zero_apart ? "in the mode 0, " : "",
                               second.empty() ? which : "row and each column", range_words(factors),
                               lines_reason(trial, factors, of_rows, of_columns, zero_apart))};
    return fit;
  }
  return {};
}

std::optional<Fit> FactorFitter::fit_pattern(const Model& model, const Pattern& pattern,
                                             FactorKind kind) const {
  Trial trial;
  trial.is_right_kernel = model.is_right_kernel;
  trial.is_changed = &model.is_changed;
  trial.rule = model.rule ? model.rule.get() : (rule_ ? &*rule_ : nullptr);
  for (std::size_t k = 0; k < sample_.size(); ++k) {
    const KeptEntry& entry = sample_[k];
    const double factor = (pattern.alternates && entry.m % 2 == 1 ? -1 : 1) *
                          convention_factor<double>(pattern.convention, entry.m);
    trial.model.push_back(factor * model.values[k]);
    trial.gains.push_back(factor / convention_factor<double>(stated_, entry.m));
    // Each entry counts by how well it is known.
    trial.weights.push_back(1 / (max(entry.scale, abs(trial.model[k])) *
                                 (entry.allowed + noise_[k] + (share_ * usual_error_) + 1e-13)));
  }
  if (kind <= FactorKind::sign) return verdict(trial, std::vector(sample_.size(), 1.0));
  if (kind == FactorKind::constant) return fit_constant(trial);
  if (kind == FactorKind::weights) return fit_weights(trial);
  if (kind == FactorKind::diagonal) return fit_diagonal(std::move(trial));
  if (kind == FactorKind::both_lines) return fit_lines(trial, true, true);
  const std::optional<Fit> by_rows = fit_lines(trial, true, false);
  return by_rows ? by_rows : fit_lines(trial, false, true);
}

std::optional<Fit> FactorFitter::fit(const Model& model, FactorKind kind) const {
  std::vector<Convention> conventions = {stated_};
  if (kind != FactorKind::none) {
    // A fitted constant covers the other two.
    if (kind <= FactorKind::sign) {
      conventions.insert(conventions.end(), {Convention::disort, Convention::steradian});
    }
    conventions.insert(conventions.end(), {Convention::mean, Convention::cosine, Convention::printed});
  }
  // A fitted constant needs a second entry to be tested on.
  if (kind >= FactorKind::constant && sample_.size() < 2) return {};
  const bool has_odd_modes =
      std::ranges::any_of(sample_, [](const KeptEntry& entry) { return entry.m % 2 == 1; });
  for (const bool alternates : {false, true}) {
    if (alternates ? kind < FactorKind::sign || !has_odd_modes : kind == FactorKind::sign) continue;
    for (const Convention convention : conventions) {
      std::optional<Fit> fit = fit_pattern(model, {convention, alternates}, kind);
      if (!fit) continue;
      if (convention != stated_) {
        fit->faults = joined(
            {fmt::format("the values are in the convention '{0}': pass --convention {0}", name(convention))},
            fit->faults);
      }
      if (alternates) {
        fit->faults.emplace_back("odd modes have the wrong sign, (-1)^m: the azimuth is measured from pi");
      }
      return fit;
    }
  }
  return {};
}

}  // namespace scatkern::detail::check
