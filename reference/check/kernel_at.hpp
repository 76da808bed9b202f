#pragma once

#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "reference/check/submission.hpp"
#include "scatkern/fill.hpp"
#include "scatkern/kernel.hpp"

namespace scatkern::detail::check {

/// The kernel at places among some cosines and modes, in the mean convention. Where the places fill much of a
/// grid, the matrix code computes all of it.
template <class Real>
class KernelAt {
 public:
  struct Value {
    const Real& value;
    const Real& error;
    const Real& p0;
  };

  KernelAt(const Phase<Real>& phase, const std::vector<Real>& x, const std::vector<Real>& y,
           const std::vector<int>& modes, const std::function<Place(std::size_t)>& place, std::size_t count,
           const Options& options, const std::optional<SolverForm>& form = {}) {
    if (form) {
      take_form({phase, form->grid.rule<Real>(), form->form, modes, options}, x, y, modes.size(), place,
                count);
      return;
    }
    // In double a matrix entry costs a small part of a point's mode. 8 million of them take 128 MB.
    const double gain = std::is_same_v<Real, double> ? 64 : 4;
    const double cells =
        static_cast<double>(x.size()) * static_cast<double>(y.size()) * static_cast<double>(modes.size());
    if (cells <= min(gain * static_cast<double>(count), 8e6) && min(x.size(), y.size()) > 1 &&
        max(x.size(), y.size()) <= limits::grid_nodes) {
      fill_grid(phase, x, y, modes, options);
    } else {
      fill_points(phase, x, y, modes, place, count, options);
    }
  }

  /// Of the n-th place.
  [[nodiscard]] Value at(std::size_t n, const Place& place) const {
    if (plane_ == 0) return {values_[2 * n], errors_[n], values_[(2 * n) + 1]};
    const std::size_t point = (place.i * columns_) + place.j;
    return {values_[(place.k * plane_) + point], errors_[(place.k * plane_) + point],
            values_[p0_start_ + point]};
  }

 private:
  void take_form(const FormMatrices<Real>& matrices, const std::vector<Real>& x, const std::vector<Real>& y,
                 std::size_t modes, const std::function<Place(std::size_t)>& place, std::size_t count) {
    std::array<std::vector<std::size_t>, 2> nodes;
    for (const Real& cosine : x) nodes[0].push_back(matrices.node_at(to_double(cosine)));
    for (const Real& cosine : y) nodes[1].push_back(matrices.node_at(to_double(cosine)));
    for (std::size_t n = 0; n < count; ++n) {
      const auto at = [&, own = place(n)](std::size_t k) {
        return matrices.place(k, nodes[0][own.i], nodes[1][own.j]);
      };
      values_.insert(values_.end(), {matrices.values[at(place(n).k)], matrices.values[at(modes)]});
      errors_.push_back(matrices.errors[at(place(n).k)]);
    }
  }
  void fill_grid(const Phase<Real>& phase, const std::vector<Real>& x, const std::vector<Real>& y,
                 std::vector<int> modes, const Options& options) {
    columns_ = y.size();
    plane_ = x.size() * y.size();
    p0_start_ = plane_ * static_cast<std::size_t>(std::ranges::find(modes, 0) - modes.begin());
    if (p0_start_ == plane_ * modes.size()) modes.push_back(0);
    values_.resize(plane_ * modes.size());
    errors_.resize(values_.size());
    std::array<std::vector<Real*>, 2> planes;
    for (std::size_t start = 0; start < values_.size(); start += plane_) {
      planes[0].push_back(&values_[start]);
      planes[1].push_back(&errors_[start]);
    }
    fill_matrices(phase, x, y, modes, planes[0], options, planes[1]);
  }

  void fill_points(const Phase<Real>& phase, const std::vector<Real>& x, const std::vector<Real>& y,
                   const std::vector<int>& modes, const std::function<Place(std::size_t)>& place,
                   std::size_t count, const Options& options) {
    // The modes of a point are computed together.
    std::vector<std::pair<std::uint64_t, std::size_t>> order(count);
    for (std::size_t n = 0; n < count; ++n) order[n] = {(std::uint64_t{place(n).i} << 32U) + place(n).j, n};
    std::sort(order.begin(), order.end());
    std::vector<std::size_t> starts;
    for (std::size_t k = 0; k <= count; ++k) {
      if (k == 0 || k == count || order[k].first != order[k - 1].first) starts.push_back(k);
    }
    values_.resize(2 * count);
    errors_.resize(count);
    const auto compute = [&](std::size_t point) {
      std::vector<int> own = {0};
      for (std::size_t k = starts[point]; k < starts[point + 1]; ++k) {
        own.push_back(modes[place(order[k].second).k]);
      }
      const Place first = place(order[starts[point]].second);
      const std::vector<Result<Real>> results = kernel_modes(phase, x[first.i], y[first.j], own, options);
      for (std::size_t k = 1; k < own.size(); ++k) {
        const std::size_t n = order[starts[point] + k - 1].second;
        values_[2 * n] = results[k].value;
        values_[(2 * n) + 1] = results[0].value;
        errors_[n] = results[k].error;
      }
    };
    parallel_for(starts.size() - 1, options.threads, compute, options.progress);
  }

  std::vector<Real> values_;
  std::vector<Real> errors_;
  std::size_t columns_ = 0;
  std::size_t plane_ = 0;
  std::size_t p0_start_ = 0;
};

}  // namespace scatkern::detail::check
