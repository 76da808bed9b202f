#include "reference/check/causes/candidates.hpp"
#include "reference/check/causes/known_rule.hpp"

namespace scatkern::detail::check {
namespace {

/// Our delta-M kernel is that of (1 - f) p*. Solvers that scale tau and omega keep that of p*, which is no
/// fault.
Candidate rescaled_delta_m(Candidate smooth, double fraction, const Comparison& comparison) {
  for (double& value : smooth.values) value /= 1 - fraction;
  smooth.faults = {fmt::format(
      "the values are the delta-M kernel divided by 1 - f = {:.10g}, as is right in a solver that scales tau "
      "and "
      "omega. To check them, multiply them by 1 - f{}",
      1 - fraction, comparison.form->form == KernelForm::delta_m ? "" : " and pass --kernel delta-m")};
  return smooth;
}

}  // namespace

std::vector<Candidate> other_forms(const Evidence& evidence, const Comparison& comparison) {
  // Galerkin's form takes seconds past this.
  constexpr std::size_t most_nodes = 256;
  if (!evidence.phases) return {};
  std::optional<Quadrature<double>> rule;
  std::vector<KernelForm> forms = {KernelForm::galerkin};
  if (comparison.form) {
    rule = comparison.form->grid.rule<double>();
    forms.insert(forms.end(), {KernelForm::points, KernelForm::conservative, KernelForm::delta_m});
  } else if (const auto known = KnownRule::find(evidence.sample, comparison.tally.cosines())) {
    rule = known->rule;
  }
  if (!rule || rule->nodes.size() > most_nodes) return {};
  std::vector<int> modes;
  for (const KeptEntry& entry : evidence.sample) {
    if (std::ranges::count(modes, entry.m) == 0) modes.push_back(entry.m);
  }
  std::vector<Candidate> candidates;
  for (const KernelForm form : forms) {
    try {
      const FormMatrices<double> matrices(evidence.phases->in<double>(), *rule, form, modes, {.threads = 1});
      Candidate candidate{
          {fmt::format("the values are the kernel in the form {0}, which --kernel {0} checks", name(form))},
          {}};
      for (const KeptEntry& entry : evidence.sample) {
        const auto k = static_cast<std::size_t>(std::ranges::find(modes, entry.m) - modes.begin());
        candidate.values.push_back(
            matrices.values[matrices.place(k, matrices.node_at(entry.x), matrices.node_at(entry.y))]);
      }
      if (form == KernelForm::delta_m)
        candidates.push_back(rescaled_delta_m(candidate, matrices.forward_fraction, comparison));
      candidates.push_back(std::move(candidate));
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
    Candidate& own = candidates.emplace_back(right);
    own.faults = {fmt::format("each {} is normalised to conserve energy, by its sum on {}",
                              of_rows ? "row (one x)" : "column (one y)", rule.name)};
    for (std::size_t k = 0; k < own.values.size(); ++k) own.values[k] /= rule.sums[k][of_rows ? 0 : 1];
  }
  return candidates;
}

}  // namespace scatkern::detail::check
