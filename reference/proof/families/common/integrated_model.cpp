#include "reference/proof/families/common/integrated_model.hpp"

#include "reference/proof/integrate.hpp"

// P_m = (1/pi) times the integral of p(A + B cos s) cos(ms) over [0, pi], over the area of p, each by proven
// quadrature.
namespace scatkern::detail::proof {
namespace {

/// The azimuth at which 1 - t is `below`, or the nearer end of [0, pi] if there is none.
Ball azimuth_at(const Ball& below, const BallGeometry& geometry) {
  const Ball near = below - geometry.forward_gap;
  const Ball far = (2 - below) - geometry.backward_gap;
  if (below.is_zero() || arb_is_nonpositive(near.get()) != 0) return 0;
  if ((2 - below).is_zero() || arb_is_nonpositive(far.get()) != 0) return Ball::pi();
  return ldexp(apply<Ball>(arb_atan2, sqrt(near), sqrt(far)), 1);
}

/// The cosine at the azimuth s. It is taken from the nearer end of the range, where a ball then stays as
/// narrow as the range is flat.
BallCosine cosine_at(const ComplexBall& s, const Ball& span, const Ball& forward_gap,
                     const Ball& backward_gap) {
  const bool backward = s.real().approximate() > std::numbers::pi / 2;
  const ComplexBall sine = apply<ComplexBall>(backward ? acb_cos : acb_sin, s / 2);
  const ComplexBall depth = sine * sine * ldexp(span, 1);
  const Ball& gap = backward ? backward_gap : forward_gap;
  const ComplexBall near = gap + depth;
  const ComplexBall far = ((backward ? forward_gap : backward_gap) + ldexp(span, 1)) - depth;
  BallCosine cosine{backward ? far : near, backward ? near : far};
  if (gap.is_zero()) cosine.half_chords[backward ? 1 : 0] = sqrt(span) * sine;
  return cosine;
}

/// A function on all of [-1, 1] is integrated over the angle, in which theta is analytic at the ends too.
std::vector<Piece> area_pieces(const std::vector<Stretch>& stretches) {
  std::vector<Piece> pieces;
  for (const Stretch& stretch : stretches) {
    const auto in_distance = [&](const ComplexBall& below, bool analytic) {
      return stretch.function({below, 2 - below}, analytic);
    };
    const auto in_angle = [&](const ComplexBall& theta, bool analytic) {
      return stretch.function(cosine_at(theta, 1, 0, 0), analytic) * apply<ComplexBall>(acb_sin, theta);
    };
    const ScopedBits guard(precision() + guard_bits);
    pieces.push_back(stretches.size() == 1 ? Piece{0, Ball::pi(), in_angle}
                                           : Piece{stretch.from, stretch.to, in_distance});
  }
  return pieces;
}

}  // namespace

IntegratedModel::IntegratedModel(std::vector<Stretch> stretches, std::optional<int> degree,
                                 std::optional<Ball> area)
    : stretches_(std::move(stretches)), degree_(degree) {
  area_ = area ? std::move(*area) : integrate(area_pieces(stretches_), {0}).front();
}

Ball IntegratedModel::value_at_pole(const Point& point) const {
  const BallGeometry pole(point);
  const std::optional<Exact> t = point.exact_cosine();
  const BallCosine cosine{pole.forward_gap, pole.backward_gap, {}, t ? &*t : nullptr};
  std::optional<Ball> value;
  for (const Stretch& stretch : stretches_) {
    if (arb_lt(pole.forward_gap.get(), stretch.from.get()) != 0 ||
        arb_gt(pole.forward_gap.get(), stretch.to.get()) != 0) {
      continue;
    }
    const Ball own = stretch.function(cosine, false).real();
    value = value ? hull(*value, own) : own;
  }
  return value.value() / area_;
}

bool IntegratedModel::is_constant_at(const Point& point) const {
  if (stretches_.size() > 1 || !stretches_[0].is_constant) return false;
  const BallGeometry geometry(point);
  const Ball length = ldexp(geometry.span, 1);
  return stretches_[0].is_constant({hull(geometry.forward_gap, geometry.forward_gap + length),
                                    hull(geometry.backward_gap, geometry.backward_gap + length)});
}

std::vector<Ball> IntegratedModel::modes(const Point& point, const std::vector<int>& modes) const {
  const int degree = point.at_pole() || is_constant_at(point) ? 0 : degree_.value_or(modes.back());
  const std::vector<int> low(modes.begin(), std::ranges::upper_bound(modes, degree));
  std::vector<Ball> values;
  if (!low.empty()) {
    values = point.at_pole() ? std::vector<Ball>{value_at_pole(point)} : modes_from(0, point, low);
  }
  values.resize(modes.size());
  return values;
}

std::vector<Ball> IntegratedModel::modes_from(const Ball& start, const Point& point,
                                              const std::vector<int>& modes) const {
  const slong goal = precision();
  const ScopedBits guard(goal + guard_bits);
  const BallGeometry geometry(point);
  std::vector<Piece> pieces;
  for (const Stretch& stretch : stretches_) {
    Ball from = stretch.from.is_zero() ? start : azimuth_at(stretch.from, geometry);
    const Ball to = azimuth_at(stretch.to, geometry);
    const bool outside = arb_le((2 - stretch.from).get(), geometry.backward_gap.get()) != 0 || to.is_zero();
    if (outside || (stretch.to - stretch.from).is_zero()) continue;
    const auto function = [&](const ComplexBall& s, bool analytic) {
      return stretch.function(cosine_at(s, geometry.span, geometry.forward_gap, geometry.backward_gap),
                              analytic);
    };
    // Bisection from pi would know a tiny start only to a few digits.
    for (; !start.is_zero() && from.log2_upper() < 0; from = ldexp(from, 1)) {
      pieces.push_back({from, ldexp(from, 1), function});
    }
    pieces.push_back({from, to, function});
  }
  const ScopedBits aim(goal);
  std::vector<Ball> values = integrate(pieces, modes);
  for (Ball& value : values) value = value / (Ball::pi() * area_);
  return values;
}

ModelPointer integrated_model(const std::function<std::vector<Stretch>()>& make_stretches,
                              std::optional<int> degree) {
  std::vector<Stretch> stretches = [&] {
    const ScopedBits guard(precision() + (4 * guard_bits));
    return make_stretches();
  }();
  return std::make_unique<IntegratedModel>(std::move(stretches), degree);
}

ModelPointer integrated_model(const std::function<BallFunction()>& make_function, std::optional<int> degree) {
  return integrated_model([&] { return std::vector<Stretch>{{0, 2, make_function()}}; }, degree);
}

}  // namespace scatkern::detail::proof
