#include <set>

#include "studies/convergence/convergence_findings.hpp"

// The conclusions of a convergence study, as sentences.
namespace scatkern::detail {
namespace {

/// 2,301 is not "2.3e+03".
std::string round_figure(double number) {
  return number < 100 ? fmt::format("{:.3g}", number) : fmt::format("{:.0f}", number);
}

std::string polynomial_sentence(const Traits& traits, std::string_view what) {
  const std::string_view subject =
      traits.has_sizes ? "As its size integral gives it, this" : (traits.is_cut ? "In double, this" : "This");
  return fmt::format(
      "{} {} is a polynomial of degree {}: the series is exact from $N = {}$, and the trapezoidal rule from "
      "$N = {} + m${}.",
      subject, what, traits.degree, traits.degree + 1, traits.degree + 1,
      traits.is_cut ? ", to that precision" : "");
}

std::string theory_sentence(const ConvergenceFindings& findings) {
  const std::string_view what = findings.site.stokes > 1 ? "matrix" : "phase function";
  if (!findings.alpha) {
    return fmt::format("The singularities of this {} are not known, so there is no predicted rate.", what);
  }
  if (findings.traits.is_finite_series) return polynomial_sentence(findings.traits, what);
  if (findings.site.stokes > 1) {
    return "The matrix is regular, so the poles of the rotation cancel. The predicted rate of W11 comes from "
           "the singularities of a1, and that of the other entries from those of all its elements.";
  }
  if (isinf(*findings.alpha)) {
    return "The integrand has no singularity, so in the end the trapezoidal error falls faster than any "
           "exponential, though one may fit a range of sizes.";
  }
  if (*findings.alpha == 0) {
    return "The integrand is singular on the path itself, so the trapezoidal rule has no exponential rate.";
  }
  const std::string_view on_grid = findings.traits.infinite_at_end
                                       ? "at the worst point of the grid off the diagonal"
                                       : "at the worst point of the grid";
  std::string text = fmt::format(
      "Theory gives the trapezoidal rule the rate $alpha = {:.6g}$ {}: a digit for every {} points.",
      *findings.alpha, findings.site.is_point() ? "at this point" : on_grid,
      round_figure(std::numbers::ln10 / *findings.alpha));
  if (const FittedTrace* trace = findings.headline();
      trace != nullptr && trace->rate.kind == RateFit::Kind::exponential) {
    const double off = abs((trace->rate.rate / *findings.alpha) - 1);
    text += fmt::format(" For $m = {}$ the fitted rate is {:.6g}, which is {}% from it{}.", trace->m,
                        trace->rate.rate,
                        off < 0.1 ? fmt::format("{:.2g}", 100 * off) : fmt::format("{:.0f}", 100 * off),
                        off < 0.05 ? ""
                                   : "; a fit over few digits, a nearer singularity of little weight, or a "
                                     "peak without one can do that, so try a higher precision");
  }
  return text;
}

/// What the data show where no law fits.
std::string shape_words(const std::vector<Measurement>& points) {
  const auto first_low =
      std::find_if(points.rbegin(), points.rend(), std::mem_fn(&Measurement::is_above_floor)).base();
  if (first_low == points.begin()) return "at the rounding floor at every size";
  if (first_low == points.end()) return "no law fits these sizes";
  // The last size at which half of the digits are still to come.
  const double middle = sqrt(std::ranges::max(points, {}, &Measurement::error).error * first_low->floor);
  const auto edge = std::find_if(points.rbegin(), points.rend(),
                                 [&](const Measurement& point) { return point.error >= middle; });
  if (edge != points.rend() && edge->n >= 0.8 * first_low->n && edge->n < first_low->n &&
      first_low - points.begin() > 5) {
    return fmt::format(
        "no law fits: a slow fall, and then a cliff to the rounding floor between $N = {:.0f}$ and {:.0f}",
        edge->n, first_low->n);
  }
  return fmt::format("no law fits; at the rounding floor from $N = {:.0f}$", first_low->n);
}

/// One sentence for each method and entry; then which method is cheapest, or how many entries are 0.
void conclude_mode(const ConvergenceFindings& findings, const Precision& precision, int m,
                   std::vector<std::string>& said) {
  const FittedTrace* cheapest = nullptr;
  const bool is_polarised = findings.site.stokes > 1;
  std::size_t methods = 0;
  std::set<std::size_t> entries;
  for (const FittedTrace& trace : findings.traces) {
    if (trace.precision != precision || trace.m != m || trace.norm != findings.traces.front().norm) continue;
    const std::string closeness = closeness_words(trace.rate);
    said.push_back(fmt::format(
        "{} ({}, $m = {}${}): {}{}{}. The $N$ for {:g} of {} is {}{}.", scheme_name(trace.scheme),
        precision_words(trace.precision), m, is_polarised ? ", " + entry_name(trace.entry) : "",
        trace.predicted_rate ? fmt::format("predicted rate {:.4g}; ", *trace.predicted_rate) : "",
        rate_words(trace), closeness.empty() ? "" : ", " + closeness, findings.tolerance,
        is_polarised ? "$max(P_0, 1)$" : "$P_0$", size_words(trace.needed),
        trace.needed.is_measured() ? ", at " + counted(trace.needed_evaluations, "evaluation") : ""));
    ++methods;
    entries.insert(trace.entry);
    if (trace.needed.is_measured() &&
        (cheapest == nullptr || trace.needed_evaluations < cheapest->needed_evaluations)) {
      cheapest = &trace;
    }
  }
  if (const auto zeros = std::ssize(corner_entries(findings.site.stokes)) - std::ssize(entries); zeros > 0) {
    said.push_back(
        fmt::format("For $m = {}$ {} {} entries are 0.", m, entries.empty() ? "all" : "the other", zeros));
  }
  if (cheapest == nullptr || methods < 2 || is_polarised) return;
  const bool is_series = cheapest->scheme == Scheme::legendre || cheapest->scheme == Scheme::delta_m;
  said.push_back(fmt::format("For $m = {}$, {} gets there with the fewest evaluations: {:.0f}{}.", m,
                             scheme_name(cheapest->scheme), cheapest->needed_evaluations,
                             is_series ? " of the series, once it has the moments" : ""));
}

std::string bound_sentence(const ConvergenceFindings& findings) {
  std::size_t compared = 0;
  std::size_t exceeded = 0;
  for (const FittedTrace& trace : findings.traces) {
    for (const Measurement& point : trace.points) {
      if (!point.bound || point.error <= point.floor) continue;
      ++compared;
      exceeded += static_cast<std::size_t>(point.error > *point.bound + point.floor);
    }
  }
  if (compared == 0) return {};
  if (exceeded == 0) {
    return fmt::format("All {} errors above the rounding floor that have a rigorous bound lie within it.",
                       compared);
  }
  return fmt::format(
      "WARNING: {} of {} errors exceed their rigorous bound. That is a fault in scatkern; please report it.",
      exceeded, compared);
}

}  // namespace

const FittedTrace* ConvergenceFindings::headline() const {
  const FittedTrace* best = nullptr;
  for (const FittedTrace& trace : traces) {
    if (trace.scheme == Scheme::trapezoid &&
        (best == nullptr || trace.precision.digits > best->precision.digits)) {
      best = &trace;
    }
  }
  return best;
}

std::string rate_words(const FittedTrace& trace) {
  return trace.rate.kind == RateFit::Kind::undetermined ? shape_words(trace.points) : trace.rate.law_words();
}

std::string closeness_words(const RateFit& fit) {
  return fit.kind == RateFit::Kind::undetermined ? "" : fit.closeness_words();
}

std::vector<std::string> convergence_conclusions(const ConvergenceFindings& findings) {
  std::vector<std::string> said = {theory_sentence(findings)};
  if (findings.infinite_points > 0) {
    said.push_back(infinite_diagonal_sentence(findings.traits, findings.infinite_points));
  }
  if (findings.underflowing_points > 0) said.push_back(underflow_sentence(findings.underflowing_points));
  std::vector<Precision> precisions;
  for (const FittedTrace& trace : findings.traces) {
    if (std::ranges::count(precisions, trace.precision) == 0) precisions.push_back(trace.precision);
  }
  if (precisions.empty()) precisions.emplace_back();
  // The finest first, since its fits have the most digits.
  std::ranges::reverse(precisions);
  for (const Precision& precision : precisions) {
    for (const int m : findings.site.modes) {
      if (std::ranges::count(findings.modes, m) > 0) conclude_mode(findings, precision, m, said);
    }
  }
  if (findings.traits.has_closed_form) {
    said.emplace_back("The closed form needs no evaluations of $p$, and the method auto takes it.");
  }
  if (const std::string bounds = bound_sentence(findings); !bounds.empty()) said.push_back(bounds);
  for (const Negativity& found : findings.negativities) {
    said.push_back(
        fmt::format("Warning: with {}, the truncated $p$ goes negative {}, as low as {:.3g}: at {} of {} "
                    "examined, which run up to $N = {}$. A solver may then give negative radiances.",
                    scheme_name(found.scheme),
                    found.negative == 1 ? fmt::format("at $N = {}$", found.first_n)
                                        : fmt::format("between $N = {}$ and {}", found.first_n, found.last_n),
                    found.least, found.negative, counted(static_cast<double>(found.tried.size()), "size"),
                    found.tried.back()));
  }
  return said;
}

}  // namespace scatkern::detail
