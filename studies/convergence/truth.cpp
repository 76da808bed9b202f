#include "studies/convergence/truth.hpp"

#include "entry/numbers.hpp"

namespace scatkern::detail {

std::string_view norm_name(Norm norm) {
  constexpr std::array names = {"absolute", "entrywise", "largest", "frobenius", "polarised"};
  return names.at(static_cast<std::size_t>(norm));
}

std::string underflow_sentence(std::size_t points) {
  return fmt::format(
      "At {} $P_0$ is 0 or below {:g}. Errors relative to $P_0$ at its own point leave those out.",
      counted(static_cast<double>(points), "point"), least_p0);
}

Scheme Truth::method_for(const Traits& traits, const Site& site, Scheme studied) {
  if (traits.has_closed_form) {
    return studied == Scheme::closed_form || studied == Scheme::automatic ? Scheme::graded
                                                                          : Scheme::closed_form;
  }
  if (traits.is_finite_series) {
    return studied == Scheme::legendre || studied == Scheme::delta_m || studied == Scheme::automatic
               ? Scheme::trapezoid
               : Scheme::legendre;
  }
  if (studied != Scheme::graded || !traits.has_strip_bound) return Scheme::graded;
  if (predicted_rate(traits, site) > 1e-3) return Scheme::trapezoid;
  return traits.has_end_peak && traits.singularities.size() == 1 ? Scheme::mapped : Scheme::graded;
}

Truth Truth::compute(const study::Subject& subject, const Site& site, const Precision& finest, Scheme studied,
                     int threads) {
  const bool is_in_double = subject.is_in_double();
  const Precision precision = is_in_double ? Precision{} : Precision::at_least(finest.digits + 16);
  const int digit_count = finest.digits + 3;
  const auto engine = Engine::make(subject, precision, site.stokes);
  Scheme scheme = method_for(engine->traits(), site, studied);
  const auto attempt = [&] {
    return engine->run(
        site,
        {scheme, {}, is_in_double ? std::nullopt : std::optional(Tolerance::digits(digit_count)), threads});
  };
  Run run = attempt();
  if (!run.converged && std::exchange(scheme, Scheme::graded) != Scheme::graded) run = attempt();
  if (site.is_point() && isinf(run.values[0])) {
    fail("there is nothing to study here: {}", remedy(Status::infinite));
  }
  if (!is_in_double && run.stated_error > exp(finest.log_epsilon())) {
    fail(
        "the truth here is known only to {:.0e} of P_0, which cannot judge precision {}; choose a less "
        "extreme case",
        run.stated_error, finest.name());
  }
  const double noise = is_in_double ? run.stated_error : 0;
  Truth truth(site, std::move(run));
  truth.scheme_ = scheme;
  truth.precision_ = precision;
  truth.noise_ = noise;
  if (truth.underflowing_points() == site.size()) {
    fail(
        "P_0 is 0 or below {:g} at x = {:g}, y = {:g}, so a study has no error relative to it; choose "
        "directions nearer the peak, or a less extreme case",
        least_p0, round_to<double>(site.x[0]), round_to<double>(site.y[0]));
  }
  for (std::size_t k = 0; k < site.size() && engine->traits().infinite_at_end && !site.is_point(); ++k) {
    if (site.x[k / site.y.size()] == site.y[k % site.y.size()]) truth.sizes_[k] = infinity;
  }
  return truth;
}

Truth::Truth(const Site& site, Run run)
    : points_(site.size()),
      values_(std::move(run.values)),
      stated_error_(run.stated_error),
      is_polarised_(site.stokes > 1) {
  sizes_.reserve(values_.size());
  for (const Mpfr& value : values_) sizes_.push_back(abs(to_double(value)));
}

std::string Truth::method(Scheme studied) const {
  return fmt::format(
      "the method {}{} at precision {}", scheme_name(scheme_),
      scheme_ == studied ? " (no other is known to converge here), with adaptive panels of its own," : "",
      precision_.name());
}

std::string Truth::source(Scheme studied) const {
  return fmt::format("{}, with an error below {:.0e} of {}", method(studied), 1.5 * stated_error_,
                     is_polarised_ ? "$max(P_0, 1)$" : "$P_0$");
}

std::size_t Truth::infinite_points() const {
  return static_cast<std::size_t>(
      std::count(sizes_.begin(), sizes_.begin() + static_cast<std::ptrdiff_t>(points_), infinity));
}

std::size_t Truth::underflowing_points() const {
  std::size_t count = 0;
  for (std::size_t point = 0; point < points_; ++point) count += static_cast<std::size_t>(underflows(point));
  return count;
}

std::vector<double> Truth::errors(const Run& run) const {
  const ScopedDigits scope(20);
  std::vector<double> errors(values_.size());
  Mpfr difference;
  for (std::size_t k = 0; k < errors.size(); ++k) {
    mpfr_sub(raw(difference), raw(run.values[k]), raw(values_[k]), MPFR_RNDN);
    if (isfinite(sizes_[k])) errors[k] = isnan(difference) ? infinity : abs(to_double(difference));
  }
  return errors;
}

double Truth::measure(const std::vector<double>& errors, std::size_t plane, Norm norm) const {
  double error = 0;
  double scale = 0;
  double scale_of_p0 = 0;
  const auto include = [&](double& total, double value) {
    total = norm == Norm::frobenius ? std::hypot(total, value) : max(total, value);
  };
  for (std::size_t point = 0; point < points_; ++point) {
    const std::size_t k = (plane * points_) + point;
    if (!isfinite(sizes_[point]) || (norm == Norm::entrywise && underflows(point))) continue;
    include(error, norm == Norm::entrywise ? errors[k] / sizes_[point] : errors[k]);
    include(scale, sizes_[k]);
    include(scale_of_p0, sizes_[point]);
  }
  if (norm == Norm::absolute || norm == Norm::entrywise) return error;
  if (norm == Norm::polarised) return error / max(scale_of_p0, 1.0);
  // A mode that vanishes, but for the truth's own rounding, is measured against P_0.
  return error / (scale > 1e-18 * scale_of_p0 ? scale : scale_of_p0);
}

}  // namespace scatkern::detail
