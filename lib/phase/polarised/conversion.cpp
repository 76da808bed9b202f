#include "phase/polarised/conversion.hpp"

// With v = (1+t)/2 and the Jacobi polynomials J^b_n of the weight (1+t)^b, d^l_22 = v^2 J^4_(l-2), and
//
//     (2n+b+1) J^b_n = (n+b+1) J^(b+1)_n + n J^(b+1)_(n-1),
//     (2n+b+2) v J^(b+1)_n = (n+b+1) J^b_n + (n+1) J^b_(n+1).
//
// Two steps of each lead there from the Legendre polynomials J^0. d^l_(2,-2) is its mirror image, and
//
//     sqrt((l-1) l (l+1) (l+2)) d^l_02 = -l (l-1) L_l + 2 times the sum of (2k+1) L_k over k = l-2, l-4, ...
namespace scatkern::detail {
namespace {

template <class Number>
void mirror_series(std::vector<Number>& series) {
  for (std::size_t l = 1; l < series.size(); l += 2) series[l] = -series[l];
}

template <class Number>
void plain_to_d22(std::vector<Number>& series) {
  std::vector<Number> c = series;
  for (std::size_t n = 0; n < c.size(); ++n) c[n] /= (2 * n) + 1;
  for (const std::size_t b : {0U, 1U}) {
    for (std::size_t n = 1; n < c.size(); ++n) c[n] = (c[n] * ((2 * n) + b + 1) - c[n - 1] * n) / (n + b + 1);
  }
  for (const std::size_t b : {2U, 3U}) {
    for (std::size_t n = 0; n + 1 < c.size(); ++n) {
      c[n] = (c[n] * (n + b + 1) + c[n + 1] * (n + 1)) / ((2 * n) + b + 2);
    }
  }
  for (std::size_t l = 0; l < series.size(); ++l) {
    series[l] = l < 2 ? Number(0) : Number(c[l - 2] * ((2 * l) + 1));
  }
}

/// The same steps, transposed and in the reverse order.
void d22_to_plain(std::vector<Mpfr>& c) {
  for (std::size_t n = 0; n < c.size(); ++n) c[n] = n + 2 < c.size() ? c[n + 2] : Mpfr(0);
  for (const std::size_t b : {3U, 2U}) {
    for (std::size_t n = c.size(); n-- > 0;) {
      c[n] = c[n] * (n + b + 1) / ((2 * n) + b + 2) + (n == 0 ? Mpfr(0) : Mpfr(c[n - 1] * n / ((2 * n) + b)));
    }
  }
  for (const std::size_t b : {1U, 0U}) {
    Mpfr above = 0;
    for (std::size_t n = c.size(); n-- > 0;) {
      above = (c[n] - above * (n + 1)) / (n + b + 1);
      c[n] = above * ((2 * n) + b + 1);
    }
  }
}

/// a2 + a3 goes with d^l_22, and a2 - a3 with its mirror image.
template <class Number>
void convert_a2_and_a3(MatrixSeries<Number>& series, void (*convert_one)(std::vector<Number>&)) {
  std::vector<Number> sum = series[element::a2];
  std::vector<Number> difference = sum;
  for (std::size_t l = 0; l < sum.size(); ++l) {
    sum[l] += series[element::a3][l];
    difference[l] -= series[element::a3][l];
  }
  convert_one(sum);
  mirror_series(difference);
  convert_one(difference);
  mirror_series(difference);
  for (std::size_t l = 0; l < sum.size(); ++l) {
    series[element::a2][l] = (sum[l] + difference[l]) / 2;
    series[element::a3][l] = (sum[l] - difference[l]) / 2;
  }
}

template <class Number>
MatrixSeries<Number> coefficients_without_roots(MatrixSeries<Number> series) {
  convert_a2_and_a3<Number>(series, plain_to_d22<Number>);
  for (const element::Index b : {element::b1, element::b2}) {
    std::array<Number, 2> lower = {0, 0};
    for (std::size_t l = 0; l < series[b].size(); ++l) {
      const Number plain = series[b][l];
      series[b][l] = plain * ((l * l) - l) - lower[l % 2] * ((4 * l) + 2);
      lower[l % 2] += plain;
    }
  }
  return series;
}

MatrixSeries<Mpfr> over_roots(MatrixSeries<Mpfr> series) {
  for (std::size_t l = 2; l < series[element::b1].size(); ++l) {
    const Mpfr root = sqrt(Mpfr(beta_norm_squared(l)));
    series[element::b1][l] /= root;
    series[element::b2][l] /= root;
  }
  return series;
}

}  // namespace

ExactSeries ExactSeries::from_plain(MatrixSeries<Exact> plain) {
  return {coefficients_without_roots(std::move(plain)), true};
}

MatrixSeries<Mpfr> ExactSeries::rounded() const {
  MatrixSeries<Mpfr> series;
  for (std::size_t e = 0; e < series.size(); ++e) {
    series[e].resize(coefficients[e].size());
    for (std::size_t l = 0; l < series[e].size(); ++l) {
      mpfr_set_q(raw(series[e][l]), coefficients[e][l].backend().data(), MPFR_RNDN);
    }
  }
  return lacks_roots ? over_roots(std::move(series)) : series;
}

MatrixSeries<Mpfr> coefficients_from_plain(MatrixSeries<Mpfr> plain) {
  return over_roots(coefficients_without_roots(std::move(plain)));
}

MatrixSeries<Mpfr> plain_from_coefficients(MatrixSeries<Mpfr> coefficients) {
  MatrixSeries<Mpfr> series = over_roots(std::move(coefficients));
  convert_a2_and_a3<Mpfr>(series, d22_to_plain);
  for (const element::Index b : {element::b1, element::b2}) {
    std::array<Mpfr, 2> higher = {0, 0};
    for (std::size_t k = series[b].size(); k-- > 0;) {
      const Mpfr own = series[b][k];
      series[b][k] = own * ((k * k) - k) - higher[k % 2] * ((4 * k) + 2);
      higher[k % 2] += own;
    }
  }
  return series;
}

}  // namespace scatkern::detail
