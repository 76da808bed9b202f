#include "reference/proof/certifier.hpp"

#include <set>

#include "kernel/request.hpp"
#include "numeric/fail.hpp"
#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "phase/interpolant.hpp"
#include "reference/proof/rounding.hpp"
#include "scatkern/kernel.hpp"

namespace scatkern {
namespace detail::proof {
namespace {

/// The comparison with the library guards against a wrong formula, which shows in the leading digits.
int compared_digits(int digit_count) { return std::clamp(digit_count, 15, 50); }

/// The digits that rounding x and y would cost, near a pole or a diagonal, in steps of 20.
int sensitive_digits(const Point& point) {
  if (!point.x.is_fraction() || !point.y.is_fraction()) return 0;
  const Exact x = abs(point.x.offset);
  const Exact y = abs(point.y.offset);
  double least = 0;
  for (const Exact& gap : {Exact(1 - x), Exact(1 - y), Exact(abs(x - y))}) {
    if (gap != 0) least = std::min(least, log_abs(round_to_bits(gap, 53)) / std::numbers::ln10);
  }
  return 20 * static_cast<int>((10 - least) / 20);
}

}  // namespace

Certifier::Certifier(Spec spec, int digit_count, Convention convention)
    : spec_(std::move(spec)), digits_(digit_count), convention_(convention) {
  if (digit_count < 1 || digit_count > limits::digits) {
    fail("{} digits are out of range; choose 1 to {}", digit_count, limits::digits);
  }
  const ScopedDigits scope(compared_digits(digits_) + 30);
  static_cast<void>(library_phase());
}

std::shared_ptr<const Phase<Mpfr>> Certifier::library_phase() const {
  return phases_.get(digits<Mpfr>(), 1, [&] { return Phase<Mpfr>(spec_); });
}

std::shared_ptr<const Certifier::Models> Certifier::models() const {
  return models_.get(precision(), 1, [&] {
    Models made;
    for (const Component& component : Access::description(spec_).components) {
      ModelPointer model = make_closed_model(component);
      if (!model) model = make_series_model(component, digits_);
      if (!model) model = make_integrated_model(component);
      if (!model) fail("{} has no form in ball arithmetic; write it as formula(...)", component.family);
      made.push_back(std::move(model));
    }
    return made;
  });
}

std::vector<Ball> Certifier::enclose_modes(const Point& point, const std::vector<int>& modes) const {
  const std::shared_ptr<const Models> all = models();
  std::vector<Ball> sums(modes.size());
  for (std::size_t term = 0; term < all->size(); ++term) {
    poll_interrupt();
    const std::vector<Ball> own = (*all)[term]->modes(point, modes);
    const Ball weight(Access::description(spec_).components[term].weight);
    for (std::size_t k = 0; k < modes.size(); ++k) add_product(sums[k], weight, own[k]);
  }
  for (std::size_t k = 0; k < modes.size(); ++k) {
    sums[k] = sums[k] * convention_multiple(convention_, modes[k]);
    if (convention_ == Convention::steradian && sums[k].is_finite()) sums[k] = sums[k] / (2 * Ball::pi());
  }
  return sums;
}

void Certifier::cross_check(const Point& point, const std::vector<int>& modes,
                            const std::vector<Ball>& balls) const {
  const int compared = compared_digits(digits_);
  const ScopedDigits scope(compared + 30 + sensitive_digits(point));
  const ScopedBits wide(bits<Mpfr>() + 64);
  const std::vector<Result<Mpfr>> results =
      kernel_modes(*library_phase(), midpoint(enclose(point.x)), midpoint(enclose(point.y)), modes,
                   {.tolerance = Tolerance::digits(compared + 2), .convention = convention_});
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const Result<Mpfr>& result = results[k];
    const bool infinite = arf_is_pos_inf(arb_midref(balls[k].get())) != 0;
    if (infinite == isinf(result.value) && !balls[k].is_finite()) continue;
    Ball radius;
    arb_get_rad_arb(radius.get(), balls[k].get());
    // The library has x and y rounded, which the factor and the last term allow for.
    const Mpfr allowed = 1000 * result.error + 2 * midpoint(radius) +
                         abs(result.value) * pow(Mpfr(10), -compared - 2) +
                         (balls[k].log2_upper() < -1e9 ? pow(Mpfr(10), -300'000'000) : Mpfr(0));
    if (infinite == isinf(result.value) && abs(result.value - midpoint(balls[k])) <= allowed) continue;
    throw std::logic_error(
        fmt::format("the proof and the library disagree for {} at x = {}, y = {}, m = {}: {} against {} +- "
                    "{}. This is a fault in "
                    "scatkern; please report it",
                    quote(spec_.text()), enclose(point.x).approximate(), enclose(point.y).approximate(),
                    modes[k], significant_text(midpoint(balls[k]), compared),
                    significant_text(result.value, compared), error_text(result.error)));
  }
}

std::vector<CertifiedValue> Certifier::certify(const Point& point, const std::vector<int>& modes) const {
  std::ranges::for_each(modes, check_mode);
  const std::set<int> unique(modes.begin(), modes.end());
  const std::vector<int> distinct(unique.begin(), unique.end());
  std::map<int, CertifiedValue> values;
  std::map<int, Ball> balls;
  const slong least = bits_for_digits(digits_) + bits_for_digits(sensitive_digits(point));
  std::vector<int> open = distinct;
  // A zero or a tie is never decided, so the effort has an end.
  for (slong extra = 40, most = extra; !open.empty() && extra <= most; extra *= extra < 500 ? 4 : 2) {
    const ScopedBits scope(least + extra);
    std::vector<Ball> enclosed = enclose_modes(point, open);
    most = std::ranges::any_of(*models(), &Model::is_costly) ? 2560 : 81920;
    for (std::size_t k = 0; k < open.size(); ++k) {
      values[open[k]] = round_ball(enclosed[k], digits_);
      balls[open[k]] = std::move(enclosed[k]);
    }
    std::erase_if(open, [&](int m) {
      return values[m].certainty != Certainty::enclosure || (extra > 40 && balls[m].log2_upper() < -1e9);
    });
  }
  std::vector<Ball> final_balls;
  final_balls.reserve(balls.size());
  for (auto& entry : balls) final_balls.push_back(std::move(entry.second));
  cross_check(point, distinct, final_balls);
  std::vector<CertifiedValue> ordered;
  ordered.reserve(modes.size());
  for (const int m : modes) ordered.push_back(values[m]);
  return ordered;
}

std::vector<std::string> Certifier::caveats() const {
  std::vector<std::string> said;
  for (const Component& component : Access::description(spec_).components) {
    if (component.family == "mie") {
      said.push_back(fmt::format("the Mie series cut after {} partial waves, and normalised as cut",
                                 certified_wave_count(component, digits_)));
    } else if (component.family == "moments") {
      said.push_back(fmt::format("the Legendre series of the {} moments as printed, and no more",
                                 component.parameters.size()));
    } else if (component.table) {
      said.push_back(fmt::format(
          "Steffen's monotone cubic in t through {} at the {} angles as printed, constant beyond them",
          is_logarithmic(*component.table) ? "log p" : "p", component.table->angles.size()));
    }
  }
  return said;
}

}  // namespace detail::proof

std::string_view name(Certainty certainty) {
  constexpr std::array names = {"certified", "zero", "enclosure", "infinite"};
  return names.at(static_cast<std::size_t>(certainty));
}

std::vector<CertifiedValue> reference(const Spec& spec, std::string_view x, std::string_view y,
                                      const std::vector<int>& modes, int digits, Convention convention) {
  const detail::proof::Point point{detail::parse_cosine(x, "x"), detail::parse_cosine(y, "y")};
  return detail::proof::Certifier(spec, digits, convention).certify(point, modes);
}

}  // namespace scatkern
