#include "slab/kernels/truncation.hpp"

#include "kernel/moments.hpp"
#include "kernel/polarised/coefficients.hpp"

namespace scatkern::detail::slab {
namespace {

// The taper (12), in units of the streams. These values gave the least errors on water clouds.
constexpr double taper_middle = 0.75;
constexpr double taper_width = 0.15;
constexpr double fraction_degree = 0.85;
/// Here the taper is 4e-15, so that the end of the series rings no more than rounding does.
constexpr double taper_end = taper_middle + (5.5 * taper_width);

/// Moments by quadrature cost the square of their number, so they end where they have sunk into their noise.
template <class Real>
std::shared_ptr<const TermMoments<Real>> live_moments(const Part<Real>& part, int count) {
  for (int tried = 128;; tried *= 2) {
    const bool is_last = tried >= count || has_exact_moments(*part.term);
    auto own = moments_of(part, is_last ? count : tried);
    if (is_last) return own;
    const double log_noise = log(own->error(tried)) + log_epsilon<Real>();
    const auto is_dead = [&](const Wide<Real>& moment) { return log_abs(moment) < log_noise; };
    if (std::ranges::all_of(std::span(own->chi).last(own->chi.size() / 2), is_dead)) return own;
  }
}

/// With guard digits, since chi_l - f cancels for a narrow peak.
template <class Real>
Truncation<Wide<Real>> guarded_terms(const Mixture<Real>& mixture, int count, int stokes) {
  using W = Wide<Real>;
  std::vector<W> chi;
  double ulps = 0;
  const Term<Real>& first = *mixture.parts().front().term;
  if (mixture.parts().size() == 1 && first.finite_series()) {
    // Each layer of an atmosphere is one such series, which is quicker to read than to look up.
    const WideScope<Real> scope(digits<Real>());
    chi = first.exact_moments(count);
  } else {
    for (const Part<Real>& part : mixture.parts()) {
      const auto own = live_moments(part, count);
      const int known = min(count, static_cast<int>(own->chi.size()));
      add_weighted_moments(chi, part.exact_weight, *own, known);
      ulps += to_double(part.weight) * own->error(known);
    }
  }
  std::vector<std::shared_ptr<const Coefficients<W>>> parts;
  for (std::size_t k = 0; stokes > 1 && k < mixture.parts().size(); ++k) {
    parts.push_back(coefficients_of(mixture.parts()[k], *mixture.matrices()[k], count));
  }
  const double log_eps = log_epsilon<Real>();
  const WideScope<Real> scope(digits<Real>());
  chi.resize(static_cast<std::size_t>(count), W(0));
  Truncation<W> series{{std::move(chi)}, 0, ulps + exp(log_epsilon<W>() - log_eps)};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const W weight = round_to<W>(mixture.parts()[k].exact_weight);
    for (std::size_t e = element::a2; e < series.moments.size(); ++e) {
      series.moments[e].resize(series.terms(), W(0));
      for (std::size_t l = 0; l < min(series.terms(), parts[k]->terms.size()); ++l) {
        series.moments[e][l] += weight * parts[k]->terms[l][e] / ((2 * l) + 1);
      }
    }
  }
  return series;
}

/// The first `count` terms less a forward delta, each times window(l). The delta is the unit matrix, whose
/// alpha2 and alpha3 begin at l = 2.
template <class Real, class Window>
Truncation<Real> less_delta(const Truncation<Wide<Real>>& whole, const Real& fraction, std::size_t count,
                            const Window& window) {
  Truncation<Real> rest{{}, fraction, whole.error};
  for (std::size_t e = 0; e < whole.moments.size() && !whole.moments[e].empty(); ++e) {
    rest.moments[e].reserve(count);
    for (std::size_t l = 0; l < count; ++l) {
      const bool has_delta = e == element::a1 || e == element::a4 || (e < element::a4 && l >= 2);
      // The difference is rounded once.
      rest.moments[e].push_back(
          window(l) * convert<Real>(has_delta
                                        ? Wide<Real>(whole.moments[e][l] - convert<Wide<Real>>(fraction))
                                        : whole.moments[e][l]));
    }
  }
  return rest;
}

double no_window(std::size_t /*l*/) { return 1; }

}  // namespace

template <class Real>
std::optional<int> series_length(const Mixture<Real>& mixture, int stokes) {
  int length = 1;
  for (std::size_t k = 0; k < mixture.parts().size(); ++k) {
    const std::optional<FiniteSeries> first = mixture.parts()[k].term->finite_series();
    const auto matrix = stokes > 1 ? mixture.matrices()[k]->finite_series() : nullptr;
    if (!first || (stokes > 1 && !matrix)) return {};
    length = max({length, first->terms, matrix ? static_cast<int>(matrix->terms.size()) : 0});
  }
  return length;
}

template <class Real>
Truncation<Real> leading_terms(const Mixture<Real>& mixture, int count, int stokes) {
  return less_delta<Real>(guarded_terms(mixture, count, stokes), 0, static_cast<std::size_t>(count),
                          no_window);
}

template <class Real>
Truncation<Real> truncated(const Mixture<Real>& mixture, KernelForm form, int streams, int stokes) {
  const bool is_tapered = form == KernelForm::tapered;
  const int degree = is_tapered ? static_cast<int>(fraction_degree * streams) : streams;
  const int count = is_tapered ? static_cast<int>(taper_end * streams) : streams;
  if (const std::optional<int> length = series_length(mixture, stokes);
      length && *length <= (is_tapered ? streams / 2 : streams)) {
    return leading_terms(mixture, *length, stokes);
  }
  const auto whole =
      guarded_terms(mixture, max(count, degree + 1) + (is_tapered ? int{forward_power} : 0), stokes);
  const auto& chi = whole.moments[element::a1];
  const auto at = static_cast<std::size_t>(degree);
  if (!is_tapered) {
    return less_delta(whole, convert<Real>(chi[at]), static_cast<std::size_t>(count), no_window);
  }
  // The moments of a backward peak alternate, and must not count as a forward delta.
  std::vector<double> rough;
  std::ranges::transform(chi, std::back_inserter(rough), to_double<Wide<Real>>);
  const Real fraction = max(0.0, forward_part(std::move(rough))[at]);
  return less_delta(whole, fraction, static_cast<std::size_t>(count), [&](std::size_t l) {
    return l == 0 ? 1 : std::erfc(((static_cast<double>(l) / streams) - taper_middle) / taper_width) / 2;
  });
}

// t L_l = ((l + 1) L_(l+1) + l L_(l-1)) / (2l + 1), written in differences, which keeps a constant exactly.
std::vector<double> forward_part(std::vector<double> moments) {
  for (std::size_t power = 0; power < forward_power; ++power) {
    double before = 0;
    for (std::size_t k = 0; k < moments.size(); ++k) {
      const auto l = static_cast<double>(k);
      const double own = moments[k];
      const double after = moments[min(k + 1, moments.size() - 1)];
      moments[k] += (((l + 1) * (after - own)) + (l * (before - own))) / ((4 * l) + 2);
      before = own;
    }
  }
  return moments;
}

#define SCATKERN_INSTANTIATE(Real)                                         \
  template std::optional<int> series_length(const Mixture<Real>&, int);    \
  template Truncation<Real> leading_terms(const Mixture<Real>&, int, int); \
  template Truncation<Real> truncated(const Mixture<Real>&, KernelForm, int, int);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
