#include "phase/pieces/resolve_term.hpp"

#include "numeric/parallel.hpp"

// p ~ the sum of c_k T_k(z) on each piece, by interpolation at the zeros of T_32. A piece is divided until
// its error is small beside its low values.
namespace scatkern::detail {
namespace {

using Piece = PolynomialPiece<double>;

/// The samples of a piece. They resolve a function whose singularity is half the piece's length away.
constexpr std::size_t node_count = 32;

/// The error of a piece, relative to its low values. It leaves most of the default tolerance to the sums.
constexpr double allowed_error = piece_ulps * std::numeric_limits<double>::epsilon();

/// The share of truncation in that.
constexpr double allowed_truncation = allowed_error / 8;

class TermResolver {
 public:
  explicit TermResolver(const Term<double>& term)
      : term_(term), features_(term.features()), budget_(100'000 + (4 * std::ssize(features_.knots))) {}

  PolynomialPieces<double> run() && {
    for (const bool backward : {false, true}) {
      backward_ = backward;
      const std::vector<double> edges = first_edges();
      for (std::size_t k = 1; k < edges.size(); ++k) cover(edges[k - 1], edges[k], 0);
    }
    if (budget_ < 0) return {};
    return std::move(pieces_);
  }

 private:
  struct Samples {
    std::array<long double, node_count> values{};
    long double error = 0;
    long double largest = 0;
    /// The least of the largest values in each third of the nodes. It passes over a zero, but not a flank.
    long double level = 0;
  };

  /// The knots of one half. A jump gets a sliver of its own, since it lies at no double.
  [[nodiscard]] std::vector<double> first_edges() const {
    std::vector<double> edges = {0, 1};
    const auto distance = [&](const Cosine<double>& at) { return backward_ ? at.above : at.below; };
    for (const Jump<double>& jump : features_.jumps) {
      edges.insert(edges.end(), {distance(jump.at) - jump.width, distance(jump.at) + jump.width});
    }
    if (features_.jumps.empty()) std::ranges::transform(features_.knots, std::back_inserter(edges), distance);
    std::erase_if(edges, [](double edge) { return edge < 0 || edge > 1; });
    std::ranges::sort(edges);
    edges.erase(std::ranges::unique(edges).begin(), edges.end());
    return edges;
  }

  [[nodiscard]] Samples sample(double from, double to) const {
    Samples samples;
    std::array<long double, 3> thirds{};
    for (std::size_t j = 0; j < node_count; ++j) {
      const auto [value, error] =
          term_.precise_value(backward_, from + ((static_cast<long double>(to) - from) * grid_.share(j)));
      samples.values[j] = value;
      samples.error = max(samples.error, error);
      thirds[3 * j / node_count] = max(thirds[3 * j / node_count], abs(value));
    }
    samples.largest = std::ranges::max(thirds);
    samples.level = max<long double>(std::ranges::min(thirds), tiny<double>() / allowed_error);
    return samples;
  }

  /// Whether a known singularity is inside the Bernstein ellipse rho = 3.
  [[nodiscard]] bool is_near_singularity(double from, double to) const {
    return std::ranges::any_of(features_.singularities, [&](const Singularity& singularity) {
      const std::complex<double> z = backward_ ? singularity.from_backward : singularity.from_forward;
      return abs(z - from) + abs(z - to) < (to - from) * 5 / 3;
    });
  }

  /// If |g| <= M on the Bernstein ellipse rho, its interpolant at n nodes errs by 4 M rho^(1-n) / (rho - 1).
  /// The disc that is twice as wide as the piece holds the ellipse rho = 2 + sqrt 3.
  [[nodiscard]] std::pair<double, double> truncation_and_swing(double from, double to,
                                                               long double level) const {
    const double rho = 2 + std::numbers::sqrt3;
    const double log_gain = ((node_count - 1) * log(rho)) + log((rho - 1) / 4);
    const LocalBound bound = term_.local_bound(Neighbourhood<double>::about(backward_, from, to, 2),
                                               {log_gain, log_abs(level * allowed_truncation) - 2});
    return {exp(bound.log_size - log_gain) + ((1 + grid_.lebesgue()) * exp(bound.log_slack)),
            exp(bound.log_half_range)};
  }

  /// The interpolant, without the last coefficients that add up to little.
  [[nodiscard]] Piece fit(double from, double to, const Samples& samples, double& truncation) const {
    Piece piece{backward_, from, to, grid_.coefficients<double>(samples.values.data()), 0, 0};
    std::vector<double>& c = piece.coefficients;
    const auto noise = static_cast<double>(samples.error);
    // Clear of its singularities, the series of p falls by 3 a term, so its last terms bound the rest.
    if (!term_.has_local_bound()) {
      truncation = last_coefficients_factor * (abs(c[node_count - 1]) + abs(c[node_count - 2]));
    }
    const double droppable = max(noise, static_cast<double>(samples.level) * allowed_truncation / 2);
    piece.error = drop_chebyshev_tail(c, droppable);
    piece.error += truncation + (grid_.lebesgue() * noise) + (epsilon<double>() * chebyshev_sum_ulps(c));
    for (std::size_t j = 1; j < node_count; ++j) {
      const long double rise =
          (samples.values[j] - samples.values[j - 1]) / (grid_.share(j) - grid_.share(j - 1));
      piece.slope = max(piece.slope, chord_slope_factor * static_cast<double>(abs(rise)));
    }
    return piece;
  }

  /// The piece for an interval, or nothing if it is to be divided.
  /// `outer` is the least value of p at the middle of the intervals on the way here that were not narrow.
  [[nodiscard]] std::optional<Piece> try_piece(double from, double to, double& outer) const {
    // A range of cosines gives a piece of width d at most the weight sqrt(d), so 1e-40 counts for nothing.
    const bool is_point = to - from <= ldexp(to, -44) || to < 1e-40;
    const Piece unresolved{backward_, from, to, {0}, infinity, 0};
    if (is_near_singularity(from, to)) return is_point ? std::optional(unresolved) : std::nullopt;
    double truncation = 0;
    // Beside a kink, a root or a zero, a narrow piece counts for little against what surrounds it.
    const double negligible = to - from < 0x1p-20 ? allowed_truncation * outer / (64 * sqrt(to - from)) : 0;
    if (term_.has_local_bound()) {
      const auto [middle, noise] = term_.precise_value(backward_, (static_cast<long double>(from) + to) / 2);
      const auto size = static_cast<double>(abs(middle));
      const auto error = static_cast<double>(noise);
      const auto [bound, swing] = truncation_and_swing(from, to, size + (tiny<double>() / allowed_error));
      const bool counts_little = swing <= negligible;
      const bool is_flat = swing <= (allowed_truncation * size / 4) + (tiny<double>() / 4);
      const bool is_rough = bound > (allowed_error * size) + error;
      if (is_flat || (is_rough && (counts_little || is_point))) {
        return Piece{backward_,
                     from,
                     to,
                     {static_cast<double>(middle)},
                     (swing_factor * swing) + error + (epsilon<double>() * size),
                     0};
      }
      if (to - from > 0x1p-12) outer = outer > 0 ? min(outer, size) : size;
      if (is_rough && !(bound <= negligible)) return {};
      truncation = bound;
    }
    const Samples samples = sample(from, to);
    const Piece piece = fit(from, to, samples, truncation);
    // Shorter pieces have less truncation, and less of the noise of high values on the low ones.
    const bool can_improve =
        truncation > (samples.level * allowed_truncation) + (4 * samples.error) ||
        (piece.error > samples.level * allowed_error && samples.largest > 4 * samples.level);
    if (can_improve && !is_point && !(truncation > 0 && piece.error <= negligible)) return {};
    return isfinite(piece.error) ? piece : unresolved;
  }

  void cover(double from, double to, double outer) {
    poll_interrupt();
    if (--budget_ < 0) return;
    if (std::optional<Piece> piece = try_piece(from, to, outer)) {
      pieces_[backward_ ? 1 : 0].push_back(std::move(*piece));
      return;
    }
    // Toward an end, where most singularities are, the pieces shrink by 2.5.
    const double cut = from == 0 ? 0.4 * to : (from + to) / 2;
    cover(from, cut, outer);
    cover(cut, to, outer);
  }

  const Term<double>& term_;
  const Features<double>& features_;
  std::int64_t budget_;
  ChebyshevGrid<long double> grid_{node_count};
  bool backward_ = false;
  PolynomialPieces<double> pieces_;
};

}  // namespace

PolynomialPieces<double> resolve_term(const Term<double>& term) { return TermResolver(term).run(); }

}  // namespace scatkern::detail
