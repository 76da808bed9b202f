#include "reference/proof/certifier.hpp"

#include <set>

#include "kernel/point.hpp"
#include "kernel/polarised/block_matrices.hpp"
#include "kernel/request.hpp"
#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "phase/formula/formula.hpp"
#include "phase/particles/resolve_sizes.hpp"
#include "phase/registry.hpp"
#include "reference/proof/rounding.hpp"
#include "reference/proof/spheres/size_rule.hpp"
#include "scatkern/kernel.hpp"
#include "scatkern/polarised.hpp"

// Raises the precision until a mode's ball decides its digits, and then holds the balls against the library.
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

/// Whether t is just on a root of a line in a formula, as of step(t - 0.2). Rounding t moves it off.
bool is_on_root(const Spec& spec, const Point& point) {
  const std::optional<Exact> cosine = point.exact_cosine();
  if (!cosine) return false;
  const auto vanishes = [t = *cosine](const FormulaNode& node) {
    return node.slope != 0 && node.constant + node.slope * t == 0;
  };
  return std::ranges::any_of(Access::description(spec).components, [&](const Component& component) {
    return component.formula && std::ranges::any_of(component.formula->nodes, vanishes);
  });
}

/// A ball that more bits have not narrowed by 16 will stay as it is, and so will one below MPFR's range.
bool has_stalled(const Ball& earlier, const Ball& now, const Effort& effort) {
  const bool has_narrowed = now.radius().log2_upper() < earlier.radius().log2_upper() - 16;
  return now.log2_upper() < least_log2 || (effort.has_had_room() && !has_narrowed);
}

}  // namespace

Certifier::Certifier(Spec spec, int digit_count, Convention convention, int stokes)
    : spec_(std::move(spec)),
      digits_(digit_count),
      convention_(convention),
      stokes_(checked_stokes(stokes)),
      entries_(corner_entries(stokes)) {
  if (digit_count < 1 || digit_count > limits::digits) {
    fail("{} digits are out of range; choose 1 to {}", digit_count, limits::digits);
  }
  require_parameter_digits(Access::description(spec_), digit_count);
  for (const Component& component : Access::description(spec_).components) {
    require_proof(general_form(component).family);
  }
  if (has_distribution(spec_)) spec_ = pin_sizes(with_size_rules(spec_), {compared_digits(digits_) + 6});
  const ScopedDigits scope(compared_digits(digits_) + 30);
  const std::shared_ptr<const Phase<Mpfr>> phase = library_phase();
  if (is_polarised()) static_cast<void>(Access::mixture(*phase).matrices());
}

std::shared_ptr<const Phase<Mpfr>> Certifier::library_phase() const {
  return phases_.get(digits<Mpfr>(), 1, [&] { return Phase<Mpfr>(spec_); });
}

std::shared_ptr<const Certifier::Models> Certifier::models() const {
  return models_.get(precision(), 1, [&] {
    Models made;
    const Work before = Work::so_far();
    for (const Component& component : Access::description(spec_).components) {
      made.terms.push_back(is_polarised() ? make_matrix_model(component) : make_model(component));
    }
    made.work = Work::so_far() - before;
    return made;
  });
}

std::vector<Ball> Certifier::enclose_modes(const Point& point, const std::vector<int>& modes) const {
  const std::shared_ptr<const Models> all = models();
  const std::size_t width = entries_.size();
  std::vector<Ball> sums(modes.size() * width);
  for (std::size_t term = 0; term < all->terms.size(); ++term) {
    poll_interrupt();
    const std::vector<Ball> own = all->terms[term]->modes(point, modes);
    const Ball weight(Access::description(spec_).components[term].weight);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const std::size_t entry = entries_[k % width];
      if (!is_polarised() || !point.symmetry().is_zero(modes[k / width], entry)) {
        add_product(sums[k], weight, own[is_polarised() ? (k / width * block_size) + entry : k]);
      }
    }
  }
  for (std::size_t k = 0; k < sums.size(); ++k) {
    sums[k] = sums[k] * convention_multiple(convention_, modes[k / width]);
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
      entry_results(*library_phase(), midpoint(enclose(point.x)), midpoint(enclose(point.y)), modes, stokes_,
                    {.tolerance = Tolerance::digits(compared + 2), .convention = convention_});
  for (std::size_t k = 0; k < results.size(); ++k) {
    const Result<Mpfr>& result = results[k];
    const bool infinite = arf_is_pos_inf(arb_midref(balls[k].get())) != 0;
    if (infinite == isinf(result.value) && !balls[k].is_finite()) continue;
    // The library has x and y rounded, which the factor and the last term allow for. Its size integrals have
    // fewer digits, and absolute ones.
    const Mpfr allowed =
        1000 * result.error + 2 * midpoint(balls[k].radius()) +
        (abs(result.value) + (has_distribution(spec_) ? 1 : 0)) * pow(Mpfr(10), -compared - 2) +
        (balls[k].log2_upper() < least_log2 ? pow(Mpfr(10), -300'000'000) : Mpfr(0));
    if (infinite == isinf(result.value) && abs(result.value - midpoint(balls[k])) <= allowed) continue;
    throw std::logic_error(
        fmt::format("the proof and the library disagree for {} at x = {}, y = {}, m = {}: {} against {} +- "
                    "{}. This is a fault in "
                    "scatkern; please report it",
                    quote(spec_.text()), enclose(point.x).approximate(), enclose(point.y).approximate(),
                    modes[k / entries_.size()], significant_text(midpoint(balls[k]), compared),
                    significant_text(result.value, compared), error_text(result.error)));
  }
}

std::vector<CertifiedValue> Certifier::certify(const Point& point, const std::vector<int>& modes) const {
  std::ranges::for_each(modes, check_mode);
  const std::set<int> unique(modes.begin(), modes.end());
  const std::vector<int> distinct(unique.begin(), unique.end());
  const std::size_t width = entries_.size();
  // By the mode and the entry.
  std::map<std::pair<int, std::size_t>, CertifiedValue> values;
  std::map<std::pair<int, std::size_t>, Ball> balls;
  if (is_polarised()) static_cast<void>(polarised(make_request<double>({}, modes)));
  const slong least = bits_for_digits(digits_) + bits_for_digits(sensitive_digits(point));
  std::vector<int> open = distinct;
  Effort effort(least);
  while (!open.empty() && effort.may_go_on()) {
    const ScopedBits scope(effort.bit_count());
    const std::shared_ptr<const Models> all = models();
    const Work before = Work::so_far();
    std::vector<Ball> enclosed = enclose_modes(point, open);
    effort.record(all->work + (Work::so_far() - before), std::ranges::any_of(all->terms, &Model::is_costly));
    std::vector<int> still_open;
    for (std::size_t k = 0; k < enclosed.size(); ++k) {
      const std::pair key(open[k / width], k % width);
      if (values.contains(key) && values[key].certainty != Certainty::enclosure) continue;
      const bool is_stuck = balls.contains(key) && has_stalled(balls.at(key), enclosed[k], effort);
      values[key] = round_ball(enclosed[k], digits_);
      balls[key] = std::move(enclosed[k]);
      if (values[key].certainty == Certainty::enclosure && !is_stuck) still_open.push_back(key.first);
    }
    open.assign(still_open.begin(), std::unique(still_open.begin(), still_open.end()));
  }
  std::vector<Ball> final_balls;
  final_balls.reserve(balls.size());
  for (auto& entry : balls) final_balls.push_back(std::move(entry.second));
  if (!is_on_root(spec_, point)) cross_check(point, distinct, final_balls);
  std::vector<CertifiedValue> ordered;
  ordered.reserve(modes.size() * width);
  for (std::size_t k = 0; k < modes.size() * width; ++k) {
    ordered.push_back(values[{modes[k / width], k % width}]);
  }
  return ordered;
}

std::string reason_for(const CertifiedValue& value) {
  if (value.certainty == Certainty::infinite) return "the kernel is infinite there; move off the diagonal";
  if (value.certainty != Certainty::enclosure) return {};
  if (value.error == "inf") {
    return "the proof found no bound within its limit of effort, as with a narrow peak whose parts cancel; "
           "ordinary evaluation gives a value with an error";
  }
  if (value.value != "0" && is_at_tie(value)) {
    return "it could not be told from a rounding tie; another number of digits settles that";
  }
  const ScopedDigits scope(20);
  // The last try has more digits than double, so a ball about a true 0 is narrower than this.
  if (value.value == "0" && Mpfr(value.error) < 1e-15) {
    return "the proof could not tell it from 0 within its limit of effort; it may be exactly 0, as by a "
           "symmetry";
  }
  if (20 * Mpfr(value.error) < abs(Mpfr(value.value))) {
    return "the proof reached its limit of effort first; fewer digits may be certified";
  }
  return "the proof found no digit within its limit of effort, as where t lies just on a jump or on a "
         "singular part of a formula; ordinary evaluation gives a value with an error";
}

}  // namespace detail::proof

std::string_view name(Certainty certainty) {
  constexpr std::array<detail::Named<Certainty>, 4> names = {{{"certified", Certainty::certified},
                                                              {"zero", Certainty::zero},
                                                              {"enclosure", Certainty::enclosure},
                                                              {"infinite", Certainty::infinite}}};
  return detail::name_in(names, certainty);
}

std::vector<CertifiedValue> reference(const Spec& spec, std::string_view x, std::string_view y,
                                      const std::vector<int>& modes, int digits, Convention convention) {
  const detail::FloatEnvironment environment;
  const detail::proof::Point point{detail::parse_cosine(x, "x"), detail::parse_cosine(y, "y")};
  return detail::proof::Certifier(spec, digits, convention).certify(point, modes);
}

std::vector<CertifiedValue> polarised_reference(const Spec& spec, std::string_view x, std::string_view y,
                                                const std::vector<int>& modes, int digits,
                                                Convention convention) {
  const detail::FloatEnvironment environment;
  const detail::proof::Point point{detail::parse_cosine(x, "x"), detail::parse_cosine(y, "y")};
  return detail::proof::Certifier(spec, digits, convention, 4).certify(point, modes);
}

}  // namespace scatkern
