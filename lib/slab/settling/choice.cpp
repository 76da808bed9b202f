#include "slab/settling/choice.hpp"

#include "numeric/limits.hpp"
#include "slab/kernels/truncation.hpp"
#include "slab/ordinates.hpp"

namespace scatkern::detail::slab {
namespace {

/// The number of terms (2l+1) chi_l that are needed to reach the last one above the threshold, if that is no
/// more than `most`. A peak of any width shows in them.
std::optional<int> bandwidth(const Mixture<double>& mixture, double threshold, int most) {
  const std::optional<int> length = series_length(mixture, 1);
  for (int count = length.value_or(128);; count *= 2) {
    const Truncation<double> series = leading_terms(mixture, count, 1);
    const double noise = series.error * epsilon<double>();
    int needed = count;
    while (needed > 1 && abs(series.moments[element::a1][static_cast<std::size_t>(needed - 1)]) <=
                             noise + (threshold / ((2 * needed) - 1))) {
      --needed;
    }
    if (needed > most) return {};
    if (length || 3 * needed <= 2 * count) return needed;
  }
}

}  // namespace

// Exact values on graded nodes converge fastest, but only once the nodes resolve p. A taper converges from
// the start, as a power of the streams. So the tighter the tolerance, the narrower a peak is worth resolving.
FormChoice choose_form(const Stack<double>& stack, double log_tolerance) {
  const int worth_resolving =
      log_tolerance > log(3e-8) ? 64 : (log_tolerance > log(3e-10) ? 512 : limits::streams);
  int widest = 0;
  std::vector<bool> is_seen(stack.phases.size());
  for (const auto& layer : stack.layers) {
    if (layer.omega == 0 || is_seen[layer.phase]) continue;
    is_seen[layer.phase] = true;
    const std::optional<int> own =
        bandwidth(Access::mixture(stack.phases[layer.phase]), exp(log_tolerance), limits::streams);
    if (!own) return {KernelForm::tapered, {}};
    widest = max(widest, *own);
  }
  return {widest <= worth_resolving ? KernelForm::conservative : KernelForm::tapered, widest};
}

int grading_for(KernelForm form, int streams, double finest_scale, double log_tolerance) {
  if (form == KernelForm::tapered) return even_in_angle;
  // Only double-Gauss integrates the other series exactly.
  if (form != KernelForm::conservative && form != KernelForm::points) return 1;
  // Graded nodes lie further apart elsewhere, which a peak pays for. So they are given up once the error of
  // double-Gauss at the horizon, below 10 (N^2 s)^-3 for the finest scale s, is a hundredth of the tolerance.
  if (streams >= 96 && log(1000) - (3 * log(streams * streams * finest_scale)) < log_tolerance) return 1;
  // Nodes u^p reach a feature of width s at the horizon where u = s^(1/p), and the errors fall like N^(-6p).
  if (finest_scale < 1e-4 || log_tolerance < log(1e-24)) return 4;
  return finest_scale < 3e-3 || log_tolerance < log(1e-15) ? 3 : 2;
}

}  // namespace scatkern::detail::slab
