#include "kernel/polarised/coefficients.hpp"

#include "numeric/float_environment.hpp"
#include "numeric/legendre.hpp"
#include "numeric/limits.hpp"
#include "phase/files/matrix_layout.hpp"
#include "phase/pieces/bounded_panels.hpp"
#include "scatkern/polarised.hpp"

// The coefficients of a scattering matrix. Those of an infinite series come from its plain Legendre moments:
// by a formula, or for a table on the Gauss panels of its first element.
namespace scatkern {
namespace detail {
namespace {

/// Of each element, 2l+1 times `ulps` epsilon covers the error.
struct FoundSeries {
  MatrixSeries<Mpfr> series;
  double ulps = 0;
};

/// The digits of Mpfr that are as good as Wide, with some for the conversion.
template <class Real>
int conversion_digits() {
  return digits<Real>() + 14;
}

/// Each element times L_l(cos s) sin s, for l < count.
template <class Real>
Sums<Real> plain_integrals(const MatrixTerm<Real>& matrix, const BoundedPanels<Real>& plan, int count) {
  const LegendreRecurrence<Real> recurrence(0, count);
  MatrixSample<Real> sample{};
  Real scratch;
  const auto integrand = [&](bool backward, const Real& s, const Real& weight, Sums<Real>& sums) {
    const Real w = 2 * pow(sin(s / 2), 2);
    const Real factor = weight * sin(s);
    matrix.evaluate(Cosine<Real>::from_end(backward, w), sample);
    std::array<Six<Real>, 2> by_parity = {sample.elements, sample.elements};
    Real largest = 0;
    for (std::size_t e = 0; e < sample.elements.size(); ++e) {
      largest = max<Real>(largest, abs(by_parity[0][e] *= factor));
      by_parity[1][e] *= backward ? Real(-factor) : factor;
    }
    sums.noise += factor * sample.error + largest * (moment_summation_ulps + moment_recurrence_ulps(count));
    recurrence.run(w, [&](int l, const Real& legendre, const Real& /*difference*/) {
      const auto k = static_cast<std::size_t>(l);
      for (std::size_t e = 0; e < 6; ++e) {
        add_product(sums.values[(6 * k) + e], by_parity[k % 2][e], legendre, scratch);
      }
    });
  };
  return integrate_on(plan, 6 * static_cast<std::size_t>(count), integrand);
}

/// The panels are right for a1. The other elements have a cubic in t as a further factor, for which four more
/// points are taken; four more again show whether that was enough.
template <class Real>
FoundSeries plain_by_quadrature(const Term<Real>& first, const MatrixTerm<Real>& matrix, int count) {
  if (count > limits::computed_moments) {
    fail("{} moments by quadrature are out of range; ask for 1 to {}", count, limits::computed_moments);
  }
  BoundedPanels<Real> plan =
      bounded_panels(first, Geometry<Real>(Real(0), Real(0)), {count + 3, true}, log_epsilon<Real>());
  const auto with_more_points = [&] {
    for (int& order : plan.orders) order += 4;
    return plain_integrals(matrix, plan, count);
  };
  const Sums<Real> coarse = with_more_points();
  const Sums<Real> fine = with_more_points();
  Real gap = 0;
  for (std::size_t k = 0; k < fine.values.size(); ++k) {
    gap = max<Real>(gap, abs(fine.values[k] - coarse.values[k]));
  }
  FoundSeries found{{}, to_double(fine.noise + (plan.truncation + order_gap_factor * gap) / epsilon<Real>())};
  const ScopedDigits scope(conversion_digits<Real>());
  for (std::size_t k = 0; k < fine.values.size(); ++k) {
    found.series[k % 6].push_back(convert<Mpfr>(fine.values[k]) * ((2 * (k / 6)) + 1));
  }
  found.series[element::a1][0] = 1;
  return found;
}

template <class Real>
FoundSeries series_of(const Part<Real>& part, const MatrixTerm<Real>& matrix, int count, bool is_plain) {
  const int digit_count = conversion_digits<Real>();
  FoundSeries found;
  if (const auto finite = matrix.finite_series(); finite && !is_plain) {
    const ScopedDigits scope(digit_count);
    for (std::size_t l = 0; std::cmp_less(l, count); ++l) {
      for (std::size_t e = 0; e < 6; ++e) {
        found.series[e].push_back(l < finite->terms.size() ? convert<Mpfr>(finite->terms[l][e]) : Mpfr(0));
      }
    }
    return found;
  }
  {
    const ScopedDigits scope(digit_count);
    found.series = matrix.plain_series(count);
  }
  if (found.series[0].empty()) found = plain_by_quadrature(*part.term, matrix, count);
  if (is_plain) return found;
  const ScopedDigits scope(digit_count);
  return {coefficients_from_plain(std::move(found.series)), found.ulps * plain_conversion_factor};
}

}  // namespace

template <class Real>
std::shared_ptr<const Coefficients<Wide<Real>>> coefficients_of(const Part<Real>& part,
                                                                const MatrixTerm<Real>& matrix, int count) {
  if (auto finite = matrix.finite_series()) return finite;
  // Rounding the count up lets calls share their coefficients.
  const int size =
      min(limits::computed_moments, static_cast<int>(std::bit_ceil(static_cast<unsigned>(max(count, 64)))));
  return matrix.cache().get(max(size, count), static_cast<std::size_t>(size), [&] {
    const FoundSeries found = series_of(part, matrix, max(size, count), false);
    const WideScope<Real> scope(digits<Real>());
    return Coefficients<Wide<Real>>(found.series);
  });
}

}  // namespace detail

template <class Real>
PolarisedMoments<Real> polarised_moments(const Phase<Real>& phase, int count, std::string_view layout) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  const FloatEnvironment environment;
  const Mixture<Real>& mixture = Access::mixture(phase);
  const DigitsScope<Real> scope(mixture.digit_count());
  const MatrixLayout wanted = MatrixLayout::parse(layout);
  if (wanted.headings.empty()) {
    fail("the layout {} is one of tables, and has no coefficients; choose another", wanted.name);
  }
  if (count < 1 || count > limits::polarised_coefficients) {
    fail("{} polarised moments are out of range; ask for 1 to {}", count, limits::polarised_coefficients);
  }
  const auto size = static_cast<std::size_t>(count);
  std::vector<Six<Mpfr>> total;
  double ulps = 0;
  for (std::size_t k = 0; k < mixture.parts().size(); ++k) {
    const Part<Real>& part = mixture.parts()[k];
    const FoundSeries own = series_of(part, *mixture.matrices()[k], count, wanted.is_plain);
    ulps += to_double(part.weight) * own.ulps;
    const ScopedDigits guard(conversion_digits<Real>());
    const Mpfr weight = round_to<Mpfr>(part.exact_weight);
    total.resize(size, {0, 0, 0, 0, 0, 0});
    for (std::size_t at = 0; at < 6 * size; ++at) {
      total[at / 6][at % 6] += weight * own.series[at % 6][at / 6];
    }
  }
  PolarisedMoments<Real> result{wanted.headings, std::vector<std::vector<Real>>(size)};
  double largest = 1;
  for (std::size_t l = 0; l < size; ++l) {
    for (const auto& [element, sign] : wanted.slots) {
      result.rows[l].push_back(total[l][element] == 0 ? Real(0)
                                                      : Real(sign * convert<Real>(total[l][element])));
      largest = max(largest, abs(to_double(total[l][element])) / static_cast<double>((2 * l) + 1));
    }
  }
  result.error = ((ulps + largest) * epsilon<Real>()) + mixture.size_error().moment;
  return result;
}

#define SCATKERN_INSTANTIATE(Real)                                                                  \
  template std::shared_ptr<const detail::Coefficients<detail::Wide<Real>>> detail::coefficients_of( \
      const detail::Part<Real>&, const detail::MatrixTerm<Real>&, int);                             \
  template PolarisedMoments<Real> polarised_moments(const Phase<Real>&, int, std::string_view);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
