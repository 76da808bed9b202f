#include "slab/corrections/small_angle_terms.hpp"

#include "numeric/gauss.hpp"
#include "numeric/parallel.hpp"

namespace scatkern::detail::slab {
namespace {

/// A depth at which the light may turn, with the length of its path in that slice, in and out.
struct Point {
  double path;
  double weight;
  double unscattered = 0;  ///< exp(-s)
};

/// Gauss panels over a slice. They double in length from the end with the shortest path, since the integrands
/// fall from there at rates of up to 2 for each unit of path.
std::vector<Point> points_in(double tau, double mu, double mu0, double extinction) {
  constexpr int order = 6;
  // The degrees that count are attenuated at least a third as fast as the scaled beam is.
  constexpr double longest_scaled_path = 100;
  const double slope = abs((1 / mu0) - (1 / mu));
  const double shortest = mu < 0 ? 0 : tau / max(mu, mu0);
  const double length = min(tau, longest_scaled_path / (slope * extinction));
  if (!isfinite(length)) return {};
  std::vector<Point> points;
  double to = 0;
  while (to < length) {
    const double from = std::exchange(to, min(length, max(2 * to, 1.5 / slope)));
    // Each point gains two orders in the change of the path.
    const double change = slope * (to - from);
    const auto rule =
        gauss_rule<double>(change < 1e-4 ? 1 : (change < 0.03 ? 2 : (change < 0.4 ? 4 : order)));
    for (std::size_t k = 0; k < rule->nodes.size(); ++k) {
      points.push_back({shortest + (slope * (from + ((to - from) * (1 + rule->nodes[k]) / 2))),
                        (to - from) * rule->weights[k] / 2});
    }
  }
  return points;
}

class TermMaker {
 public:
  TermMaker(const SightLine& line, const std::vector<PeakMoments>& phases)
      : line_(line),
        phases_(phases),
        first_(line.mu < 0 ? line.above : 0),
        end_(line.mu < 0 ? line.slices.size() : line.above) {
    const auto extinction = [&](std::size_t k) { return 1 - (line.slices[k].omega * phase_of(k).fraction); };
    const auto delta = [&](std::size_t k) { return -line.slices[k].omega * phase_of(k).fraction; };
    std::vector<double> s;
    std::vector<double> x;
    sum_along_paths(extinction, s);
    sum_along_paths(delta, x);
    for (std::size_t k = first_; k < end_; ++k) {
      Leg& leg = legs_.emplace_back(
          Leg{s[k], extinction(k), points_in(line.slices[k].tau, line.mu, line.mu0, extinction(k))});
      for (Point& point : leg.points) {
        point.unscattered = exp(-leg.s - (leg.extinction * point.path));
        leg.scaled_once += point.weight * point.unscattered;
      }
      const Integrals limit = integrals(leg, x[k], delta(k));
      leg.true_once = limit.blurred;
      limit_ += delta(k) * limit.spread;
    }
  }

  // G_l of the whole moments, less that of the kept ones and its own limit, which is the direct beam's. The
  // first order of the kept moments is put back, since the modes lack it; that of the whole is taken out,
  // since it comes from p itself.
  void add_corrections(std::size_t l, SmallAngleTerms& terms) {
    std::array<double, 2> sums = {-limit_, 0};
    double size = abs(limit_);
    for (const bool is_whole : {true, false}) {
      const auto series = [&](std::size_t k) -> const PeakMoments::Series& {
        return is_whole ? phase_of(k).whole : phase_of(k).kept;
      };
      const auto forward = [&](std::size_t k) { return line_.slices[k].omega * series(k).forward[l]; };
      sum_along_paths(forward, scratch_);
      for (std::size_t k = first_; k < end_; ++k) {
        const Leg& leg = legs_[k - first_];
        const double omega = line_.slices[k].omega;
        const double c = omega * series(k).first[l];
        const double beta = series(k).beta.empty() ? 0 : omega * series(k).beta[l];
        const double once = is_whole ? leg.true_once : leg.scaled_once;
        const double sign = is_whole ? 1 : -1;
        sums[0] -= sign * (is_whole ? c + (omega * phase_of(k).fraction) : c) * once;
        if (c == 0 && forward(k) == 0 && beta == 0) continue;
        const Integrals own = integrals(leg, scratch_[k], forward(k));
        sums[0] += sign * ((forward(k) * own.spread) + ((c - forward(k)) * own.blurred));
        size += abs(forward(k) * own.spread) + abs(c * own.blurred);
        sums[1] -= sign * beta * (own.blurred - once);
        // An exponential takes as long as about a hundred multiply-adds of a product.
        terms.work += 100 * static_cast<double>(leg.points.size());
      }
    }
    const double factor = 1 / (4 * line_.mu0 * abs(line_.mu));
    terms.size = max(terms.size, factor * size);
    terms.series[SmallAngleTerms::intensity].push_back(factor * sums[0]);
    terms.series[SmallAngleTerms::linear].push_back(factor * sums[1]);
  }

  // (15). In each degree, a slice turns the light by the wide part e = c - a of its moments, over as long a
  // path as the extinction of that degree allows. The light may take the shortest way there and on to the
  // viewer.
  void add_wide_turns(std::size_t l, SmallAngleTerms& terms) {
    const auto extinction = [&](std::size_t k) {
      return 1 - (line_.slices[k].omega * (phase_of(k).fraction + phase_of(k).whole.forward[l]));
    };
    const auto wide = [&](const PeakMoments::Series& series, std::size_t k) {
      return line_.slices[k].omega * (series.first[l] - series.forward[l]);
    };
    const auto rate = [&](std::size_t k) {
      return max(0.0, extinction(k) - abs(wide(phase_of(k).whole, k)));
    };
    double to_viewer = 0;
    for (std::size_t k = 0; k < line_.above; ++k) to_viewer += rate(k) * line_.slices[k].tau;
    std::array<double, 2> firsts = {};
    std::array<double, 2> seconds = {};
    double attenuation = exp(-to_viewer);
    for (std::size_t k = 0; k < line_.slices.size(); ++k) {
      const double tau = line_.slices[k].tau;
      const double longest = 1 / max(extinction(k), epsilon<double>());
      for (const std::size_t which : {0U, 1U}) {
        const double own = wide(which == 0 ? phase_of(k).whole : phase_of(k).kept, k);
        firsts[which] += attenuation * own * min(tau / line_.mu0, longest);
        seconds[which] += own * min(tau / min(line_.mu0, abs(line_.mu)), longest);
      }
      if (k >= line_.above && k + 1 < line_.slices.size()) attenuation *= exp(-2 * rate(k) * tau);
    }
    for (double& second : seconds) second = std::clamp(second, -1.0, 1.0);
    const double factor = 1 / (4 * max(line_.mu0, abs(line_.mu)));
    terms.series[SmallAngleTerms::turned_twice].push_back(
        factor * ((firsts[0] * seconds[0]) - (firsts[1] * seconds[1])));
    terms.series[SmallAngleTerms::turned_thrice].push_back(
        factor * ((firsts[0] * seconds[0] * seconds[0]) - (firsts[1] * seconds[1] * seconds[1])));
    terms.work += 200 * static_cast<double>(line_.slices.size());
  }

 private:
  /// A slice that the viewer looks into.
  struct Leg {
    double s;  ///< of the path through the other slices
    double extinction;
    std::vector<Point> points;
    double scaled_once = 0;  ///< the integral of exp(-s)
    double true_once = 0;    ///< and of that with the true extinction
  };

  struct Integrals {
    double spread = 0;   ///< of exp(-s) (exp(X) - 1) / X
    double blurred = 0;  ///< of exp(X - s)
  };

  [[nodiscard]] const PeakMoments& phase_of(std::size_t slice) const {
    return phases_[line_.slices[slice].phase];
  }

  /// For each slice that is seen: the sum of rate(k) times the path in each other slice k, in and out.
  template <class Rate>
  void sum_along_paths(const Rate& rate, std::vector<double>& sums) const {
    sums.resize(end_);
    double sum = 0;
    for (std::size_t k = 0; k < end_; ++k) {
      sums[k] = sum * per_mu0_;
      sum += rate(k) * line_.slices[k].tau;
    }
    sum = 0;
    for (std::size_t step = 0; step < end_ - first_; ++step) {
      const std::size_t k = line_.mu < 0 ? first_ + step : end_ - 1 - step;
      sums[k] += sum * per_mu_;
      sum += rate(k) * line_.slices[k].tau;
    }
  }

  static Integrals integrals(const Leg& leg, double outside, double rate) {
    Integrals sums;
    for (const Point& point : leg.points) {
      const double x = outside + (rate * point.path);
      const double blurred = exp(x - leg.s - (leg.extinction * point.path));
      // The series is good to 1e-14 where the quotient would lose two digits.
      const double spread =
          abs(x) > 0.01
              ? (blurred - point.unscattered) / x
              : point.unscattered *
                    (1 +
                     (x * (0.5 + (x * ((1 / 6.0) + (x * ((1 / 24.0) + (x * ((1 / 120.0) + (x / 720))))))))));
      sums.spread += point.weight * spread;
      sums.blurred += point.weight * blurred;
    }
    return sums;
  }

  const SightLine& line_;
  const std::vector<PeakMoments>& phases_;
  std::size_t first_;  ///< the slices that are seen
  std::size_t end_;
  double per_mu0_ = 1 / line_.mu0;
  double per_mu_ = 1 / abs(line_.mu);
  std::vector<Leg> legs_;
  double limit_ = 0;  ///< of G_l for large l
  std::vector<double> scratch_;
};

}  // namespace

void extend_terms(const SightLine& line, const std::vector<PeakMoments>& phases, std::size_t count,
                  SmallAngleTerms& terms) {
  TermMaker maker(line, phases);
  for (std::size_t l = terms.series[0].size(); l < count; ++l) {
    if (l % 256 == 0) poll_interrupt();
    maker.add_corrections(l, terms);
    maker.add_wide_turns(l, terms);
  }
}

}  // namespace scatkern::detail::slab
