#include <algorithm>
#include <array>

#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "scatkern/scatkern.h"
#include "scatkern/scatkern.hpp"

struct scatkern_phase {  // NOLINT(readability-identifier-naming)
  scatkern::Phase<double> function;
  std::string notes;
  std::optional<scatkern::Spec> spec = {};
};

namespace scatkern::detail {
namespace {

// A fixed buffer, so that reporting an error cannot itself throw.
thread_local std::array<char, 8192> last_message = {};

constexpr std::string_view no_memory = "there is not enough memory for this; ask for fewer points or modes";

int with_message(int code, std::string_view message) {
  last_message[message.copy(last_message.data(), last_message.size() - 1)] = '\0';
  return code;
}

/// The one place where exceptions become codes. `body` returns the remedy for a missed tolerance, if it can
/// miss one.
template <class Body>
int at_boundary(const Body& body) noexcept {
  const FloatEnvironment environment;
  try {
    std::string missed;
    if constexpr (std::is_void_v<decltype(body())>) {
      body();
    } else {
      missed = body();
    }
    return with_message(missed.empty() ? SCATKERN_OK : SCATKERN_NOT_CONVERGED, missed);
  } catch (const InputError& error) {
    return with_message(SCATKERN_BAD_INPUT, error.what());
  } catch (const std::bad_alloc&) {
    return with_message(SCATKERN_FAILURE, no_memory);
  } catch (const std::exception& error) {
    return with_message(SCATKERN_FAILURE, error.what());
  } catch (...) {
    return with_message(SCATKERN_FAILURE, "the callback threw an exception");
  }
}

template <class Pointee>
Pointee* not_null(Pointee* pointer, std::string_view what) {
  if (pointer == nullptr) fail("{} is null; pass a valid pointer", what);
  return pointer;
}

template <class Item>
std::vector<Item> array_of(const Item* items, int count, std::string_view what) {
  if (count < 0) fail("the count of {} is {}; it must not be negative", what, count);
  return count == 0 ? std::vector<Item>() : std::vector<Item>(not_null(items, what), items + count);
}

// The C constants are cast to the enums, so each must keep its value.
static_assert(static_cast<Method>(SCATKERN_AUTO) == Method::automatic);
static_assert(static_cast<Method>(SCATKERN_CLOSED_FORM) == Method::closed_form);
static_assert(static_cast<Method>(SCATKERN_TRAPEZOID) == Method::trapezoid);
static_assert(static_cast<Method>(SCATKERN_LEGENDRE) == Method::legendre);
static_assert(static_cast<Method>(SCATKERN_MAPPED) == Method::mapped);
static_assert(static_cast<Method>(SCATKERN_GRADED) == Method::graded);
static_assert(static_cast<Convention>(SCATKERN_MEAN) == Convention::mean);
static_assert(static_cast<Convention>(SCATKERN_COSINE) == Convention::cosine);
static_assert(static_cast<Convention>(SCATKERN_DISORT) == Convention::disort);
static_assert(static_cast<Convention>(SCATKERN_STERADIAN) == Convention::steradian);
static_assert(static_cast<Convention>(SCATKERN_PRINTED) == Convention::printed);
static_assert(static_cast<KernelForm>(SCATKERN_CONSERVATIVE) == KernelForm::conservative);
static_assert(static_cast<KernelForm>(SCATKERN_DELTA_M) == KernelForm::delta_m);
static_assert(static_cast<KernelForm>(SCATKERN_GALERKIN) == KernelForm::galerkin);

Options options_of(const scatkern_options* given) {
  if (given == nullptr) return {};
  if (given->method < SCATKERN_AUTO || given->method > SCATKERN_GRADED) {
    fail("the method {} is not known; use one such as SCATKERN_AUTO", given->method);
  }
  if (given->convention < SCATKERN_MEAN || given->convention > SCATKERN_PRINTED) {
    fail("the convention {} is not known; use one such as SCATKERN_MEAN", given->convention);
  }
  Options options{.method = static_cast<Method>(given->method),
                  .convention = static_cast<Convention>(given->convention),
                  .threads = given->threads};
  if (given->tolerance != 0) options.tolerance = given->tolerance;
  if (given->n != 0) options.n = given->n;
  return options;
}

std::vector<double*> planes_in(double* values, std::size_t count, std::size_t size) {
  std::vector<double*> planes(count);
  for (std::size_t k = 0; k < count; ++k) planes[k] = not_null(values, "values") + (k * size);
  return planes;
}

KernelForm form_of(int form) {
  if (form < SCATKERN_POINTS || form > SCATKERN_GALERKIN) {
    fail("the form {} is not known; use one such as SCATKERN_CONSERVATIVE", form);
  }
  return static_cast<KernelForm>(form);
}

void copy_rule(const Quadrature<double>& rule, double* nodes, double* weights) {
  std::ranges::copy(rule.nodes, not_null(nodes, "nodes"));
  if (weights != nullptr) std::ranges::copy(rule.weights, weights);
}

std::string remedy_of(Status status, const scatkern_phase& phase, const scatkern_options* options) {
  return remedy(status, options_of(options), choices_in_double(phase.function));
}

}  // namespace
}  // namespace scatkern::detail

using scatkern::detail::array_of, scatkern::detail::at_boundary, scatkern::detail::copy_rule,
    scatkern::detail::form_of, scatkern::detail::planes_in, scatkern::detail::not_null,
    scatkern::detail::options_of, scatkern::detail::remedy_of;

int scatkern_phase_from_spec(const char* spec, scatkern_phase** phase) {
  return at_boundary([&] {
    *not_null(phase, "phase") = nullptr;
    const scatkern::Spec parsed = scatkern::integrate_over_sizes(scatkern::Spec(not_null(spec, "spec")));
    std::string notes;
    for (const std::string& note : parsed.notes()) notes += note + "\n";
    *phase = new scatkern_phase{scatkern::Phase<double>(parsed), std::move(notes), parsed};
  });
}

int scatkern_phase_from_callback(double (*function)(double, void*), void* data, scatkern_phase** phase) {
  return at_boundary([&] {
    *not_null(phase, "phase") = nullptr;
    not_null(function, "function");
    *phase = new scatkern_phase{
        scatkern::Phase<double>::from_function([=](double t) { return function(t, data); }), {}};
  });
}

void scatkern_phase_free(scatkern_phase* phase) { delete phase; }

const char* scatkern_phase_notes(const scatkern_phase* phase) {
  return phase == nullptr ? "" : phase->notes.c_str();
}

int scatkern_phase_value(const scatkern_phase* phase, double t, double* value) {
  return at_boundary([&] { *not_null(value, "value") = not_null(phase, "phase")->function(t); });
}

int scatkern_kernel(const scatkern_phase* phase, double x, double y, int m, const scatkern_options* options,
                    double* value, double* error) {
  return at_boundary([&] {
    const scatkern::Result<double> result =
        kernel(not_null(phase, "phase")->function, x, y, m, options_of(options));
    *not_null(value, "value") = result.value;
    if (error != nullptr) *error = result.error;
    return remedy_of(result.status, *phase, options);
  });
}

int scatkern_matrix(const scatkern_phase* phase, int x_count, const double* x, int y_count, const double* y,
                    int mode_count, const int* modes, const scatkern_options* options, double* values,
                    double* relative_error) {
  return at_boundary([&] {
    const std::vector<double> rows = array_of(x, x_count, "x");
    const std::vector<double> columns = array_of(y, y_count, "y");
    const std::vector<int> wanted = array_of(modes, mode_count, "modes");
    const std::vector<double*> planes = planes_in(values, wanted.size(), rows.size() * columns.size());
    const auto report =
        fill_matrices(not_null(phase, "phase")->function, rows, columns, wanted, planes, options_of(options));
    if (relative_error != nullptr) *relative_error = report.relative_error;
    return remedy_of(report.status, *phase, options);
  });
}

int scatkern_solver_matrix(const scatkern_phase* phase, int count, const double* nodes, const double* weights,
                           int form, int mode_count, const int* modes, const scatkern_options* options,
                           double* values, double* forward_fraction, double* energy_defect) {
  return at_boundary([&] {
    const scatkern::Quadrature<double> rule{array_of(nodes, count, "nodes"),
                                            array_of(weights, count, "weights")};
    const std::vector<int> wanted = array_of(modes, mode_count, "modes");
    const auto report = fill_solver_matrices(
        not_null(phase, "phase")->function, rule, form_of(form), wanted,
        planes_in(values, wanted.size(), rule.nodes.size() * rule.nodes.size()), options_of(options));
    if (forward_fraction != nullptr) *forward_fraction = report.forward_fraction;
    if (energy_defect != nullptr) *energy_defect = report.energy_defect;
    return remedy_of(report.status, *phase, options);
  });
}

int scatkern_moments(const scatkern_phase* phase, int count, double* chi) {
  return at_boundary([&] {
    std::ranges::copy(moments(not_null(phase, "phase")->function, count).chi, not_null(chi, "chi"));
  });
}

int scatkern_polarised_matrix(const scatkern_phase* phase, int x_count, const double* x, int y_count,
                              const double* y, int mode_count, const int* modes, int stokes,
                              const scatkern_options* options, double* values, double* relative_error) {
  return at_boundary([&] {
    const std::vector<double> rows = array_of(x, x_count, "x");
    const std::vector<double> columns = array_of(y, y_count, "y");
    const std::vector<int> wanted = array_of(modes, mode_count, "modes");
    const auto width = static_cast<std::size_t>(scatkern::detail::checked_stokes(stokes));
    const auto report = fill_polarised_matrices(
        not_null(phase, "phase")->function, rows, columns, wanted, stokes,
        planes_in(values, wanted.size(), rows.size() * columns.size() * width * width), options_of(options));
    if (relative_error != nullptr) *relative_error = report.relative_error;
    return remedy_of(report.status, *phase, options);
  });
}

int scatkern_polarised_moments(const scatkern_phase* phase, int count, double* coefficients) {
  return at_boundary([&] {
    double* out = not_null(coefficients, "coefficients");
    for (const auto& row : polarised_moments(not_null(phase, "phase")->function, count).rows) {
      out = std::ranges::copy(row, out).out;
    }
  });
}

int scatkern_polarised_notes(const scatkern_phase* phase) {
  std::string notes;
  const int code = at_boundary([&] {
    const std::optional<scatkern::Spec>& spec = not_null(phase, "phase")->spec;
    if (!spec) scatkern::detail::fail("a callback has no scattering matrix; give a spec");
    for (const std::string& note : polarised_notes(*spec)) notes += note + "\n";
  });
  return code == SCATKERN_OK ? scatkern::detail::with_message(code, notes) : code;
}

int scatkern_gauss_legendre(int count, double* nodes, double* weights) {
  return at_boundary([&] { copy_rule(scatkern::gauss_legendre(count), nodes, weights); });
}

int scatkern_double_gauss(int count, double* nodes, double* weights) {
  return at_boundary([&] { copy_rule(scatkern::double_gauss(count), nodes, weights); });
}

/// For the Fortran module alone, whose own allocations may fail.
extern "C" int scatkern_detail_no_memory() {
  return scatkern::detail::with_message(SCATKERN_FAILURE, scatkern::detail::no_memory);
}

const char* scatkern_message() { return scatkern::detail::last_message.data(); }

const char* scatkern_version() { return SCATKERN_VERSION; }
