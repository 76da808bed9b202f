#include "reference/check/options.hpp"

namespace scatkern::detail::check {

std::optional<SolverForm> solver_form(std::string_view form, const std::optional<std::string>& grid) {
  const KernelForm chosen = parse_kernel_form(form);
  require_matrices(chosen);
  if (chosen == KernelForm::points) return {};
  if (!grid) fail("the form {} depends on the solver's nodes and weights; give them as --grid", form);
  Notes notes;
  return SolverForm{chosen, Grid::parse(*grid, notes, NodeOrder::as_in_file)};
}

}  // namespace scatkern::detail::check
