#pragma once

#include "kernel/estimate.hpp"
#include "numeric/wigner.hpp"
#include "phase/polarised/matrix_term.hpp"

/// W^m = half the sum over l >= m of Pi(x) S_l Pi(y). Pi holds P = d^l_m0, and -(U + V)/2 and (U - V)/2 for U
/// = d^l_m2 and V = d^l_(m,-2). So a block comes from 14 sums, each of a weight times a function of x times
/// one of y.
namespace scatkern::detail::wigner {

enum Function : std::size_t { p, u, v };

/// alpha1, alpha4, alpha2 + alpha3, alpha2 - alpha3, beta1 and beta2, each halved.
enum Weight : std::size_t { alpha1, alpha4, plus, minus, beta1, beta2 };

template <class Number>
Six<Number> weights_of(const Six<Number>& s) {
  return {s[0] / 2, s[3] / 2, (s[1] + s[2]) / 2, (s[1] - s[2]) / 2, s[4] / 2, s[5] / 2};
}

struct Product {
  Weight weight;
  Function of_x;
  Function of_y;

  bool operator==(const Product&) const = default;
};

constexpr std::size_t sum_count = 14;

constexpr std::array<Product, sum_count> block_products = {{{alpha1, p, p},
                                                            {alpha4, p, p},
                                                            {plus, u, u},
                                                            {plus, v, v},
                                                            {minus, u, v},
                                                            {minus, v, u},
                                                            {beta1, p, u},
                                                            {beta1, p, v},
                                                            {beta1, u, p},
                                                            {beta1, v, p},
                                                            {beta2, p, u},
                                                            {beta2, p, v},
                                                            {beta2, u, p},
                                                            {beta2, v, p}}};

/// At -t, each function is (-1)^(l-m) times this one at t.
constexpr Function mirrored(Function function) { return function == p ? p : (function == u ? v : u); }

/// From the sums of block_products.
template <class Number>
[[gnu::always_inline]] inline Block<Number> block_of(const std::array<Number, sum_count>& sums) {
  const auto& [first, last, uu, vv, uv, vu, pu1, pv1, up1, vp1, pu2, pv2, up2, vp2] = sums;
  // clang-format off
  return {first,            -(pu1 + pv1) / 2,              (pu1 - pv1) / 2,               Number(0),
          -(up1 + vp1) / 2, ((uu + vv) + (uv + vu)) / 4,   ((vv - uu) + (uv - vu)) / 4,   (up2 - vp2) / 2,
          (up1 - vp1) / 2,  ((vv - uu) - (uv - vu)) / 4,   ((uu + vv) - (uv + vu)) / 4,   -(up2 + vp2) / 2,
          Number(0),        (pv2 - pu2) / 2,               (pu2 + pv2) / 2,               last};
  // clang-format on
}

/// Those of P, U and V.
template <class Number>
std::array<WignerRecurrence<Number>, 3> recurrences_of(int m, int count) {
  return {{{m, 0, count}, {m, 2, count}, {m, -2, count}}};
}

/// The first n terms at a point, with guard digits, and with the error of their rounding alone.
template <class Real>
Estimate<Real> series_at(const Coefficients<Wide<Real>>& series, int n, const Geometry<Real>& geometry,
                         const std::vector<int>& modes);

}  // namespace scatkern::detail::wigner
