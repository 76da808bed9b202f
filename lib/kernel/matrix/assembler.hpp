#pragma once

#include "kernel/matrix/row.hpp"
#include "kernel/matrix/series.hpp"
#include "kernel/methods/methods.hpp"

namespace scatkern::detail {

template <class Real>
struct RowReport {
  Real relative_error = 0;
  std::int64_t evaluations = 0;
  MethodSet methods;
  Status status = Status::ok;
};

/// Adds the terms of a plan row by row, checks each entry against the tolerance, and redoes one that misses
/// it with the methods for single points.
template <class Real>
class RowAssembler {
  static constexpr bool has_vectors = std::is_same_v<Real, double>;

 public:
  /// `planes` hold the series already, if the plan has one; then that of P_0 is not null.
  RowAssembler(const MatrixJob<Real>& job, const MatrixPlan<Real>& plan, const std::vector<Real*>& planes,
               const SeriesNoise& noise)
      : job_(job), plan_(plan), planes_(planes), noise_(noise), acceptance_(job.mixture, job.request) {}

  [[nodiscard]] RowReport<Real> assemble(std::size_t i) const {
    const Region& region = job_.region;
    Row<Real> row{i, region.first(i), region.end(i) - region.first(i)};
    std::vector<Real> unwanted_p0(planes_[0] == nullptr ? row.count : 0);
    for (Real* plane : planes_) {
      row.values.push_back(plane == nullptr ? unwanted_p0.data() : plane + offset(row));
    }
    if constexpr (has_vectors) {
      if (is_plain_closed_form()) return closed_form_row(row);
    }
    const bool all_pointwise = plan_.pointwise.size() == job_.mixture.parts().size();
    row.errors.assign(row.count, Real(0));
    if (!all_pointwise) add_terms(row);
    RowReport<Real> report;
    for (std::size_t j = 0; j < row.count; ++j) {
      Real error = error_of(row, j, noise_.any_mode);
      bool hit_limit = false;
      if (all_pointwise || (!job_.request.n && !acceptance_.accepts(error, row.values[0][j]) && may_redo())) {
        error = redo_entry(row, j, all_pointwise, hit_limit);
      } else if (job_.request.n) {
        error = judge_entry(row, j);
      } else {
        for (std::size_t k = 0; k < job_.error_planes.size(); ++k) {
          set_error(row, k, j, mode_error(row, j, k));
        }
      }
      account(error, row.values[0][j], hit_limit, report);
    }
    report.evaluations = row.evaluations;
    report.methods = row.methods;
    return report;
  }

 private:
  [[nodiscard]] std::size_t offset(const Row<Real>& row) const {
    return (row.index * job_.region.columns) + row.first;
  }

  [[nodiscard]] Geometry<Real> geometry(const Row<Real>& row, std::size_t j) const {
    return {job_.x[row.index], job_.y[row.first + j]};
  }

  /// The row's own errors leave out the rounding of the series, which differs from mode to mode.
  [[nodiscard]] Real error_of(const Row<Real>& row, std::size_t j, const NoiseFactors& noise) const {
    if (!plan_.has_series()) return row.errors[j];
    return row.errors[j] + epsilon<Real>() * (noise.x[row.index] * noise.y[row.first + j]);
  }

  [[nodiscard]] Real mode_error(const Row<Real>& row, std::size_t j, std::size_t k) const {
    return error_of(row, j, plan_.has_series() ? noise_.by_mode[k] : noise_.any_mode);
  }

  void account(const Real& error, const Real& p0, bool hit_limit, RowReport<Real>& report) const {
    report.status = max(report.status, acceptance_.status(error, p0, hit_limit));
    // An error at the level of underflow says nothing about digits.
    if (error > report.relative_error * abs(p0) + 4 * tiny<Real>() && isfinite(p0)) {
      report.relative_error = error / abs(p0);
    }
  }

  /// A callable's pieces are all that is known of it, so a point would come out no better.
  [[nodiscard]] bool may_redo() const {
    return is_reachable<Real>(job_.request) && (plan_.pieces.empty() || !job_.mixture.is_callable());
  }

  /// Then the error is known beforehand, and no entry needs a check.
  [[nodiscard]] bool is_plain_closed_form() const {
    return job_.mixture.parts().size() == 1 && plan_.closed_form.size() == 1 &&
           acceptance_.accepts(closed_form_row_ulps(job_.request.modes.back()) * epsilon<Real>(), 1);
  }

  RowReport<Real> closed_form_row(Row<Real>& row) const {
    add_closed_form_row(job_, *plan_.closed_form.front(), row, false);
    const double ulps = closed_form_row_ulps(job_.request.modes.back());
    for (std::size_t k = 0; k < job_.error_planes.size(); ++k) {
      for (std::size_t j = 0; j < row.count; ++j) {
        const Real own = closed_form_ulps(job_.request.modes[k]) * abs(row.values[k][j]);
        set_error(row, k, j, (epsilon<Real>() * min(own, ulps * row.values[0][j])) + (2 * tiny<Real>()));
      }
    }
    return {ulps * epsilon<Real>(), row.evaluations, row.methods, Status::ok};
  }

  void add_terms(Row<Real>& row) const {
    if (plan_.has_series()) {
      row.errors.assign(row.count, plan_.series.tail + tiny<Real>());
      // A sum in two words is rounded once.
      for (const std::size_t k : noise_.compensated) {
        for (std::size_t j = 0; j < row.count; ++j) {
          row.errors[j] =
              max<Real>(row.errors[j], plan_.series.tail + tiny<Real>() +
                                           compensated_sum_ulps * epsilon<Real>() * abs(row.values[k][j]));
        }
      }
      row.methods.add(Method::legendre);
      row.evaluations += static_cast<std::int64_t>(row.count * plan_.series.chi.size());
    } else {
      for (Real* values : row.values) std::fill_n(values, row.count, 0);
    }
    if constexpr (has_vectors) add_vector_terms(row);
    for (const Part<Real>* part : plan_.pointwise) add_pointwise(*part, row);
  }

  void add_vector_terms(Row<double>& row) const {
    if (!plan_.closed_form.empty()) {
      const std::vector<double> before(row.values[0], row.values[0] + row.count);
      for (const Part<double>* part : plan_.closed_form) add_closed_form_row(job_, *part, row, true);
      const double ulps =
          closed_form_row_ulps(job_.request.modes.back()) + matrix_mixture_ulps(job_.mixture.parts().size());
      for (std::size_t j = 0; j < row.count; ++j) {
        row.errors[j] +=
            (epsilon<double>() * ulps * (abs(row.values[0][j]) + abs(before[j]))) + (2 * tiny<double>());
      }
    }
    for (const Part<double>* part : plan_.trapezoid) {
      if (!add_trapezoid_row(job_, *part, plan_.log_target, row)) add_pointwise(*part, row);
    }
    for (const PieceTable& table : plan_.pieces) {
      for (const std::size_t j : table.add_row(job_, row)) add_point(table.part(), row, j);
    }
  }

  void add_pointwise(const Part<Real>& part, Row<Real>& row) const {
    for (std::size_t j = 0; j < row.count; ++j) add_point(part, row, j);
  }

  void add_point(const Part<Real>& part, Row<Real>& row, std::size_t j) const {
    const Request& request = job_.request;
    const Real rounding = epsilon<Real>() * matrix_mixture_ulps(job_.mixture.parts().size());
    const Geometry<Real> point = geometry(row, j);
    const Estimate<Real> own = estimate_term<Real>(
        {part, point, request.modes, log_working_tolerance<Real>(request)}, request.method, request.n);
    for (std::size_t k = 0; k < own.values.size(); ++k) row.values[k][j] += part.weight * own.values[k];
    row.errors[j] += part.weight * (own.largest_error() + rounding * abs(own.values[0]));
    row.evaluations += own.evaluations;
    row.methods.add(own.method);
  }

  /// Returns the entry's largest error, as does judge_entry(). Beside a pole only the lowest modes are in
  /// doubt.
  Real redo_entry(Row<Real>& row, std::size_t j, bool every_mode, bool& hit_limit) const {
    Request request = job_.request;
    request.modes.clear();
    Real largest = 0;
    for (std::size_t k = 0; k < row.values.size(); ++k) {
      if (every_mode || k == 0 || !acceptance_.accepts(2 * mode_error(row, j, k), row.values[0][j])) {
        request.modes.push_back(job_.request.modes[k]);
      } else {
        largest = max(largest, mode_error(row, j, k));
        set_error(row, k, j, mode_error(row, j, k));
      }
    }
    const PointValues<Real> point = evaluate_point(job_.mixture, geometry(row, j), request);
    set_entry(row, j, request.modes, point);
    row.methods.add(point.methods);
    hit_limit = point.hit_limit;
    return max(largest, point.largest_error());
  }

  Real judge_entry(Row<Real>& row, std::size_t j) const {
    if (!job_.request.estimate_error) {
      for (std::size_t k = 0; k < job_.error_planes.size(); ++k) set_error(row, k, j, mode_error(row, j, k));
      return 0;
    }
    Estimate<Real> entry{{}, std::vector<Real>(row.values.size())};
    for (const Real* values : row.values) entry.values.push_back(values[j]);
    judge_fixed_size(job_.mixture, geometry(row, j), job_.request, entry);
    set_entry(row, j, job_.request.modes, entry);
    return entry.largest_error();
  }

  void set_entry(Row<Real>& row, std::size_t j, const std::vector<int>& modes,
                 const Estimate<Real>& entry) const {
    for (std::size_t own = 0; own < modes.size(); ++own) {
      const std::size_t k = job_.request.index_of(modes[own]);
      row.values[k][j] = entry.values[own];
      set_error(row, k, j, entry.errors[own]);
    }
    row.evaluations += entry.evaluations;
  }

  void set_error(const Row<Real>& row, std::size_t k, std::size_t j, const Real& error) const {
    if (k < job_.error_planes.size() && job_.error_planes[k] != nullptr) {
      job_.error_planes[k][offset(row) + j] = error;
    }
  }

  const MatrixJob<Real>& job_;
  const MatrixPlan<Real>& plan_;
  const std::vector<Real*>& planes_;
  const SeriesNoise& noise_;
  Acceptance<Real> acceptance_;
};

}  // namespace scatkern::detail
