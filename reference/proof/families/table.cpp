#include <fmt/format.h>

#include "phase/polarised/given_matrix.hpp"
#include "reference/proof/polarised/matrix_models.hpp"

// A table's interpolant, with a stretch between each two rows.
namespace scatkern::detail::proof {
namespace {

std::vector<Stretch> table_stretches(const AngleTable& table) {
  const Interpolant<Ball> cubic = interpolate(table, Ball::pi(), [](const Exact& x) { return Ball(x); });
  const auto constant = [](const Exact& value) {
    return [ball = Ball(value)](const BallCosine&, bool) { return ComplexBall(ball); };
  };
  std::vector<Stretch> stretches = {{0, cubic.below.front(), constant(table.values.front())},
                                    {cubic.below.back(), 2, constant(table.values.back())}};
  for (std::size_t k = 0; k < cubic.cubics.size(); ++k) {
    const auto function = [from = cubic.below[k], step = cubic.below[k + 1] - cubic.below[k],
                           c = cubic.cubics[k], value = Ball(table.values[k]),
                           logarithmic = is_logarithmic(table)](const BallCosine& cosine, bool) {
      const ComplexBall u = (cosine.below - from) / step;
      const ComplexBall rise = u * (c[0] + u * (c[1] + u * c[2]));
      return logarithmic ? value * apply<ComplexBall>(acb_exp, rise) : value + rise;
    };
    stretches.push_back({cubic.below[k], cubic.below[k + 1], function});
  }
  return stretches;
}

ModelPointer table_model(const Component& component) {
  return integrated_model([&] { return table_stretches(*component.table); });
}

/// A ratio over its zeros at the ends, between two angles. Where it meets such an end, the zero is taken out
/// of its cubic.
BallFunction reduced_ratio(const Interpolant<Ball>& cubic, std::size_t k, const Exact& first_value,
                           std::array<int, 2> zeros) {
  const auto& [c0, c1, c2] = cubic.cubics[k];
  const Ball step = cubic.below[k + 1] - cubic.below[k];
  const bool is_last = k + 1 == cubic.cubics.size() && zeros[1] > 0;
  // In u, or on the last piece in 1 - u.
  std::vector<Ball> terms = is_last ? std::vector<Ball>{0, -(c0 + c1 * 2 + c2 * 3), c1 + c2 * 3, -c2}
                                    : std::vector<Ball>{Ball(first_value), c0, c1, c2};
  const int taken = is_last || k == 0 ? std::exchange(zeros[is_last ? 1 : 0], 0) : 0;
  terms.erase(terms.begin(), terms.begin() + taken);
  for (Ball& term : terms) term = term / pow(step, taken);
  return [terms, step, is_last, zeros, from = cubic.below[k]](const BallCosine& cosine, bool) {
    const ComplexBall u = (is_last ? cosine.above : cosine.below - from) / step;
    ComplexBall value = 0;
    for (std::size_t power = terms.size(); power-- > 0;) value = value * u + terms[power];
    for (int order = 0; order < zeros[0] + zeros[1]; ++order) {
      value = value / (order < zeros[0] ? cosine.below : cosine.above);
    }
    return value;
  };
}

ModelPointer table_matrix_model(const Component& component) {
  Notes notes;
  const std::array<AngleTable, 5> ratios = given_ratios(component, notes).ratios;
  const slong goal = precision();
  const ScopedBits guard(goal + (4 * guard_bits));
  std::vector<Stretch> first = table_stretches(*component.table);
  std::vector<Interpolant<Ball>> cubics;
  for (std::size_t r = 0; r < ratios.size(); ++r) {
    cubics.push_back(
        interpolate(ratios[r], RatioTables::shape(r), Ball::pi(), [](const Exact& x) { return Ball(x); }));
  }
  // The ratios have a further piece at an end that the table does not reach, where a1 has one of its first
  // two stretches.
  const std::size_t added = ratios[0].angles.front() == component.table->angles.front() ? 0 : 1;
  std::vector<MatrixStretch> stretches;
  for (std::size_t k = 0; k < cubics[0].cubics.size(); ++k) {
    const BallFunction a1 =
        first[k < added ? 0 : (k - added + 2 < first.size() ? k - added + 2 : 1)].function;
    const auto ratio = [&](std::size_t r, std::array<int, 2> zeros) {
      return reduced_ratio(cubics[r], k, ratios[r].values[k], zeros);
    };
    const std::array<BallFunction, 5> others = {
        ratio(RatioTables::a4, {0, 0}), ratio(RatioTables::sum, {0, 2}),
        ratio(RatioTables::difference, {2, 0}), ratio(RatioTables::b1, {1, 1}),
        ratio(RatioTables::b2, {1, 1})};
    stretches.push_back({cubics[0].below[k], cubics[0].below[k + 1],
                         [a1, others](Reduced which, const BallCosine& cosine, bool analytic) {
                           return a1(cosine, analytic) *
                                  (which == Reduced::a1
                                       ? ComplexBall(1)
                                       : others[static_cast<std::size_t>(which) - 1](cosine, analytic));
                         }});
  }
  const ScopedBits aim(goal);
  return integrated_matrix_model(std::move(stretches), IntegratedModel(std::move(first)).area());
}

std::string table_caveat(const Component& component) {
  return fmt::format(
      "Steffen's monotone cubic in t through {} at the {} angles as printed, constant beyond them",
      is_logarithmic(*component.table) ? "log p" : "p", component.table->angles.size());
}

}  // namespace

FamilyProof table_proof() { return {table_model, table_caveat, table_matrix_model}; }

}  // namespace scatkern::detail::proof
