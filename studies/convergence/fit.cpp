#include "studies/convergence/fit.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "entry/numbers.hpp"

namespace scatkern::detail {
namespace {

struct EnvelopeFit {
  RateFit fit;
  double scatter;  ///< of the logarithms about it
};

/// An error that is this factor below its neighbours is in the trough of an oscillation.
constexpr double dip_depth = 1.5;

/// Which factors a law has beside its constant.
struct LawShape {
  bool has_rate;
  bool has_power;
  double exponent = 1;
};

/// log(error) = constant - rate n^exponent + power log(n)
RateFit least_squares(const std::vector<ErrorSample>& samples, const LawShape& shape) {
  const auto rows = static_cast<Eigen::Index>(samples.size());
  const double scale = std::pow(samples.back().n, shape.exponent);
  Eigen::MatrixXd design(rows, 3);
  Eigen::VectorXd logs(rows);
  for (Eigen::Index k = 0; k < rows; ++k) {
    const ErrorSample& sample = samples[static_cast<std::size_t>(k)];
    design.row(k) << 1, shape.has_rate ? -std::pow(sample.n, shape.exponent) / scale : 0,
        shape.has_power ? std::log(sample.n) : 0;
    logs(k) = std::log(sample.error);
  }
  const Eigen::VectorXd solution = design.colPivHouseholderQr().solve(logs);
  using enum RateFit::Kind;
  return {shape.has_rate ? (shape.exponent > 1 ? superexponential : exponential) : algebraic, solution(0),
          solution(1) / scale, solution(2), shape.exponent};
}

double log_law(const RateFit& fit, double n) {
  return fit.constant - (fit.rate * std::pow(n, fit.exponent)) + (fit.power * std::log(n));
}

/// Keeps the sample that stands highest above a first fit in each of a dozen stretches, and fits those.
EnvelopeFit fit_envelope(const std::vector<ErrorSample>& samples, const LawShape& shape) {
  RateFit fit = least_squares(samples, shape);
  const auto excess = [&](const ErrorSample& sample) {
    return std::log(sample.error) - log_law(fit, sample.n);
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
    fit = least_squares(crests, shape);
  }
  double squares = 0;
  for (const ErrorSample& crest : crests) squares += std::pow(excess(crest), 2);
  return {fit, std::sqrt(squares / static_cast<double>(stretches))};
}

/// Whether some error is well below its neighbours on both sides, as beside a change of its sign. A law of
/// the wrong shape is off smoothly, and has no such dip.
bool has_dip(const std::vector<double>& ratios) {
  constexpr std::ptrdiff_t neighbours = 3;
  for (auto at = ratios.begin() + 1; at + 1 < ratios.end(); ++at) {
    const double before = *std::max_element(at - std::min(neighbours, at - ratios.begin()), at);
    const double after = *std::max_element(at + 1, at + std::min(neighbours + 1, ratios.end() - at));
    if (dip_depth * *at < std::min(before, after)) return true;
  }
  return false;
}

/// Sets the range and the closeness, from every sample between the first size and the last.
void measure_closeness(RateFit& fit, std::span<const ErrorSample> samples) {
  std::vector<double> ratios;
  for (const ErrorSample& sample : samples) ratios.push_back(sample.error / fit.at(sample.n));
  fit.oscillates = has_dip(ratios);
  // A stretch of an oscillating error has three samples or more, since the error passes through 0.
  const std::size_t stretches =
      fit.oscillates ? std::clamp<std::size_t>(ratios.size() / 3, 2, 8) : ratios.size();
  const auto edge = [&](std::size_t k) {
    return ratios.begin() + static_cast<std::ptrdiff_t>(k * ratios.size() / stretches);
  };
  fit.closeness = 1;
  for (std::size_t k = 0; k < stretches; ++k) {
    const auto peak = std::max_element(edge(k), edge(k + 1));
    fit.closeness = std::max({fit.closeness, *peak, 1 / *peak});
    fit.last_n = samples[static_cast<std::size_t>(peak - ratios.begin())].n;
    if (k == 0) fit.first_n = fit.last_n;
  }
}

/// exp(-rate n^q): q is 2 for a Gaussian peak, and the n log n of other entire functions is fitted by less.
EnvelopeFit best_superexponential(const std::vector<ErrorSample>& samples) {
  std::vector<EnvelopeFit> fits;
  for (int tenths = 12; tenths <= 30; ++tenths) {
    fits.push_back(fit_envelope(samples, {true, false, tenths / 10.0}));
  }
  return std::ranges::min(fits, {}, &EnvelopeFit::scatter);
}

/// The law that fits these samples best, however badly.
RateFit best_law(const std::vector<ErrorSample>& samples, bool is_piecewise) {
  const EnvelopeFit algebraic = fit_envelope(samples, {false, true});
  const EnvelopeFit exponential = fit_envelope(samples, {true, false});
  if (is_piecewise || algebraic.scatter < exponential.scatter) return algebraic.fit;
  // A third parameter always helps a little. It takes a long, clean fall to show that it is needed.
  const auto is_needed = [&](const EnvelopeFit& more, const EnvelopeFit& than) {
    return samples.size() >= 12 && more.fit.rate > 0 && more.scatter < 0.7 * than.scatter;
  };
  // A pole of order k puts a factor n^(k-1) before the exponential, which would bias the rate.
  const EnvelopeFit pole = fit_envelope(samples, {true, true});
  const EnvelopeFit& best = is_needed(pole, exponential) && std::abs(pole.fit.power) < 6 ? pole : exponential;
  const EnvelopeFit faster = best_superexponential(samples);
  return is_needed(faster, best) ? faster.fit : best.fit;
}

/// Whether the errors reach rounding long before the law does, as a polynomial's do.
bool ends_in_cliff(const RateFit& fit, double last_n, const std::vector<ErrorSample>& samples) {
  const auto after = std::ranges::upper_bound(samples, last_n, {}, &ErrorSample::n);
  // The first two may be zeros of the error.
  return samples.end() - after > 1 && fit.at(after[1].n) > 2 * loosest_fit * loosest_fit * after[1].floor;
}

}  // namespace

double RateFit::at(double n) const { return std::exp(log_law(*this, n)); }

std::string_view RateFit::kind_name() const {
  constexpr std::array<Named<Kind>, 4> names = {{{"undetermined", Kind::undetermined},
                                                 {"exponential", Kind::exponential},
                                                 {"algebraic", Kind::algebraic},
                                                 {"superexponential", Kind::superexponential}}};
  return name_in(names, kind);
}

std::string RateFit::law_words() const {
  if (kind == Kind::exponential) return fmt::format("exponential, rate {:.4g}", rate);
  if (kind == Kind::superexponential) {
    return fmt::format("faster than exponential, like $exp(-(N/{:.4g})^{:g})$", std::pow(rate, -1 / exponent),
                       exponent);
  }
  // Kinks and roots give whole and half orders, and other singularities any.
  const double half = std::round(-2 * power) / 2;
  if (std::abs(half + power) > 0.1) return fmt::format("algebraic, order {:.2f}", -power);
  return fmt::format("algebraic, order {:g} (fitted {:.2f})", half, -power);
}

std::string RateFit::closeness_words() const {
  return fmt::format("{}within a factor {:.1f} from $N = {:.0f}$ to {:.0f}",
                     oscillates ? "oscillating, with peaks " : "", std::ceil(10 * closeness) / 10, first_n,
                     last_n);
}

void RateFit::hold_to(const ErrorSample& sample) {
  if (sample.n < first_n || sample.n > last_n) return;
  const double ratio = sample.error / at(sample.n);
  // An error far below its neighbours shows an oscillation that the sizes of the sweep have missed.
  oscillates = oscillates || dip_depth * closeness * ratio < 1;
  closeness = std::max({closeness, ratio, oscillates ? 1 : 1 / ratio});
  if (closeness > loosest_fit) *this = {};
}

std::optional<int> size_that_suffices(const std::vector<ErrorSample>& samples, double tolerance) {
  std::optional<int> size;
  for (auto at = samples.rbegin(); at != samples.rend() && at->error <= tolerance; ++at) {
    size = static_cast<int>(at->n);
  }
  return size;
}

RateFit fit_rate(const std::vector<ErrorSample>& samples, bool is_piecewise) {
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
    RateFit fit = best_law(late, is_piecewise);
    measure_closeness(fit, {std::ranges::lower_bound(samples, late.front().n, {}, &ErrorSample::n),
                            std::ranges::upper_bound(samples, late.back().n, {}, &ErrorSample::n)});
    // A fall that is no larger than the scatter allowed shows no law.
    const bool falls = fit.at(late.back().n) < fit.at(late.front().n) / loosest_fit &&
                       (fit.kind == RateFit::Kind::algebraic || fit.rate > 0);
    if (falls && fit.closeness <= loosest_fit && !ends_in_cliff(fit, late.back().n, samples)) return fit;
  }
  return {};
}

}  // namespace scatkern::detail
