#include <array>

#include "io/table_lines.hpp"
#include "numeric/limits.hpp"
#include "phase/files/advice.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/choose_set.hpp"
#include "phase/files/moment_lists.hpp"

// Moments as a file has them, to chi_l with chi_0 = 1: the zeroth moment, the factor 2l+1, and the sign of
// the series.
namespace scatkern::detail {
namespace {

/// No phase function has |chi_l| > 1. The first margin is for the rounding of printed values, and the second
/// for fitted moments, such as those of the delta-fit.
constexpr double rounded_one = 1.0001;
constexpr double fitted_one = 1.2;
/// Relative to the mean of p, 1/2, this is past what moments with five decimals leave.
constexpr double clearly_negative = -1e-4;

struct SeriesMinimum {
  double value = infinity;
  double degrees = 0;
};

/// The least of the sum of (l + 1/2) chi_l L_l, at four angles for each wave of its last term.
SeriesMinimum series_minimum(const std::vector<double>& chi) {
  // A block of angles goes at once, which the compiler puts in vectors. Each also gives its mirror image.
  constexpr std::size_t block = 16;
  const std::size_t count = block * (1 + (std::clamp<std::size_t>(chi.size(), 90, 4000) / block));
  std::vector<std::array<double, 3>> steps;
  for (std::size_t k = 0; k < chi.size(); ++k) {
    const auto l = static_cast<double>(k);
    steps.push_back({(l + 0.5) * chi[k], ((2 * l) + 1) / (l + 1), l / (l + 1)});
  }
  SeriesMinimum least;
  const auto degrees_at = [&](std::size_t j) {
    return 90 * static_cast<double>(j) / static_cast<double>(count - 1);
  };
  for (std::size_t first = 0; first < count; first += block) {
    std::array<double, block> t{};
    std::array<double, block> now{};
    std::array<double, block> before{};
    std::array<std::array<double, block>, 2> by_parity{};
    now.fill(1);
    for (std::size_t j = 0; j < block; ++j) t[j] = cos(degrees_at(first + j) * std::numbers::pi / 180);
    for (std::size_t l = 0; l < steps.size(); ++l) {
      const auto [weight, rise, fall] = steps[l];
      for (std::size_t j = 0; j < block; ++j) {
        by_parity[l % 2][j] += weight * now[j];
        // (l+1) L_(l+1) = (2l+1) t L_l - l L_(l-1)
        before[j] = std::exchange(now[j], (rise * t[j] * now[j]) - (fall * before[j]));
      }
    }
    for (std::size_t j = 0; j < block; ++j) {
      const double value = by_parity[0][j] - abs(by_parity[1][j]);
      if (value < least.value) {
        least = {value, by_parity[1][j] > 0 ? 180 - degrees_at(first + j) : degrees_at(first + j)};
      }
    }
  }
  return least;
}

std::vector<double> without_factor(std::vector<double> beta) {
  for (std::size_t l = 0; l < beta.size(); ++l) beta[l] /= static_cast<double>((2 * l) + 1);
  return beta;
}

/// The l > 0 at which the moments are largest, or 0 if there is none.
std::size_t largest_degree(const std::vector<double>& moments) {
  if (moments.size() < 2) return 0;
  return static_cast<std::size_t>(
      std::ranges::max_element(moments.begin() + 1, moments.end(), {}, [](double x) { return abs(x); }) -
      moments.begin());
}

class MomentChecker {
 public:
  MomentChecker(SetNumbers numbers, const FileRequest& request, const std::string& source, Notes& notes)
      : numbers_(std::move(numbers)), request_(request), source_(source), notes_(notes) {}

  Component run() && {
    std::vector<Exact>& values = numbers_.values;
    if (values.empty() || values.size() > limits::table_rows) {
      fail("{} has {} moments; give 1 to {}", source_, values.size(), limits::table_rows);
    }
    if (request_.start == 1 && numbers_.starts_at_zeroth) {
      fail("{} has its zeroth moment; leave start=1 out", source_);
    }
    if (request_.start == 1) values.insert(values.begin(), 1);
    for (const Exact& value : values) rough_.push_back(mpq_get_d(value.backend().data()));
    are_like_values_ = look_like_values(rough_);
    if (!numbers_.starts_at_zeroth && !request_.start) check_list();
    divide_by_zeroth();
    decide_form();
    note_form();
    // One cause is enough, and what follows from it is no other.
    check_size();
    if (!has_warned_) check_sign();
    return {1, "moments", std::move(values), {}, {}};
  }

 private:
  [[nodiscard]] bool is_beta() const { return numbers_.form == MomentForm::beta; }

  [[nodiscard]] bool is_array() const { return request_.path.empty(); }

  [[nodiscard]] std::string if_values() const {
    return are_like_values_
               ? ". They look like values of p: if they are such, give them with their angles as a table"
               : "";
  }

  /// p may integrate to 1 or 2 over t, or to 1 or 4 pi over the sphere.
  [[nodiscard]] bool has_customary_norm() const {
    constexpr double pi = std::numbers::pi;
    return std::ranges::any_of(std::array{1.0, 0.5, 2.0, 4 * pi, 2 * pi, 1 / (4 * pi), 1 / (2 * pi)},
                               [&](double norm) { return abs((rough_[0] / norm) - 1) < 1e-3; });
  }

  /// Without a column of l, nothing but the numbers says that they are one series from its start.
  void check_list() {
    if (const std::vector<std::size_t> starts = series_starts(rough_); starts.size() > 1) {
      warn(notes_,
           "{}: a new series seems to begin at number {} of the list, with {:.6g}; give one series alone",
           source_, starts[1] + 1, rough_[starts[1]]);
      has_warned_ = true;
    }
    if (is_array()) return;
    refuse_settings_in_front();
    if (are_like_values_ && !has_customary_norm() && request_.form == MomentForm::detect) {
      fail(
          "{}: the numbers look like values of p, and not like moments, which start with 1 and die away. {}. "
          "If they "
          "are moments, pass start=0, or start=1 if the zeroth is missing",
          source_, span_advice(request_.path, rough_));
    }
  }

  /// Settings in front of a list look like moments, but the true zeroth follows them, and is exactly 1. A
  /// first number that could be the zeroth may be an albedo, so the doubt stays, unless the form is known to
  /// be beta_l, which may be 1 anywhere.
  void refuse_settings_in_front() const {
    const bool may_be_zeroth = has_customary_norm();
    const bool is_beta_for_sure = request_.form == MomentForm::beta || numbers_.form == MomentForm::beta;
    if (request_.value || request_.skip || (may_be_zeroth && is_beta_for_sure)) return;
    // At least three moments follow it.
    for (std::size_t k =
             min<std::size_t>(may_be_zeroth ? 4 : most_settings + 1, max<std::size_t>(rough_.size(), 3) - 3);
         k-- > 1;) {
      if (rough_[k] != 1 || rough_[k + 1] == 1) continue;
      const std::vector<std::size_t>& lines = numbers_.lines;
      const bool has_own_line = !lines.empty() && lines[k] != lines[k - 1];
      if (!has_own_line && !numbers_.first_column && may_be_zeroth) return;
      fail(
          "{}: the list starts with {:.10g}, and its number {} is 1. If the moments begin there, {}; if they "
          "begin at the top, pass start=0, or start=1 if the zeroth is missing",
          source_, rough_[0], k + 1,
          has_own_line ? "pass " + lines_option({{lines[k], lines.back()}})
                       : (numbers_.first_column ? fmt::format("pass skip={}", *numbers_.first_column + k)
                                                : "begin a new line there"));
    }
  }

  /// A file's note also gives g, by which a misreading shows. Arrays come by the dozen, one for each layer,
  /// so theirs has no number that would make it differ from the others.
  void note_form() {
    const std::vector<Exact>& values = numbers_.values;
    const bool is_isotropic =
        std::all_of(values.begin() + 1, values.end(), [](const Exact& chi) { return chi == 0; });
    if (request_.form != MomentForm::detect || (is_array() && (is_isotropic || request_.layout))) return;
    notes_.push_back(fmt::format(
        "{}: {} moments {}read as {}, {}{}{}", source_, is_array() ? "the" : std::to_string(values.size()),
        is_array() ? "are " : "", is_beta() ? "beta_l = (2l+1) chi_l" : "chi_l, without the factor 2l+1",
        numbers_.form_reason,
        is_array() ? "" : fmt::format("; g = {:.10g}", values.size() > 1 ? round_to<double>(values[1]) : 0.0),
        is_assumed_ ? ". If they carry the factor, pass form=beta" : ""));
  }

  [[nodiscard]] std::string if_no_zeroth() const {
    if (numbers_.starts_at_zeroth || request_.start || are_like_values_ || abs(rough_[0]) >= 3) return {};
    return request_.path.empty() ? ". If the list starts at l = 1, put a 1 in front"
                                 : ". If the list starts at l = 1, pass start=1";
  }

  void divide_by_zeroth() {
    const Exact zeroth = numbers_.values[0];
    if (zeroth == 1) return;
    if (zeroth <= 0) {
      fail("{}: the zeroth moment is {:.10g}, but it must be positive{}", source_, rough_[0], if_no_zeroth());
    }
    if (abs(rough_[0] - 1) < 0.02 || request_.start || numbers_.is_unnormalised ||
        (numbers_.starts_at_zeroth && has_customary_norm())) {
      if (abs(rough_[0] - 1) > rounded_one - 1 && !numbers_.is_unnormalised) {
        notes_.push_back(
            fmt::format("{}: the zeroth moment is {:.6g}, so all are divided by it", source_, rough_[0]));
      }
    } else {
      warn(notes_, "{}: the zeroth moment is {:.10g}, far from 1, and all are divided by it{}{}{}", source_,
           rough_[0], if_no_zeroth(), if_values(),
           is_array() ? "" : ". start=0 confirms the reading as it is");
      has_warned_ = true;
    }
    for (Exact& value : numbers_.values) value /= zeroth;
    for (std::size_t l = rough_.size(); l-- > 0;) rough_[l] = mpq_get_d(numbers_.values[l].backend().data());
  }

  void decide_form() {
    const double largest = abs(rough_[largest_degree(rough_)]);
    if (request_.form != MomentForm::detect) {
      numbers_.form = request_.form;
      numbers_.form_reason = "as asked";
    } else if (numbers_.form == MomentForm::detect) {
      is_assumed_ = largest <= rounded_one;
      numbers_.form = is_assumed_ ? MomentForm::chi : MomentForm::beta;
      numbers_.form_reason =
          is_assumed_ ? "by DISORT's custom, since nothing settles it" : "since some exceed 1";
      // With the factor, a g near 1/3 does this too, but then the moments fall fast.
      if (!is_assumed_ && !has_warned_ && largest < fitted_one && rough_.size() > 2 &&
          rough_[2] > 0.75 * rough_[1]) {
        warn(notes_,
             "{}: the largest moment, {:.6g}, is only just above 1, so the factor 2l+1 is in doubt. If these "
             "are fitted chi_l, pass form=chi; if they carry the factor, form=beta",
             source_, largest);
      }
    }
    if (!is_beta()) return;
    for (std::size_t l = 1; l < rough_.size(); ++l) numbers_.values[l] /= (2 * l) + 1;
    rough_ = without_factor(rough_);
  }

  void check_size() {
    const std::size_t l = largest_degree(rough_);
    if (l == 0 || abs(rough_[l]) < 1) return;
    const std::vector<double> as_beta = without_factor(rough_);
    std::string advice = if_values();
    if (advice.empty()) {
      const bool may_be_beta =
          !is_beta() && abs(as_beta[largest_degree(as_beta)]) < 1 && std::ranges::count(rough_, 1.0) < 3;
      advice = may_be_beta ? ". If they carry the factor 2l+1, pass form=beta"
                           : ". These are probably no moments; check which numbers are read";
    }
    const std::string finding =
        fmt::format("{}: read as {} ({}), chi_{} is {:.6g}, and a phase function has all below 1 in size{}",
                    source_, is_beta() ? "beta_l" : "chi_l", numbers_.form_reason, l, rough_[l], advice);
    if (!(abs(rough_[l]) < fitted_one)) fail("{}", finding);
    if (!std::exchange(has_warned_, true)) warn(notes_, "{}", finding);
  }

  void check_sign() {
    const SeriesMinimum least = series_minimum(rough_);
    if (least.value > clearly_negative) return;
    std::string cause = if_values();
    // The rest of the series is about as large as its last term.
    const double last_term = (static_cast<double>(rough_.size()) - 0.5) * abs(rough_.back());
    const bool is_cut = cause.empty() && rough_.size() > 3 && 4 * last_term > -least.value;
    if (is_cut) {
      cause = fmt::format(". It is probably cut too soon, since chi_{} is still {:.2g}; give more moments",
                          rough_.size() - 1, rough_.back());
    }
    if (is_assumed_) {
      const bool beta_helps = series_minimum(without_factor(rough_)).value > clearly_negative;
      cause += !beta_helps ? ". Read as beta_l it is negative too"
               : is_cut ? ". Read as beta_l it is not, but pass form=beta only if they carry the factor 2l+1"
                        : ". Read as beta_l it is not: if they carry the factor 2l+1, pass form=beta";
    }
    warn(notes_, "{}: the series is negative, down to p = {:.3g} at {:.4g} degrees{}", source_, least.value,
         least.degrees, cause);
  }

  SetNumbers numbers_;
  const FileRequest& request_;
  const std::string& source_;
  Notes& notes_;
  std::vector<double> rough_;  ///< the values, for the tests
  bool are_like_values_ = false;
  bool is_assumed_ = false;
  bool has_warned_ = false;
};

}  // namespace

bool look_like_values(const std::vector<double>& values) {
  if (values.size() < 8 || !(std::ranges::min(values) > 0) ||
      std::ranges::min(values) == std::ranges::max(values)) {
    return false;
  }
  // The moments of a function with two peaks go up and down from each l to the next.
  std::size_t turns = 0;
  double least = values.front();
  bool has_valley = false;
  for (std::size_t k = 1; k < values.size(); ++k) {
    if (k > 1 && (values[k] - values[k - 1]) * (values[k - 1] - values[k - 2]) < 0) ++turns;
    least = min(least, values[k]);
    // Moments that have fallen to their rounding may rise again, but not to a hundredth of the first.
    has_valley =
        has_valley || (2 * least < min(values.front(), values[k]) && 100 * values[k] > values.front());
  }
  if (4 * turns > values.size()) return false;
  // Moments that fall by less than a tenth over their last eighth have hardly begun to fall at all. From 1,
  // that is a series that is cut early.
  const bool levels_off = values.back() > 0.9 * values[(values.size() * 7 / 8) - 1];
  const bool may_be_cut = abs(values.front() - 1) < 0.02 && values.back() >= 0.2 * values.front();
  return has_valley || (levels_off && !may_be_cut);
}

std::string span_advice(const std::string& path, const std::vector<double>& values) {
  // The forward end is usually the higher.
  const bool ends_forward = values.back() > values.front();
  return fmt::format(
      "If they are values at even steps of the cosine, write {}; for even steps of the angle, write span={}",
      spec_for(DataKind::table, path, ends_forward ? "span=-1:1" : "span=1:-1"),
      ends_forward ? "180:0" : "0:180");
}

Component checked_moments(SetNumbers numbers, const FileRequest& request, const std::string& source,
                          Notes& notes) {
  return MomentChecker(std::move(numbers), request, source, notes).run();
}

}  // namespace scatkern::detail
