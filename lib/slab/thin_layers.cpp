#include "slab/thin_layers.hpp"

#include "kernel/vector/kernels.hpp"

namespace scatkern::detail::slab {
namespace {

// Past any of these, eigenvectors are as fast. So few doublings need no rescaling to keep the energy.
constexpr Index most_nodes = 16;
constexpr Index most_rows = 48;
constexpr double most_slant_path = 32;
constexpr std::size_t fewest_layers = 4;

constexpr std::size_t lanes = vector::padding;

class ThinLayer final : public SolvedLayer<double> {
 public:
  ThinLayer(const vector::ThinLayers& job, std::size_t lane, const Place<double>& place) : top_(place.top) {
    const auto nodes = static_cast<Index>(job.nodes);
    const auto views = static_cast<Index>(job.rows - job.nodes);
    const auto suns = static_cast<Index>(job.columns - job.nodes);
    using Lane = Eigen::Map<const Dense<double>, 0, Eigen::Stride<Eigen::Dynamic, lanes>>;
    const Lane r(job.r + lane, nodes + views, nodes + suns, {(nodes + suns) * Index{lanes}, lanes});
    const Lane t(job.t + lane, nodes + views, nodes + suns, {(nodes + suns) * Index{lanes}, lanes});
    const auto beams = Eigen::Map<const Column<double>>(place.beams.data(), suns).asDiagonal();
    response = {r.topLeftCorner(nodes, nodes), t.topLeftCorner(nodes, nodes),
                r.topRightCorner(nodes, suns) * beams, t.topRightCorner(nodes, suns) * beams};
    for (std::size_t i = 0; i < job.nodes; ++i) {
      response.t.diagonal()[static_cast<Index>(i)] += job.direct[(i * lanes) + lane];
    }
    views_.resize(2 * views, nodes + suns);
    views_.topRows(views) = r.bottomRows(views);
    views_.bottomRows(views) = t.bottomRows(views);
    views_.rightCols(suns) = views_.rightCols(suns) * beams;
    products = (2 * static_cast<double>(job.terms)) + (6 * job.doublings);
  }

  void fill_inside(Light<double>& light) const override {
    const Index views = views_.rows() / 2;
    const Index nodes = response.r.rows();
    const auto down = light.down.on_nodes(top_);
    const auto up = light.up.on_nodes(top_ + 1);
    for (Index sun = 0; sun < down.cols(); ++sun) {
      for (Index v = 0; v < views; ++v) {
        double rising = views_(v, nodes + sun);
        double falling = views_(views + v, nodes + sun);
        for (Index j = 0; j < nodes; ++j) {
          rising += (views_(v, j) * down(j, sun)) + (views_(views + v, j) * up(j, sun));
          falling += (views_(views + v, j) * down(j, sun)) + (views_(v, j) * up(j, sun));
        }
        light.up.on_views(top_)(v, sun) = rising;
        light.down.on_views(top_ + 1)(v, sun) = falling;
      }
    }
  }

 private:
  std::size_t top_;
  Dense<double> views_;  ///< the views' rows of R, and then those of T
};

/// The arrays of one call of the vector code.
class Batch {
 public:
  Batch(const Media<double>& media, int m, const SeriesMode<double>& tables)
      : media_(media), m_(static_cast<std::size_t>(m)) {
    const Ordinates<double>& ordinates = media.ordinates();
    job_.nodes = ordinates.nodes;
    job_.rows = ordinates.rows.size();
    job_.columns = ordinates.columns.size();
    job_.leaves_first_order = media.how().has_exact_first_order();
    const auto terms = static_cast<std::size_t>(tables.at_rows(0).rows());
    const std::size_t matrix = job_.rows * job_.columns;
    memory_.resize(lanes * ((8 * matrix) + (2 * job_.rows) + (3 * job_.columns) + (3 * terms)));
    double* next = memory_.data();
    const auto take = [&](std::size_t count) { return std::exchange(next, next + (count * lanes)); };
    for (const std::size_t parity : {0U, 1U}) {
      weights_[parity] = take(terms);
      job_.series[parity] = {static_cast<std::size_t>(tables.at_rows(parity).rows()),
                             tables.at_rows(parity).data(), tables.at_columns(parity).data(),
                             weights_[parity]};
    }
    job_.row_rates = row_rates_ = take(job_.rows);
    job_.column_rates = column_rates_ = take(job_.columns);
    job_.r = take(matrix);
    job_.t = take(matrix);
    job_.direct = take(job_.rows);
    job_.scratch = next;
  }

  /// Lanes past the last layer repeat it.
  const vector::ThinLayers& solve(const Stack<double>& stack, std::span<const std::size_t> layers) {
    // Scattering only lowers the rates of decay, so the k-th term is about (h K)^(k-1) / k! times the first.
    // The series ends below the rounding of its sums.
    double path = 0;
    for (const std::size_t k : layers) path = max(path, stack.layers[k].tau * media_.largest_rate(k));
    for (job_.doublings = 0; path > 1; ++job_.doublings) path /= 2;
    job_.terms = 1;
    for (double next = path / 2; next > 8 * epsilon<double>();) {
      next *= path / static_cast<double>(++job_.terms + 1);
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t k = layers[min(lane, layers.size() - 1)];
      set_lane(lane, k, stack.layers[k], ldexp(stack.layers[k].tau, -job_.doublings));
    }
    vector::double_thin_layers(job_);
    return job_;
  }

 private:
  void set_lane(std::size_t lane, std::size_t k, const Stack<double>::Layer& layer, double h) {
    const std::vector<double>& chi = media_.series(layer.phase)->moments[element::a1];
    for (const std::size_t parity : {0U, 1U}) {
      for (std::size_t term = 0, l = m_ + parity; term < job_.series[parity].terms; ++term, l += 2) {
        weights_[parity][(term * lanes) + lane] =
            l < chi.size() ? h * layer.omega * static_cast<double>((2 * l) + 1) * chi[l] : 0;
      }
    }
    for (std::size_t i = 0; i < job_.rows; ++i) row_rates_[(i * lanes) + lane] = h * media_.row_rate(k, i);
    for (std::size_t j = 0; j < job_.columns; ++j) {
      column_rates_[(j * lanes) + lane] =
          h * (j < job_.nodes ? media_.row_rate(k, j) : media_.sun_rate(k, j - job_.nodes));
    }
  }

  const Media<double>& media_;
  std::size_t m_;
  vector::Aligned<double> memory_;
  vector::ThinLayers job_ = {};
  std::array<double*, 2> weights_ = {};
  double* row_rates_;
  double* column_rates_;
};

}  // namespace

void solve_thin_layers(const Stack<double>& stack, const Media<double>& media, int m,
                       const SeriesMode<double>& tables, const std::vector<Place<double>>& places,
                       std::vector<std::unique_ptr<SolvedLayer<double>>>& layers) {
  const Ordinates<double>& ordinates = media.ordinates();
  if (stack.slab.stokes > 1 || std::cmp_greater(ordinates.nodes, most_nodes) ||
      std::ssize(ordinates.rows) > most_rows) {
    return;
  }
  std::vector<std::size_t> thin;
  for (std::size_t k = 0; k < layers.size(); ++k) {
    const auto& layer = stack.layers[k];
    const Truncation<double>* const series = media.series(layer.phase);
    const bool scatters = series != nullptr && layer.omega > 0 && std::cmp_less(m, series->terms());
    if (scatters && layer.cuts.empty() && media.conserves(k) &&
        layer.tau * media.largest_rate(k) <= most_slant_path) {
      thin.push_back(k);
    }
  }
  if (thin.size() < fewest_layers) return;
  // Layers of a like thickness go together, and the thinnest have the lanes to spare.
  std::ranges::stable_sort(thin, std::greater(), [&](std::size_t k) { return stack.layers[k].tau; });
  Batch batch(media, m, tables);
  for (std::size_t first = 0; first < thin.size(); first += lanes) {
    const auto own = std::span(thin).subspan(first, min(lanes, thin.size() - first));
    const vector::ThinLayers& solved = batch.solve(stack, own);
    for (std::size_t lane = 0; lane < own.size(); ++lane) {
      layers[own[lane]] = std::make_unique<ThinLayer>(solved, lane, places[own[lane]]);
    }
  }
}

}  // namespace scatkern::detail::slab
