#include "kernel/forms/dense.hpp"

#include "kernel/vector/kernels.hpp"
#include "slab/layers/symmetric.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

Dense<double> drawn_matrix(Seeded& random, Index rows, Index columns) {
  return Dense<double>::NullaryExpr(rows, columns, [&] { return random.cosine(); });
}

void on_each_instruction_set(const std::function<void()>& check) {
  for (const std::int64_t target : vector::available_targets()) {
    vector::force_target(target);
    check();
  }
  vector::force_target(0);
}

TEST_CASE("Dense products and inverses of any shape agree with Eigen's", "[slab]") {
  on_each_instruction_set([] {
    Seeded random(4);
    for (Index n = 1; n < 40; n += 1 + (n / 12)) {
      const Index rows = n + static_cast<Index>(random.below(4));
      const Dense<double> a = drawn_matrix(random, rows, n);
      const Dense<double> b = drawn_matrix(random, rows, n + 1);
      const std::vector<double> scale(static_cast<std::size_t>(n) + 1, 2);
      const std::vector<double> diagonal(static_cast<std::size_t>(rows), 3);
      Dense<double> found = b;
      multiply<double>(Strided<double>::of(found), Strided<const double>::of(a), Strided<const double>::of(b),
                       {found.data(), scale.data(), diagonal.data()});
      CHECK((found - a.lazyProduct(b.topRows(n)) - (5 * b)).norm() < 1e-13);
      CHECK((product(a.transpose(), b) - a.transpose().lazyProduct(b)).norm() < 1e-13);
      CHECK((product(a, a.transpose()) - a.lazyProduct(a.transpose())).norm() < 1e-13);
      const Dense<double> inverted = inverse<double>(a.topRows(n));
      CHECK((inverted.lazyProduct(a.topRows(n)) - Dense<double>::Identity(n, n)).norm() <
            1e-13 * inverted.norm());
    }
  });
}

TEST_CASE("The vector code finds the eigenvalues of a graded matrix as Eigen does in quad", "[slab]") {
  on_each_instruction_set([] {
    Seeded random(5);
    for (const Index n : {1, 2, 3, 8, 9, 21}) {
      Dense<double> a = drawn_matrix(random, n, n);
      a = Dense<double>((a + a.transpose()) / (4.0 * static_cast<double>(n))) + Dense<double>::Identity(n, n);
      for (Index k = 0; k < a.size(); ++k) a(k) = ldexp(a(k), -static_cast<int>((k / n) + (k % n)));
      Dense<Quad> fine = a.cast<Quad>();
      const std::vector<Quad> truth = slab::take_eigenvectors(fine);
      Dense<double> z = a;
      std::vector<double> values = slab::take_eigenvectors(z);
      REQUIRE(values.size() == truth.size());
      CHECK((z.lazyProduct(z.transpose()) - Dense<double>::Identity(n, n)).norm() < 1e-13);
      for (Index k = 0; k < n; ++k) {
        CHECK((z.row(k).lazyProduct(a) - (values[static_cast<std::size_t>(k)] * z.row(k))).norm() < 1e-14);
      }
      std::ranges::sort(values);
      for (std::size_t k = 0; k < values.size(); ++k) CHECK(abs((values[k] / truth[k]) - 1) < 1e-12);
    }
  });
}

}  // namespace
}  // namespace scatkern::detail::test
