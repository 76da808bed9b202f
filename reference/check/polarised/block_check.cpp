#include <fmt/ranges.h>

#include <set>

#include "io/row_format.hpp"
#include "kernel/request.hpp"
#include "numeric/format.hpp"
#include "reference/check/causes/block_changes.hpp"
#include "reference/check/polarised/blocks.hpp"
#include "scatkern/polarised.hpp"

// The values are judged in double, and those that it leaves in doubt in MPFR.
namespace scatkern::detail::check {
namespace {

class BlockJudge {
 public:
  BlockJudge(Blocks blocks, const CheckOptions& options, const Progress& progress)
      : blocks_(std::move(blocks)),
        options_{.convention = blocks_.convention, .threads = options.threads, .progress = progress},
        log_tolerance_(tolerance_of(options)),
        errors_(blocks_.values.size()) {
    find_truth();
    judge();
  }

  [[nodiscard]] bool passed() const { return failures_.empty(); }

  /// The simplest change of convention under which all values fit, perhaps with factors.
  [[nodiscard]] std::string cause() const {
    const auto count = std::ranges::count_if(
        blocks_.values, [](const Blocks::Value& value) { return !isfinite(value.given); });
    if (count > 0) {
      return fmt::format("{} NaN or infinite",
                         count == 1 ? "1 value is" : fmt::format("{} values are", count));
    }
    // Far below the effect of any sign, and above that of rounded coefficients or a modest rule.
    constexpr double rough = 0.01;
    // A few values fit any factor.
    const bool may_have_factors = blocks_.values.size() >= 9;
    for (const auto& [slack, has_factors] :
         {std::pair(0.0, false), {0.0, may_have_factors}, {rough, false}, {rough, may_have_factors}}) {
      for (const BlockChange& change : block_changes()) {
        const std::array<double, 3> factors =
            has_factors ? fitted_factors(change) : std::array<double, 3>{1, 1, 1};
        const std::optional<double> left = remainder(change, factors, slack);
        if (left) return cause_words(change, factors, slack > 0 ? *left : 0);
      }
    }
    return {};
  }

  [[nodiscard]] CheckReport report(const std::string& cause) const {
    CheckReport report{passed(), {}, notes(), {}, digits_of(1), digits_of(0.5), cause};
    for (std::size_t n = 0; n < errors_.size(); ++n) {
      const Blocks::Site& site = blocks_.sites[blocks_.values[n].site];
      auto& pixel = report.map.try_emplace({site.x.cosine, site.y.cosine}, ErrorMap::mapped_type{0, true})
                        .first->second;
      pixel = {max(pixel.error, errors_[n]), pixel.passes && !std::ranges::binary_search(failures_, n)};
    }
    report.text = fmt::format(
        "{}: {} of {} values are within the tolerance {} of max(P_0, 1){}, beyond the rounding of their {} "
        "printed digits.\n"
        "Digits that are right, relative to that: at least {:.1f} in every value, and {:.1f} in half of "
        "them.\n"
        "The truth is from the method auto in double{}, in the convention '{}'.\n",
        passed() ? "PASS" : "FAIL", errors_.size() - failures_.size(), errors_.size(),
        error_text(exp(Mpfr(log_tolerance_ - 1e-9))),
        blocks_.values[0].stated_error > 0 ? " or their stated error" : "", blocks_.printing.trusted_digits(),
        report.least_digits, report.median_digits,
        judged_finely_ == 0
            ? ", whose error is counted"
            : fmt::format(", and at {} digits for {} values in doubt", fine_digits(), judged_finely_),
        name(blocks_.convention));
    if (!passed()) {
      report.text +=
          worst_entries() + (cause.empty() ? error_location() : fmt::format("Likely cause: {}.\n", cause));
    }
    return report;
  }

 private:
  [[nodiscard]] double tolerance_of(const CheckOptions& options) const {
    if (const auto given = options.tolerance ? options.tolerance : blocks_.tolerance) return given->log();
    return blocks_.precision.value_or(Precision{}).log_epsilon() + log(default_tolerance_ulps);
  }

  [[nodiscard]] int fine_digits() const {
    return max(30, 12 - static_cast<int>(log_tolerance_ / std::numbers::ln10));
  }

  [[nodiscard]] std::size_t place(std::uint32_t site, int m) const {
    const auto k = static_cast<std::size_t>(std::ranges::lower_bound(modes_, m) - modes_.begin());
    return ((k * blocks_.sites.size()) + site) * block_size;
  }

  [[nodiscard]] double scale(const Blocks::Value& value) const {
    const auto factor = [&](int m) { return convention_factor<double>(blocks_.convention, m); };
    return max(abs(truth_[place(value.site, 0)]) / factor(0), 1.0) * factor(value.m);
  }

  void find_truth() {
    std::set<int> modes = {0};
    for (const Blocks::Value& value : blocks_.values) modes.insert(value.m);
    modes_.assign(modes.begin(), modes.end());
    const std::size_t plane = blocks_.sites.size() * block_size;
    if (modes_.size() * plane > 100'000'000) {
      fail("{} modes at {} points are past the limit with polarisation; check fewer at a time", modes_.size(),
           blocks_.sites.size());
    }
    truth_.resize(modes_.size() * plane);
    doubts_.resize(truth_.size());
    if (!blocks_.x.empty()) {
      std::array<std::vector<double*>, 2> planes;
      for (std::size_t at = 0; at < truth_.size(); at += plane) {
        planes[0].push_back(&truth_[at]);
        planes[1].push_back(&doubts_[at]);
      }
      fill_polarised_matrices(blocks_.sites[0].phases->in<double>(), GridAxis{blocks_.x}.cosines(),
                              GridAxis{blocks_.y}.cosines(), modes_, 4, planes[0], options_, planes[1]);
      return;
    }
    for (const Blocks::Site& site : blocks_.sites) static_cast<void>(site.phases->in<double>());
    const auto work = [&](std::size_t s) {
      const Blocks::Site& site = blocks_.sites[s];
      const auto results =
          polarised_modes(site.phases->in<double>(), site.x.cosine, site.y.cosine, modes_, options_);
      for (std::size_t n = 0; n < modes_.size() * block_size; ++n) {
        const std::size_t at = (n / block_size * plane) + (s * block_size) + (n % block_size);
        truth_[at] = results[n / block_size].value[n / 4 % 4][n % 4];
        doubts_[at] = results[n / block_size].error[n / 4 % 4][n % 4];
      }
    };
    parallel_for(blocks_.sites.size(), options_.threads, work, options_.progress);
  }

  [[nodiscard]] double allowed(const Blocks::Value& value) const {
    return max(exp(log_tolerance_) * scale(value), value.stated_error) + (size_error(value) * scale(value)) +
           blocks_.printing.half_unit(value.given);
  }

  /// That of the truth, relative to the scale, if it has a distribution.
  [[nodiscard]] double size_error(const Blocks::Value& value) const {
    const Phases& phases = *blocks_.sites[value.site].phases;
    if (!phases.has_sizes()) return 0;
    return phases.rule_rounding() + (doubts_[place(value.site, value.m) + value.entry] / scale(value));
  }

  /// Cosines of more digits than double has move the truth by more than its own error.
  [[nodiscard]] bool needs_exact_cosines() const {
    return blocks_.precision.value_or(Precision{}) != Precision{} || !blocks_.printing.is_of_double();
  }

  void judge() {
    std::map<std::uint32_t, std::vector<std::size_t>> in_doubt;
    for (std::size_t n = 0; n < errors_.size(); ++n) {
      const Blocks::Value& value = blocks_.values[n];
      const std::size_t at = place(value.site, value.m) + value.entry;
      const double error = isnan(value.given) ? infinity : abs(value.given - truth_[at]);
      const double own = size_error(value) > 0 ? 0 : doubts_[at];
      const double doubt = needs_exact_cosines() ? max(own, 1e-9 * scale(value)) : own;
      errors_[n] = (error / scale(value)) + size_error(value);
      if (error > allowed(value) + doubt) {
        failures_.push_back(n);
      } else if (error + doubt > allowed(value)) {
        in_doubt[value.site].push_back(n);
      }
    }
    // More digits could not turn a failure into a pass.
    if (passed()) judge_finely(in_doubt);
    std::ranges::sort(failures_);
  }

  void judge_finely(const std::map<std::uint32_t, std::vector<std::size_t>>& in_doubt) {
    const ScopedDigits scope(fine_digits());
    const Precision own =
        blocks_.precision.value_or(needs_exact_cosines() ? Precision::of_digits(fine_digits()) : Precision{});
    const auto cosine = [&](const Direction& direction) {
      return round_to<Mpfr>(dispatch(own, [&]<class Real>() { return to_exact(direction.rounded<Real>()); }));
    };
    double done = 0;
    for (const auto& [s, indices] : in_doubt) {
      if (options_.progress) options_.progress(done++ / static_cast<double>(in_doubt.size()));
      const Blocks::Site& site = blocks_.sites[s];
      std::vector<int> modes;
      for (const std::size_t n : indices) modes.push_back(blocks_.values[n].m);
      modes = modes_with_zero(modes);
      const auto results =
          polarised_modes(site.phases->in<Mpfr>(), cosine(site.x), cosine(site.y), modes, options_);
      for (const std::size_t n : indices) {
        const Blocks::Value& value = blocks_.values[n];
        const Mpfr given = blocks_.text ? Mpfr(blocks_.text(n)) : Mpfr(value.given);
        const auto& block =
            results[static_cast<std::size_t>(std::ranges::lower_bound(modes, value.m) - modes.begin())];
        const Mpfr error = abs(given - block.value[value.entry / 4][value.entry % 4]);
        errors_[n] = (to_double(error) / scale(value)) + size_error(value);
        const Mpfr tolerance = max<Mpfr>(exp(Mpfr(log_tolerance_)) * scale(value), value.stated_error);
        if (error > tolerance + (size_error(value) * scale(value)) + blocks_.printing.half_unit(given)) {
          failures_.push_back(n);
        }
      }
      judged_finely_ += indices.size();
    }
  }

  /// By least squares: for m = 0, for odd m, and for even m > 0.
  [[nodiscard]] std::array<double, 3> fitted_factors(const BlockChange& change) const {
    std::array<double, 3> products{};
    std::array<double, 3> squares{};
    for (const Blocks::Value& value : blocks_.values) {
      const double model = change.entry_of(&truth_[place(value.site, value.m)], value.entry) / scale(value);
      products[kind_of(value.m)] += model * value.given / scale(value);
      squares[kind_of(value.m)] += model * model;
    }
    for (std::size_t k = 0; k < 3; ++k) {
      products[k] = squares[k] > 1e-20 ? products[k] / squares[k] : std::nan("");
    }
    return products;
  }

  static std::size_t kind_of(int m) { return m == 0 ? 0 : static_cast<std::size_t>(2 - (m % 2)); }

  /// The largest error that is left, if each is within what is allowed, or within `slack`.
  [[nodiscard]] std::optional<double> remainder(const BlockChange& change,
                                                const std::array<double, 3>& factors, double slack) const {
    Block<double> sizes{};
    Block<double> gaps{};
    for (const Blocks::Value& value : blocks_.values) {
      const double factor = isnan(factors[kind_of(value.m)]) ? 1 : factors[kind_of(value.m)];
      const double model = factor * change.entry_of(&truth_[place(value.site, value.m)], value.entry);
      const double unit = abs(factor) * scale(value);
      // The other basis adds up four entries, and the truth in double may be off by 1e-12.
      const double gap = abs(value.given - model) - (4 * allowed(value)) - (1e-11 * unit);
      if (factor == 0 || !(gap <= slack * unit)) return {};
      sizes[value.entry] = max(sizes[value.entry], abs(model) / unit);
      gaps[value.entry] = max(gaps[value.entry], gap > 0 ? abs(value.given - model) / unit : 0);
    }
    // A small entry with the wrong sign is no small error.
    for (std::size_t entry = 0; entry < block_size; ++entry) {
      if (sizes[entry] > 0 && gaps[entry] > sizes[entry] / 2) return {};
    }
    return std::ranges::max(gaps);
  }

  /// Nothing if they are all 1.
  [[nodiscard]] std::string factor_words(const std::array<double, 3>& factors) const {
    const auto are = [&](const auto& factor_of) {
      return std::ranges::none_of(
          std::array{0, 1, 2}, [&](int m) { return abs((factors[kind_of(m)] / factor_of(m)) - 1) > 5e-6; });
    };
    if (are([](int /*m*/) { return 1; })) return {};
    if (are([](int m) { return m == 1 ? -1 : 1; })) {
      return "odd modes have the wrong sign, (-1)^m: the azimuth is measured from pi";
    }
    constexpr std::array kinds = {"m = 0", "odd m", "even m > 0"};
    std::vector<std::string> each;
    std::set<std::string> distinct;
    for (std::size_t k = 0; k < factors.size(); ++k) {
      if (!isnan(factors[k])) {
        each.push_back(
            fmt::format("{} for {}", *distinct.insert(fmt::format("{:.6g}", factors[k])).first, kinds.at(k)));
      }
    }
    std::string words = distinct.size() == 1
                            ? fmt::format("the values are {} times the right ones", *distinct.begin())
                            : fmt::format("the values are the right ones times {}", fmt::join(each, ", "));
    for (const Convention other : {Convention::mean, Convention::disort, Convention::cosine,
                                   Convention::steradian, Convention::printed}) {
      if (are([&](int m) {
            return convention_factor<double>(other, m) / convention_factor<double>(blocks_.convention, m);
          })) {
        return fmt::format("{}, as with --convention {}", words, name(other));
      }
    }
    return words;
  }

  /// Nothing if no convention differs.
  [[nodiscard]] std::string cause_words(const BlockChange& change, const std::array<double, 3>& factors,
                                        double left) const {
    std::vector<std::string> parts = {change.words(), factor_words(factors)};
    std::erase(parts, "");
    if (left > 0 && !parts.empty()) {
      parts.push_back(fmt::format("apart from that there are errors of up to {:.1e}", left));
    }
    return fmt::to_string(fmt::join(parts, "; and "));
  }

  [[nodiscard]] double digits_of(double share) const {
    std::vector<double> sorted = errors_;
    const auto at =
        sorted.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(sorted.size() - 1));
    std::nth_element(sorted.begin(), at, sorted.end());
    // An error below that of the truth is not known.
    const double known = judged_finely_ == errors_.size() ? fine_digits() - 4 : 12;
    return 0.0 + std::clamp(floor(-10 * std::log10(*at)) / 10, 0.0,
                            min<double>(known, blocks_.printing.trusted_digits()));
  }

  [[nodiscard]] Notes notes() const {
    Notes notes = blocks_.notes;
    std::set<const Phases*> seen;
    for (const Blocks::Site& site : blocks_.sites) {
      const std::optional<Spec>& spec = site.phases->spec();
      if (!spec || notes.size() > 100 || !seen.insert(site.phases.get()).second) continue;
      std::ranges::copy(site.phases->notes(4), std::back_inserter(notes));
    }
    const bool has_v =
        std::ranges::any_of(blocks_.values, [](const Blocks::Value& value) { return value.entry == 11; });
    if (passed() && has_v && remainder({{1, 1, 1, -1}}, {1, 1, 1}, 0)) {
      notes.emplace_back(
          "these values would pass with the other sign of V too; to test that sign, take a matrix with b2, "
          "such as mie(2,1.5)");
    }
    return notes;
  }

  [[nodiscard]] std::string worst_entries() const {
    std::vector<std::size_t> worst(min<std::size_t>(5, failures_.size()));
    std::ranges::partial_sort_copy(failures_, worst,
                                   [&](std::size_t a, std::size_t b) { return errors_[a] > errors_[b]; });
    std::vector<Cells> rows;
    for (const std::size_t n : worst) {
      const Blocks::Value& value = blocks_.values[n];
      const Blocks::Site& site = blocks_.sites[value.site];
      rows.push_back({fmt::format("  {:.10g}", site.x.cosine), fmt::format("{:.10g}", site.y.cosine),
                      std::to_string(value.m), entry_name(value.entry), fmt::format("{:.12g}", value.given),
                      fmt::format("{:.2g}", errors_[n]),
                      fmt::format("{:.11f}", truth_[place(value.site, value.m) + value.entry])});
    }
    return "The worst entries:\n" +
           RowFormat{
               Format::table, "", {}, {{"  x"}, {"y"}, {"m"}, {"entry"}, {"yours"}, {"error"}, {"right"}}}
               .aligned(rows);
  }

  static std::string entry_name(std::size_t entry) {
    return fmt::format("W{}{}", 1 + (entry / 4), 1 + (entry % 4));
  }

  [[nodiscard]] std::string error_location() const {
    std::set<std::string> entries;
    std::set<int> modes;
    for (const std::size_t n : failures_) {
      entries.insert(entry_name(blocks_.values[n].entry));
      modes.insert(blocks_.values[n].m);
    }
    const double worst = std::ranges::max(errors_);
    const bool has_rounded_cosines = blocks_.cosine_digits > 3 && blocks_.cosine_digits < 13;
    // No solver is content with less than two digits.
    const std::string remedy =
        worst > 0.01
            ? ""
            : fmt::format(
                  " If this is your solver's own accuracy, pass --tol {:.0e}.{}", 2 * worst,
                  has_rounded_cosines ? " If the cosines are rounded, name their nodes with --grid." : "");
    return fmt::format("No known cause fits. The failures are in {}, for m from {} to {}.{}{}\n",
                       fmt::join(entries, ", "), *modes.begin(), *modes.rbegin(), remedy,
                       entries.contains("W11") ? " The scalar check of W11 alone knows more causes." : "");
  }

  Blocks blocks_;
  Options options_;
  double log_tolerance_;
  std::vector<double> errors_;  ///< of each value, relative to max(P_0, 1)
  std::vector<int> modes_;
  std::vector<double> truth_;  ///< [mode][site][entry]
  std::vector<double> doubts_;
  std::vector<std::size_t> failures_;
  std::size_t judged_finely_ = 0;
};

}  // namespace

CheckReport check_blocks(const std::vector<std::function<Blocks()>>& readings, const CheckOptions& options,
                         const Progress& progress) {
  if (options.form) {
    fail("the form {} is scalar; with polarisation leave --kernel out", name(options.form->form));
  }
  std::optional<CheckReport> best;
  for (const auto& reading : readings) {
    const BlockJudge judge(reading(), options, progress);
    if (judge.passed()) return judge.report("");
    if (best && !best->cause.empty()) continue;
    if (const std::string cause = judge.cause(); !best || !cause.empty()) best = judge.report(cause);
  }
  return best.value_or(CheckReport{});
}

}  // namespace scatkern::detail::check
