#include "numeric/fail.hpp"
#include "phase/families/common/interpolant.hpp"
#include "phase/family.hpp"
#include "phase/pieces/unnormalised_term.hpp"
#include "phase/polarised/table_matrix.hpp"

// A table of values against angle, through the interpolant of common/interpolant.hpp.
namespace scatkern::detail {
namespace {

template <class Real>
class TableTerm final : public UnnormalisedTerm<Real> {
 public:
  explicit TableTerm(const Component& component) : logarithmic_(is_logarithmic(*component.table)) {
    const AngleTable& table = *component.table;
    // An angle of 3.14159265358979 is 1e-29 from t = -1.
    const int guarded = digits<Real>() + 60;
    std::vector<Mpfr> above;
    std::vector<Mpfr> steps;
    const Interpolant<Mpfr> cubic = [&] {
      const ScopedDigits scope(guarded);
      auto result = interpolate(table, pi<Mpfr>(), round_to<Mpfr>);
      for (const Mpfr& below : result.below) above.push_back(2 - below);
      for (std::size_t k = 1; k < above.size(); ++k) steps.push_back(above[k - 1] - above[k]);
      return result;
    }();
    const Exact largest = std::ranges::max(table.values);
    for (std::size_t k = 0; k < above.size(); ++k) {
      const Real below = convert<Real>(cubic.below[k]);
      Row row{{1 - below, below, convert<Real>(above[k])}, round_to<Real>(table.values[k] / largest), 1, {}};
      if (k < steps.size()) {
        row.step = convert<Real>(steps[k]);
        const Real scale = logarithmic_ ? Real(1) : round_to<Real>(1 / largest);
        for (std::size_t i = 0; i < row.cubic.size(); ++i) {
          row.cubic[i] = scale * convert<Real>(cubic.cubics[k][i]);
        }
      }
      rows_.push_back(std::move(row));
    }
    for (auto row = rows_.rbegin(); row != rows_.rend(); ++row) this->features_.knots.push_back(row->at);
    if (!this->normalise()) fail("the table's integral is zero; it needs a positive value");
  }

 private:
  struct Row {
    Cosine<Real> at;
    Real value;
    Real step;
    std::array<Real, 3> cubic;
  };

  /// The first row past the point at this distance from an end.
  [[nodiscard]] auto row_after(bool forward, const Real& distance) const {
    return std::ranges::partition_point(
        rows_, [&](const Row& row) { return forward ? row.at.below <= distance : row.at.above >= distance; });
  }

  /// The cubic is written about the centre, where its terms are bounded one by one.
  [[nodiscard]] LocalBound unnormalised_bound(const Neighbourhood<Real>& near) const override {
    const auto after = row_after(!near.backward, near.centre);
    if (after == rows_.begin() || after == rows_.end()) {
      return {log_abs(after == rows_.begin() ? rows_.front().value : rows_.back().value), -infinity};
    }
    const Row& row = *(after - 1);
    const double u =
        to_double((near.backward ? row.at.above - near.centre : near.centre - row.at.below) / row.step);
    const double r = to_double(near.radius / row.step);
    const std::array<double, 3> c = {to_double(row.cubic[0]), to_double(row.cubic[1]),
                                     to_double(row.cubic[2])};
    const double rise = u * (c[0] + (u * (c[1] + (u * c[2]))));
    const double variation = r * (abs(c[0] + (u * ((2 * c[1]) + (3 * u * c[2])))) +
                                  (r * (abs(c[1] + (3 * u * c[2])) + (r * abs(c[2])))));
    if (logarithmic_) return {log_abs(row.value) + rise + variation, -infinity};
    return {log(abs(to_double(row.value) + rise) + variation), -infinity};
  }

  void evaluate_unnormalised(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    const bool forward = cosine.t > 0;
    const auto after = row_after(forward, forward ? cosine.below : cosine.above);
    if (after == rows_.begin() || after == rows_.end()) {
      out.error = out.value = after == rows_.begin() ? rows_.front().value : rows_.back().value;
      return;
    }
    const Row& row = *(after - 1);
    // The rise u (c0 + u (c1 + u c2)), where u runs from 0 to 1 between the two rows.
    Real& u = out.scratch;
    u = forward ? cosine.below : row.at.above;
    u -= forward ? row.at.below : cosine.above;
    u /= row.step;
    set_product(out.value, u, row.cubic[2]);
    out.value += row.cubic[1];
    out.value *= u;
    out.value += row.cubic[0];
    out.value *= u;
    // Its slope times the error of u, and three roundings of each term of Horner's rule.
    const double shift =
        (distance_error + 1) * to_double(forward ? cosine.below : cosine.above) / to_double(row.step);
    const double along = to_double(u);
    const std::array<double, 3> c = {to_double(row.cubic[0]), to_double(row.cubic[1]),
                                     to_double(row.cubic[2])};
    const double error = ((shift + 1) * abs(c[0] + (along * ((2 * c[1]) + (3 * along * c[2]))))) +
                         (3 * along * (abs(c[0]) + abs(c[1]) + abs(c[2])));
    if (logarithmic_) {
      set_exp(out.value, out.value);
      out.value *= row.value;
      out.set_relative_error(error + 2);
    } else {
      out.value += row.value;
      out.error = error + to_double(row.value);
      add_abs(out.error, out.value);
    }
  }

  bool logarithmic_;
  std::vector<Row> rows_;
};

}  // namespace

std::optional<Exact> half_turns(const AngleTable& table, std::size_t row) {
  const Exact& angle = table.angles[row];
  if (table.unit == AngleUnit::degrees) return angle / 180;
  const ScopedDigits scope(60);
  if (table.unit == AngleUnit::radians && angle > 3 && round_to<Mpfr>(angle) > pi<Mpfr>() - 1e-20) return 1;
  return {};
}

Family table_family() {
  return {.name = "table",
          .makers = makers_of<TableTerm>(),
          .input = Family::Input::table_file,
          .matrix_makers = matrix_makers_of<TableMatrix>()};
}

}  // namespace scatkern::detail
