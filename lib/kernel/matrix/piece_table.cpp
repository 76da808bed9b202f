#include "kernel/matrix/piece_table.hpp"

#include "kernel/methods/common/sampler.hpp"
#include "phase/pieces/resolve_term.hpp"

// Lays out a term's polynomial pieces for vector/pieces.inc, with the bound sum |c_k| rho^k of each on a
// ladder of Bernstein ellipses.
namespace scatkern::detail {
namespace {

/// The Bernstein ellipse at each rung of the ladder.
const std::array<double, vector::growth_rungs>& rhos() {
  static const auto ladder = [] {
    std::array<double, vector::growth_rungs> all{};
    for (std::size_t k = 0; k < all.size(); ++k) all[k] = exp(acosh(1 + vector::excess_at_rung(k)));
    return all;
  }();
  return ladder;
}

vector::PieceView view_of(const PolynomialPiece<double>& piece, double tolerance) {
  const std::vector<double>& c = piece.coefficients;
  // The rule may err by the tolerance at the piece's low end, or by a part of what the piece itself does.
  const double low_end = min(abs(chebyshev_sum(c, -1.0)), abs(chebyshev_sum(c, 1.0)));
  const double allowed = max({tolerance * min(low_end, abs(c[0])) / 4,
                              isfinite(piece.error) ? piece.error / 4 : 0, tiny<double>() / 16});
  vector::PieceView view{piece.from,  piece.to, 2 / (piece.to - piece.from),
                         {},          c.size(), piece.error + allowed,
                         piece.slope, 0,        {}};
  std::ranges::copy(c, view.coefficients.begin());
  for (std::size_t rung = 0; rung < vector::growth_rungs; ++rung) {
    const auto size = chebyshev_bound<long double>(c, rhos()[rung]);
    view.log_growth[rung] = static_cast<float>(log(static_cast<double>(size / allowed) + 1) + 1e-3);
  }
  if (c.size() > 1) view.log_growth.back() = std::numeric_limits<float>::infinity();
  return view;
}

/// A number of long double as the sum of two doubles.
std::array<double, 2> two_words(long double x) {
  const auto high = static_cast<double>(x);
  return {high, static_cast<double>(x - high)};
}

/// The geometry of Geometry, in long double: on a steep flank its rounding would cost more than all the rest.
vector::PieceEntry entry_of(const Direction<double>& a, const Direction<double>& b) {
  using W = long double;
  const W span = (W{a.sine} + a.sine_low) * (W{b.sine} + b.sine_low);
  const W sines = (W{a.sine} - b.sine) + (W{a.sine_low} - b.sine_low);
  const auto gap = [&](W cosines) { return ((cosines * cosines) + (sines * sines)) / 2; };
  const W forward = gap(W{a.cosine} - b.cosine);
  const W backward = gap(W{a.cosine} + b.cosine);
  return {static_cast<double>(span),
          {two_words(forward), two_words(backward)},
          {two_words(backward + (2 * span)), two_words(forward + (2 * span))}};
}

}  // namespace

PieceTable::PieceTable(const Part<double>& part, double log_tolerance) : part_(&part) {
  const auto pieces = part.pieces->get(0, 1, [&] {
    std::optional<PolynomialPieces<double>> own = part.term->own_pieces();
    return own ? std::move(*own) : resolve_term(*part.term);
  });
  for (const std::size_t half : {0U, 1U}) {
    for (const PolynomialPiece<double>& piece : (*pieces)[half]) {
      views_[half].push_back(view_of(piece, exp(log_tolerance)));
      // Where pieces do not join, the rounding of the azimuth of their edge counts.
      const std::size_t k = views_[half].size() - 1;
      if (k == 0) continue;
      const double step = abs(chebyshev_sum((*pieces)[half][k - 1].coefficients, 1.0) -
                              chebyshev_sum(piece.coefficients, -1.0));
      views_[half][k].step += step / 2;
      views_[half][k - 1].step += step / 2;
    }
  }
  for (int order = vector::padding; order <= vector::most_points; order += vector::padding) {
    const Quadrature<double>& rule = *kept_rules_.emplace_back(gauss_rule<double>(order));
    rules_.push_back({rule.nodes.data(), rule.weights.data()});
  }
}

std::vector<std::size_t> PieceTable::add_row(const MatrixJob<double>& job, Row<double>& row) const {
  // A chunk of columns fills whole cache lines of each plane.
  constexpr std::size_t chunk = 40;
  const std::vector<int>& modes = job.request.modes;
  // The panels are added one by one, whose roundings grow like the root of their number.
  const double sum_ulps = summation_ulps + cosine_recurrence_ulps(modes.back()) +
                          part_->term->normalisation_ulps() +
                          matrix_mixture_ulps(job.mixture.parts().size()) +
                          sqrt(static_cast<double>(views_[0].size() + views_[1].size()));
  const double factor = part_->weight / std::numbers::pi;
  std::vector<std::size_t> left;
  std::array<vector::PieceEntry, chunk> entries{};
  std::array<double, chunk> errors{};
  std::vector<double> sums(chunk * modes.size());
  for (std::size_t first = 0; first < row.count; first += chunk) {
    poll_interrupt();
    const std::size_t count = min(chunk, row.count - first);
    for (std::size_t j = 0; j < count; ++j) {
      entries[j] = entry_of(job.x[row.index], job.y[row.first + first + j]);
    }
    row.evaluations +=
        vector::piece_sums({{{{views_[0].data(), views_[0].size()}, {views_[1].data(), views_[1].size()}}},
                            rules_.data(),
                            modes.data(),
                            modes.size(),
                            sum_ulps,
                            entries.data(),
                            count,
                            sums.data(),
                            chunk,
                            errors.data()});
    for (std::size_t j = 0; j < count; ++j) {
      if (entries[j].span > 0 && isfinite(errors[j])) {
        row.errors[first + j] += (factor * errors[j]) + tiny<double>();
        continue;
      }
      left.push_back(first + j);
      for (std::size_t k = 0; k < modes.size(); ++k) sums[(k * chunk) + j] = 0;
    }
    for (std::size_t k = 0; k < modes.size(); ++k) {
      for (std::size_t j = 0; j < count; ++j) row.values[k][first + j] += factor * sums[(k * chunk) + j];
    }
  }
  row.methods.add(Method::graded);
  return left;
}

}  // namespace scatkern::detail
