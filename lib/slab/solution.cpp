#include "slab/solution.hpp"

#include <numeric>

#include "kernel/request.hpp"
#include "numeric/limits.hpp"
#include "phase/geometry/rotation.hpp"
#include "phase/mixture.hpp"
#include "phase/polarised/matrix_term.hpp"
#include "slab/modes.hpp"

// I = the sum of (2 - delta_m0) I_m cos(m phi). Where the kernel is that of p itself, light that is scattered
// once is taken out of each mode and added from p in closed form, which is the sum of all its modes. The rest
// converges far sooner.
namespace scatkern::detail::slab {
namespace {

/// Modes are solved so many at a time, whatever the number of threads, so that the result does not depend on
/// that.
constexpr int modes_at_a_time = 8;

template <class Real>
double bytes_each() {
  return is_mpfr<Real> ? 64 + (digits<Real>() / 2.0) : sizeof(Real);
}

template <class Real>
double matrix_bytes(const Stack<Real>& stack, int streams) {
  return bytes_each<Real>() * pow(stack.slab.stokes, 2) *
         ((streams / 2.0) + static_cast<double>(stack.viewers.size())) * ((streams / 2.0) + 1);
}

template <class Real>
Real radians_of(const Real& degrees) {
  return fmod(degrees, Real(360)) * pi<Real>() / 180;
}

/// One Stokes parameter of the unpolarised beam, scattered once: p, or the first column of Z. It comes from 1
/// - t, so that a forward peak keeps its digits.
template <class Real>
Real scattered_beam(const Mixture<Real>& mixture, const Geometry<Real>& geometry, const Real& azimuth,
                    std::size_t stokes) {
  const Real haversine = pow(sin(azimuth / 2), 2);
  const auto cosine =
      Cosine<Real>::from_end(false, min<Real>(geometry.forward_gap + 2 * geometry.span * haversine, 2));
  if (stokes == 0) return mixture.at(cosine);
  if (stokes == 3 || (stokes == 2 && abs(azimuth) == pi<Real>())) return 0;
  Real b1 = 0;
  MatrixSample<Real> sample{};
  for (std::size_t k = 0; k < mixture.parts().size(); ++k) {
    mixture.matrices()[k]->evaluate(cosine, sample);
    b1 += mixture.parts()[k].weight * sample.elements[element::b1];
  }
  const Rotation<Real> rotation(geometry, haversine, pow(cos(azimuth / 2), 2));
  return b1 * (stokes == 1 ? rotation.c2 : Real(sin(azimuth) < 0 ? Real(-rotation.s2) : rotation.s2));
}

template <class Real>
class ModeSum {
 public:
  ModeSum(const Stack<Real>& stack, const Discretisation& how)
      : stack_(stack),
        how_(how),
        ordinates_(stack, how.streams, how.grading),
        kernels_(make_kernels()),
        conserves_(conserves()),
        solver_(stack, ordinates_, forward_strengths(), conserves_),
        last_mode_(find_last_mode()),
        splits_off_once_(!is_series(how.form) && !how.kernel.n && last_mode_ > 0),
        sizes_(stack.levels.size() * stack.values_a_depth(), Real(0)),
        solution_{sizes_, sizes_, sizes_} {}

  Solution<Real> run(const Progress& progress) && {
    if (splits_off_once_) add_scattered_once();
    for (bool is_done = false; !is_done;) {
      const int first = solution_.modes;
      const int count = min(modes_at_a_time, last_mode_ + 1 - first);
      if (first + count > prepared_.second) prepare_kernels(first);
      std::vector<std::vector<Real>> terms(static_cast<std::size_t>(count));
      std::vector<double> products(terms.size());
      parallel_for(terms.size(), how_.kernel.threads,
                   [&](std::size_t k) { terms[k] = solve_mode(first + static_cast<int>(k), products[k]); });
      solution_.work += std::accumulate(products.begin(), products.end(), 0.0) *
                        matrix_bytes(stack_, how_.streams) / bytes_each<Real>() * how_.streams *
                        stack_.slab.stokes / 2;
      for (const std::vector<Real>& mode : terms) add_mode(mode);
      is_done = solution_.modes > last_mode_ || estimate_tails() || solution_.modes >= limits::slab_modes;
      // How many modes it will take is not known.
      if (progress) progress(solution_.modes / (min(last_mode_, solution_.modes + 64) + 1.0));
    }
    if (solution_.modes > last_mode_) std::ranges::fill(solution_.tails, 0);
    estimate_noise();
    return std::move(solution_);
  }

 private:
  /// Delta-M has N moments, which only double-Gauss integrates exactly. The points conserve energy too, where
  /// the nodes integrate p to rounding.
  [[nodiscard]] bool conserves() const {
    if (how_.form != KernelForm::points) return how_.form != KernelForm::delta_m || how_.grading == 1;
    const Streams<Real> nodes(ordinates_.rows.begin(), ordinates_.rows.begin() + ordinates_.nodes);
    std::vector<bool> is_tested(kernels_.size());
    for (const auto& [tau, omega, phase] : stack_.pieces) {
      if (omega < 1 || is_tested[phase]) continue;
      is_tested[phase] = true;
      for (const Real& shortfall : kernels_[phase].shortfalls(nodes)) {
        if (abs(shortfall) > row_summation_ulps(how_.streams) * epsilon<Real>()) return false;
      }
    }
    return true;
  }

  [[nodiscard]] std::vector<FormKernel<Real>> make_kernels() const {
    std::vector<FormKernel<Real>> kernels;
    kernels.reserve(stack_.phases.size());
    for (const Phase<Real>& phase : stack_.phases) {
      kernels.emplace_back(phase, ordinates_.whole_rule(), how_.form, how_.kernel, false, stack_.slab.stokes);
    }
    return kernels;
  }

  [[nodiscard]] std::vector<std::vector<Real>> forward_strengths() const {
    Streams<Real> directions = ordinates_.rows;
    directions.push_back(ordinates_.columns.back());
    std::vector<std::vector<Real>> strengths;
    strengths.reserve(kernels_.size());
    for (const FormKernel<Real>& kernel : kernels_) strengths.push_back(kernel.forward(directions));
    return strengths;
  }

  /// A pole, as sun or as viewer, has the mode 0 alone; but a viewer there sees Q and U in the mode 2.
  [[nodiscard]] int find_last_mode() const {
    if (stack_.slab.phi.empty() || stack_.slab.mu0 == 1 || stack_.viewers.empty()) return 0;
    int last = 0;
    for (const FormKernel<Real>& kernel : kernels_) last = max(last, kernel.last_mode());
    const bool are_all_poles = std::ranges::count(stack_.viewers, 1) == std::ssize(stack_.viewers);
    return are_all_poles ? min(last, stack_.stokes() > 1 ? 2 : 0) : last;
  }

  /// Most of a kernel's work is shared by its modes, so they are made in long runs, of up to 256 MB.
  void prepare_kernels(int first) {
    const Streams<Real> columns = ordinates_.both_ways();
    const std::size_t size = ordinates_.rows.size() * columns.size() * stack_.stokes() * stack_.stokes();
    const double affordable =
        256e6 / (2 * matrix_bytes(stack_, how_.streams) * static_cast<double>(kernels_.size()));
    const int runs = static_cast<int>(std::clamp(affordable, 1.0 * modes_at_a_time, max(32.0, first / 2.0))) /
                     modes_at_a_time;
    std::vector<int> modes(static_cast<std::size_t>(min(runs * modes_at_a_time, last_mode_ + 1 - first)));
    std::iota(modes.begin(), modes.end(), first);
    prepared_ = {first, modes.back() + 1};
    planes_.resize(kernels_.size());
    for (std::size_t p = 0; p < kernels_.size(); ++p) {
      planes_[p].resize(modes.size() * size);
      std::vector<Real*> starts;
      for (std::size_t at = 0; at < planes_[p].size(); at += size) starts.push_back(&planes_[p][at]);
      const MatrixReport<Real> report = kernels_[p].fill_blocks(ordinates_.rows, columns, modes, starts);
      if (report.status == Status::infinite) {
        fail("the kernel is infinite on the diagonal, so its points give no slab; use the form conservative");
      }
      // In multiply-adds of a dense product, a value of p takes about 128, and its term in a mode's sum 4.
      solution_.work += static_cast<double>(report.evaluations) *
                        (128 + (4 * static_cast<double>(modes.size() * stack_.stokes() * stack_.stokes())));
      // A series' errors are absolute, and its bound relative to a small P_0 would overstate them. Galerkin's
      // tail averages out.
      const Real allowed = exp(Real(make_request<Real>(how_.kernel, {}).log_tolerance));
      const bool is_met = report.converged() || is_series(how_.form);
      if (!how_.kernel.n) {
        kernel_error_ =
            max(kernel_error_, is_met ? min(report.relative_error, allowed) : report.relative_error);
      }
    }
  }

  /// The values of one mode, in the stack's order but with one azimuth. The fluxes are those of diffuse
  /// light.
  [[nodiscard]] std::vector<Real> solve_mode(int m, double& products) const {
    const std::size_t stokes = stack_.stokes();
    const std::size_t width = 2 * ordinates_.columns.size();
    const std::size_t nodes = ordinates_.weights.size();
    std::vector<const Real*> kernels;
    kernels.reserve(planes_.size());
    for (const std::vector<Real>& planes : planes_) {
      kernels.push_back(&planes[static_cast<std::size_t>(m - prepared_.first) * ordinates_.rows.size() *
                                width * stokes * stokes]);
    }
    const Light<Real> light = solver_.solve(m, kernels, products);
    std::vector<Real> values(stack_.levels.size() * mode_stride(), Real(0));
    for (std::size_t d = 0; d < stack_.levels.size(); ++d) {
      for (std::size_t i = 0; i < nodes; ++i) {
        const Real weight = 2 * ordinates_.rows[i].cosine * ordinates_.weights[i];
        values[d * mode_stride()] += weight * light.up[stack_.levels[d]][i * light.stokes];
        values[(d * mode_stride()) + 1] += weight * light.down[stack_.levels[d]][i * light.stokes];
      }
    }
    for (std::size_t s = 0; s < light.stokes; ++s) {
      const Light<Real> once = solver_.scattered_once([&](std::size_t phase, std::size_t viewer, bool is_up) {
        const std::size_t of_sun = ((nodes + viewer) * width) + (is_up ? width : width / 2) - 1;
        return splits_off_once_ ? kernels[phase][((of_sun * stokes) + s) * stokes] : Real(0);
      });
      for_each_view([&](std::size_t d, std::size_t k, std::size_t level, bool is_up) {
        const std::size_t v = stack_.viewer_of[k];
        const Real rest = (is_up ? light.up : light.down)[level][((nodes + v) * light.stokes) + s] -
                          (is_up ? once.up : once.down)[level][v];
        values[mode_place(d, k, s)] = is_up && s >= 2 ? Real(-rest) : rest;
      });
    }
    return values;
  }

  /// Calls visit(depth, mu, the depth's level, whether mu goes up).
  template <class Visit>
  void for_each_view(const Visit& visit) const {
    for (std::size_t d = 0; d < stack_.levels.size(); ++d) {
      for (std::size_t k = 0; k < stack_.slab.mu.size(); ++k) {
        visit(d, k, stack_.levels[d], stack_.slab.mu[k] < 0);
      }
    }
  }

  [[nodiscard]] std::size_t mode_stride() const {
    return Stack<Real>::fluxes + (stack_.slab.mu.size() * stack_.stokes());
  }

  [[nodiscard]] std::size_t mode_place(std::size_t depth, std::size_t mu, std::size_t stokes) const {
    return (depth * mode_stride()) + Stack<Real>::fluxes + (mu * stack_.stokes()) + stokes;
  }

  /// That of I.
  [[nodiscard]] std::size_t place(std::size_t depth, std::size_t mu, std::size_t phi) const {
    return (depth * stack_.values_a_depth()) + Stack<Real>::fluxes +
           (((mu * stack_.azimuths()) + phi) * stack_.stokes());
  }

  void add_value(std::size_t at, const Real& term, const Real& size) {
    solution_.values[at] += term;
    sizes_[at] += abs(size);
  }

  void add_fluxes(const std::vector<Real>& mode) {
    for (std::size_t d = 0; d < stack_.levels.size(); ++d) {
      const Real* const own = &mode[d * mode_stride()];
      const auto [beam, forward_peak] = solver_.beam(stack_.levels[d]);
      const std::size_t first = d * stack_.values_a_depth();
      add_value(first, own[0], own[0]);
      add_value(first + 1, own[1] + forward_peak, abs(own[1]) + abs(forward_peak));
      add_value(first + 2, own[1] + forward_peak + beam, abs(own[1]) + abs(forward_peak) + beam);
    }
  }

  /// I and Q go with cos(m phi), and U and V with sin(m phi).
  void add_mode(const std::vector<Real>& mode) {
    const int m = solution_.modes++;
    if (m == 0) add_fluxes(mode);
    std::vector<std::array<Real, 2>> factors(stack_.azimuths(), {Real(1), Real(0)});
    for (std::size_t a = 0; m > 0 && a < factors.size(); ++a) {
      const Real degrees = m * stack_.slab.phi[a];
      factors[a] = {2 * cos(radians_of(degrees)),
                    fmod(degrees, Real(180)) == 0 ? Real(0) : Real(2 * sin(radians_of(degrees)))};
    }
    if (m % modes_at_a_time == 0) {
      history_.emplace_back(stack_.levels.size() * stack_.slab.mu.size(), Real(0));
    }
    for_each_view([&](std::size_t d, std::size_t k, std::size_t /*level*/, bool /*is_up*/) {
      Real largest = 0;
      for (std::size_t s = 0; s < stack_.stokes(); ++s) {
        const Real& term = mode[mode_place(d, k, s)];
        for (std::size_t a = 0; a < factors.size(); ++a) {
          add_value(place(d, k, a) + s, factors[a][s / 2] * term, m == 0 ? term : 2 * term);
        }
        if (!(abs(term) <= largest)) largest = abs(term);
      }
      history_.back()[(d * stack_.slab.mu.size()) + k] += 2 * largest;
    });
  }

  void add_scattered_once() {
    for (std::size_t at = 0; at < stack_.slab.phi.size() * stack_.stokes(); ++at) {
      const std::size_t a = at / stack_.stokes();
      const std::size_t s = at % stack_.stokes();
      const Light<Real> once = solver_.scattered_once([&](std::size_t phase, std::size_t viewer, bool is_up) {
        const Real mu = is_up ? Real(-stack_.viewers[viewer]) : stack_.viewers[viewer];
        return scattered_beam(Access::mixture(stack_.phases[phase]), Geometry<Real>(mu, stack_.slab.mu0),
                              radians_of(stack_.slab.phi[a]), s);
      });
      for_each_view([&](std::size_t d, std::size_t k, std::size_t level, bool is_up) {
        const Real& value = (is_up ? once.up : once.down)[level][stack_.viewer_of[k]];
        add_value(place(d, k, a) + s, value, value);
      });
    }
  }

  /// The modes to come are taken as a geometric series that goes on from the last two eighths of those
  /// summed. Returns whether they are negligible.
  bool estimate_tails() {
    if (history_.size() < 2) return false;
    const std::size_t runs = max<std::size_t>(1, history_.size() / 8);
    const Real tolerance = exp(Real(how_.log_mode_tolerance));
    bool are_negligible = true;
    for (std::size_t at = 0; at < history_.back().size(); ++at) {
      std::array<Real, 2> sums = {Real(0), Real(0)};
      for (std::size_t k = 0; k < 2 * runs; ++k) sums[k / runs] += history_[history_.size() - 1 - k][at];
      // Modes that hardly fall count twenty times over.
      const Real tail =
          sums[0] * max<Real>(0.5, sums[0] < 0.95 * sums[1] ? Real(sums[0] / (sums[1] - sums[0])) : Real(20));
      for (std::size_t a = 0; a < stack_.azimuths(); ++a) {
        const std::size_t own = place(at / stack_.slab.mu.size(), at % stack_.slab.mu.size(), a);
        const bool is_rounding = sums[0] <= runs * modes_at_a_time * epsilon<Real>() * sizes_[own];
        std::fill_n(&solution_.tails[own], stack_.stokes(), is_rounding ? sums[0] : tail);
        are_negligible = are_negligible && (is_rounding || !(tail > tolerance * abs(solution_.values[own])));
      }
    }
    return are_negligible;
  }

  /// Rounding acts as absorption at each scattering. Light that diffuses over the depth tau scatters tau^2
  /// times, and reflected light tau times. Absorption limits the first factor to 1/sqrt(1 - omega), and a
  /// layer that is made to conserve has none.
  void estimate_noise() {
    double diffusion_depth = 0;
    double largest_depth = 1;
    for (const auto& [thickness, omega, phase] : stack_.pieces) {
      if (conserves_ && omega == 1) continue;
      const double own = min(to_double(thickness), exp(-max(log_abs(1 - omega), log_epsilon<Real>()) / 2));
      diffusion_depth += own;
      largest_depth = max(largest_depth, own);
    }
    // On the way down to each level. exp(-tau / mu0) magnifies the rounding of its argument, too.
    std::vector<double> scatterings = {0};
    for (const auto& [thickness, omega, phase] : stack_.pieces) {
      scatterings.push_back(scatterings.back() + (to_double(thickness) * largest_depth) +
                            min(to_double(thickness / stack_.slab.mu0), -log_abs(tiny<double>())));
    }
    // The doublings and their sums leave some tens of epsilon, and a kernel's error counts for the first few
    // scatterings.
    const Real at_top = (64 + (4 * diffusion_depth)) * epsilon<Real>() + 2 * kernel_error_;
    for (std::size_t at = 0; at < sizes_.size(); ++at) {
      const std::size_t level = stack_.levels[at / stack_.values_a_depth()];
      const std::size_t own = at % stack_.values_a_depth();
      const bool is_top = level == 0;
      const bool goes_up =
          own < Stack<Real>::fluxes
              ? own == 0
              : stack_.slab.mu[(own - Stack<Real>::fluxes) / (stack_.azimuths() * stack_.stokes())] < 0;
      // Any other 0 may be an underflow.
      const bool is_exact = is_top || (goes_up && level == stack_.pieces.size() && stack_.slab.albedo == 0);
      solution_.noise[at] = sizes_[stack_.scale_of(at)] * (at_top + scatterings[level] * epsilon<Real>()) +
                            (is_exact ? Real(0) : tiny<Real>());
    }
  }

  const Stack<Real>& stack_;
  const Discretisation& how_;
  Ordinates<Real> ordinates_;
  std::vector<FormKernel<Real>> kernels_;
  bool conserves_;
  ModeSolver<Real> solver_;
  int last_mode_;
  bool splits_off_once_;
  std::vector<Real> sizes_;  ///< the sum of the sizes of each value's terms
  Solution<Real> solution_;
  std::pair<int, int> prepared_ = {0, 0};  ///< the modes in planes_
  std::vector<std::vector<Real>> planes_;  ///< by phase function
  Real kernel_error_ = 0;
  std::vector<std::vector<Real>> history_;  ///< for each run of modes, the sums of their sizes
};

}  // namespace

template <class Real>
bool fits_in_memory(const Stack<Real>& stack, int streams) {
  // Each mode in hand keeps two matrices a piece and a dozen to work in, and two for each phase function.
  const auto matrices =
      static_cast<double>(modes_at_a_time * (12 + (2 * stack.pieces.size()) + (2 * stack.phases.size())));
  return matrices * matrix_bytes(stack, streams) <= 4e9;
}

template <class Real>
Solution<Real> solve_at(const Stack<Real>& stack, const Discretisation& discretisation,
                        const Progress& progress) {
  return ModeSum<Real>(stack, discretisation).run(progress);
}

#define SCATKERN_INSTANTIATE(Real)                       \
  template bool fits_in_memory(const Stack<Real>&, int); \
  template Solution<Real> solve_at(const Stack<Real>&, const Discretisation&, const Progress&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
