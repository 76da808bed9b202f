#include "kernel/polarised/block_matrices.hpp"

#include "kernel/polarised/block_products.hpp"
#include "kernel/polarised/coefficients.hpp"
#include "numeric/limits.hpp"

// Polarised matrices: by matrix products where every term has a short enough series, and else point by point.
namespace scatkern::detail {
namespace {

/// Nothing if some term's series is too long, or has no bound on its tail.
template <class Real>
std::optional<wigner::TableSeries<Real>> mixture_series(const FoldedGrid<Real>& grid) {
  using W = Wide<Real>;
  // Past this, the Gauss panels of a point cost less than its share of the products.
  constexpr int most_terms = 4000;
  const Request& request = grid.request;
  if (request.n || (request.method != Method::automatic && request.method != Method::legendre)) return {};
  wigner::TableSeries<Real> series{{}, {}, 0, Real(0)};
  const double log_eps = log_epsilon<Real>();
  std::vector<Six<W>> total;
  for (std::size_t k = 0; k < grid.mixture.parts().size(); ++k) {
    const Part<Real>& part = grid.mixture.parts()[k];
    const MatrixTerm<Real>& matrix = *grid.mixture.matrices()[k];
    const std::optional<int> n = terms_needed(matrix, log_working_tolerance<Real>(request), most_terms);
    if (!n) return {};
    const auto own = coefficients_of(part, matrix, *n);
    series.tail += part.weight * exp(Real(matrix.log_tail(*n)));
    const WideScope<Real> scope(digits<Real>());
    series.guard = exp(log_epsilon<W>() - log_eps);
    const W weight = round_to<W>(part.exact_weight);
    total.resize(max(total.size(), static_cast<std::size_t>(*n)), {0, 0, 0, 0, 0, 0});
    series.sizes.resize(total.size());
    for (std::size_t l = 0; std::cmp_less(l, *n); ++l) {
      const Six<W> weights = wigner::weights_of(own->terms[l]);
      for (std::size_t e = 0; e < weights.size(); ++e) total[l][e] += weight * weights[e];
      series.sizes[l] += to_double(weight) * own->sizes[l];
    }
  }
  // The tables hold a few numbers for each term and node.
  if (const auto numbers = static_cast<double>(total.size() * (grid.x.sizes.size() + grid.y.sizes.size()));
      numbers * digits<Real>() > 16 * limits::polarised_table) {
    fail("{} terms on {} by {} nodes are past the limit with polarisation; use fewer nodes at a time",
         total.size(), grid.x.count, grid.y.count);
  }
  for (const Six<W>& term : total) {
    for (std::size_t e = 0; e < term.size(); ++e) {
      for (const std::size_t word : {0U, 1U}) {
        series.weights[e][word].push_back(wigner::words_of<Real>(term[e])[word]);
      }
    }
  }
  return series;
}

template <class Real>
class BlockFiller {
 public:
  BlockFiller(const FoldedGrid<Real>& grid, const Options& options)
      : grid_(grid), options_(options), acceptance_(grid.mixture, grid.request) {}

  /// W^m(y, x) is the transpose of W^m(x, y), with the signs of its last row and column changed.
  BlockReport<Real> by_points() {
    const bool is_square = grid_.x.sizes == grid_.y.sizes;
    const auto work = [&](std::size_t index) {
      const FoldedPlace at = grid_.place(index);
      const FoldedPlace twin{at.j, at.i, at.is_opposite};
      if (is_square ? at.j < at.i || !(grid_.is_wanted(at) || grid_.is_wanted(twin)) : !grid_.is_wanted(at)) {
        return;
      }
      PointValues<Real> point = point_at(at, grid_.request);
      for (std::size_t k = 0; k < grid_.planes.size(); ++k) take(k, at, point, k);
      if (!is_square || at.i == at.j) return;
      const std::vector<Real> own = point.values;
      for (std::size_t n = 0; n < own.size(); ++n) {
        const std::size_t entry = n % block_size;
        const Real& value = own[n - entry + (4 * (entry % 4)) + (entry / 4)];
        const bool changes =
            ((entry / 4 == 3) != (entry % 4 == 3)) != (at.is_opposite && is_odd_entry(entry));
        point.values[n] = changes ? Real(0 - value) : value;
      }
      point.evaluations = 0;
      for (std::size_t k = 0; k < grid_.planes.size(); ++k) take(k, twin, point, k);
    };
    parallel_for(grid_.place_count(), options_.threads, work, options_.progress);
    return report_;
  }

  BlockReport<Real> by_products(const wigner::TableSeries<Real>& series) {
    p0_.resize(grid_.place_count());
    for (std::size_t index = 0; index < p0_.size(); ++index) {
      if (grid_.is_wanted(grid_.place(index))) wanted_.push_back(index);
    }
    report_.methods.add(Method::legendre);
    report_.evaluations = series.count() * std::ssize(wanted_);
    std::vector<std::unique_ptr<wigner::BlockProducts<Real>>> idle;
    const auto fill_mode = [&](std::size_t k) {
      std::unique_ptr<wigner::BlockProducts<Real>> products;
      if (const std::scoped_lock lock(mutex_); !idle.empty()) {
        products = std::move(idle.back());
        idle.pop_back();
      }
      if (!products) products = std::make_unique<wigner::BlockProducts<Real>>(grid_, series);
      multiply_mode(k, *products);
      const std::scoped_lock lock(mutex_);
      idle.push_back(std::move(products));
    };
    // P_0 comes first, since the tolerance of every mode is relative to it.
    fill_mode(0);
    parallel_for(
        grid_.planes.size() - 1, options_.threads, [&](std::size_t k) { fill_mode(k + 1); },
        options_.progress);
    return report_;
  }

 private:
  [[nodiscard]] PointValues<Real> point_at(const FoldedPlace& at, const Request& request) const {
    const Real& y = grid_.y.sizes[at.j];
    return evaluate_point(grid_.mixture, Geometry<Real>(grid_.x.sizes[at.i], at.is_opposite ? Real(-y) : y),
                          request);
  }

  /// A point's block `own` is the request's k-th mode.
  void take(std::size_t k, const FoldedPlace& at, const PointValues<Real>& point, std::size_t own) {
    if (grid_.planes[k] == nullptr) return;
    const Real* const errors = &point.errors[own * block_size];
    const Real& error = *std::max_element(errors, errors + block_size);
    Block<Real> block;
    std::copy_n(&point.values[own * block_size], block_size, block.begin());
    grid_.put(k, at, block);
    grid_.put_error(k, at, error);
    const bool is_last = own + 1 == point.values.size() / block_size;
    add_to_report({error / max<Real>(abs(point.values[0]), 1), is_last ? point.evaluations : 0,
                   acceptance_.status(error, point.values[0], point.hit_limit), point.methods});
  }

  void add_to_report(const BlockReport<Real>& part) {
    const std::scoped_lock lock(mutex_);
    report_.add(part);
  }

  void multiply_mode(std::size_t k, wigner::BlockProducts<Real>& products) {
    const auto misses = [&](std::size_t index) {
      return !acceptance_.accepts(products.errors()[index], p0_[index]);
    };
    products.prepare(grid_.request.modes[k]);
    Real* const p0 = k == 0 ? p0_.data() : nullptr;
    if (k == 0) products.fill(k, p0);
    if (grid_.planes[k] == nullptr) return;
    std::vector<std::size_t> doubtful;
    std::ranges::copy_if(wanted_, std::back_inserter(doubtful), misses);
    if (std::is_same_v<Real, double> && !doubtful.empty()) {
      products.fill(k, p0, doubtful);
    } else if (k > 0) {
      products.fill(k, p0);
    }
    Request alone = grid_.request;
    alone.modes = modes_with_zero({grid_.request.modes[k]});
    const bool can_be_met = is_reachable<Real>(alone);
    BlockReport<Real> own;
    for (const std::size_t index : wanted_) {
      const bool is_missed = !doubtful.empty() && misses(index);
      if (is_missed && can_be_met) {
        take(k, grid_.place(index), point_at(grid_.place(index), alone), alone.modes.size() - 1);
        continue;
      }
      const Real& error = products.errors()[index];
      if (!grid_.error_planes.empty()) grid_.put_error(k, grid_.place(index), error);
      if (error > own.relative_error) {
        own.relative_error = max<Real>(own.relative_error, error / max<Real>(abs(p0_[index]), 1));
      }
      if (is_missed) own.status = Status::rounding;
    }
    add_to_report(own);
  }

  const FoldedGrid<Real>& grid_;
  const Options& options_;
  Acceptance<Real> acceptance_;
  std::vector<Real> p0_;             ///< by place
  std::vector<std::size_t> wanted_;  ///< the places that the grid has
  std::mutex mutex_;
  BlockReport<Real> report_;
};

}  // namespace

int checked_stokes(int stokes) {
  if (stokes != 1 && stokes != 3 && stokes != 4) {
    fail("{} Stokes parameters are out of range; choose 4, or 3 without V, or 1 without polarisation",
         stokes);
  }
  return stokes;
}

template <class Real>
MatrixReport<Real> fill_block_planes(const Mixture<Real>& mixture, const std::vector<Real>& x,
                                     const std::vector<Real>& y, const Request& request, int stokes,
                                     const std::vector<Real*>& planes, const std::vector<Real*>& error_planes,
                                     const Options& options) {
  if (max(x.size(), y.size()) > limits::polarised_nodes) {
    fail("a grid of {} nodes is past the limit of {} with polarisation; use a smaller one",
         max(x.size(), y.size()), limits::polarised_nodes);
  }
  const Request own = polarised(request);
  const auto width = static_cast<std::size_t>(stokes);
  const FoldedGrid<Real> grid{mixture, own,    FoldedAxis<Real>(x), FoldedAxis<Real>(y),
                              width,   planes, error_planes};
  const auto series = mixture_series(grid);
  BlockFiller<Real> filler(grid, options);
  const BlockReport<Real> found = series ? filler.by_products(*series) : filler.by_points();
  for (std::size_t k = 0; k < planes.size(); ++k) {
    if (planes[k] == nullptr) continue;
    apply_convention(options.convention, own.modes[k], planes[k],
                     error_planes.empty() ? nullptr : error_planes[k], x.size() * y.size() * width * width);
  }
  const Real of_convention =
      options.convention == Convention::steradian ? Real(steradian_ulps * epsilon<Real>()) : Real(0);
  return {found.relative_error + of_convention, found.evaluations, found.methods.text(), found.status};
}

#define SCATKERN_INSTANTIATE(Real)                                                                   \
  template MatrixReport<Real> fill_block_planes(                                                     \
      const Mixture<Real>&, const std::vector<Real>&, const std::vector<Real>&, const Request&, int, \
      const std::vector<Real*>&, const std::vector<Real*>&, const Options&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
