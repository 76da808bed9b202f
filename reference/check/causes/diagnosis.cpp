#include "reference/check/causes/diagnosis.hpp"

#include <fmt/format.h>

#include "kernel/request.hpp"
#include "reference/check/causes/block_changes.hpp"
#include "reference/check/causes/candidates.hpp"
#include "reference/check/causes/factors.hpp"

// Tries each candidate with each kind of factor, the simplest first, and then again with more and more noise.
namespace scatkern::detail::check {
namespace {

constexpr double single_epsilon = std::numeric_limits<float>::epsilon();

/// Whether the printed values are numbers of single precision, beyond chance.
bool holds_floats(const Evidence& evidence) {
  const Printing& printing = evidence.submission.printing;
  double log_chance = 0;
  for (const KeptEntry& entry : evidence.sample) {
    const double size = abs(entry.given);
    if (size < std::numeric_limits<float>::min()) continue;
    const double rounding = printing.rounding(size) + (epsilon<double>() * size);
    if (size > std::numeric_limits<float>::max() || abs(size - static_cast<float>(size)) > rounding) {
      return false;
    }
    // Numbers such as 0.5 are exact in any precision.
    if (std::fmod(ldexp(size, 12 - std::ilogb(size)), 1) == 0) continue;
    // Floats are at least epsilon/2 of their size apart.
    log_chance += log(min(1.0, 4 * rounding / (single_epsilon * size)));
  }
  return log_chance < log(1e-6);
}

/// Whether the only gross errors are where single precision ends. Any factor would seem to fit those.
bool has_underflowed_in_single(const Sample& sample) {
  const auto is_gross = [](const KeptEntry& entry) { return !entry.passes && entry.error > 1e-3; };
  return std::ranges::any_of(sample, is_gross) && std::ranges::all_of(sample, [&](const KeptEntry& entry) {
           const double least = std::numeric_limits<float>::min();
           return !is_gross(entry) ||
                  (abs(entry.truth) < least && entry.given == static_cast<float>(entry.given));
         });
}

/// Right values that were rounded before they were stored, or chopped when they were printed.
std::string shortened_values(const Sample& sample) {
  for (int decimals = 1; decimals <= 12; ++decimals) {
    const double unit = pow(10.0, -decimals);
    const auto all_are = [&](auto shorten) {
      return std::ranges::all_of(sample, [&](const KeptEntry& entry) {
        // A truth beside a tie may go either way.
        const double doubt = (entry.doubt + 1e-12) * entry.scale;
        return std::ranges::any_of(std::array{-doubt, doubt}, [&](double shift) {
          return abs((shorten((entry.truth + shift) / unit) * unit) - entry.given) <=
                 4 * epsilon<double>() * abs(entry.given);
        });
      });
    };
    if (all_are([](double x) { return std::round(x); })) {
      return fmt::format("the right values are rounded to {}", counted(decimals, "decimal"));
    }
    if (all_are([](double x) { return std::trunc(x); })) {
      return fmt::format("the right values are chopped after {}, and not rounded",
                         counted(decimals, "decimal"));
    }
  }
  return {};
}

/// Among some hundred sizes or values, one will match the first three digits of any error by chance. So a
/// cause that was fitted must predict that many, and as many again. A fitted constant is a search of its own.
/// The freer factors have tests of their own.
double digits_needed(const Model& model, FactorKind kind) {
  return (model.is_fitted ? 6 : 0) + (kind == FactorKind::constant || kind == FactorKind::weights ? 3 : 0);
}

std::string acceptance(const Comparison& comparison) {
  return "To accept that, pass --tol " + sufficient_tolerance(comparison);
}

/// Rounding that the tolerance did not allow for.
struct Noise {
  std::string words;
  std::vector<double> sizes;  ///< relative to P_0 at each entry
  /// A bound that the errors stay this far below is not what made them.
  double least_noise_share = 0;
  /// A model must explain all but this share of an error.
  double share = 1e-4;
  bool for_right_kernel_only = false;
};

Candidate right_kernel(const Evidence& evidence) {
  const Sample& sample = evidence.sample;
  // The truth may be from a finer precision, or of a solver's form.
  Blocks blocks = is_polarised(sample) ? blocks_of(sample, {}) : Blocks(sample.size(), 1);
  for (Eigen::Index k = 0; const KeptEntry& entry : sample) {
    blocks(k++, entry.place.entry) =
        entry.truth / convention_factor<double>(evidence.submission.convention, entry.m);
  }
  return {{}, blocks};
}

class CauseSearch {
 public:
  CauseSearch(const Evidence& evidence, const Comparison& comparison)
      : evidence_(evidence),
        comparison_(comparison),
        fitter_(evidence, comparison.tally.cosines()),
        right_(right_kernel(evidence)) {
    std::vector<Candidate> first = {right_};
    if (const std::optional<KnownRule>& rule = fitter_.rule(); rule && !comparison.form) {
      std::ranges::move(normalised_kernels(right_, *rule), std::back_inserter(first));
    }
    add_stage(first);
  }

  Cause cause() {
    const std::size_t stage_limit = comparison_.form ? 2 : stage_count;
    for (const Noise& noise : noises()) {
      fitter_.allow(noise.sizes, noise.share);
      if (is_noise_alone(noise)) return {{noise.words}, acceptance(comparison_)};
      // Candidates are computed in double, and any that is nearly right would fit errors this small.
      if (comparison_.tally.count().worst < 1e-11) continue;
      // Other forms differ by their diagonal or by a constant, which a free factor would explain too.
      Cause found = comparison_.form ? try_stage(1, FactorKind::none, FactorKind::sign, noise) : Cause{};
      if (found.faults.empty()) found = simplest_cause(noise.for_right_kernel_only ? 1 : stage_limit, noise);
      if (!found.faults.empty()) return found;
    }
    return {};
  }

 private:
  static constexpr std::size_t stage_count = 9;
  static constexpr std::size_t single_fault_stages = 7;  ///< the later ones combine two faults

  void add_stage(const std::vector<Candidate>& candidates) {
    stages_.emplace_back();
    for (const Candidate& candidate : candidates) {
      std::ranges::move(models_of(candidate, evidence_.sample), std::back_inserter(stages_.back()));
    }
  }

  /// Those of one kind of candidate. They are computed when they are first needed.
  const std::vector<Model>& models(std::size_t stage) {
    // The longest series that solvers use; with other faults too, those of ordinary numbers of streams.
    constexpr int most_terms = 2048;
    constexpr int most_streams = 256;
    const std::array<std::function<std::vector<Candidate>()>, stage_count - 1> kinds = {
        [&] { return displaced_kernels(evidence_); },
        [&] { return other_modes(evidence_); },
        [&] { return coarse_rules(evidence_); },
        [&] { return cut_series(evidence_, {{"", unmoved}}, most_terms); },
        [&] { return other_parameters(evidence_, false); },
        [&] { return other_forms(evidence_, comparison_); },
        [&] { return cut_series(evidence_, displacements(evidence_.submission), most_streams); },
        [&] { return other_parameters(evidence_, true); }};
    while (stages_.size() <= stage) {
      // The other candidates are faults of the exact values, and not of a form.
      std::vector<Candidate> found =
          comparison_.form ? other_forms(evidence_, comparison_) : kinds.at(stages_.size() - 1)();
      std::erase_if(found, [&](const Candidate& candidate) { return is_nearly_right(candidate); });
      add_stage(found);
    }
    return stages_[stage];
  }

  /// Such as a series that has all but converged. It would take the credit for what a factor explains.
  [[nodiscard]] bool is_nearly_right(const Candidate& candidate) const {
    // W11 has the errors of a kernel without those of any sign.
    const Count first = comparison_.tally.of_entry(0);
    const double least = 1e-4 * min(1.0, first.failures > 0 ? first.worst : comparison_.tally.count().worst);
    const auto per_scale = [&](std::size_t k) { return 1 / evidence_.sample[k].scale; };
    return !(scaled((candidate.blocks - right_.blocks).abs(), per_scale) > least).any();
  }

  /// Several faults together can mimic one, such as a wrong g, where few digits are printed.
  Cause simplest_cause(std::size_t stages, const Noise& noise) {
    // A factor for each line fits so much that it waits until all else has failed.
    for (const auto& [least, most] : {std::pair(FactorKind::none, FactorKind::diagonal),
                                      std::pair(FactorKind::lines, FactorKind::both_lines)}) {
      for (std::size_t stage = 0; stage < stages; ++stage) {
        Cause found = try_stage(stage, least, most, noise);
        if (found.faults.empty()) continue;
        while (found.faults.size() > 1 && ++stage < min(stages, single_fault_stages)) {
          Cause other = try_stage(stage, FactorKind::none, FactorKind::none, noise);
          if (!other.faults.empty() && other.faults.size() < found.faults.size()) found = std::move(other);
        }
        return found;
      }
    }
    return {};
  }

  Cause try_stage(std::size_t stage, FactorKind least, FactorKind most, const Noise& noise) {
    for (auto level = static_cast<int>(least); level <= static_cast<int>(most); ++level) {
      // Of candidates that fit, such as two roundings of the nodes, the closest, and then the simplest.
      std::optional<Fit> best;
      for (const Model& model : models(stage)) {
        std::optional<Fit> fit = fitter_.fit(model, static_cast<FactorKind>(level));
        if (!fit || fit->leaves_most || (fit->remainder > 0 && fit->noise_share < noise.least_noise_share)) {
          continue;
        }
        if (fit->digits < digits_needed(model, static_cast<FactorKind>(level))) continue;
        fit->faults = joined(model.faults, fit->faults);
        // Off a sharp peak, a constant and another fault mimic nearly any kernel.
        if (static_cast<FactorKind>(level) == FactorKind::diagonal && fit->faults.size() > 2) continue;
        const bool is_better =
            !best || fit->remainder < best->remainder / 2 ||
            (fit->remainder <= 2 * best->remainder && fit->faults.size() < best->faults.size());
        if (!fit->faults.empty() && is_better) best = fit;
      }
      if (!best) continue;
      if (best->remainder == 0) return {best->faults};
      return {joined(best->faults, {noise.words}),
              fmt::format("Errors of about {:.1g} of {} remain", best->remainder, comparison_.scale_name())};
    }
    return {};
  }

  /// Rounding shows in most values.
  bool is_noise_alone(const Noise& noise) {
    if (noise.words.empty()) return false;
    const std::optional<Fit> fit = fitter_.fit(models(0).front(), FactorKind::none);
    const auto is_noisy = [&](const KeptEntry& entry) {
      // Where the size of the errors is the only evidence, they must exceed the last printed place.
      const double printed = noise.for_right_kernel_only
                                 ? evidence_.submission.printing.half_unit(entry.given) / entry.scale
                                 : 0;
      return entry.error > max(1e-4 * comparison_.tally.count().worst, printed) || !entry.passes;
    };
    // A fit has more slack than the verdict, which must not stand in for the noise.
    for (std::size_t k = 0; k < noise.sizes.size(); ++k) {
      const KeptEntry& entry = evidence_.sample[k];
      if (entry.error > entry.allowed + entry.doubt + (2 * noise.sizes[k])) return false;
    }
    const Sample& lowest = evidence_.screen.entries();
    return fit && fit->noise_share >= noise.least_noise_share &&
           2 * std::ranges::count_if(lowest, is_noisy) >= std::ssize(lowest);
  }

  [[nodiscard]] std::vector<Noise> noises() const {
    const auto even = [&](double size) { return std::vector(evidence_.sample.size(), size); };
    const bool is_single = holds_floats(evidence_);
    const std::string single = is_single ? "the values are in single precision, whatever digits were printed"
                                         : "the errors have the size of rounding in single precision";
    // A careful code in single precision loses a few bits, and a plain one up to the 4096 epsilon that is our
    // own default.
    std::vector<Noise> all = {is_single ? Noise{single, even(32 * single_epsilon)} : Noise{"", even(0)}};
    // Results in double may have been cast at the end.
    if (is_single) all.insert(all.begin(), {single, even(single_epsilon)});
    if (!evidence_.submission.printing.is_of_double()) {
      all.insert(all.begin(),
                 {"the errors have the size of rounding in double precision, though more digits were printed",
                  even(default_tolerance_ulps * epsilon<double>()), 1e-5, 1e-4, true});
    }
    if (const int digits = evidence_.submission.cosine_digits; digits >= 3 && digits < 15) {
      const double step = pow(10.0, -digits) / 2;
      // If the comparison has allowed for this already, only another kernel needs it: a cut series is
      // steeper.
      const std::string words = comparison_.has_rounded_cosines
                                    ? ""
                                    : fmt::format(
                                          "the cosines are rounded to {} digits, and the values belong to "
                                          "more exact ones: give those, or name the grid, as --grid",
                                          digits);
      all.push_back(
          {words, cosine_effect(step, all.back().sizes[0]), 0.02, std::clamp(1000 * step, 1e-4, 0.02)});
    }
    if (is_single) {
      all.push_back({single, even(default_tolerance_ulps * single_epsilon)});
    } else {
      all.push_back({single, even(64 * single_epsilon), 1e-3, 1e-4, true});
    }
    // A solver's own error need not hide a plain factor.
    all.push_back({"", even(0), 0, 0.02, true});
    // Nor another convention for the blocks. This is far below the effect of a sign, and above that of a
    // modest rule.
    if (is_polarised(evidence_.sample)) all.push_back({"", even(0.01), 0, 0.02, true});
    return all;
  }

  /// What moving each cosine by `step` does to each entry, and half as much again; and `rest`.
  [[nodiscard]] std::vector<double> cosine_effect(double step, double rest) const {
    const Sample& sample = evidence_.sample;
    const auto inward = [&](double cosine) { return cosine - std::copysign(step, cosine); };
    const std::vector<double> by_x =
        kernel_of(sample, {[&](const KeptEntry& entry) { return std::array{inward(entry.x), entry.y}; }});
    const std::vector<double> by_y =
        kernel_of(sample, {[&](const KeptEntry& entry) { return std::array{entry.x, inward(entry.y)}; }});
    std::vector<double> sizes;
    for (std::size_t k = 0; k < sample.size(); ++k) {
      const double right = stages_[0][0].values[k];
      const double scale =
          sample[k].scale / convention_factor<double>(evidence_.submission.convention, sample[k].m);
      // Where the slope is 0, that of the weights or of a cut series is not.
      sizes.push_back(rest + step + (1.5 * (abs(by_x[k] - right) + abs(by_y[k] - right)) / scale));
    }
    return sizes;
  }

  const Evidence& evidence_;
  const Comparison& comparison_;
  FactorFitter fitter_;
  Candidate right_;
  std::vector<std::vector<Model>> stages_;
};

}  // namespace

std::string sufficient_tolerance(const Comparison& comparison) {
  const double needed = 1.05 * (comparison.tally.count().excess + pow(10.0, -comparison.tolerance_digits));
  const double unit = pow(10.0, floor(std::log10(needed)));
  return fmt::format("{:.0e}", unit * ceil(needed / unit));
}

Cause diagnose(const Submission& submission, const Comparison& comparison) {
  const Sample sample = comparison.tally.sample();
  if (std::ranges::all_of(sample, &Entry::passes)) return {};
  if (std::ranges::all_of(sample, [](const Entry& entry) { return entry.given == 0; })) {
    return {{"the values are 0"}};
  }
  if (const std::string words = shortened_values(sample); !words.empty() && sample.size() >= 8) {
    return {{words}, acceptance(comparison)};
  }
  if (has_underflowed_in_single(sample)) {
    return {
        {"values below 1e-38 are lost, as in single precision; save them as float32, which allows for that"}};
  }
  const bool has_one_phase =
      std::ranges::all_of(sample, [&](const KeptEntry& entry) { return entry.phases == sample[0].phases; });
  const Evidence evidence{submission, sample, Screen(first_entries(sample)),
                          has_one_phase ? sample[0].phases : nullptr};
  return CauseSearch(evidence, comparison).cause();
}

}  // namespace scatkern::detail::check
