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

}  // namespace

double RateFit::at(double n) const { return std::exp(constant - (rate * n) + (power * std::log(n))); }

std::string_view RateFit::kind_name() const {
  if (kind == Kind::undetermined) return "undetermined";
  return kind == Kind::exponential ? "exponential" : "algebraic";
}

RateFit fit_rate(const std::vector<ErrorSample>& samples) {
  std::vector<ErrorSample> above;
  std::ranges::copy_if(samples, std::back_inserter(above),
                       [](const ErrorSample& s) { return s.error > 2 * s.floor && std::isfinite(s.error); });
  constexpr std::size_t fewest = 5;
  if (above.size() < fewest) return {};
  const double start = std::ranges::max(above, {}, &ErrorSample::error).error;
  above.erase(above.begin(),
              above.begin() + static_cast<std::ptrdiff_t>(std::min(above.size() / 6, above.size() - fewest)));
  const EnvelopeFit algebraic = fit_envelope(above, false, true);
  const EnvelopeFit exponential = fit_envelope(above, true, false);
  const double last = above.back().n;
  if (algebraic.scatter < exponential.scatter) {
    return algebraic.fit.power < -0.2 && algebraic.fit.at(last) < start / 30 ? algebraic.fit : RateFit{};
  }
  if (exponential.fit.rate <= 0 || exponential.fit.at(last) > start / 30) return {};
  // A pole of order k puts a factor n^(k-1) before the exponential, which would bias the rate. It takes a
  // long, clean fall to tell the two apart.
  const EnvelopeFit both = fit_envelope(above, true, true);
  const bool trusted = above.size() >= 12 && both.fit.rate > 0 && std::abs(both.fit.power) < 6 &&
                       both.scatter < 0.7 * exponential.scatter;
  return trusted ? both.fit : exponential.fit;
}

std::optional<SizeNeeded> size_needed(const std::vector<ErrorSample>& samples, const RateFit& fit,
                                      double target) {
  const auto last_miss = std::find_if(samples.rbegin(), samples.rend(),
                                      [&](const ErrorSample& sample) { return !(sample.error <= target); });
  const bool reached = last_miss != samples.rbegin();
  // An oscillating error may dip below the target at the last size by chance.
  if (reached && (fit.kind != RateFit::Kind::algebraic || fit.at(samples.back().n) <= target)) {
    return SizeNeeded{last_miss.base()->n, true};
  }
  if (fit.kind == RateFit::Kind::undetermined || samples.back().error <= 2 * samples.back().floor) return {};
  double n = samples.back().n;
  while (fit.at(n) > target && n < 1e30) n *= 1.01;
  return SizeNeeded{std::ceil(n), false};
}

}  // namespace scatkern::detail
