#include "kernel/polarised/wigner_series.hpp"

namespace scatkern::detail::wigner {
namespace {

/// P, U and V of one mode at one cosine, by l.
template <class Number>
struct Functions {
  std::vector<std::array<Number, 3>> values;
  /// The size of the oscillation of which they are samples: a step of l turns it by the polar angle.
  std::vector<double> envelope;

  Functions(const std::array<WignerRecurrence<Number>, 3>& recurrences, const Number& x, int m,
            std::size_t count)
      : values(count, {Number(0), Number(0), Number(0)}), envelope(count) {
    const Number w = 1 - abs(x);
    const double sine = sqrt(to_double(w * (2 - w)));
    for (const Function function : {p, u, v}) {
      recurrences[x < 0 ? mirrored(function) : function].run(
          w, [&](std::size_t l, const Number& value, const Number& difference) {
            values[l][function] = value;
            if (x < 0 && (l + static_cast<std::size_t>(m)) % 2 == 1) values[l][function] *= -1;
            const double size = abs(to_double(value)) +
                                (abs(to_double(difference)) / (sine + (1 / static_cast<double>(l + 1))));
            // The last term keeps a product of two from underflowing.
            envelope[l] = max(envelope[l], min(1.0, size) + 1e-150);
          });
    }
  }
};

/// A block, and its error in units of the epsilon of Number.
template <class Number>
std::pair<Block<Number>, double> mode_at(const Coefficients<Number>& series, int n, const Number& x,
                                         const Number& y, int m) {
  poll_interrupt();
  using Recurrences = std::array<WignerRecurrence<Number>, 3>;
  static Cache<std::array<int, 3>, Recurrences> cache(std::size_t{1} << 24U);
  const auto count = static_cast<std::size_t>(n);
  const auto recurrences =
      cache.get({m, n, digits<Number>()}, count * static_cast<std::size_t>(digits<Number>()),
                [&] { return recurrences_of<Number>(m, n); });
  const Functions<Number> of_x(*recurrences, x, m, count);
  const Functions<Number> of_y(*recurrences, y, m, count);
  std::array<Number, sum_count> sums;
  sums.fill(Number(0));
  Number scratch;
  double noise = 0;
  for (auto l = static_cast<std::size_t>(m); l < count; ++l) {
    const Six<Number> weights = weights_of(series.terms[l]);
    for (std::size_t k = 0; k < sum_count; ++k) {
      const Product& product = block_products[k];
      set_product(scratch, weights[product.weight], of_x.values[l][product.of_x]);
      add_product(sums[k], scratch, of_y.values[l][product.of_y], scratch);
    }
    noise += series.sizes[l] * wigner_term_ulps(static_cast<int>(l), m) * of_x.envelope[l] * of_y.envelope[l];
  }
  return {block_of(sums), noise + 1e-300};
}

}  // namespace

template <class Real>
Estimate<Real> series_at(const Coefficients<Wide<Real>>& series, int n, const Geometry<Real>& geometry,
                         const std::vector<int>& modes) {
  using W = Wide<Real>;
  n = min(n, static_cast<int>(series.terms.size()));
  const double log_eps = log_epsilon<Real>();
  std::vector<std::pair<Block<W>, double>> blocks;
  double guard = 0;
  {
    const WideScope<Real> scope(digits<Real>());
    guard = exp(log_epsilon<W>() - log_eps);
    for (const int m : modes) {
      if (m < n) blocks.push_back(mode_at(series, n, convert<W>(geometry.x), convert<W>(geometry.y), m));
    }
  }
  Estimate<Real> result{{}, {}, n, Method::legendre};
  for (const auto& [block, noise] : blocks) {
    for (const W& entry : block) {
      result.values.push_back(convert<Real>(entry));
      result.errors.push_back(epsilon<Real>() * ((noise * guard) + abs(result.values.back())) + tiny<Real>());
    }
  }
  result.values.resize(modes.size() * block_size, Real(0));
  result.errors.resize(modes.size() * block_size, Real(0));
  return result;
}

#define SCATKERN_INSTANTIATE(Real)                                                               \
  template Estimate<Real> series_at(const Coefficients<Wide<Real>>&, int, const Geometry<Real>&, \
                                    const std::vector<int>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::wigner
