#include "studies/convergence/least_size.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

// Errors oscillate, so the least size is sought from above: down from where the error is safely small, to the
// first miss.
namespace scatkern::detail {
namespace {

/// Where the law meets the target.
double size_by_law(const RateFit& fit, double from, double target) {
  double n = from;
  while (fit.at(n) > target && n < 1e30) n *= 1.01;
  return std::ceil(n);
}

/// To two digits.
double rounded_up(double n) {
  const double unit = std::max(1.0, std::pow(10.0, std::floor(std::log10(n)) - 1));
  return unit * std::ceil(n / unit);
}

/// Adds larger sizes until the target is met three times, or the limit is reached.
void extend(std::vector<ErrorSample>& samples, const RateFit& fit, const SizeSearch& search) {
  const bool has_law = fit.kind != RateFit::Kind::undetermined;
  const double expected = has_law ? size_by_law(fit, samples.back().n, search.target) : 0;
  const auto has_settled = [&] {
    const std::size_t count = std::min<std::size_t>(3, samples.size());
    const auto meets = [&](const ErrorSample& sample) { return sample.error <= search.target; };
    // The floor is a bound, so an error may go on falling below it.
    const bool is_flat = samples.size() < 2 || samples.back().error > (samples.end() - 2)->error / 2;
    if (!samples.back().is_above_floor()) return meets(samples.back()) || is_flat;
    return (samples.back().n >= expected &&
            std::all_of(samples.end() - static_cast<std::ptrdiff_t>(count), samples.end(), meets));
  };
  // Without a law, only an error that is near the target already is worth it.
  if (has_law ? expected > search.most : !(samples.back().error < 1e3 * search.target)) return;
  while (!has_settled() && samples.back().n < search.most) {
    const double next = std::max(1.15 * samples.back().n + 1, std::min(2 * samples.back().n, expected));
    samples.push_back(search.measure(static_cast<int>(std::min<double>(next, search.most))));
  }
}

/// For samples whose last one meets the target.
SizeNeeded search_downward(const std::vector<ErrorSample>& samples, const RateFit& fit,
                           const SizeSearch& search) {
  using enum SizeNeeded::Kind;
  const auto misses = [&](const ErrorSample& sample) { return !(sample.error <= search.target); };
  const auto first_met = std::find_if(samples.rbegin(), samples.rend(), misses).base();
  if (first_met == samples.begin() && search.most == 0 && first_met->n > 1) {
    return {measured, first_met->n, " or less"};
  }
  int low = first_met == samples.begin() ? 0 : static_cast<int>((first_met - 1)->n);
  // Crests between the samples may stand well above them.
  const auto is_near = [&](const ErrorSample& sample) { return sample.error > search.target / loosest_fit; };
  const auto first_safe = std::find_if(samples.rbegin(), samples.rend(), is_near).base();
  const auto past_safe = static_cast<std::size_t>(std::max(first_safe, first_met) - samples.begin()) + 1;
  int high = static_cast<int>(samples[std::min(past_safe, samples.size() - 1)].n);
  const auto rises = [&](const ErrorSample& a, const ErrorSample& b) {
    return 2 * b.n > low && b.error > a.error && is_near(b);
  };
  bool oscillates = std::ranges::adjacent_find(samples, rises) != samples.end();
  bool has_untried_sizes = first_safe == samples.end();
  for (bool is_first = true; high - low > 1; is_first = false) {
    // An odd stride meets even and odd sizes, whose errors differ on a symmetric grid.
    const int stride = ((high - low) / std::max(search.tries, 3)) | 1;
    has_untried_sizes = has_untried_sizes || (is_first && stride > 1);
    int n = high - stride;
    for (double above = 0; n > low; n -= stride) {
      const ErrorSample sample = search.measure(n);
      if (misses(sample)) break;
      oscillates = oscillates || (sample.error < above && above > search.target / loosest_fit);
      above = sample.error;
      high = n;
    }
    low = std::max(low, n);
  }
  SizeNeeded needed{measured, static_cast<double>(high)};
  needed.may_be_rounding = high > 1 && !search.measure(high - 1).is_above_floor();
  if (!oscillates || !has_untried_sizes) return needed;
  needed.proviso = " or more";
  if (fit.kind != RateFit::Kind::undetermined) {
    needed.crest_n = size_by_law(fit, high, search.target / fit.closeness);
  }
  return needed;
}

}  // namespace

std::string size_words(const SizeNeeded& needed) {
  switch (needed.kind) {
    case SizeNeeded::Kind::measured:
      return fmt::format(
          "{:.0f}{}{}{}", needed.n, needed.proviso,
          needed.crest_n > 1.02 * needed.n
              ? fmt::format(" (by the law, up to about {:.0f})", rounded_up(needed.crest_n))
              : "",
          needed.may_be_rounding ? " (errors this small may be rounding, so try a higher precision)" : "");
    case SizeNeeded::Kind::extrapolated:
      return fmt::format("not reached by $N = {:.0f}$; if the law goes on, it is about {:.2g}", needed.last_n,
                         needed.n);
    case SizeNeeded::Kind::beyond:
      return fmt::format("not reached by $N = {:.0f}$", needed.n);
    case SizeNeeded::Kind::rounding:
      break;
  }
  return "not reached above the rounding floor";
}

SizeNeeded size_needed(std::vector<ErrorSample> samples, const RateFit& fit, const SizeSearch& search) {
  using enum SizeNeeded::Kind;
  extend(samples, fit, search);
  const ErrorSample& last = samples.back();
  const bool has_law = fit.kind != RateFit::Kind::undetermined && last.is_above_floor();
  // The last size may meet the target by chance.
  if (!(last.error <= search.target) || (has_law && fit.at(last.n) > fit.closeness * search.target)) {
    if (!has_law) return {last.is_above_floor() ? beyond : rounding, last.n};
    // A law is not trusted a thousand times past its data.
    const double expected = size_by_law(fit, last.n, search.target);
    return expected > 1e3 * last.n ? SizeNeeded{beyond, last.n}
                                   : SizeNeeded{extrapolated, expected, "", last.n};
  }
  return search_downward(samples, fit, search);
}

}  // namespace scatkern::detail
