#include "phase/callable/callable_term.hpp"

#include "numeric/fail.hpp"
#include "phase/pieces/unnormalised_term.hpp"

// A user's function as a term: it is resolved once, and all but single values then come from its pieces.
namespace scatkern::detail {
namespace {

template <class Real>
class CallableTerm final : public UnnormalisedTerm<Real> {
  using Piece = PolynomialPiece<Real>;

 public:
  explicit CallableTerm(BatchFunction<Real> function) : function_(std::move(function)) {
    ResolvedCallable<Real> resolved =
        resolve_callable<Real>([this](std::vector<Real>& values) { call(values); });
    pieces_ = std::move(resolved.pieces);
    exponent_ = resolved.exponent;
    // Neighbouring pieces differ by no more than their errors, which covers an edge that is misplaced.
    for (const Piece& piece : pieces_[1]) add_knot(piece, piece.to);
    for (auto piece = pieces_[0].rbegin(); piece + 1 != pieces_[0].rend(); ++piece) {
      add_knot(*piece, piece->from);
    }
    if (!this->normalise()) {
      fail("the phase function is zero at every t tried; it must have a positive integral");
    }
  }

  /// One value comes from the function itself, which is right relative to a small value too.
  void evaluate_alone(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    const Real t = std::clamp(cosine.t, Real(-1), Real(1));
    std::vector<Real> values = {t};
    call(values);
    const Piece& piece = piece_at(t < 0, t < 0 ? cosine.above : cosine.below);
    out.value = ldexp(values.front(), exponent_);
    // One rounding of t, with dz/dt = 2 / width.
    out.error = callable_ulps * out.value + 2 * abs(t) * piece.slope / (piece.to - piece.from);
    // A value that underflows is known only to a few of the least steps.
    if (values.front() < tiny<Real>()) out.error += callable_ulps * ldexp(tiny<Real>(), max(exponent_, 0));
    // An error far above that of the piece's largest value is the function's own noise.
    const Real rounding = chebyshev_sum_ulps(piece.coefficients) + 2 * piece.slope / (piece.to - piece.from);
    if (piece.error > own_noise_factor * epsilon<Real>() * rounding) {
      out.error += piece.error / epsilon<Real>();
    }
    this->apply_scale(out);
  }

  [[nodiscard]] std::optional<PolynomialPieces<Real>> own_pieces() const override {
    PolynomialPieces<Real> scaled = pieces_;
    for (std::vector<Piece>& half : scaled) {
      for (Piece& piece : half) {
        for (Real& coefficient : piece.coefficients) coefficient *= this->scale();
        piece.error *= this->scale();
        piece.slope *= this->scale();
      }
    }
    return scaled;
  }

 private:
  void call(std::vector<Real>& values) const {
    const std::vector<Real> cosines = values;
    function_(values);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] >= 0 && values[k] <= std::numeric_limits<double>::max()) continue;
      if (values[k] > 0 && isfinite(values[k])) {
        fail("the phase function exceeds 1e308 at t = {}; scale it down", to_double(cosines[k]));
      }
      fail("the phase function is {} at t = {}; it must be finite and not negative on [-1, 1]{}",
           isnan(values[k]) ? "nan" : fmt::to_string(to_double(values[k])), to_double(cosines[k]),
           isnan(values[k]) ? ". As a 'formula(...)', a 0/0 takes its limit" : "");
    }
  }

  void add_knot(const Piece& piece, const Real& distance) {
    this->features_.knots.push_back(Cosine<Real>::from_end(piece.backward, distance));
  }

  [[nodiscard]] const Piece& piece_at(bool backward, const Real& distance) const {
    const std::vector<Piece>& half = pieces_[backward ? 1 : 0];
    return *std::partition_point(half.begin(), half.end() - 1,
                                 [&](const Piece& piece) { return piece.to < distance; });
  }

  void evaluate_unnormalised(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    const bool backward = cosine.above < cosine.below;
    const Real& distance = backward ? cosine.above : cosine.below;
    const Piece& piece = piece_at(backward, distance);
    const Real scale = 2 / (piece.to - piece.from);
    out.value = chebyshev_sum<Real>(piece.coefficients, min<Real>((distance - piece.from) * scale - 1, 1));
    out.error = piece.error / eps_ + piece.slope * (distance_error * distance * scale + 2);
  }

  /// From a Bernstein ellipse of the piece that holds the disc.
  [[nodiscard]] LocalBound unnormalised_bound(const Neighbourhood<Real>& near) const override {
    const Piece& piece = piece_at(near.backward, near.centre);
    const Real scale = 2 / (piece.to - piece.from);
    const double offset = abs(to_double((near.centre - piece.from) * scale - 1));
    const double radius = to_double(near.radius * scale);
    // The half axis is half the sum of the distances from the ends, and so at most these two.
    const double axis = min(max(1.0, offset) + radius, std::hypot(1.0, offset + radius));
    const double rho = axis + sqrt((axis * axis) - 1);
    return {.log_size = log_abs(chebyshev_bound<Real>(piece.coefficients, rho)), .log_slack = -infinity};
  }

  BatchFunction<Real> function_;
  PolynomialPieces<Real> pieces_;
  int exponent_ = 0;
  Real eps_ = epsilon<Real>();
};

}  // namespace

template <class Real>
TermPointer<Real> make_callable_term(BatchFunction<Real> function) {
  return std::make_shared<const CallableTerm<Real>>(std::move(function));
}

#define SCATKERN_INSTANTIATE(Real) template TermPointer<Real> make_callable_term(BatchFunction<Real>);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
