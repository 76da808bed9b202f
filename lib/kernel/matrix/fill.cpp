#include "scatkern/fill.hpp"

#include "kernel/matrix/assembler.hpp"
#include "kernel/polarised/block_matrices.hpp"
#include "kernel/size_errors.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/limits.hpp"
#include "scatkern/polarised.hpp"

// Whole matrices: a plan, the series by matrix products, the other terms row by row, and then the symmetries.
namespace scatkern {
namespace detail {
namespace {

/// An Mpfr in the caller's memory may have any precision; assigning to it would keep that.
template <class Real>
void set_working_precision(const std::vector<Real*>& planes, std::size_t size) {
  if constexpr (is_mpfr<Real>) {
    const int bit_count = bits<Real>();
    for (Real* plane : planes) {
      for (std::size_t k = 0; plane != nullptr && k < size; ++k) mpfr_set_prec(raw(plane[k]), bit_count);
    }
  }
}

template <class Real>
MatrixReport<Real> fill_region(const MatrixJob<Real>& job, const Progress& progress) {
  const MatrixPlan<Real> plan = plan_matrices(job);
  std::vector<Real*> planes = job.planes;
  std::unique_ptr<Real[]> unwanted_p0;  // NOLINT(*-avoid-c-arrays): a vector would touch every page
  SeriesNoise noise;
  const double series_share = plan.has_series() ? 0.7 : 0;
  if (plan.has_series()) {
    if (planes[0] == nullptr) {
      unwanted_p0.reset(new Real[job.region.row_count() * job.region.columns]);
      planes[0] = unwanted_p0.get();
    }
    noise = fill_series(job, plan.series, planes, progress_between(progress, 0, series_share));
  }
  const RowAssembler<Real> assembler(job, plan, planes, noise);
  std::vector<RowReport<Real>> rows(job.region.row_count());
  parallel_for(
      rows.size(), job.threads, [&](std::size_t i) { rows[i] = assembler.assemble(i); },
      progress_between(progress, series_share, 1));
  MatrixReport<Real> report;
  MethodSet methods;
  for (const RowReport<Real>& row : rows) {
    report.relative_error = max(report.relative_error, row.relative_error);
    report.evaluations += row.evaluations;
    report.status = max(report.status, row.status);
    methods.add(row.methods);
  }
  report.method = methods.text();
  return report;
}

/// One plane for each of the request's modes: the first that the caller gave for it.
template <class Real>
std::vector<Real*> planes_by_mode(const Request& request, const std::vector<int>& modes,
                                  const std::vector<Real*>& given) {
  std::vector<Real*> planes(given.empty() ? 0 : request.modes.size(), nullptr);
  for (std::size_t k = given.size(); k-- > 0;) planes[request.index_of(modes[k])] = given[k];
  return planes;
}

}  // namespace

void check_matrix_size(std::size_t rows, std::size_t columns, std::size_t modes) {
  if (max(rows, columns) > limits::grid_nodes) {
    fail("a grid of {} nodes is past the limit of {}; use a smaller one", max(rows, columns),
         limits::grid_nodes);
  }
  if (static_cast<double>(rows * columns) * static_cast<double>(modes) > limits::matrix_entries) {
    fail("{} modes of {} by {} entries are past the limit of {:.0e} numbers; ask for fewer at a time", modes,
         rows, columns, static_cast<double>(limits::matrix_entries));
  }
}

template <class Real>
MatrixReport<Real> fill_planes(const Mixture<Real>& mixture, const std::vector<Real>& x,
                               const std::vector<Real>& y, const Request& request, std::vector<Real*> planes,
                               std::vector<Real*> error_planes, const Options& options) {
  const std::size_t size = x.size() * y.size();
  std::vector<Real*> all = planes;
  all.insert(all.end(), error_planes.begin(), error_planes.end());
  std::erase(all, nullptr);
  set_working_precision(all, size);
  const MatrixJob<Real> job{
      mixture,       request,           Region::of(x, y),        Axis<Real>(x),
      Axis<Real>(y), std::move(planes), std::move(error_planes), thread_count(options.threads)};
  MatrixReport<Real> report = fill_region(job, options.progress);
  if (job.region.square || job.region.mirrored) {
    const std::size_t bands = job.region.band_count();
    parallel_for(all.size() * bands, job.threads,
                 [&](std::size_t k) { job.region.complete(all[k / bands], k % bands); });
  }
  for (std::size_t k = 0; k < job.planes.size(); ++k) {
    Real* const errors = job.error_planes.empty() ? nullptr : job.error_planes[k];
    if (job.planes[k] != nullptr) {
      apply_convention(options.convention, request.modes[k], job.planes[k], errors, size);
    }
  }
  if (options.convention == Convention::steradian) report.relative_error += steradian_ulps * epsilon<Real>();
  return report;
}

namespace {

template <class Real>
MatrixReport<Real> fill_checked(const Phase<Real>& phase, const std::vector<Real>& x,
                                const std::vector<Real>& y, const std::vector<int>& modes, int stokes,
                                const std::vector<Real*>& planes, const Options& options,
                                const std::vector<Real*>& error_planes) {
  const FloatEnvironment environment;
  const Mixture<Real>& mixture = Access::mixture(phase);
  const DigitsScope<Real> scope(mixture.digit_count());
  const auto width = static_cast<std::size_t>(checked_stokes(stokes));
  const std::size_t size = x.size() * y.size() * width * width;
  check_matrix_size(x.size(), y.size(), modes.size());
  for (const Real& cosine : x) check_cosine(cosine, "x");
  for (const Real& cosine : y) check_cosine(cosine, "y");
  const Request request = make_request<Real>(options, modes);
  if (x.empty() || y.empty() || modes.empty()) return {};
  if (planes.size() != modes.size() || (!error_planes.empty() && error_planes.size() != modes.size()) ||
      std::ranges::count(planes, nullptr) > 0) {
    fail("there are {} modes but {} planes; give one for each mode", modes.size(), planes.size());
  }
  const auto distinct = planes_by_mode(request, modes, planes);
  const auto distinct_errors = planes_by_mode(request, modes, error_planes);
  if (stokes > 1) {
    set_working_precision(distinct, size);
    set_working_precision(distinct_errors, size);
  }
  MatrixReport<Real> report =
      stokes > 1 ? fill_block_planes(mixture, x, y, request, stokes, distinct, distinct_errors, options)
                 : fill_planes(mixture, x, y, request, distinct, distinct_errors, options);
  add_size_errors(mixture, x, y, request.modes, distinct_errors, stokes, options);
  add_size_error(mixture.size_error().relative, request, report);
  const auto copy_repeats = [&](const std::vector<Real*>& given, const std::vector<Real*>& filled) {
    for (std::size_t k = 0; k < given.size(); ++k) {
      const Real* const source = filled[request.index_of(modes[k])];
      if (source == given[k] || source == nullptr) continue;
      set_working_precision<Real>({given[k]}, size);
      std::copy_n(source, size, given[k]);
    }
  };
  copy_repeats(planes, distinct);
  copy_repeats(error_planes, distinct_errors);
  return report;
}

}  // namespace
}  // namespace detail

template <class Real>
MatrixReport<Real> fill_matrices(const Phase<Real>& phase, const std::vector<Real>& x,
                                 const std::vector<Real>& y, const std::vector<int>& modes,
                                 const std::vector<Real*>& planes, const Options& options,
                                 const std::vector<Real*>& error_planes) {
  return detail::fill_checked(phase, x, y, modes, 1, planes, options, error_planes);
}

template <class Real>
MatrixReport<Real> fill_polarised_matrices(const Phase<Real>& phase, const std::vector<Real>& x,
                                           const std::vector<Real>& y, const std::vector<int>& modes,
                                           int stokes, const std::vector<Real*>& planes,
                                           const Options& options, const std::vector<Real*>& error_planes) {
  return detail::fill_checked(phase, x, y, modes, stokes, planes, options, error_planes);
}

#define SCATKERN_INSTANTIATE(Real)                                                                          \
  template MatrixReport<Real> fill_polarised_matrices(                                                      \
      const Phase<Real>&, const std::vector<Real>&, const std::vector<Real>&, const std::vector<int>&, int, \
      const std::vector<Real*>&, const Options&, const std::vector<Real*>&);                                \
  template MatrixReport<Real> detail::fill_planes(const detail::Mixture<Real>&, const std::vector<Real>&,   \
                                                  const std::vector<Real>&, const detail::Request&,         \
                                                  std::vector<Real*>, std::vector<Real*>, const Options&);  \
  template MatrixReport<Real> fill_matrices(                                                                \
      const Phase<Real>&, const std::vector<Real>&, const std::vector<Real>&, const std::vector<int>&,      \
      const std::vector<Real*>&, const Options&, const std::vector<Real*>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
