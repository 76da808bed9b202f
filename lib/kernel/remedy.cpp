#include "kernel/remedy.hpp"

#include <fmt/ranges.h>

#include "phase/mixture.hpp"

namespace scatkern {
namespace detail {

std::string remedy(Status status, const Options& options, const Choices& choices) {
  if (is_converged(status)) return {};
  if (status == Status::infinite) {
    return "the kernel is infinite, since p is infinite at t = 1 and x = y; move off the diagonal";
  }
  const bool is_rounding = status == Status::rounding;
  std::vector<std::string> ways;
  if (options.n) ways.emplace_back("raise n or leave it out");
  if (!options.n && options.method != Method::automatic) ways.emplace_back("use the method auto");
  if (is_rounding && choices.precision) {
    // The default tolerance shrinks with epsilon, so it may be missed in every precision.
    ways.emplace_back(options.tolerance ? "raise the precision" : "raise the precision and give a tolerance");
  }
  if (is_rounding && choices.formula) ways.emplace_back("give the function as a 'formula(...)'");
  if (!is_rounding && choices.sizes) ways.emplace_back("give the distribution a lower tol= in its spec");
  ways.emplace_back(ways.empty() ? "loosen the tolerance" : "or loosen the tolerance");
  const char* const cause = options.n     ? "the error at this n exceeds the tolerance"
                            : is_rounding ? "rounding errors exceed the tolerance"
                                          : "the method ran out of points or terms";
  const char* const exception = is_rounding && choices.has_edges && !options.n
                                    ? ". Where P_0 is 0, or t lies just on a jump of p, none of this may "
                                      "help; the stated error holds there too"
                                    : "";
  return fmt::format("{}; {}{}", cause, fmt::join(ways, ", "), exception);
}

template <class Real>
Choices choices_of(const Phase<Real>& phase) {
  const std::optional<Spec>& spec = Access::mixture(phase).spec();
  if (!spec) return {.formula = true, .has_edges = true};
  const auto is_formula = [](const Component& component) { return component.formula != nullptr; };
  return {.precision = true,
          .has_edges = std::ranges::any_of(Access::description(*spec).components, is_formula)};
}

#define SCATKERN_INSTANTIATE(Real) template Choices choices_of(const Phase<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

Choices choices_in_double(const Phase<double>& phase) {
  Choices choices = choices_of(phase);
  choices.precision = false;
  choices.sizes = Access::mixture(phase).size_error().relative > 0;
  return choices;
}

}  // namespace detail

std::string remedy(Status status) { return detail::remedy(status, {}, {.precision = true}); }

}  // namespace scatkern
