#include "scatkern/options.hpp"

#include <array>

#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/real.hpp"
#include "scatkern/solver_kernel.hpp"

namespace scatkern {
namespace {

constexpr std::array<detail::Named<Method>, 6> method_names = {{{"auto", Method::automatic},
                                                                {"closed-form", Method::closed_form},
                                                                {"trapezoid", Method::trapezoid},
                                                                {"legendre", Method::legendre},
                                                                {"mapped", Method::mapped},
                                                                {"graded", Method::graded}}};
constexpr std::array<detail::Named<Convention>, 5> convention_names = {{{"mean", Convention::mean},
                                                                        {"cosine", Convention::cosine},
                                                                        {"disort", Convention::disort},
                                                                        {"steradian", Convention::steradian},
                                                                        {"printed", Convention::printed}}};
constexpr std::array<detail::Named<Status>, 5> status_names = {{{"ok", Status::ok},
                                                                {"fixed-n", Status::fixed_size},
                                                                {"rounding", Status::rounding},
                                                                {"work-limit", Status::work_limit},
                                                                {"infinite", Status::infinite}}};

constexpr std::array<detail::Named<KernelForm>, 6> form_names = {{{"points", KernelForm::points},
                                                                  {"conservative", KernelForm::conservative},
                                                                  {"delta-m", KernelForm::delta_m},
                                                                  {"galerkin", KernelForm::galerkin},
                                                                  {"tms", KernelForm::tms},
                                                                  {"tapered", KernelForm::tapered}}};

}  // namespace

Tolerance::Tolerance(double relative) {
  const detail::FloatEnvironment environment;
  log_ = std::log(relative);
  if (std::isnan(relative) || relative <= 0 || relative >= 1) {
    detail::fail("the tolerance {} is out of range; it is relative, so it needs 0 < tol < 1", relative);
  }
}

Tolerance Tolerance::digits(double digits) {
  const detail::FloatEnvironment environment;
  if (std::isnan(digits) || digits <= 0 || digits > 1e6) {
    detail::fail("a tolerance of {} digits is out of range; it needs 0 < digits <= 1e6", digits);
  }
  Tolerance tolerance(0.5);
  tolerance.log_ = -digits * std::numbers::ln10;
  return tolerance;
}

std::string_view name(Method method) { return detail::name_in(method_names, method); }
std::string_view name(Convention convention) { return detail::name_in(convention_names, convention); }
std::string_view name(Status status) { return detail::name_in(status_names, status); }

std::string_view name(KernelForm form) { return detail::name_in(form_names, form); }

KernelForm parse_kernel_form(std::string_view text) {
  return detail::value_named("form of the kernel", text, form_names);
}

Method parse_method(std::string_view text) { return detail::value_named("method", text, method_names); }

Convention parse_convention(std::string_view text) {
  return detail::value_named("convention", text, convention_names);
}

}  // namespace scatkern
