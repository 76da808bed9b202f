#include "slab/layers/doubler.hpp"

// A layer by doubling. The light inside it is found by halving again: the light that comes in at the faces of
// a piece gives that in its middle, until a piece is thin enough for a Taylor series.
namespace scatkern::detail::slab {
namespace {

template <class Real>
class DoubledLayer final : public SolvedLayer<Real> {
 public:
  DoubledLayer(Medium<Real> medium, const Place<Real>& place, double log_accuracy)
      : medium_(std::move(medium)), place_(place) {
    const Index n = medium_.nodes;
    Doubler<Real> doubler(medium_, log_accuracy);
    whole_ = doubler.first_layer(place.tau);
    if (isinf(place.tau)) doubler.double_to_half_space(whole_);
    while (isfinite(place.tau) && whole_.tau < place.tau) {
      if (!place.cuts.empty()) {
        const auto r = whole_.r.topLeftCorner(n, n);
        halves_.push_back({whole_, geometric_sum(product(r, r))});
      }
      doubler.double_layer(whole_);
    }
    const Dense<Real> dark = Dense<Real>::Zero(whole_.r.rows(), medium_.suns());
    this->response = {whole_.r.topLeftCorner(n, n), whole_.t.topLeftCorner(n, n),
                      scattered(whole_.r, dark, beams_at(0)).topRows(n),
                      scattered(whole_.t, dark, beams_at(0)).topRows(n)};
    this->response.t.diagonal() += whole_.row_direct.head(n);
    this->products = doubler.products();
  }

  void fill_inside(Light<Real>& light) const override {
    Piece all{0, light.down.at(place_.top), light.up.at(place_.bottom())};
    all.from_above.bottomRows(medium_.views()).setZero();
    all.from_below.bottomRows(medium_.views()).setZero();
    light.up.on_views(place_.top) = leaving_top(whole_, all).bottomRows(medium_.views());
    light.down.on_views(place_.bottom()) = leaving_bottom(whole_, all).bottomRows(medium_.views());
    fill_cuts(all, halves_.size(), place_.top + 1, place_.bottom(), light);
  }

 private:
  /// A part of the layer, and the light that comes into it.
  struct Piece {
    Real top;
    Dense<Real> from_above;
    Dense<Real> from_below;
  };

  struct Half {
    Matrices<Real> matrices;
    Dense<Real> bounces;  ///< (1 - R R)^-1, between two of them
  };

  [[nodiscard]] Column<Real> beams_at(const Real& depth) const {
    return Column<Real>::NullaryExpr(medium_.suns(), [&](Index sun) {
      return Real(place_.beams[static_cast<std::size_t>(sun)] *
                  exp(-medium_.column_rates[medium_.nodes + sun] * depth));
    });
  }

  /// A matrix applied to the light on the nodes, and to the beams if there are any.
  [[nodiscard]] Dense<Real> scattered(const Dense<Real>& matrix, const Dense<Real>& light,
                                      const Column<Real>& beams = {}) const {
    Dense<Real> out = product(matrix.leftCols(medium_.nodes), light);
    if (beams.size() > 0) out += matrix.rightCols(medium_.suns()) * beams.asDiagonal();
    return out;
  }

  [[nodiscard]] Dense<Real> transmitted(const Matrices<Real>& own, const Dense<Real>& light,
                                        const Column<Real>& beams = {}) const {
    return scattered(own.t, light, beams) + (own.row_direct.asDiagonal() * light);
  }

  [[nodiscard]] Dense<Real> leaving_top(const Matrices<Real>& own, const Piece& piece) const {
    return scattered(own.r, piece.from_above, beams_at(piece.top)) + transmitted(own, piece.from_below);
  }

  [[nodiscard]] Dense<Real> leaving_bottom(const Matrices<Real>& own, const Piece& piece) const {
    return transmitted(own, piece.from_above, beams_at(piece.top)) + scattered(own.r, piece.from_below);
  }

  /// The levels from `first` up to `end` lie in a piece that can be halved so many times.
  void fill_cuts(const Piece& piece, std::size_t halvings, std::size_t first, std::size_t end,
                 Light<Real>& light) const {
    if (first == end) return;
    if (halvings == 0) {
      const Dense<Real> up = leaving_top(halves_.empty() ? whole_ : halves_.front().matrices, piece);
      for (std::size_t level = first; level < end; ++level) set_by_series(piece, up, level, light);
      return;
    }
    const auto& [half, bounces] = halves_[halvings - 1];
    const Dense<Real> dark = Dense<Real>::Zero(half.r.rows(), medium_.suns());
    Piece lower{piece.top + half.tau, dark, piece.from_below};
    Piece upper{piece.top, piece.from_above, leaving_top(half, lower)};
    lower.from_above.topRows(medium_.nodes) = product(bounces, leaving_bottom(half, upper));
    upper.from_below = leaving_top(half, lower);
    lower.from_above = leaving_bottom(half, upper);
    std::size_t middle = first;
    while (middle < end && place_.depth_of(middle) < lower.top) ++middle;
    fill_cuts(upper, halvings - 1, first, middle, light);
    fill_cuts(lower, halvings - 1, middle, end, light);
  }

  // With u = down + up and v = down - up, equation (3) is u' = (A - B - K) v and v' = (A + B - K) u, and the
  // beam's.
  void set_by_series(const Piece& piece, const Dense<Real>& up, std::size_t level, Light<Real>& light) const {
    const Real length = place_.depth_of(level) - piece.top;
    Column<Real> beams = beams_at(piece.top);
    Dense<Real> u = piece.from_above + up;
    Dense<Real> v = piece.from_above - up;
    light.down.at(level) = piece.from_above;
    light.up.at(level) = up;
    // In the first layer of the doubling, each term is at most 1/(2k) of the one before.
    double log_size = 0;
    for (int k = 1; log_size > log_epsilon<Real>(); ++k) {
      log_size -= log(2 * k);
      const Real step = length / k;
      const Dense<Real> next =
          step * (scattered(medium_.odd, v, beams) - (medium_.row_rates.asDiagonal() * v));
      v = step * (scattered(medium_.even, u, beams) - (medium_.row_rates.asDiagonal() * u));
      u = next;
      beams.array() *= -step * medium_.column_rates.tail(medium_.suns()).array();
      light.down.at(level) += (u + v) / Real(2);
      light.up.at(level) += (u - v) / Real(2);
    }
  }

  Medium<Real> medium_;
  Place<Real> place_;
  Matrices<Real> whole_;
  std::vector<Half> halves_;  ///< from the thinnest; kept only if there are cuts
};

}  // namespace

template <class Real>
std::unique_ptr<SolvedLayer<Real>> solve_by_doubling(Medium<Real> medium, const Place<Real>& place,
                                                     double log_accuracy) {
  return std::make_unique<DoubledLayer<Real>>(std::move(medium), place, log_accuracy);
}

#define SCATKERN_INSTANTIATE(Real) \
  template std::unique_ptr<SolvedLayer<Real>> solve_by_doubling(Medium<Real>, const Place<Real>&, double);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
