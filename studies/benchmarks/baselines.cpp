#include "studies/benchmarks/baselines.hpp"

#define EIGEN_USE_BLAS
#include <Eigen/Core>
#include <boost/math/special_functions/ellint_2.hpp>
#include <numbers>

namespace scatkern::baseline {
namespace {

using Eigen::Index;
using std::numbers::pi;

struct Pair {
  Pair(double x, double y) {
    const double sine_x = std::sqrt((1 - x) * (1 + x));
    const double sine_y = std::sqrt((1 - y) * (1 + y));
    gap = (std::pow(x - y, 2) + std::pow((y - x) * (x + y) / (sine_x + sine_y), 2)) / 2;
    span = sine_x * sine_y;
  }

  double gap;
  double span;
};

double hg_at(double g, double gap) {
  const double base = ((1 - g) * (1 - g)) + (2 * g * gap);
  return (1 - g) * (1 + g) / (2 * base * std::sqrt(base));
}

}  // namespace

void elliptic(double g, const std::vector<double>& x, double* out) {
  const auto in_double = boost::math::policies::make_policy(boost::math::policies::promote_double<false>());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = i; j < x.size(); ++j) {
      const Pair pair(x[i], x[j]);
      const double low = ((1 - g) * (1 - g)) + (2 * g * pair.gap);
      const double high = low + (4 * g * pair.span);
      out[(i * x.size()) + j] = out[(j * x.size()) + i] =
          (1 - g) * (1 + g) / (pi * low * std::sqrt(high)) *
          boost::math::ellint_2(std::sqrt(4 * g * pair.span / high), in_double);
    }
  }
}

ArrayFunction henyey_greenstein(double g) {
  return [g](double* gaps, std::size_t count) {
    std::transform(gaps, gaps + count, gaps, [g](double gap) { return hg_at(g, gap); });
  };
}

ArrayFunction multimodal() {
  const auto primitive = [](double u) {
    return (u / (4 * std::pow(1 + (u * u), 2))) + (3 * u / (8 * (1 + (u * u)))) + (3 * std::atan(u) / 8);
  };
  const double first = 0.04 / (0.01 * (primitive(80) + primitive(120)));
  const double second = 0.06 / (0.04 * (std::atan(std::tanh(10)) + std::atan(std::tanh(40))));
  return [=](double* gaps, std::size_t count) {
    std::transform(gaps, gaps + count, gaps, [&](double gap) {
      const double bump = 1 + std::pow((0.8 - gap) * 100, 2);
      const double rise = std::exp((0.4 - gap) * 50);
      return (0.8 * hg_at(0.9, gap)) + (0.1 * hg_at(0.6, 2 - gap)) + (first / (bump * bump * bump)) +
             (2 * second * rise / (1 + (rise * rise)));
    });
  };
}

void trapezoid(const ArrayFunction& p, const std::vector<double>& x, const std::vector<int>& modes,
               int points, double* out) {
  const Index half = points / 2;
  const Index n = std::ssize(x);
  const Eigen::ArrayXd s =
      Eigen::ArrayXd::LinSpaced(half, 0.5, static_cast<double>(half) - 0.5) * pi / static_cast<double>(half);
  const Eigen::ArrayXd rise = 2 * (s / 2).sin().square();
  Eigen::MatrixXd cosines(half, std::ssize(modes));
  for (Index k = 0; k < cosines.cols(); ++k) {
    cosines.col(k) = (s * modes[static_cast<std::size_t>(k)]).cos() / static_cast<double>(half);
  }
  Eigen::MatrixXd samples(half, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = i; j < n; ++j) {
      const Pair pair(x[static_cast<std::size_t>(i)], x[static_cast<std::size_t>(j)]);
      samples.col(j - i) = pair.gap + pair.span * rise;
      p(&samples(0, j - i), static_cast<std::size_t>(half));
    }
    const Eigen::MatrixXd row = samples.leftCols(n - i).transpose() * cosines;
    for (Index k = 0; k < row.cols(); ++k) {
      for (Index j = i; j < n; ++j) {
        out[(((k * n) + i) * n) + j] = out[(((k * n) + j) * n) + i] = row(j - i, k);
      }
    }
  }
}

void legendre(const std::vector<double>& chi, const std::vector<double>& x, const std::vector<int>& modes,
              double* out) {
  const Index n = std::ssize(x);
  const Index count = std::ssize(chi);
  const Eigen::Map<const Eigen::ArrayXd> cosine(x.data(), n);
  const Eigen::VectorXd weights = Eigen::Map<const Eigen::ArrayXd>(chi.data(), count) *
                                  Eigen::ArrayXd::LinSpaced(count, 0.5, static_cast<double>(count) - 0.5);
  Eigen::MatrixXd table(n, count);
  Eigen::MatrixXd weighted(n, count);
  for (const int m : modes) {
    double start = 1;
    for (int k = 1; k <= m; ++k) start *= std::sqrt((k - 0.5) / k);
    table.col(m) = start * ((1 - cosine) * (1 + cosine)).pow(m / 2.0);
    for (int l = m + 1; l < count; ++l) {
      const double norm = std::sqrt((1.0 * l * l) - (m * m));
      const double before = std::sqrt(std::pow(l - 1, 2) - (m * m)) / norm;
      table.col(l) = ((2 * l) - 1) / norm * cosine * table.col(l - 1).array() -
                     before * table.col(std::max(l - 2, m)).array();
    }
    weighted.rightCols(count - m) = table.rightCols(count - m) * weights.tail(count - m).asDiagonal();
    Eigen::Map<Eigen::MatrixXd>(out, n, n).noalias() =
        weighted.rightCols(count - m) * table.rightCols(count - m).transpose();
    out += n * n;
  }
}

}  // namespace scatkern::baseline
