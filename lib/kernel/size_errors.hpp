#pragma once

#include "kernel/point.hpp"
#include "numeric/parallel.hpp"
#include "phase/polarised/elements.hpp"
#include "scatkern/fill.hpp"

/// The methods work on the series that a size integral gave. Its own error is added here, afterwards. It is
/// held to a tolerance only if one was given, since the default is out of its reach for most distributions.
namespace scatkern::detail {

template <class Number, class Real>
double size_error_at(const Mixture<Number>& mixture, const Geometry<Real>& geometry) {
  return mixture.size_error().relative == 0 ? 0 : mixture.size_error().of_kernel(geometry.range());
}

/// `own` is the status without it, and `error` is with it.
template <class Real>
Status status_with_sizes(Status own, const Acceptance<Real>& acceptance, const Request& request,
                         const Real& error, const Real& p0) {
  return own == Status::ok && request.tolerance_given && !acceptance.accepts(error, p0) ? Status::work_limit
                                                                                        : own;
}

/// To each entry of some planes of errors, which are in this convention, and may be null.
template <class Real>
void add_size_errors(const Mixture<Real>& mixture, const std::vector<Real>& x, const std::vector<Real>& y,
                     const std::vector<int>& modes, const std::vector<Real*>& planes, int stokes,
                     const Options& options) {
  if (planes.empty() || mixture.size_error().relative == 0) return;
  const std::vector<std::size_t> entries = corner_entries(stokes);
  const Shape shape{x.size(), y.size(), entries.size()};
  parallel_for(x.size(), options.threads, [&](std::size_t i) {
    for (std::size_t j = 0; j < y.size(); ++j) {
      const double error = size_error_at(mixture, Geometry<Real>(x[i], y[j]));
      const auto symmetry = PointSymmetry::at(x[i], y[j]);
      for (std::size_t k = 0; k < planes.size(); ++k) {
        for (std::size_t e = 0; e < entries.size() && planes[k] != nullptr; ++e) {
          if (symmetry.is_zero(modes[k], entries[e])) continue;
          planes[k][shape(i, j, e)] += error * convention_factor<Real>(options.convention, modes[k]);
        }
      }
    }
  });
}

/// To the report of a matrix.
template <class Real>
void add_size_error(double relative, const Request& request, MatrixReport<Real>& report) {
  if (relative == 0) return;
  report.relative_error += relative;
  if (report.status == Status::ok && request.tolerance_given &&
      log_abs(report.relative_error) > request.log_tolerance) {
    report.status = Status::work_limit;
  }
}

}  // namespace scatkern::detail
