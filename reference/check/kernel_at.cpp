#include "reference/check/kernel_at.hpp"

#include "kernel/point.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "scatkern/polarised.hpp"

namespace scatkern::detail::check {
namespace {

/// The node at a cosine, which may be rounded to four decimals. Refuses any other.
std::size_t node_at(const std::vector<double>& nodes, double cosine) {
  const auto nearest = std::ranges::min_element(nodes, {}, [&](double node) { return abs(node - cosine); });
  if (abs(*nearest - cosine) > 1e-4) {
    fail(
        "the cosine {} is no node of the grid, and this form of the kernel has values there alone; give the "
        "solver's own grid",
        cosine);
  }
  return static_cast<std::size_t>(nearest - nodes.begin());
}

}  // namespace

template <class Real>
KernelAt<Real>::KernelAt(const Phase<Real>& phase, const Places<Real>& places, const Options& options,
                         const std::optional<SolverForm>& form)
    : stokes_(places.is_polarised ? 4 : 1), width_(places.is_polarised ? block_size : 1) {
  // In double a matrix entry costs a small part of a point's mode. 8 million of them take 128 MB.
  const double gain = std::is_same_v<Real, double> ? 64 : 4;
  const double cells = static_cast<double>(places.x.size() * places.y.size()) *
                       static_cast<double>(places.modes.size() * width_);
  const auto [shorter, longer] = std::minmax({places.x.size(), places.y.size()});
  if (form) {
    fill_form(phase, places, options, *form);
  } else if (cells <= min(gain * static_cast<double>(places.count), 8e6) && shorter > 1 &&
             longer <= (places.is_polarised ? limits::polarised_nodes : limits::grid_nodes)) {
    fill_grid(phase, places, options);
  } else {
    fill_points(phase, places, options);
  }
  if (!places.is_polarised && !(form && is_series(form->form))) return;
  for (Real& scale : scales_) scale = max<Real>(scale, 1);
}

template <class Real>
void KernelAt<Real>::fill_planes(std::vector<int> modes, std::size_t points, const Filler& fill) {
  const auto zero = static_cast<std::size_t>(std::ranges::find(modes, 0) - modes.begin());
  if (zero == modes.size()) modes.push_back(0);
  values_.resize(modes.size() * points * width_);
  errors_.resize(values_.size());
  fill(modes, planes_of(values_, points * width_), planes_of(errors_, points * width_));
  for (std::size_t point = 0; point < points; ++point) {
    scales_.push_back(abs(values_[Shape{modes.size(), points, width_}(zero, point, 0U)]));
  }
}

template <class Real>
void KernelAt<Real>::fill_form(const Phase<Real>& phase, const Places<Real>& places, const Options& options,
                               const SolverForm& form) {
  const Quadrature<Real> rule = form.grid.rule<Real>();
  std::vector<double> nodes;
  std::ranges::transform(rule.nodes, std::back_inserter(nodes), to_double<Real>);
  for (const Real& x : places.x) row_starts_.push_back(nodes.size() * node_at(nodes, to_double(x)));
  for (const Real& y : places.y) columns_.push_back(node_at(nodes, to_double(y)));
  fill_planes(places.modes, nodes.size() * nodes.size(), [&](auto& modes, auto& values, auto& errors) {
    fill_solver_matrices(phase, rule, form.form, modes, values, options, errors);
  });
  for (std::size_t i = 0; i < nodes.size() && form.form == KernelForm::conservative; ++i) {
    Real& diagonal = scales_[(i * nodes.size()) + i];
    diagonal = max<Real>(diagonal, 1 / rule.weights[i]);
  }
}

template <class Real>
void KernelAt<Real>::fill_grid(const Phase<Real>& phase, const Places<Real>& places, const Options& options) {
  for (std::size_t i = 0; i < places.x.size(); ++i) row_starts_.push_back(i * places.y.size());
  for (std::size_t j = 0; j < places.y.size(); ++j) columns_.push_back(j);
  fill_planes(places.modes, places.x.size() * places.y.size(), [&](auto& modes, auto& values, auto& errors) {
    fill_polarised_matrices(phase, places.x, places.y, modes, stokes_, values, options, errors);
  });
}

template <class Real>
void KernelAt<Real>::fill_points(const Phase<Real>& phase, const Places<Real>& places,
                                 const Options& options) {
  // The modes of a point are computed together, and P_0 is the first of them.
  struct Point {
    Place place;
    std::size_t first_block;
    std::vector<int> modes = {0};
  };
  std::vector<std::pair<std::array<std::uint32_t, 3>, std::size_t>> order(places.count);
  for (std::size_t n = 0; n < places.count; ++n) {
    const Place place = places.at(n);
    order[n] = {{place.i, place.j, static_cast<std::uint32_t>(places.modes[place.k])}, n};
  }
  std::sort(order.begin(), order.end());
  std::vector<Point> points;
  std::size_t blocks = 0;
  scattered_.resize(places.count);
  for (const auto& [key, n] : order) {
    const auto [i, j, m] = key;
    if (points.empty() || points.back().place.i != i || points.back().place.j != j) {
      points.push_back({{i, j, 0}, blocks});
    }
    Point& point = points.back();
    if (point.modes.back() != static_cast<int>(m)) point.modes.push_back(static_cast<int>(m));
    blocks = point.first_block + point.modes.size();
    scattered_[n] = {points.size() - 1, blocks - 1};
  }
  values_.resize(blocks * width_);
  errors_.resize(values_.size());
  scales_.resize(points.size());
  const auto compute = [&](std::size_t k) {
    const Point& point = points[k];
    std::size_t at = point.first_block * width_;
    for (const Result<Real>& result : entry_results(phase, places.x[point.place.i], places.y[point.place.j],
                                                    point.modes, stokes_, options)) {
      values_[at] = result.value;
      errors_[at++] = result.error;
    }
    scales_[k] = abs(values_[point.first_block * width_]);
  };
  parallel_for(points.size(), options.threads, compute, options.progress);
}

#define SCATKERN_INSTANTIATE(Real) template class KernelAt<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::check
