#include "scatkern/slab.hpp"

#include "kernel/request.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/gauss.hpp"
#include "numeric/limits.hpp"
#include "phase/mixture.hpp"
#include "slab/solution.hpp"

// Raises the streams until the answer has settled. Errors are estimates, from the changes on the way.
namespace scatkern {
namespace detail::slab {
namespace {

constexpr double default_tolerance = 1e-6;

/// A third to a half more each time, which about doubles or triples the work.
constexpr std::array ladder = {8, 16, 24, 32, 48, 64, 96, 128, 176, 240, 320, 432, 576, 768, 1024};

/// The multiply-adds that the last solution may take: about a minute in double, and a few minutes
/// otherwise.
template <class Real>
double work_limit() {
  return std::is_same_v<Real, double> ? 5e11 : 5e9 * 34 / max(34, digits<Real>());
}

template <class Real>
struct Estimate {
  Solution<Real> solution;
  std::vector<Real> errors;
  int streams;
  int grading;
};

/// Nodes u^p reach a feature of width s at the horizon where u = s^(1/p), and the errors fall like N^(-6p).
template <class Real>
int grading_for(const Stack<Real>& stack, const SlabOptions& options, double log_tolerance) {
  if (is_series(options.form)) return 1;
  const double scale = stack.finest_scale();
  return scale < 1e-4 || log_tolerance < log(1e-24) ? 4
                                                    : (scale < 3e-3 || log_tolerance < log(1e-15) ? 3 : 2);
}

template <class Real>
class Refinement {
 public:
  /// The error that each value may have, given the solution.
  using Allowance = std::function<Real(std::size_t, const std::vector<Real>&)>;

  Refinement(const Stack<Real>& stack, const SlabOptions& options, double log_tolerance)
      : stack_(stack),
        options_(options),
        log_tolerance_(log_tolerance),
        how_{0,
             options.grading.value_or(grading_for(stack, options, log_tolerance)),
             options.form,
             {.method = options.method, .n = options.n, .threads = options.threads},
             0} {
    // Near its rounding a kernel is slow, and a series' default tolerance is the looser one.
    if (log_tolerance > log_epsilon<Real>() + log(1e9) && !options.n) {
      how_.kernel.tolerance = Tolerance::digits(3 - (log_tolerance / std::numbers::ln10));
    }
  }

  Estimate<Real> run(const Allowance& allowance, double most_work) && {
    Estimate<Real> last{{}, {}, 0, how_.grading};
    for (const int streams : ladder) {
      const double work = last.solution.work * pow(static_cast<double>(streams) / max(1, last.streams), 3);
      if (last.streams > 0 && (work > most_work || !fits_in_memory(stack_, streams))) break;
      how_.streams = streams;
      if (!options_.grading && suits_double_gauss(streams)) how_.grading = 1;
      // Modes need not be far better than the streams are.
      how_.log_mode_tolerance = max(log_tolerance_ - log(16), log_change_ - log(1e4));
      // The share of the limit that is spent is all that is known of progress.
      const double done = min(1.0, last.solution.work / most_work);
      Solution<Real> next =
          solve_at(stack_, how_, progress_between(options_.progress, done, min(1.0, work / most_work)));
      std::vector<Real> errors = errors_of(next, last.solution);
      last = {std::move(next), std::move(errors), streams, how_.grading};
      if (is_settled(last, allowance)) break;
    }
    return last;
  }

 private:
  /// Graded nodes lie further apart elsewhere, which a peak pays for. So they are given up once the error of
  /// double-Gauss at the horizon, below 10 (N^2 s)^-3 for the finest scale s, is a hundredth of the
  /// tolerance.
  [[nodiscard]] bool suits_double_gauss(int streams) const {
    constexpr int fewest = 96;
    return streams >= fewest &&
           log(1000) - (3 * log(streams * streams * stack_.finest_scale())) < log_tolerance_;
  }

  /// The changes still to come, as a multiple of the last. Until the first node is well inside the finest
  /// scale, they fall no faster than the logarithm of that node does.
  [[nodiscard]] double horizon_factor() const {
    const double node = pow((1 + gauss_rule<double>(how_.streams / 2)->nodes.front()) / 2, how_.grading);
    return 4 * log(16 * node / stack_.finest_scale());
  }

  /// Twice the last change, or more if the changes fall slowly. Two solutions often agree by chance, so it is
  /// never less than the change before.
  std::vector<Real> errors_of(const Solution<Real>& now, const Solution<Real>& before) {
    std::vector<Real> errors(now.values.size(), Real(infinity));
    if (before.values.empty()) return errors;
    std::vector<Real> changes;
    double log_change = -infinity;
    for (std::size_t k = 0; k < errors.size(); ++k) {
      changes.push_back(now.values[k] == before.values[k] ? Real(0)
                                                          : Real(abs(now.values[k] - before.values[k])));
      if (changes[k] > now.noise[k]) {
        const std::size_t scale = stack_.scale_of(k);
        log_change = max(log_change, log_abs(changes[k]) -
                                         log_abs(max(abs(now.values[scale]), abs(before.values[scale]))));
      }
    }
    const double ratio = log_change < log_change_ ? exp(log_change - log_change_) : 1;
    const double of_last = ratio < 5.0 / 6 ? max(2.0, 2 * ratio / (1 - ratio)) : 10;
    const double of_both = max(1.0, horizon_factor());
    for (std::size_t k = 0; k < changes_.size(); ++k) {
      const Real larger = max(changes[k], changes_[k]);
      errors[k] = (larger <= now.noise[k] ? larger : max<Real>(of_last * changes[k], of_both * larger)) +
                  now.noise[k] + now.tails[k];
      if (isnan(changes[k]) || isnan(errors[k])) errors[k] = infinity;
    }
    changes_ = std::move(changes);
    log_change_ = min(log_change, 0.0);
    return errors;
  }

  /// More streams do not help a value that is down to its noise.
  static bool is_settled(const Estimate<Real>& estimate, const Allowance& allowance) {
    for (std::size_t k = 0; k < estimate.errors.size(); ++k) {
      const Real& value = estimate.solution.values[k];
      if (!isinf(value) && !(estimate.errors[k] <= max<Real>(allowance(k, estimate.solution.values),
                                                             3 * estimate.solution.noise[k]))) {
        return false;
      }
    }
    return estimate.streams >= ladder[3];
  }

  const Stack<Real>& stack_;
  const SlabOptions& options_;
  double log_tolerance_;
  Discretisation how_;
  std::vector<Real> changes_;
  double log_change_ = 0;  ///< the largest, relative to its value
};

template <class Real>
Phase<double> phase_in_double(const Phase<Real>& phase) {
  if constexpr (std::is_same_v<Real, double>) {
    return phase;
  } else {
    if (const std::optional<Spec>& spec = Access::mixture(phase).spec()) return Phase<double>(*spec);
    return Phase<double>::from_function([phase](double t) { return to_double(phase(Real(t))); });
  }
}

template <class Real>
Slab<double> slab_in_double(const Stack<Real>& stack) {
  const auto rounded = [](const std::vector<Real>& numbers) {
    std::vector<double> doubles;
    std::ranges::transform(numbers, std::back_inserter(doubles), to_double<Real>);
    return doubles;
  };
  const Slab<Real>& slab = stack.slab;
  Slab<double> own{{},
                   to_double(slab.mu0),
                   to_double(slab.albedo),
                   rounded(slab.depths),
                   rounded(slab.mu),
                   rounded(slab.phi),
                   slab.stokes};
  std::map<const Mixture<Real>*, Phase<double>> phases;
  for (const Phase<Real>& phase : stack.phases) {
    phases.emplace(&Access::mixture(phase), phase_in_double(phase));
  }
  for (const Layer<Real>& layer : slab.layers) {
    own.layers.push_back(
        {to_double(layer.tau), to_double(layer.omega), phases.at(&Access::mixture(layer.phase))});
  }
  return own;
}

/// The distance from a solution in double, which is refined until its own error is a tenth of that, or nearly
/// its rounding.
template <class Real>
std::vector<Real> errors_by_comparison(const Stack<Real>& stack, const std::vector<Real>& values,
                                       const SlabOptions& given) {
  constexpr double closest = 1e-11;
  const SlabOptions options{.threads = given.threads, .progress = progress_between(given.progress, 0.5, 1)};
  const Stack<double> rough(slab_in_double(stack));
  const auto allowance = [&](std::size_t k, const std::vector<double>& own) {
    const std::size_t scale = stack.scale_of(k);
    return max({closest * abs(own[scale]), abs(to_double(values[k]) - own[k]) / 10,
                abs(to_double(values[scale]) - own[scale]) / 10});
  };
  const Estimate<double> better =
      Refinement<double>(rough, options, log(closest)).run(allowance, work_limit<double>() / 10);
  std::vector<Real> errors;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Real error = abs(values[k] - better.solution.values[k]) + better.errors[k];
    errors.push_back(isnan(error) ? Real(infinity) : error);
  }
  return errors;
}

/// The largest relative error of a size integral in any layer.
template <class Real>
double size_error(const Stack<Real>& stack) {
  double largest = 0;
  for (const Phase<Real>& phase : stack.phases) {
    largest = max(largest, Access::mixture(phase).size_error().relative);
  }
  return largest;
}

/// What a relative error of p does to a value. Light that is scattered once has that error, and so has 1 - g.
/// Light that has fallen by exp(-k tau) has k tau / 2 times as much again, since k^2 goes with 1 - g.
template <class Real>
Real carried_error(double relative, const Real& value) {
  if (relative == 0 || value == 0) return 0;
  return relative * abs(value) * (1 + (max(0.0, -log_abs(value)) / 2));
}

template <class Real>
void check_options(const Stack<Real>& stack, const SlabOptions& options) {
  if (options.streams && options.tolerance) {
    fail("a tolerance and a number of streams both say how fine to go; give one of them");
  }
  const int streams = options.streams.value_or(ladder[3]);
  if (streams < 2 || streams % 2 == 1 || streams > limits::streams) {
    fail("{} streams are out of range; choose an even number from 2 to {}", streams, limits::streams);
  }
  if (const int grading = options.grading.value_or(1); grading < 1 || grading > limits::grading) {
    fail("the grading {} is out of range; choose 1, for double-Gauss, to {}", grading, limits::grading);
  }
  if (!fits_in_memory(stack, streams)) {
    fail("{} streams with {} layers and depths and {} viewers would take more than 4 GB; use fewer of one",
         streams, stack.pieces.size(), stack.viewers.size());
  }
}

template <class Real>
Estimate<Real> estimate(const Stack<Real>& stack, const SlabOptions& options, double log_tolerance) {
  if (!options.streams) {
    const Real tolerance = exp(Real(log_tolerance));
    return Refinement<Real>(stack, options, log_tolerance)
        .run(
            [&](std::size_t k, const std::vector<Real>& values) {
              return Real(tolerance * abs(values[stack.scale_of(k)]));
            },
            work_limit<Real>());
  }
  // Every mode that the precision can tell.
  const Discretisation how{*options.streams,
                           options.grading.value_or(1),
                           options.form,
                           {.method = options.method, .n = options.n, .threads = options.threads},
                           log_epsilon<Real>() + log(256)};
  return {solve_at(stack, how, progress_between(options.progress, 0, options.estimate_error ? 0.5 : 1)),
          {},
          how.streams,
          how.grading};
}

}  // namespace
}  // namespace detail::slab

template <class Real>
SlabResult<Real> solve_slab(const Slab<Real>& slab, const SlabOptions& options) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  const FloatEnvironment environment;
  const DigitsScope<Real> scope(slab.layers.empty() ? digits<Real>()
                                                    : Access::mixture(slab.layers[0].phase).digit_count());
  const detail::slab::Stack<Real> stack(slab);
  detail::slab::check_options(stack, options);
  const double of_sizes = detail::slab::size_error(stack);
  // The streams need not be far better than a size integral is.
  const double log_tolerance =
      options.tolerance.value_or(std::clamp(of_sizes / 4, detail::slab::default_tolerance, 0.01)).log();
  detail::slab::Estimate<Real> found = detail::slab::estimate(stack, options, log_tolerance);
  const std::vector<Real>& values = found.solution.values;
  const bool is_fixed = options.streams || options.n;
  if (is_fixed) {
    found.errors = options.estimate_error
                       ? detail::slab::errors_by_comparison(stack, values, options)
                       : std::vector(values.size(), std::numeric_limits<Real>::quiet_NaN());
  }
  SlabResult<Real> result{stack.slab.depths,   {}, {}, {}, {}, found.streams, found.grading,
                          found.solution.modes};
  const std::array lists = {&result.flux_up, &result.flux_down_diffuse, &result.flux_down_total,
                            &result.radiance};
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Real allowed = exp(Real(log_tolerance)) * abs(values[stack.scale_of(k)]) + 4 * tiny<Real>();
    Status status = found.errors[k] <= 4 * found.solution.noise[k] ? Status::rounding : Status::work_limit;
    const Real carried = detail::slab::carried_error(of_sizes, values[stack.scale_of(k)]);
    if (found.errors[k] <= allowed) {
      status = options.tolerance && found.errors[k] + carried > allowed ? Status::work_limit : Status::ok;
    }
    if (is_fixed && !options.tolerance) status = Status::fixed_size;
    if (!isfinite(values[k])) status = Status::infinite;
    lists.at(min(k % stack.values_a_depth(), stack.fluxes))
        ->push_back(
            {values[k], isfinite(values[k]) ? Real(found.errors[k] + carried) : Real(infinity), status});
    result.status = max(result.status, status);
  }
  return result;
}

#define SCATKERN_INSTANTIATE(Real) \
  template SlabResult<Real> solve_slab(const Slab<Real>&, const SlabOptions&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
