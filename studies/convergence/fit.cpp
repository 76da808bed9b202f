#include "studies/convergence/fit.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace scatkern::detail {
namespace {

struct EnvelopeFit {
  RateFit fit;
  double scatter;  ///< of the logarithms about it
};

RateFit least_squares(const std::vector<ErrorSample>& samples, bool with_rate, bool with_power) {
  const auto rows = static_cast<Eigen::Index>(samples.size());
  const double scale = samples.back().n;
  Eigen::MatrixXd design(rows, 3);
  Eigen::VectorXd logs(rows);
  for (Eigen::Index k = 0; k < rows; ++k) {
    const ErrorSample& sample = samples[static_cast<std::size_t>(k)];
    design.row(k) << 1, with_rate ? -sample.n / scale : 0, with_power ? std::log(sample.n) : 0;
    logs(k) = std::log(sample.error);
  }
  const Eigen::VectorXd solution = design.colPivHouseholderQr().solve(logs);
  return {with_rate ? RateFit::Kind::exponential : RateFit::Kind::algebraic, solution(0), solution(1) / scale,
          solution(2)};
}

/// Keeps the sample that stands highest above a first fit in each of a dozen stretches, and fits those.
EnvelopeFit fit_envelope(const std::vector<ErrorSample>& samples, bool with_rate, bool with_power) {
  RateFit fit = least_squares(samples, with_rate, with_power);
  const auto excess = [&](const ErrorSample& sample) {
    return std::log(sample.error) - (fit.constant - (fit.rate * sample.n) + (fit.power * std::log(sample.n)));
  };
  const std::size_t stretches = std::min<std::size_t>(12, samples.size());
  std::vector<ErrorSample> crests(stretches);
  for (int round = 0; round < 3; ++round) {
    for (std::size_t k = 0; k < stretches; ++k) {
      const auto edge = [&](std::size_t index) {
        return samples.begin() + static_cast<std::ptrdiff_t>(index * samples.size() / stretches);
      };
      crests[k] = *std::ranges::max_element(edge(k), edge(k + 1), {}, excess);
    }
    fit = least_squares(crests, with_rate, with_power);
  }
  double squares = 0;
  for (const ErrorSample& crest : crests) squares += std::pow(excess(crest), 2);
  return {fit, std::sqrt(squares / static_cast<double>(stretches))};
}

/// Sets the range and the closeness. A stretch has three samples or more, since an error may pass through 0.
void measure_closeness(RateFit& fit, const std::vector<ErrorSample>& samples) {
  const std::size_t stretches = std::clamp<std::size_t>(samples.size() / 3, 1, 8);
  fit.first_n = samples.front().n;
  fit.last_n = samples.back().n;
  fit.closeness = 1;
  for (std::size_t k = 0; k < stretches; ++k) {
    double crest = 0;
    for (std::size_t i = k * samples.size() / stretches; i < (k + 1) * samples.size() / stretches; ++i) {
      crest = std::max(crest, samples[i].error / fit.at(samples[i].n));
    }
    fit.closeness = std::max({fit.closeness, crest, 1 / crest});
  }
}

/// The law that fits these samples best, however badly.
RateFit best_law(const std::vector<ErrorSample>& samples) {
  const EnvelopeFit algebraic = fit_envelope(samples, false, true);
  const EnvelopeFit exponential = fit_envelope(samples, true, false);
  if (algebraic.scatter < exponential.scatter) return algebraic.fit;
  // A pole of order k puts a factor n^(k-1) before the exponential, which would bias the rate. It takes a
  // long, clean fall to tell the two apart.
  const EnvelopeFit both = fit_envelope(samples, true, true);
  const bool trusted = samples.size() >= 12 && both.fit.rate > 0 && std::abs(both.fit.power) < 6 &&
                       both.scatter < 0.7 * exponential.scatter;
  return trusted ? both.fit : exponential.fit;
}

/// Whether the errors reach rounding long before the law does, as a polynomial's do.
bool ends_in_cliff(const RateFit& fit, const std::vector<ErrorSample>& samples) {
  const auto after = std::ranges::upper_bound(samples, fit.last_n, {}, &ErrorSample::n);
  // The first two may be zeros of the error.
  return samples.end() - after > 1 && fit.at(after[1].n) > 2 * loosest_fit * loosest_fit * after[1].floor;
}

}  // namespace

double RateFit::at(double n) const { return std::exp(constant - (rate * n) + (power * std::log(n))); }

std::string_view RateFit::kind_name() const {
  if (kind == Kind::undetermined) return "undetermined";
  return kind == Kind::exponential ? "exponential" : "algebraic";
}

void RateFit::hold_to(const ErrorSample& sample) {
  if (sample.n < first_n || sample.n > last_n || !sample.is_above_floor()) return;
  closeness = std::max(closeness, sample.error / at(sample.n));
  if (closeness > loosest_fit) *this = {};
}

std::optional<int> size_that_suffices(const std::vector<ErrorSample>& samples, double tolerance) {
  std::optional<int> size;
  for (auto at = samples.rbegin(); at != samples.rend() && at->error <= tolerance; ++at) {
    size = static_cast<int>(at->n);
  }
  return size;
}

RateFit fit_rate(const std::vector<ErrorSample>& samples) {
  std::vector<ErrorSample> above;
  std::ranges::copy_if(samples, std::back_inserter(above), &ErrorSample::is_above_floor);
  constexpr std::size_t fewest = 5;
  std::erase_if(above, [](const ErrorSample& sample) { return !std::isfinite(sample.error); });
  if (above.size() < fewest) return {};
  // A law may set in late, but must hold over the last half of the samples at least.
  for (const std::size_t share : {6U, 3U, 2U}) {
    const std::vector<ErrorSample> late(
        above.begin() + static_cast<std::ptrdiff_t>(std::min(above.size() / share, above.size() - fewest)),
        above.end());
    RateFit fit = best_law(late);
    measure_closeness(fit, late);
    // A fall that is no larger than the scatter allowed shows no law.
    const bool falls = fit.at(fit.last_n) < fit.at(fit.first_n) / loosest_fit &&
                       (fit.kind == RateFit::Kind::algebraic || fit.rate > 0);
    if (falls && fit.closeness <= loosest_fit && !ends_in_cliff(fit, samples)) return fit;
  }
  return {};
}

}  // namespace scatkern::detail
