#include "numeric/parallel.hpp"
#include "phase/polarised/given_matrix.hpp"
#include "reference/proof/polarised/matrix_models.hpp"

// W^m = half the sum of Pi(x) S_l Pi(y). R and T have a recurrence of their own, in which their zeros stay
// exact:
//
//     r_(l+1) (R, T)_(l+1) = (2l+1) (t (R, T)_l + 2m (T, R)_l / (l (l+1))) - r_l (R, T)_(l-1),
//     r_l = sqrt((l^2 - m^2)(l^2 - 4)) / l.
namespace scatkern::detail::proof {
namespace {

/// P, R and T by l.
using BallFunctions = std::vector<std::array<Ball, 3>>;

BallFunctions functions_at(const Ball& t, const Ball& sine, int m, int count) {
  BallFunctions f(static_cast<std::size_t>(std::max(count, 3)));
  const auto at = [&](int l) -> std::array<Ball, 3>& { return f[static_cast<std::size_t>(l)]; };
  const auto sine_power = [&](int exponent) {
    Ball value;
    arb_pow_ui(value.get(), sine.get(), static_cast<ulong>(exponent), precision());
    return value;
  };
  // (-1)^m sqrt(C(2m, m)) / 2^m
  Ball start = 1;
  for (int k = 1; k <= m; ++k) start = start * ((2 * k) - 1) / (2 * k);
  start = sqrt(start) * (m % 2 == 0 ? 1 : -1);
  at(m)[0] = start * sine_power(m);
  const int first = std::max(m, 2);
  const Ball size = m < 2 ? Ball(0)
                          : start *
                                sqrt(Ball(Exact(std::int64_t{m} * (m - 1), std::int64_t{m + 1} * (m + 2)))) *
                                sine_power(m - 2);
  at(first)[1] = m == 0 ? -sqrt(Ball(6)) * sine * sine / 4 : (m == 1 ? -sine * t / 2 : -size * (1 + t * t));
  at(first)[2] = m == 1 ? sine / 2 : size * t * 2;
  const auto root = [&](int l, int n) {
    return l == 0 ? Ball(0) : sqrt(Ball((l * l) - (m * m)) * ((l * l) - (n * n))) / l;
  };
  for (int l = m; l + 1 < count; ++l) {
    poll_interrupt();
    const std::array<Ball, 3>& before = at(std::max(l - 1, 0));
    at(l + 1)[0] = (t * at(l)[0] * ((2 * l) + 1) - root(l, 0) * before[0]) / root(l + 1, 0);
    for (std::size_t k = 1; l >= first && k <= 2; ++k) {
      at(l + 1)[k] =
          ((t * at(l)[k] + at(l)[3 - k] * (2 * m) / (l * (l + 1))) * ((2 * l) + 1) - root(l, 2) * before[k]) /
          root(l + 1, 2);
    }
  }
  return f;
}

class SeriesMatrixModel final : public Model {
 public:
  explicit SeriesMatrixModel(ExactSeries series)
      : series_(std::move(series)), count_(static_cast<int>(series_.coefficients[0].size())) {}

  [[nodiscard]] std::vector<Ball> modes(const Point& point, const std::vector<int>& modes) const override {
    // Beside P's own growth, that of the pair R and T.
    const ScopedBits scope(precision() + (2 * recurrence_bits(static_cast<std::size_t>(count_))));
    const auto functions = [&](const Node& node, int m) {
      const Ball t = enclose(node);
      return functions_at(
          t, sqrt(node.is_fraction() ? Ball(1 - node.offset * node.offset) : (1 - t) * (1 + t)), m, count_);
    };
    std::vector<Ball> blocks(modes.size() * block_size);
    for (std::size_t k = 0; k < modes.size() && modes[k] < count_; ++k) {
      const BallFunctions of_x = functions(point.x, modes[k]);
      const BallFunctions of_y = functions(point.y, modes[k]);
      for (auto l = static_cast<std::size_t>(modes[k]); std::cmp_less(l, count_); ++l) {
        add_term(l, of_x[l], of_y[l], &blocks[k * block_size]);
      }
    }
    return blocks;
  }

 private:
  void add_term(std::size_t l, const std::array<Ball, 3>& of_x, const std::array<Ball, 3>& of_y,
                Ball* block) const {
    Six<Ball> s;
    for (std::size_t e = 0; e < s.size(); ++e) s[e] = Ball(series_.coefficients[e][l] / 2);
    for (std::size_t e = element::b1; series_.lacks_roots && l >= 2 && e < s.size(); ++e) {
      s[e] = s[e] / sqrt(Ball(Exact(beta_norm_squared(l))));
    }
    const auto& [alpha1, alpha2, alpha3, alpha4, beta1, beta2] = s;
    const auto& [p, r, t] = of_x;
    // The rows of Pi(x) S_l.
    const std::array<std::array<Ball, 4>, 4> rows = {{{p * alpha1, p * beta1, 0, 0},
                                                      {r * beta1, r * alpha2, t * alpha3, t * beta2},
                                                      {t * beta1, t * alpha2, r * alpha3, r * beta2},
                                                      {0, 0, -p * beta2, p * alpha4}}};
    for (const std::array<Ball, 4>& row : rows) {
      add_product(block[0], row[0], of_y[0]);
      for (const std::size_t k : {1U, 2U}) {
        add_product(block[k], row[k], of_y[1]);
        add_product(block[k], row[3 - k], of_y[2]);
      }
      add_product(block[3], row[3], of_y[0]);
      block += 4;
    }
  }

  ExactSeries series_;
  int count_;
};

}  // namespace

ModelPointer series_matrix_model(const Component& component) {
  Notes notes;
  return std::make_unique<SeriesMatrixModel>(find_family(component.family).exact_matrix(component, notes));
}

}  // namespace scatkern::detail::proof
