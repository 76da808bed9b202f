#include "reference/check/solver_form.hpp"

#include "kernel/request.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail::check {

std::optional<SolverForm> solver_form(std::string_view form, const std::optional<std::string>& grid) {
  const KernelForm chosen = parse_kernel_form(form);
  if (chosen == KernelForm::points) return {};
  if (!grid) fail("the form {} depends on the solver's nodes and weights; give them as --grid", form);
  Notes notes;
  return SolverForm{chosen, Grid::parse(*grid, notes, NodeOrder::as_in_file)};
}

template <class Real>
FormMatrices<Real>::FormMatrices(const Phase<Real>& phase, const Quadrature<Real>& rule, KernelForm form,
                                 std::vector<int> modes, const Options& options) {
  std::ranges::transform(rule.nodes, std::back_inserter(nodes_), to_double<Real>);
  modes.push_back(0);
  values.resize(place(modes.size(), 0, 0));
  errors.resize(values.size());
  std::array<std::vector<Real*>, 2> planes;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    planes[0].push_back(&values[place(k, 0, 0)]);
    planes[1].push_back(&errors[place(k, 0, 0)]);
  }
  forward_fraction = to_double(
      fill_solver_matrices(phase, rule, form, modes, planes[0], options, planes[1]).forward_fraction);
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      Real& scale = values[place(modes.size() - 1, i, j)];
      if (is_series(form)) scale = max<Real>(abs(scale), 1);
      if (form == KernelForm::conservative && i == j) scale = max<Real>(abs(scale), 1 / rule.weights[i]);
    }
  }
}

template <class Real>
std::size_t FormMatrices<Real>::node_at(double cosine) const {
  const auto nearest = std::ranges::min_element(nodes_, {}, [&](double node) { return abs(node - cosine); });
  if (abs(*nearest - cosine) > 1e-4) {
    fail(
        "the cosine {} is no node of the grid, and this form of the kernel has values there alone; give the "
        "solver's own grid",
        cosine);
  }
  return static_cast<std::size_t>(nearest - nodes_.begin());
}

#define SCATKERN_INSTANTIATE(Real) template class FormMatrices<Real>;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::check
