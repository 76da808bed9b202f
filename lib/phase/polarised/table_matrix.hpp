#pragma once

#include "phase/polarised/given_matrix.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern::detail {

/// A table's own a1, times the cubics of RatioTables.
template <class Real>
class TableMatrix final : public MatrixTerm<Real> {
 public:
  TableMatrix(const Component& component, TermPointer<Real> first) : first_(std::move(first)) {
    Notes ignored;
    const RatioTables tables = given_ratios(component, ignored);
    // As for a1, an angle of 3.14159265358979 needs many digits.
    const int guarded = digits<Real>() + 60;
    for (std::size_t r = 0; r < tables.ratios.size(); ++r) {
      std::vector<std::array<Mpfr, 2>> places;
      const Interpolant<Mpfr> cubic = [&] {
        const ScopedDigits scope(guarded);
        auto own = interpolate(tables.ratios[r], RatioTables::shape(r), pi<Mpfr>(), round_to<Mpfr>);
        for (std::size_t k = 0; k < own.cubics.size(); ++k) {
          places.push_back({2 - own.below[k], own.below[k + 1] - own.below[k]});
        }
        return own;
      }();
      pieces_.resize(places.size());
      for (std::size_t k = 0; k < places.size(); ++k) {
        Piece& piece = pieces_[k];
        piece.below = convert<Real>(cubic.below[k]);
        piece.above = convert<Real>(places[k][0]);
        piece.step = convert<Real>(places[k][1]);
        piece.cubics[r][0] = round_to<Real>(tables.ratios[r].values[k]);
        for (std::size_t i = 0; i < 3; ++i) piece.cubics[r][i + 1] = convert<Real>(cubic.cubics[k][i]);
        piece.add_sizes(piece.cubics[r]);
      }
    }
  }

  void evaluate(const Cosine<Real>& cosine, MatrixSample<Real>& out) const override {
    const bool forward = cosine.t > 0;
    const Piece& piece =
        *(std::partition_point(pieces_.begin() + 1, pieces_.end(),
                               [&](const Piece& own) {
                                 return forward ? own.below <= cosine.below : own.above >= cosine.above;
                               }) -
          1);
    const Real u = (forward ? cosine.below - piece.below : piece.above - cosine.above) / piece.step;
    Sample<Real> a1;
    first_->evaluate(cosine, a1);
    const auto at = [&](std::size_t ratio) {
      const std::array<Real, 4>& c = piece.cubics[ratio];
      return Real(a1.value * (c[0] + u * (c[1] + u * (c[2] + u * c[3]))));
    };
    const Real sum = at(RatioTables::sum);
    const Real difference = at(RatioTables::difference);
    out.elements = {a1.value,
                    (sum + difference) / 2,
                    (sum - difference) / 2,
                    at(RatioTables::a4),
                    at(RatioTables::b1),
                    at(RatioTables::b2)};
    const double shift =
        (distance_error + 1) * to_double((forward ? cosine.below : cosine.above) / piece.step);
    out.error = piece.size * (a1.error + ratio_ulps * abs(a1.value)) + shift * piece.slope * abs(a1.value);
  }

 private:
  /// From one angle to the next, over which u runs from 0 to 1.
  struct Piece {
    Real below, above, step;
    std::array<std::array<Real, 4>, 5> cubics;
    /// Bounds on all of them, and on their derivatives in u.
    double size = 1;
    double slope = 0;

    void add_sizes(const std::array<Real, 4>& c) {
      const auto of = [&](std::size_t k) { return abs(to_double(c[k])); };
      size = max(size, of(0) + of(1) + of(2) + of(3));
      slope = max(slope, of(1) + (2 * of(2)) + (3 * of(3)));
    }
  };

  TermPointer<Real> first_;
  std::vector<Piece> pieces_;
};

}  // namespace scatkern::detail
