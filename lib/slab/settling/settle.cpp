#include "slab/settling/settle.hpp"

#include "numeric/limits.hpp"
#include "slab/memory.hpp"
#include "slab/ordinates.hpp"
#include "slab/settling/choice.hpp"
#include "slab/settling/ladder.hpp"

namespace scatkern::detail::slab {
namespace {

/// About a fifth more each time, which doubles the work. Multiples of 16 fill whole vectors.
constexpr std::array rung_streams = {12,  16,  20,  24,  32,  40,  48,  64,  80,  96,  112,
                                     144, 176, 208, 256, 320, 384, 464, 560, 688, 832, 1024};

/// The multiply-adds that the last solution may take. The whole ladder then takes about a minute of one core
/// in double, and a few minutes otherwise.
template <class Real>
double work_limit() {
  return std::is_same_v<Real, double> ? 1.2e12 : 3e9 * 34 / max(34, digits<Real>());
}

/// The error that a value may have, given the solution.
template <class Real>
using Allowance = std::function<Real(std::size_t, const std::vector<Real>&)>;

template <class Real>
struct Climb {
  KernelForm form;
  int least_streams;
  double log_tolerance;
  double most_work;
  std::function<bool(const Ladder<Real>&)> is_done;
};

/// More streams do not help a value that is down to its noise, or to an error that lasts.
template <class Real>
bool are_within(const Solution<Real>& solution, const std::vector<Real>& errors,
                const Allowance<Real>& allowance) {
  for (std::size_t at = 0; at < errors.size(); ++at) {
    const Real allowed = max<Real>({allowance(at, solution.values), 3 * solution.noise[at],
                                    solution.lasting.empty() ? 0 : 2 * solution.lasting[at]});
    if (!isinf(solution.values[at]) && !(errors[at] <= allowed)) return false;
  }
  return true;
}

template <class Real>
Judged<Real> climb(const Stack<Real>& stack, const SlabOptions& options, const Climb<Real>& plan) {
  Discretisation how{
      0, 0, plan.form, {.method = options.method, .n = options.n, .threads = options.threads}, 0};
  // Near its rounding a kernel is slow, and a series' default tolerance is the looser one.
  if (plan.log_tolerance > log_epsilon<Real>() + log(1e9) && !options.n) {
    how.kernel.tolerance = Tolerance::digits(3 - (plan.log_tolerance / std::numbers::ln10));
  }
  Ladder<Real> ladder(stack);
  double spent = 0;
  for (const int streams : rung_streams) {
    if (streams < plan.least_streams) continue;
    double work = 0;
    if (!ladder.is_empty()) {
      const double growth = 1.0 * streams / ladder.how().streams;
      // The modes of a narrow peak grow in number with the streams.
      const int power = 2 * ladder.solution().modes > ladder.how().streams ? 4 : 3;
      work = (ladder.solution().work * pow(growth, power)) + (ladder.solution().side_work * growth);
    }
    // It takes four solutions to have an error at all, so the first few are always allowed.
    const bool is_allowed = ladder.is_empty() || streams <= rung_streams[3] || work <= plan.most_work;
    if (!is_allowed || modes_in_memory(stack, streams) < 1) break;
    how.streams = streams;
    how.grading =
        options.grading.value_or(grading_for(plan.form, streams, stack.finest_scale(), plan.log_tolerance));
    // Sums need not be far better than the streams are.
    how.log_sum_tolerance = max(plan.log_tolerance - log(32), ladder.log_change() - log(1e4));
    // The share of the limit that is spent is all that is known of progress.
    const auto share = [&](double own) { return min(1.0, own / (2 * plan.most_work)); };
    ladder.add(solve_at(stack, how, progress_between(options.progress, share(spent), share(spent + work))),
               how);
    spent += work;
    if (plan.is_done(ladder)) break;
  }
  return {ladder.solution(), ladder.errors(), ladder.how()};
}

/// The log of the largest error over its allowance.
template <class Real>
double log_excess(const Judged<Real>& found, const Allowance<Real>& allowance) {
  double largest = -infinity;
  for (std::size_t at = 0; at < found.errors.size(); ++at) {
    if (found.errors[at] == 0 || isinf(found.solution.values[at])) continue;
    const Real allowed = max<Real>(allowance(at, found.solution.values), tiny<Real>());
    largest = max(largest, isinf(found.errors[at]) ? infinity : log_abs(found.errors[at]) - log_abs(allowed));
  }
  return largest;
}

/// If the form that was chosen does not settle, the other is tried where it can be, and the better one is
/// kept.
template <class Real>
Judged<Real> climb_in_own_form(const Stack<Real>& stack, const SlabOptions& given, const FormChoice& choice,
                               double log_tolerance, double share_of_work, const Allowance<Real>& allowance) {
  const SlabOptions options{.threads = given.threads, .progress = given.progress};
  const double most_work = share_of_work * given.work * work_limit<Real>();
  const bool is_tapered = choice.form == KernelForm::tapered;
  const auto climb_in = [&](KernelForm form, int most_streams) {
    // The last of the four solutions that the ladder compares has nearly twice the streams of the first.
    const int least = form == KernelForm::tapered ? 0 : choice.bandwidth.value_or(0) / 4;
    return climb<Real>(stack, options,
                       {form, least, log_tolerance, most_work, [&](const Ladder<Real>& ladder) {
                          return ladder.how().streams >= most_streams ||
                                 are_within(ladder.solution(), ladder.errors(), allowance);
                        }});
  };
  // Once the streams resolve p, a taper has no use left. Graded nodes then do better at the horizon.
  const int resolving = choice.bandwidth ? 5 * *choice.bandwidth / 4 : std::numeric_limits<int>::max();
  Judged<Real> first = climb_in(choice.form, is_tapered ? resolving : limits::streams);
  const bool has_resolved = first.how.streams >= (is_tapered ? resolving : resolving / 2);
  if (is_tapered ? !has_resolved || log_excess(first, allowance) <= 0
                 : are_within(first.solution, first.errors, allowance) ||
                       (has_resolved && isfinite(first.errors[0]))) {
    return first;
  }
  Judged<Real> second =
      climb_in(is_tapered ? KernelForm::conservative : KernelForm::tapered, limits::streams);
  return log_excess(second, allowance) < log_excess(first, allowance) ? std::move(second) : std::move(first);
}

template <class Real, class Other>
std::vector<Real> errors_against(const std::vector<Real>& values, const Judged<Other>& better) {
  std::vector<Real> errors;
  for (std::size_t at = 0; at < values.size(); ++at) {
    const Real error = abs(values[at] - better.solution.values[at]) + better.errors[at];
    errors.push_back(isnan(error) ? Real(infinity) : error);
  }
  return errors;
}

}  // namespace

template <class Real>
Judged<Real> settle(const Stack<Real>& stack, const SlabOptions& options, double log_tolerance,
                    const std::vector<double>& floors) {
  const auto share_of_tolerance = [&](double share) -> Allowance<Real> {
    return [&, share, tolerance = Real(exp(Real(log_tolerance)))](std::size_t at,
                                                                  const std::vector<Real>& values) {
      const Real allowed = tolerance * abs(values[stack.layout.scale_of(at)]);
      // Other errors have their floor already, and take at most half of the tolerance from the streams.
      const Real floor = floors.empty() ? 0 : floors[at];
      return Real(share * (2 * floor < allowed ? Real(allowed - floor) : Real(floor / 2)));
    };
  };
  const FormChoice choice = choose_form(Stack<double>(slab_in_double(stack)), log_tolerance);
  const bool has_own_rule = options.grading || options.n || options.method != Method::automatic;
  const bool is_named = options.keeps_form || options.form != KernelForm::conservative;
  if (!has_own_rule && (!is_named || options.form == choice.form || options.form == KernelForm::tapered)) {
    const FormChoice own =
        is_named && options.form == KernelForm::tapered ? FormChoice{options.form, {}} : choice;
    Judged<Real> found = climb_in_own_form(stack, options, own, log_tolerance, 1, share_of_tolerance(1));
    if (!is_named || found.how.form == options.form) return found;
  }
  SlabOptions half = options;
  half.progress = progress_between(options.progress, 0, 0.5);
  const Judged<Real> better =
      climb_in_own_form(stack, half, choice, log_tolerance - log(4), 0.5, share_of_tolerance(0.25));
  const auto is_done = [&](const Ladder<Real>& ladder) {
    const auto as_near_as_can_be = [&, allowed = share_of_tolerance(1)](std::size_t at,
                                                                        const std::vector<Real>& values) {
      return max<Real>(allowed(at, values), 2 * better.errors[at]);
    };
    return are_within<Real>(ladder.solution(), errors_against(ladder.solution().values, better),
                            as_near_as_can_be) ||
           are_within(ladder.solution(), ladder.errors(), share_of_tolerance(0.25));
  };
  half.progress = progress_between(options.progress, 0.5, 1);
  Judged<Real> found = climb<Real>(
      stack, half, {options.form, 0, log_tolerance, options.work * work_limit<Real>() / 2, is_done});
  found.errors = errors_against(found.solution.values, better);
  return found;
}

template <class Real>
Judged<Real> solve_fixed(const Stack<Real>& stack, const SlabOptions& options) {
  // Every mode that the precision can tell; but the small-angle correction is far from that in any precision.
  const bool is_tapered = options.form == KernelForm::tapered;
  const Discretisation how{*options.streams,
                           options.grading.value_or(is_tapered ? even_in_angle : 1),
                           options.form,
                           {.method = options.method, .n = options.n, .threads = options.threads},
                           is_tapered ? log(1e-10) : log_epsilon<Real>() + log(256),
                           false};
  Judged<Real> found{
      solve_at(stack, how, progress_between(options.progress, 0, options.estimate_error ? 0.5 : 1)), {}, how};
  const std::vector<Real>& values = found.solution.values;
  if (!options.estimate_error) {
    found.errors.assign(values.size(), std::numeric_limits<Real>::quiet_NaN());
    return found;
  }
  // The judge is in double. It is refined until its own error is a tenth of the distance, or nearly its
  // rounding.
  constexpr double closest = 1e-11;
  const Stack<double> rough(slab_in_double(stack));
  const Allowance<double> allowance = [&](std::size_t at, const std::vector<double>& own) {
    const std::size_t scale = stack.layout.scale_of(at);
    return max({closest * abs(own[scale]), abs(to_double(values[at]) - own[at]) / 10,
                abs(to_double(values[scale]) - own[scale]) / 10});
  };
  SlabOptions of_judge = options;
  of_judge.progress = progress_between(options.progress, 0.5, 1);
  // It resolves p only if these streams nearly do.
  FormChoice choice = choose_form(rough, log(closest));
  if (choice.bandwidth > 4 * max(32, how.streams)) choice.form = KernelForm::tapered;
  found.errors =
      errors_against(values, climb_in_own_form(rough, of_judge, choice, log(closest), 0.05, allowance));
  return found;
}

#define SCATKERN_INSTANTIATE(Real)                                                                          \
  template Judged<Real> settle(const Stack<Real>&, const SlabOptions&, double, const std::vector<double>&); \
  template Judged<Real> solve_fixed(const Stack<Real>&, const SlabOptions&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
