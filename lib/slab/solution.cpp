#include "slab/solution.hpp"

#include "numeric/limits.hpp"
#include "slab/corrections/first_order.hpp"
#include "slab/corrections/small_angle.hpp"
#include "slab/memory.hpp"
#include "slab/mode.hpp"
#include "slab/rounding.hpp"

// I = the sum of (2 - delta_m0) I_m cos(m phi), and the corrections. Where light that is scattered once comes
// from p in closed form, the modes have only the rest, which converges far sooner.
namespace scatkern::detail::slab {
namespace {

/// Modes are solved so many at a time, whatever the number of threads, so that the result does not depend on
/// that.
constexpr int modes_at_a_time = 8;

template <class Real>
class ModeSum {
 public:
  ModeSum(const Stack<Real>& stack, const Discretisation& how)
      : stack_(stack),
        layout_(stack.layout),
        how_(how),
        ordinates_(stack, how.streams, how.grading),
        media_(stack, ordinates_, how),
        solver_(stack, ordinates_, media_, how),
        sizes_(layout_.size(), Real(0)),
        solution_{sizes_, {}, sizes_} {}

  Solution<Real> run(const Progress& progress) && {
    if (how_.has_exact_first_order()) {
      add_first_order(stack_, media_, how_, solution_.values);
      for (std::size_t at = 0; at < sizes_.size(); ++at) sizes_[at] = abs(solution_.values[at]);
    }
    const int threads = static_cast<int>(
        std::clamp<double>(modes_in_memory(stack_, how_.streams), 1, thread_count(how_.kernel.threads)));
    const int last = media_.last_mode();
    for (bool is_done = false; !is_done;) {
      const int first = solution_.modes;
      std::vector<ModeValues<Real>> modes(static_cast<std::size_t>(min(modes_at_a_time, last + 1 - first)));
      media_.prepare(first, first + static_cast<int>(modes.size()));
      parallel_for(modes.size(), threads,
                   [&](std::size_t k) { modes[k] = solver_.solve(first + static_cast<int>(k)); });
      for (const ModeValues<Real>& mode : modes) add_mode(mode);
      is_done = solution_.modes > last || estimate_tails() || solution_.modes >= limits::slab_modes;
      // How many modes it will take is not known.
      if (progress) progress(solution_.modes / (min(last, solution_.modes + how_.streams) + 1.0));
    }
    if (solution_.modes > last) std::ranges::fill(solution_.left_out, 0);
    solution_.work += media_.work();
    if (how_.has_noise || how_.form == KernelForm::tapered) {
      solution_.noise = rounding_errors(stack_, media_, how_.streams, sizes_);
    }
    if (how_.form == KernelForm::tapered) add_small_angle(stack_, media_, how_, solution_);
    return std::move(solution_);
  }

 private:
  void add_value(std::size_t at, const Real& term, const Real& size) {
    solution_.values[at] += term;
    sizes_[at] += abs(size);
  }

  void add_fluxes(const std::vector<Real>& fluxes) {
    // To each level and for each sun: the optical path of the beam, and its parts without and within the
    // deltas.
    std::vector<std::vector<Real>> paths(ordinates_.suns, {Real(0)});
    std::vector<std::vector<Real>> scaled_paths = paths;
    std::vector<std::vector<Real>> gains = paths;
    for (std::size_t sun = 0; sun < ordinates_.suns; ++sun) {
      for (const auto& [tau, layer] : stack_.segments) {
        const Real path = tau / stack_.suns[sun];
        paths[sun].push_back(paths[sun].back() + path);
        scaled_paths[sun].push_back(scaled_paths[sun].back() + (tau * media_.sun_rate(layer, sun)));
        gains[sun].push_back(gains[sun].back() +
                             (path * stack_.layers[layer].omega * media_.fraction(layer, sun)));
      }
    }
    for (std::size_t g = 0; g < stack_.gauges.size(); ++g) {
      const auto [sun, level] = stack_.gauges[g];
      const Real& path = paths[sun][level];
      const Real& gain = gains[sun][level];
      // What the deltas add to the beam is exp(gain - path) - exp(-path). Neither form cancels or overflows.
      const Real peak =
          gain > 0 ? Real(-exp(-scaled_paths[sun][level]) * expm1(-gain)) : Real(exp(-path) * expm1(gain));
      const Real& down = fluxes[(2 * g) + 1];
      add_value(layout_.fluxes(g, Flux::up), fluxes[2 * g], fluxes[2 * g]);
      add_value(layout_.fluxes(g, Flux::down_diffuse), down + peak, abs(down) + abs(peak));
      add_value(layout_.fluxes(g, Flux::down_total), down + peak + exp(-path),
                abs(down) + abs(peak) + exp(-path));
    }
  }

  /// I and Q go with cos(m phi), and U and V with sin(m phi).
  void add_mode(const ModeValues<Real>& mode) {
    const int m = solution_.modes++;
    solution_.work += mode.work;
    if (m == 0) add_fluxes(mode.fluxes);
    std::vector<std::array<Real, 2>> factors(layout_.azimuths(), {Real(1), Real(0)});
    for (std::size_t a = 0; m > 0 && a < factors.size(); ++a) {
      const Real degrees = m * stack_.slab.phi[a];
      factors[a] = {2 * cos(radians_of(degrees)),
                    fmod(degrees, Real(180)) == 0 ? Real(0) : Real(2 * sin(radians_of(degrees)))};
    }
    if (m % modes_at_a_time == 0) history_.emplace_back(stack_.sights.size(), Real(0));
    for (std::size_t sight = 0; sight < stack_.sights.size(); ++sight) {
      Real largest = 0;
      for (std::size_t s = 0; s < layout_.stokes(); ++s) {
        const Real& term = mode.radiances[(sight * layout_.stokes()) + s];
        for (std::size_t a = 0; a < factors.size(); ++a) {
          add_value(layout_.radiance(sight, a) + s, factors[a][s / 2] * term, m == 0 ? term : 2 * term);
        }
        if (!(abs(term) <= largest)) largest = abs(term);
      }
      history_.back()[sight] += 2 * largest;
    }
  }

  /// The modes to come are taken as a geometric series that goes on from the last two eighths of those
  /// summed. Returns whether they are negligible.
  bool estimate_tails() {
    if (history_.size() < 2) return false;
    const std::size_t runs = max<std::size_t>(1, history_.size() / 8);
    const Real tolerance = exp(Real(how_.log_sum_tolerance));
    bool are_negligible = true;
    for (std::size_t sight = 0; sight < stack_.sights.size(); ++sight) {
      std::array<Real, 2> sums = {Real(0), Real(0)};
      for (std::size_t k = 0; k < 2 * runs; ++k) sums[k / runs] += history_[history_.size() - 1 - k][sight];
      // Modes that hardly fall count twenty times over.
      const Real tail =
          sums[0] * max<Real>(0.5, sums[0] < 0.95 * sums[1] ? Real(sums[0] / (sums[1] - sums[0])) : Real(20));
      for (std::size_t a = 0; a < layout_.azimuths(); ++a) {
        const std::size_t own = layout_.radiance(sight, a);
        const bool is_rounding = sums[0] <= runs * modes_at_a_time * epsilon<Real>() * sizes_[own];
        std::fill_n(&solution_.left_out[own], layout_.stokes(), is_rounding ? sums[0] : tail);
        are_negligible = are_negligible && (is_rounding || !(tail > tolerance * abs(solution_.values[own])));
      }
    }
    return are_negligible;
  }

  const Stack<Real>& stack_;
  const Layout& layout_;
  const Discretisation& how_;
  Ordinates<Real> ordinates_;
  Media<Real> media_;
  ModeSolver<Real> solver_;
  std::vector<Real> sizes_;  ///< the sum of the sizes of each value's terms
  Solution<Real> solution_;
  std::vector<std::vector<Real>> history_;  ///< for each run of modes and each sight, the sum of their sizes
};

}  // namespace

template <class Real>
Solution<Real> solve_at(const Stack<Real>& stack, const Discretisation& how, const Progress& progress) {
  return ModeSum<Real>(stack, how).run(progress);
}

#define SCATKERN_INSTANTIATE(Real) \
  template Solution<Real> solve_at(const Stack<Real>&, const Discretisation&, const Progress&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
