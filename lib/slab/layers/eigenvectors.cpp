#include "numeric/error_model.hpp"
#include "slab/layers/decay.hpp"
#include "slab/layers/layer.hpp"
#include "slab/layers/symmetric.hpp"

// A layer by the eigenvectors of its symmetric matrices. With u = down + up = X a and v = down - up = Y b,
// each pair of amplitudes obeys a' = -b + p exp(-lambda tau) and b' = -k^2 a + q exp(-lambda tau), by (4) and
// (5). X and Y are kept transposed, so that each row is one eigenvector.
namespace scatkern::detail::slab {
namespace {

/// Its rows may differ in size by many decades, which would mislead the pivoting.
template <class Real>
Dense<Real> inverse_of_scaled_rows(Dense<Real> matrix) {
  const Column<Real> scales = matrix.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  matrix = scales.asDiagonal() * matrix;
  matrix = inverse(std::move(matrix));
  matrix = matrix * scales.asDiagonal();
  return matrix;
}

/// Of exp(-2 k t). It is exp(-k h) sinh(k h) / k.
template <class Real>
Real twofold_integral(const Decay<Real>& decay) {
  return decay.integral() * (1 + decay.left) / 2;
}

/// What a view collects along a segment from an amplitude that is 1 at one end and 0 at the other (9).
template <class Real>
struct EndWeights {
  Real near;  ///< of the end that the light leaves by
  Real far;

  /// `both` is the convolution of the two decays, and `share` that over twofold_integral().
  EndWeights(const Decay<Real>& own, const Decay<Real>& view, const Real& share, const Real& per_rate)
      : near((1 - (own.left * share)) * per_rate), far((share - view.left) * per_rate) {
    // In a thin segment both cancel, but their sum need not.
    if (own.left * view.left > 0.5) far = ((view.lost + (own.lost * share)) * per_rate) - near;
  }
};

template <class Real>
class EigenLayer final : public SolvedLayer<Real> {
  /// Of a and of b, as [eigenvector][sun].
  using Amplitudes = std::array<Dense<Real>, 2>;
  using Decays = std::vector<Decay<Real>>;

 public:
  explicit EigenLayer(const Place<Real>& place) : place_(place) {}

  bool solve(const Medium<Real>& medium, double log_accuracy) {
    if (!decompose(medium, log_accuracy)) return false;
    sun_rates_ = medium.column_rates.tail(medium.suns());
    view_rates_ = medium.row_rates.tail(medium.views());
    whole_ = decays(rates_, place_.tau);
    set_reflection();
    set_sources(medium);
    into_views_ = {product(x_, medium.even.bottomLeftCorner(medium.views(), medium.nodes).transpose()),
                   product(y_, medium.odd.bottomLeftCorner(medium.views(), medium.nodes).transpose())};
    beam_into_views_ = {medium.even.bottomRightCorner(medium.views(), medium.suns()),
                        medium.odd.bottomRightCorner(medium.views(), medium.suns())};
    // The eigenvectors take about as long as 15 products, and the rest of this as 10.
    this->products = 25;
    return true;
  }

  void fill_inside(Light<Real>& light) const override {
    if (place_.cuts.empty() && view_rates_.size() == 0) return;
    const Amplitudes top = amplitudes_at(light, place_.top);
    const Amplitudes bottom = amplitudes_at(light, place_.bottom());
    Amplitudes above;
    for (std::size_t level = place_.top + 1; level < place_.bottom(); ++level) {
      Amplitudes own = between(top, bottom, place_.depth_of(level));
      const auto [down, up] = light_of(own);
      light.down.on_nodes(level) = down;
      light.up.on_nodes(level) = up;
      collect(level == place_.top + 1 ? top : above, own, level - 1, light);
      above = std::move(own);
    }
    collect(place_.cuts.empty() ? top : above, bottom, place_.bottom() - 1, light);
    // Each view has the light of one segment so far.
    for (std::size_t k = 0; k < place_.cuts.size(); ++k) {
      const auto carry = [&](Field<Real>& field, std::size_t from, std::size_t to) {
        const Real length = abs(place_.depth_of(to) - place_.depth_of(from));
        for (Index v = 0; v < view_rates_.size(); ++v) {
          field.on_views(to).row(v) += surviving(view_rates_[v], length) * field.on_views(from).row(v);
        }
      };
      carry(light.down, place_.top + k + 1, place_.top + k + 2);
      carry(light.up, place_.bottom() - k - 1, place_.bottom() - k - 2);
    }
  }

 private:
  static Decays decays(const Column<Real>& rates, const Real& length) {
    Decays all;
    all.reserve(static_cast<std::size_t>(rates.size()));
    for (const Real& rate : rates) all.push_back(Decay<Real>::over(rate, length));
    return all;
  }

  static const Decay<Real>& at(const Decays& all, Index k) { return all[static_cast<std::size_t>(k)]; }

  // S- = L L^T;  L^T S+ L = Z k^2 Z^T;  X = L Z;  Y = L^-T Z   (4)
  bool decompose(const Medium<Real>& medium, double log_accuracy) {
    const Index n = medium.nodes;
    const auto extinction_less = [&](const Dense<Real>& scattering) {
      Dense<Real> s = -scattering.topLeftCorner(n, n);
      s.diagonal() += medium.row_rates.head(n);
      return s;
    };
    Dense<Real> factor = extinction_less(medium.odd);
    if (!take_cholesky_factor(factor)) return false;
    const Dense<Real> s_plus = extinction_less(medium.even);
    Dense<Real> z = product(factor.transpose(), product(s_plus, factor));
    std::vector<Real> squares = take_eigenvectors(z);
    if (squares.empty()) return false;
    x_ = product(z, factor.transpose());
    y_ = product(z, inverse(std::move(factor)));
    const auto least =
        std::ranges::min_element(squares, {}, [](const Real& square) { return Real(abs(square)); });
    const Index slowest = least - squares.begin();
    // The least k^2 vanishes with the absorption. The balance of energy gives it without cancellation (6).
    if (medium.isotropic.size() > 0) {
      *least = x_.row(slowest).dot(medium.loss) / y_.row(slowest).dot(medium.isotropic);
    }
    rates_.resize(n);
    std::ranges::transform(squares, rates_.begin(),
                           [](const Real& square) { return Real(sqrt(abs(square))); });
    if (!std::ranges::all_of(squares, [](const Real& square) { return square >= 0 && isfinite(square); })) {
      return false;
    }
    // X^T S+ X should be k^2. Rounding spoils the slowest eigenvector first, so its column is tested.
    Dense<Real> residual = product(x_, product(x_.row(slowest), s_plus).transpose());
    residual(slowest) -= *least;
    const Real unit = medium.row_rates.head(n).minCoeff();
    const Real worst = (residual.array().abs() / rates_.array().max(unit)).maxCoeff() / unit;
    return worst <= eigenvector_ulps * static_cast<double>(n) * epsilon<Real>() ||
           log_abs(worst) <= log_accuracy;
  }

  /// tanh(k T/2) / k
  [[nodiscard]] Real half_span(Index j) const { return at(whole_, j).integral() / (1 + at(whole_, j).left); }

  // U+ = (X + Y k tanh(kT/2))^-1;  U- = (Y + X tanh(kT/2)/k)^-1;  R = X U+ - Y U-;  T = U+^T sech^2(kT/2) U-
  // (7)
  void set_reflection() {
    const Index n = rates_.size();
    Dense<Real> plus(n, n);
    Dense<Real> minus(n, n);
    for (Index j = 0; j < n; ++j) {
      const Decay<Real>& decay = at(whole_, j);
      plus.row(j) = x_.row(j) + (Real(decay.rate * decay.lost / (1 + decay.left)) * y_.row(j));
      minus.row(j) = -y_.row(j) - (half_span(j) * x_.row(j));
    }
    plus = inverse_of_scaled_rows(std::move(plus));
    Response<Real>& own = this->response;
    own.r = product(plus, x_);
    if (isinf(place_.tau)) {
      own.r = (2 * own.r) - Dense<Real>::Identity(n, n);
      own.t.setZero(n, n);
      return;
    }
    minus = inverse_of_scaled_rows(std::move(minus));
    accumulate(own.r, minus, y_);
    for (Index j = 0; j < n; ++j) {
      plus.col(j) *= Real(-4 * at(whole_, j).left / pow(1 + at(whole_, j).left, 2));
    }
    own.t = product(plus, minus.transpose());
  }

  /// The light that goes down, and that which goes up.
  [[nodiscard]] std::array<Dense<Real>, 2> light_of(const Amplitudes& amplitudes) const {
    std::array both = {product(x_.transpose(), amplitudes[0]), product(y_.transpose(), amplitudes[1])};
    for (Index k = 0; k < both[0].size(); ++k) {
      const Real up = (both[0](k) - both[1](k)) / 2;
      both[0](k) = (both[0](k) + both[1](k)) / 2;
      both[1](k) = up;
    }
    return both;
  }

  /// X^T Y = 1, so each of the two undoes the other.
  [[nodiscard]] Amplitudes amplitudes_at(Light<Real>& light, std::size_t level) const {
    return {product(y_, Dense<Real>(light.down.on_nodes(level) + light.up.on_nodes(level))),
            product(x_, Dense<Real>(light.down.on_nodes(level) - light.up.on_nodes(level)))};
  }

  // One solution is a = A psi and b = A k psi + B exp(-lambda tau), with psi = C(lambda, k) (8). R and T then
  // take away the light that it lets in at the faces.
  void set_sources(const Medium<Real>& medium) {
    const Index n = medium.nodes;
    forcing_ = {product(y_, medium.odd.topRightCorner(n, medium.suns())),
                product(x_, medium.even.topRightCorner(n, medium.suns()))};
    Amplitudes top = forcing_;
    Amplitudes bottom = forcing_;
    for (Index sun = 0; sun < medium.suns(); ++sun) {
      const auto beam = Decay<Real>::over(sun_rates_[sun], place_.tau);
      for (Index j = 0; j < n; ++j) {
        const Real& k = rates_[j];
        const Real p = forcing_[0](j, sun);
        const Real q = forcing_[1](j, sun);
        const Real scale = place_.beams[static_cast<std::size_t>(sun)] / (k + beam.rate);
        const Real of_psi = forcing_[0](j, sun) = (q + (beam.rate * p)) * scale;
        const Real of_beam = ((k * p) - q) * scale;
        forcing_[1](j, sun) = ((k * k * p) + (beam.rate * q)) * scale;
        const Real psi = convolution(beam, at(whole_, j));
        // In a thin layer, a free solution is added that leaves no term of a lower order than the thickness.
        const bool is_thin = beam.left > 0.5;
        const Real free = is_thin ? Real(of_beam * half_span(j)) : Real(0);
        top[0](j, sun) = -free;
        top[1](j, sun) = is_thin ? Real(0) : of_beam;
        bottom[0](j, sun) = (of_psi * psi) + free;
        bottom[1](j, sun) = (of_psi * k * psi) + (of_beam * (is_thin ? Real(-beam.lost) : beam.left));
      }
    }
    auto [in_at_top, up] = light_of(top);
    auto [down, in_at_bottom] = light_of(bottom);
    in_at_top = -in_at_top;
    in_at_bottom = -in_at_bottom;
    Response<Real>& own = this->response;
    accumulate(up, own.r, in_at_top);
    accumulate(up, own.t, in_at_bottom);
    accumulate(down, own.t, in_at_top);
    accumulate(down, own.r, in_at_bottom);
    own.up = std::move(up);
    own.down = std::move(down);
  }

  // y(tau) = y(0) sigma(T - tau) + (y(T) - G psi(T)) sigma(tau) + G psi(tau), for sigma = sinh(k tau) /
  // sinh(k T)
  [[nodiscard]] Amplitudes between(const Amplitudes& top, const Amplitudes& bottom, const Real& depth) const {
    Amplitudes found = top;
    const Decays beams_above = decays(sun_rates_, depth);
    const Decays beams = decays(sun_rates_, place_.tau);
    for (Index j = 0; j < rates_.size(); ++j) {
      const auto above = Decay<Real>::over(rates_[j], depth);
      const auto below = Decay<Real>::over(rates_[j], place_.tau - depth);
      const Real of_top = above.left * twofold_integral(below) / twofold_integral(at(whole_, j));
      const Real of_bottom = below.left * twofold_integral(above) / twofold_integral(at(whole_, j));
      for (Index sun = 0; sun < sun_rates_.size(); ++sun) {
        const Real of_beam = convolution(at(beams_above, sun), above) -
                             (of_bottom * convolution(at(beams, sun), at(whole_, j)));
        for (const std::size_t y : {0U, 1U}) {
          found[y](j, sun) =
              (of_top * top[y](j, sun)) + (of_bottom * bottom[y](j, sun)) + (of_beam * forcing_[y](j, sun));
        }
      }
    }
    return found;
  }

  /// Sets the views to the light of the one segment below this level (9).
  void collect(const Amplitudes& upper, const Amplitudes& lower, std::size_t level,
               Light<Real>& light) const {
    if (view_rates_.size() == 0) return;
    const Real length = place_.depth_of(level + 1) - place_.depth_of(level);
    const Decays cut = place_.cuts.empty() ? Decays() : decays(rates_, length);
    const Decays views = decays(view_rates_, length);
    auto down = light.down.on_views(level + 1);
    auto up = light.up.on_views(level);
    Column<Real> crossing(view_rates_.size());
    Column<Real> returning(view_rates_.size());
    for (Index sun = 0; sun < sun_rates_.size(); ++sun) {
      const auto beam = Decay<Real>::over(sun_rates_[sun], length);
      const Real dimming = surviving(beam.rate, place_.depth_of(level));
      for (Index v = 0; v < view_rates_.size(); ++v) {
        crossing[v] = convolution(beam, at(views, v));
        returning[v] = (beam * at(views, v)).integral();
        const Real strength = dimming * place_.beams[static_cast<std::size_t>(sun)];
        down(v, sun) = (beam_into_views_[0](v, sun) + beam_into_views_[1](v, sun)) * strength * crossing[v];
        up(v, sun) = (beam_into_views_[0](v, sun) - beam_into_views_[1](v, sun)) * strength * returning[v];
      }
      for (Index j = 0; j < rates_.size(); ++j) {
        const Decay<Real>& own = at(place_.cuts.empty() ? whole_ : cut, j);
        const Real psi = convolution(beam, own);
        const Real per_twofold = 1 / twofold_integral(own);
        for (Index v = 0; v < view_rates_.size(); ++v) {
          const Decay<Real>& view = at(views, v);
          const Real both = convolution(own, view);
          const Real per_rate = 1 / (own.rate + view.rate);
          const EndWeights<Real> ends(own, view, both * per_twofold, per_rate);
          const Real beam_down =
              convolution(own, beam.rate, view.rate, psi, both, crossing[v]) - (psi * ends.near);
          const Real beam_up = ((returning[v] - (psi * view.left)) * per_rate) - (psi * ends.far);
          for (const std::size_t y : {0U, 1U}) {
            const Real& scattered = into_views_[y](j, v);
            const Real forced = dimming * forcing_[y](j, sun);
            down(v, sun) += scattered * ((ends.far * upper[y](j, sun)) + (ends.near * lower[y](j, sun)) +
                                         (forced * beam_down));
            up(v, sun) +=
                (y == 0 ? scattered : Real(-scattered)) *
                ((ends.near * upper[y](j, sun)) + (ends.far * lower[y](j, sun)) + (forced * beam_up));
          }
        }
      }
    }
    // The matrices are those of the sum and the difference of the two hemispheres.
    down /= Real(2);
    up /= Real(2);
  }

  Place<Real> place_;
  Dense<Real> x_;
  Dense<Real> y_;
  Column<Real> rates_;  ///< k
  Decays whole_;        ///< of k over the whole layer
  Column<Real> sun_rates_;
  Column<Real> view_rates_;
  Amplitudes forcing_;  ///< G, the factor of psi
  /// The even and the odd part of the scattering, as [eigenvector][view] and as [view][sun].
  std::array<Dense<Real>, 2> into_views_;
  std::array<Dense<Real>, 2> beam_into_views_;
};

}  // namespace

template <class Real>
std::unique_ptr<SolvedLayer<Real>> solve_by_eigenvectors(const Medium<Real>& medium, const Place<Real>& place,
                                                         double log_accuracy) {
  const bool attenuates = medium.row_rates.minCoeff() > 0 && medium.column_rates.minCoeff() > 0;
  if (!attenuates) return nullptr;
  auto layer = std::make_unique<EigenLayer<Real>>(place);
  return layer->solve(medium, log_accuracy) ? std::move(layer) : nullptr;
}

#define SCATKERN_INSTANTIATE(Real)                                                                           \
  template std::unique_ptr<SolvedLayer<Real>> solve_by_eigenvectors(const Medium<Real>&, const Place<Real>&, \
                                                                    double);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
