#include "reference/check/causes/candidates.hpp"
#include "reference/check/causes/known_rule.hpp"
#include "scatkern/kernel.hpp"

// The kernels that conserve energy on a solver's grid.
namespace scatkern::detail::check {
namespace {

/// Our delta-M kernel is that of (1 - f) p*. Solvers that scale tau and omega keep that of p*, which is no
/// fault.
Candidate rescaled_delta_m(const Blocks& smooth, double fraction, KernelForm asked) {
  return {
      {fmt::format(
          "the values are the delta-M kernel divided by 1 - f = {:.10g}, as is right in a solver that scales "
          "tau and omega. To check them, multiply them by 1 - f{}",
          1 - fraction, asked == KernelForm::delta_m ? "" : " and pass --kernel delta-m")},
      smooth / (1 - fraction)};
}

}  // namespace

std::vector<Candidate> other_forms(const Evidence& evidence, const Comparison& comparison) {
  // Galerkin's form takes seconds past this.
  constexpr std::size_t most_nodes = 256;
  if (!evidence.phases || is_polarised(evidence.sample)) return {};
  std::optional<Grid> grid;
  std::vector<KernelForm> forms = {KernelForm::galerkin};
  if (comparison.form) {
    grid = comparison.form->grid;
    forms.insert(forms.end(), {KernelForm::points, KernelForm::conservative, KernelForm::delta_m});
  } else if (const auto known = KnownRule::find(evidence.sample, comparison.tally.cosines());
             known && known->rule.nodes.size() <= most_nodes) {
    Notes none;
    grid = Grid::parse(known->name, none, NodeOrder::ascending);
  }
  if (!grid || grid->nodes.size() > most_nodes) return {};
  std::vector<Candidate> candidates;
  for (const KernelForm form : forms) {
    try {
      const Blocks blocks = blocks_of(evidence.sample, {.form = SolverForm{form, *grid}});
      if (form == KernelForm::delta_m && comparison.form) {
        const double f =
            moments(evidence.phases->in<double>(), static_cast<int>(grid->nodes.size()) + 1).chi.back();
        candidates.push_back(rescaled_delta_m(blocks, f, comparison.form->form));
      }
      candidates.push_back(
          {{fmt::format("the values are the kernel in the form {0}, which --kernel {0} checks", name(form))},
           blocks});
    } catch (const InputError&) {
      // This rule or phase function has no such form.
      continue;
    }
  }
  return candidates;
}

std::vector<Candidate> normalised_kernels(const Candidate& right, const KnownRule& rule) {
  std::vector<Candidate> candidates;
  for (const bool of_rows : {true, false}) {
    candidates.push_back(
        {{fmt::format("each {} is normalised to conserve energy, by its sum on {}",
                      of_rows ? "row (one x)" : "column (one y)", rule.name)},
         scaled(right.blocks, [&](std::size_t k) { return 1 / rule.sums[k][of_rows ? 0 : 1]; })});
  }
  return candidates;
}

}  // namespace scatkern::detail::check
