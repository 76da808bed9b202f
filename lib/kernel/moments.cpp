#include "kernel/moments.hpp"

#include <bit>

#include "kernel/methods/common/panels.hpp"
#include "kernel/methods/common/sampler.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/legendre.hpp"
#include "numeric/limits.hpp"
#include "phase/pieces/bounded_panels.hpp"
#include "scatkern/kernel.hpp"

// The Legendre moments chi_l = the integral of p(t) L_l(t) over [-1, 1]: by a family's formula where it has
// one, and otherwise on Gauss panels of the scattering angle.
namespace scatkern {
namespace detail {
namespace {

/// p(cos s) L_l(cos s) sin s for l = 0..count-1. With x = y = 0 the azimuth is the scattering angle.
template <class Real>
class MomentIntegrand {
 public:
  MomentIntegrand(const Term<Real>& term, const Geometry<Real>& equator, int count)
      : sampler_(term, equator), recurrence_(0, count) {}

  void operator()(bool backward, const Real& s, const Real& weight, Sums<Real>& sums) {
    // At many digits one panel of a long series takes seconds.
    if constexpr (is_mpfr<Real>) poll_interrupt();
    const Real haversine = pow(sin(s / 2), 2);
    const Real& value = sampler_.sample(backward, haversine, weight * sin(s), moment_summation_ulps, sums);
    // Beside a narrow peak most samples add nothing.
    if (abs(value) < negligible_) return;
    const std::array<Real, 2> by_parity = {value, backward ? Real(-value) : value};
    recurrence_.run(2 * haversine, [&](int l, const Real& legendre, const Real& /*difference*/) {
      const auto k = static_cast<std::size_t>(l);
      add_product(sums.values[k], by_parity[k % 2], legendre, scratch_);
    });
  }

 private:
  Sampler<Real> sampler_;
  LegendreRecurrence<Real> recurrence_;
  Real scratch_;
  Real negligible_ = epsilon<Real>() * epsilon<Real>() * 1e-6;
};

/// Finds panels that resolve p, then divides them and raises the order until they resolve the last L_l too.
template <class Real>
std::pair<Sums<Real>, Real> sums_on_graded_panels(const Term<Real>& term, const Geometry<Real>& equator,
                                                  int count) {
  const PanelOrders orders(log_epsilon<Real>());
  MomentIntegrand<Real> area(term, equator, 1);
  const auto resolved =
      integrate_adaptively(graded_panels(term, equator, 0, orders.lower), 1, log_epsilon<Real>(), area);
  MomentIntegrand<Real> integrand(term, equator, count);
  const auto size = static_cast<std::size_t>(count);
  const int extra = (2 * digits<Real>()) + 16;
  Cascade<Real> cascade(size);
  for (const Panel<Real>& panel : resolved.panels) {
    const Real length = panel.to - panel.from;
    const double radians = to_double(length) * count / 2;
    const int pieces = 1 + static_cast<int>(radians / (0.8 * extra));
    const auto rule = gauss_rule<Real>(orders.higher + (radians < 1e-3 ? extra / 8 : extra));
    for (int k = 0; k < pieces; ++k) {
      const Panel<Real> piece{panel.backward, panel.from + length * k / pieces,
                              panel.from + length * (k + 1) / pieces};
      cascade.next() += gauss_panel(*rule, piece, size, integrand);
    }
  }
  Sums<Real> sums = std::move(cascade).total();
  if (const std::optional<Real> start = singular_start(term.features(), equator)) {
    integrand(false, *start, *start / (*term.features().forward_power + 1), sums);
  }
  return {std::move(sums), resolved.truncation};
}

template <class Real>
std::pair<Sums<Real>, Real> sums_on_bounded_panels(const Term<Real>& term, const Geometry<Real>& equator,
                                                   int count) {
  const BoundedPanels<Real> plan = bounded_panels(term, equator, {count, true}, log_epsilon<Real>());
  MomentIntegrand<Real> integrand(term, equator, count);
  return {integrate_on(plan, static_cast<std::size_t>(count), integrand), plan.truncation};
}

template <class Real>
TermMoments<Real> integrate_moments(const Term<Real>& term, int count) {
  const Geometry<Real> equator(Real(0), Real(0));
  const auto [sums, truncation] = term.has_local_bound() ? sums_on_bounded_panels(term, equator, count)
                                                         : sums_on_graded_panels(term, equator, count);
  TermMoments<Real> moments{{}, to_double(sums.noise + truncation / epsilon<Real>()) + moment_floor_ulps};
  // Far beyond any rounding, this shows a family that is not normalised, or that has not listed a peak.
  if (abs(sums.values[0] - 1) > 1e-6 + (1000 * epsilon<Real>() * *moments.noise)) {
    throw std::logic_error(fmt::format(
        "a phase function integrates to {:.9g}, and not to 1. This is a fault in scatkern; please report it",
        to_double(sums.values[0])));
  }
  const WideScope<Real> scope(digits<Real>());
  for (const Real& value : sums.values) moments.chi.push_back(convert<Wide<Real>>(value));
  moments.chi[0] = 1;
  return moments;
}

void check_moment_count(int count, int most, std::string_view kind) {
  if (count < 1 || count > most) fail("{} {} are out of range; ask for 1 to {}", count, kind, most);
}

}  // namespace

template <class Real>
std::shared_ptr<const TermMoments<Real>> moments_of(const Part<Real>& part, int count) {
  const bool exact = has_exact_moments(*part.term);
  if (!exact) check_moment_count(count, limits::computed_moments, "moments by quadrature");
  // Rounding the count up lets calls share their moments, and keeps each result a function of its own
  // arguments.
  const auto unit = static_cast<int>(std::bit_ceil(static_cast<unsigned>(count)) / 4);
  const int size = count <= 64 ? 64 : unit * ((count + unit - 1) / unit);
  return part.moments->get(size, static_cast<std::size_t>(size), [&] {
    if (!exact) return integrate_moments(*part.term, size);
    const WideScope<Real> scope(digits<Real>());
    return TermMoments<Real>{part.term->exact_moments(size), {}};
  });
}

template <class Real>
GuardedMoments<Real> moments_of(const Mixture<Real>& mixture, int count) {
  check_moment_count(count, limits::series_terms / max(1, digits<Real>() / 100), "moments");
  TermMoments<Real> total;
  for (const Part<Real>& part : mixture.parts()) {
    const auto own = moments_of(part, count);
    if (own->noise) total.noise = total.noise.value_or(0) + (to_double(part.weight) * *own->noise);
    add_weighted_moments(total.chi, part.exact_weight, *own, count);
  }
  return {std::move(total.chi), total.error(count), mixture.size_error().moment};
}

}  // namespace detail

template <class Real>
Moments<Real> moments(const Phase<Real>& phase, int count) {
  const detail::FloatEnvironment environment;
  const detail::Mixture<Real>& mixture = detail::Access::mixture(phase);
  const detail::DigitsScope<Real> scope(mixture.digit_count());
  return detail::moments_of(mixture, count).rounded();
}

#define SCATKERN_INSTANTIATE(Real)                                                                        \
  template std::shared_ptr<const detail::TermMoments<Real>> detail::moments_of(const detail::Part<Real>&, \
                                                                               int);                      \
  template detail::GuardedMoments<Real> detail::moments_of(const detail::Mixture<Real>&, int);            \
  template Moments<Real> moments(const Phase<Real>&, int);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
