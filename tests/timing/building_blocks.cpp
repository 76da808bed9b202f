#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <ctime>

#include "kernel/forms/dense.hpp"
#include "kernel/polarised/wigner_tables.hpp"
#include "slab/layers/layer.hpp"
#include "slab/layers/symmetric.hpp"

// Times the code that could be replaced by something more general, beside that replacement.
namespace scatkern::detail {
namespace {

/// The least processor time of some runs, each of at least 5 ms.
double seconds_of(const std::function<void()>& work) {
  double best = infinity;
  for (int round = 0; round < 10; ++round) {
    const std::clock_t start = std::clock();
    int calls = 0;
    for (; std::clock() - start < CLOCKS_PER_SEC / 200; ++calls) work();
    best = min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / calls);
  }
  return best;
}

void compare(const std::string& what, const std::function<void()>& ours, const std::function<void()>& other) {
  const double own = seconds_of(ours);
  fmt::print("{}: {:.3g} s; the other takes {:.2f} times as long\n", what, own, seconds_of(other) / own);
}

template <class Real>
void against_eigen(std::string_view precision, int n) {
  Dense<Real> a(n, n);
  Dense<Real> b(n, n);
  for (int k = 0; k < n * n; ++k) {
    a(k) = Real(1 + (k % 11)) / (13 * n);
    b(k) = Real(1 + (k % 7)) / 3;
  }
  Dense<Real> out;
  compare(
      fmt::format("product in {}, n = {}, against Eigen", precision, n), [&] { out = product(a, b); },
      [&] { out.noalias() = a * b; });
  a += Dense<Real>::Identity(n, n);
  compare(
      fmt::format("inverse in {}, n = {}, against Eigen", precision, n), [&] { out = inverse(a); },
      [&] { out = a.partialPivLu().inverse(); });
  if constexpr (!is_mpfr<Real>) {
    const Dense<Real> symmetric =
        a + a.transpose() + Dense<Real>(slab::Column<Real>::LinSpaced(n, n, 1).asDiagonal());
    compare(
        fmt::format("eigenvectors in {}, n = {}, against Eigen", precision, n),
        [&] { slab::take_eigenvectors(out = symmetric); },
        [&] { out = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(symmetric).eigenvectors(); });
  }
}

/// Legendre's functions are Wigner's d with n = 0.
void against_wigner() {
  constexpr int terms = 300;
  constexpr int m = 8;
  std::vector<double> nodes;
  for (int k = 0; k < 64; ++k) nodes.push_back((k + 0.5) / 64);
  const Axis<double> axis(nodes);
  const SeriesPlan<double> series{std::vector<Wide<double>>(terms, 1), std::vector<double>(terms, 1)};
  const wigner::TableSeries<double> matrix_series{{}, std::vector<double>(terms, 1), 0, 0};
  ModeTables<double> legendre_tables;
  wigner::Tables<double> wigner_tables;
  // A polarised mode has three tables.
  compare(
      "three tables of Legendre's functions, against Wigner's",
      [&] {
        for (int k = 0; k < 3; ++k) legendre_tables.compute(series, m, axis, nodes.size(), false);
      },
      [&] { wigner_tables.compute(matrix_series, m, nodes); });
  volatile long double sum = 0;
  const auto add = [&](auto /*l*/, long double value, long double /*difference*/) { sum = sum + value; };
  compare(
      "Legendre's recurrence at a point, against Wigner's",
      [&] { LegendreRecurrence<long double>(m, terms).run(0.3, add); },
      [&] { WignerRecurrence<long double>(m, 0, terms).run(0.3, add); });
}

}  // namespace
}  // namespace scatkern::detail

int main() {  // NOLINT(bugprone-exception-escape): it takes no input
  for (const int n : {16, 64, 256}) scatkern::detail::against_eigen<double>("double", n);
  const scatkern::ScopedDigits scope(50);
  scatkern::detail::against_eigen<scatkern::Mpfr>("50 digits", 64);
  scatkern::detail::against_wigner();
}
