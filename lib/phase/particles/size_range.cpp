#include "phase/particles/size_range.hpp"

#include "numeric/adaptive_gauss.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

/// It stands for r = 0 and for infinity. The slowest tail, that of veff near 1/2, ends well within it.
constexpr double far_place = 1e12;

/// Bisects until the two ends are neighbours in double. `is_before` changes once, from true to false.
double change_of(double from, double to, const std::function<bool(double)>& is_before) {
  for (int step = 0; step < 110; ++step) {
    const double middle = (from + to) / 2;
    (is_before(middle) ? from : to) = middle;
  }
  return (from + to) / 2;
}

/// The integral of exp(f). A law may end in a cliff, so the first panels double from the upper end.
template <class Real, class Function>
Real integral_of_exp(const Function& f, const Real& from, const Real& to, double log_tolerance) {
  std::vector<Real> cuts = {from, to};
  const Real width = min<Real>((to - from) / 16, Real(0.1));
  for (int k = 0; ldexp(width, k) < to - from; ++k) cuts.push_back(to - ldexp(width, k));
  std::vector<Panel<Real>> panels;
  append_panels(panels, false, std::move(cuts));
  if (panels.empty()) return 0;
  auto integrand = [&](bool /*backward*/, const Real& v, const Real& weight, Sums<Real>& sums) {
    const Real term = weight * exp(f(v));
    sums.values[0] += term;
    sums.mass += term;
  };
  return integrate_adaptively(std::move(panels), 1, log_tolerance, integrand).sums.values[0];
}

/// r = radius e^v to some digits, rounded away from the peak.
Exact short_radius(const SizeDistribution& sizes, double v, double width, bool upward) {
  const ScopedDigits scope(20);
  const int count = 3 + max(0, static_cast<int>(-std::log10(width)));
  const Mpfr radius = round_to<Mpfr>(sizes.law.radius) * exp(Mpfr(v));
  return require_exact(significant_text(radius, count, upward ? MPFR_RNDU : MPFR_RNDD), "a radius");
}

}  // namespace

WeightedDensity WeightedDensity::for_large(const SizeDistribution& sizes) {
  return {sizes, 4, 1 / min(1.0, sizes.contrast())};
}

WeightedDensity WeightedDensity::for_small(const SizeDistribution& sizes) { return {sizes, 1, 1}; }

WeightedDensity WeightedDensity::for_moment(const SizeDistribution& sizes, int order) {
  return {sizes, order, 0};
}

WeightedDensity::WeightedDensity(const SizeDistribution& sizes, int order, double knee_size)
    : density_(sizes.law),
      order_(order),
      knee_(place_of_size(sizes, knee_size)),
      from_(sizes.least == 0 ? -far_place : log(round_to<double>(sizes.least / sizes.law.radius))),
      to_(sizes.most ? log(round_to<double>(*sizes.most / sizes.law.radius)) : far_place),
      // Past the peak a law may overflow, and -infinity is not above itself.
      peak_(change_of(from_, to_,
                      [&](double v) {
                        const double step = 1e-9 + (1e-6 * abs(v));
                        return (*this)(v + step) > (*this)(v - step);
                      })),
      total_(mass(from_, to_)) {}

double WeightedDensity::operator()(double v) const {
  return density_(v) + ((order_ + 1) * v) + (2 * min(0.0, v - knee_));
}

double WeightedDensity::fall(double depth, bool upward) const {
  const double level = (*this)(peak_)-depth;
  if (const double end = upward ? to_ : from_; (*this)(end) >= level) return end;
  return change_of(upward ? peak_ : from_, upward ? to_ : peak_,
                   [&](double v) { return ((*this)(v) > level) == upward; });
}

double WeightedDensity::mass(double from, double to) const {
  // Below this share, a tail counts in no precision that the size integral has.
  constexpr double depth = 3 * limits::size_digits;
  const double top = (*this)(peak_);
  from = max(from, fall(depth, false));
  to = min(to, fall(depth, true));
  return from < to ? integral_of_exp([&](double v) { return (*this)(v)-top; }, from, to, log(1e-4)) : 0;
}

double WeightedDensity::share(double from, double to) const { return mass(from, to) / total_; }

double place_of_size(const SizeDistribution& sizes, double x) { return log(x / sizes.size<double>()); }

void check_size_range(const std::string& name, const SizeDistribution& sizes) {
  const double limit = place_of_size(sizes, limits::distribution_size);
  const double radius_at_limit = round_to<double>(sizes.law.radius) * exp(limit);
  const WeightedDensity large = WeightedDensity::for_large(sizes);
  if (sizes.most && large.to() > limit) {
    fail(
        "{}: rmax = {} is the size parameter {:.5g}, past the limit of {}; keep it below {:.4g}, and in the "
        "unit "
        "of the wavelength",
        name, exact_text(*sizes.most), sizes.size<double>() * exp(large.to()), limits::distribution_size,
        radius_at_limit * (1 - 1e-3));
  }
  // Weights must stay well within the range of double.
  constexpr double deepest = -300;
  if (large.peak() < limit && (!(large(large.peak()) > deepest) || large.to() - large.from() < 1e-9)) {
    fail(
        "{}: next to nothing of the distribution lies between rmin and rmax; widen them, and give all "
        "lengths in "
        "one unit",
        name);
  }
  if (large.peak() >= limit - 1e-9 ? !sizes.most
                                   : large.share(limit, large.to()) > limits::distribution_tail) {
    fail(
        "{}: {} of the forward peak comes from radii above {:.4g}, whose size parameter is past the limit of "
        "{}; "
        "end the distribution with rmax=, and give all lengths in one unit",
        name, large.peak() >= limit ? "most" : fmt::format("{:.2g}%", 100 * large.share(limit, large.to())),
        radius_at_limit, limits::distribution_size);
  }
  if (const double x = sizes.size<double>() * exp(large.peak()); x < 1e-6) {
    fail(
        "{}: the spheres that scatter have the size parameter {:.2g}, below the limit of 1e-6; give all "
        "lengths "
        "in one unit, or use rayleigh",
        name, x);
  }
  if (sizes.least > 0 && sizes.most && *sizes.most > sizes.least * 1'000'000'000'000 &&
      sizes.law.steepness == 0 && sizes.law.curvature == 0) {
    fail("{}: rmax is more than 1e12 times rmin; bring them closer", name);
  }
}

std::array<Exact, 2> ends_for_fixed_rule(const SizeDistribution& sizes) {
  if (sizes.most) return {sizes.least, *sizes.most};
  const double depth = log(1e10);
  const double from = WeightedDensity::for_small(sizes).fall(depth, false);
  const double to = min(WeightedDensity::for_large(sizes).fall(depth, true),
                        place_of_size(sizes, 0.99 * limits::distribution_size));
  return {sizes.least > 0 ? sizes.least : short_radius(sizes, from, to - from, false),
          short_radius(sizes, to, to - from, true)};
}

bool rule_finds_weight(const SizeDistribution& sizes) {
  const SizeRule rule = sizes.rule.value_or(SizeRule{1, 1});
  const WeightedDensity weight = WeightedDensity::for_large(sizes);
  const std::array<Exact, 2> ends = ends_for_fixed_rule(sizes);
  const auto start = round_to<double>(ends[0] / sizes.law.radius);
  const auto length = round_to<double>((ends[1] - ends[0]) / (sizes.law.radius * rule.panels));
  const auto panel_at = [&](double v) {
    return static_cast<int>(std::clamp((exp(v) - start) / length, 0.0, rule.panels - 1.0));
  };
  // The panels that hold all but a thousandth of it.
  const int first = panel_at(weight.fall(7, false));
  const int last = panel_at(weight.fall(7, true));
  if (last - first > 1000) return true;
  const auto gauss = gauss_rule<double>(rule.nodes);
  double sum = 0;
  for (int panel = first; panel <= last; ++panel) {
    for (std::size_t k = 0; k < gauss->nodes.size(); ++k) {
      const double r = start + (length * (panel + ((1 + gauss->nodes[k]) / 2)));
      sum += gauss->weights[k] * length / 2 * weight.density(log(r)) / r;
    }
  }
  return abs(log(sum)) < log(1.5);
}

Mpfr radius_moment(const SizeDistribution& sizes, int order) {
  const WeightedDensity rough = WeightedDensity::for_moment(sizes, order);
  const auto end = [&](bool upward) {
    const double v = rough.fall(10 - log_epsilon<Mpfr>(), upward);
    if (v != (upward ? rough.to() : rough.from())) return Mpfr(v);
    return Mpfr(log(round_to<Mpfr>((upward ? sizes.most.value_or(0) : sizes.least) / sizes.law.radius)));
  };
  const LogDensity<Mpfr> density(sizes.law);
  // A narrow law loses up to 6 digits in its exponent.
  return integral_of_exp([&](const Mpfr& v) { return density(v) + ((order + 1) * v); }, end(false), end(true),
                         log_epsilon<Mpfr>() + log(1e7));
}

}  // namespace scatkern::detail
