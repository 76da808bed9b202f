#include "kernel/request.hpp"

#include "numeric/exact.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

/// The limits are for double; they shrink with the cost and the memory of a number.
int largest_size(Method method, int digit_count) {
  if (method == Method::graded) return limits::panel_order;
  const int most = method == Method::legendre ? limits::series_terms : limits::points_on_period;
  if (digit_count == digits<double>()) return most;
  const int base = method == Method::legendre ? most : most / 10;
  return static_cast<int>(std::int64_t{base} * 100 / max(100, digit_count));
}

}  // namespace

std::size_t Request::index_of(int mode) const {
  return static_cast<std::size_t>(std::ranges::lower_bound(modes, mode) - modes.begin());
}

void require_matrices(KernelForm form) {
  if (form != KernelForm::tms && form != KernelForm::tapered) return;
  fail(
      "the form {} corrects the radiances of a slab, and has no matrices of its own; use delta-m, or the "
      "command slab",
      name(form));
}

void check_mode(int mode) {
  if (mode < 0 || mode > limits::mode) {
    fail("the mode m = {} is out of range; it needs 0 <= m <= {}", mode, limits::mode);
  }
}

std::vector<int> modes_with_zero(std::vector<int> modes) {
  modes.push_back(0);
  std::ranges::sort(modes);
  modes.erase(std::ranges::unique(modes).begin(), modes.end());
  return modes;
}

Tolerance parse_tolerance(std::string_view text) {
  const ScopedDigits scope(20);
  const Mpfr value = is_decimal(text) ? Mpfr(std::string(text)) : Mpfr(0);
  if (value <= 0 || log_abs(value) >= 0) {
    fail("the tolerance is {}; it is relative, so it needs a number between 0 and 1, such as 1e-10",
         quote(text));
  }
  return Tolerance::digits(-log_abs(value) / std::numbers::ln10);
}

Request make_request(const Options& options, const std::vector<int>& modes, double log_eps, int digit_count) {
  Request request;
  request.method = options.n && options.method == Method::automatic ? Method::trapezoid : options.method;
  request.n = options.n;
  request.tolerance_given = options.tolerance.has_value();
  request.log_tolerance =
      options.tolerance ? options.tolerance->log() : log_eps + log(default_tolerance_ulps);
  if (options.n && request.method == Method::closed_form) fail("the closed form has no size; leave n out");
  if (const int most = largest_size(request.method, digit_count);
      options.n && (*options.n < 1 || *options.n > most)) {
    fail("n = {} is out of range for the method {} in this precision; choose 1 to {}", *options.n,
         name(request.method), most);
  }
  std::ranges::for_each(modes, check_mode);
  request.modes = modes_with_zero(modes);
  return request;
}

Request polarised(Request request) {
  if (request.method == Method::closed_form || request.method == Method::mapped) {
    fail("the method {} is scalar; with polarisation use auto, legendre, trapezoid or graded",
         name(request.method));
  }
  const int terms = request.method == Method::legendre ? request.n.value_or(0) : 0;
  if (max(terms, request.modes.back()) > limits::polarised_terms) {
    fail("{} is past the limit of {} with polarisation; choose a lower one",
         terms > request.modes.back() ? fmt::format("n = {}", terms)
                                      : fmt::format("the mode m = {}", request.modes.back()),
         limits::polarised_terms);
  }
  request.is_polarised = true;
  return request;
}

int convention_multiple(Convention convention, int mode) {
  if (convention == Convention::mean) return 1;
  if (convention == Convention::disort) return 2;
  return (convention == Convention::printed) == (mode == 0) ? 2 : 1;
}

}  // namespace scatkern::detail
