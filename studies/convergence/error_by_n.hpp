#pragma once

#include "entry/numbers.hpp"
#include "studies/convergence/least_size.hpp"
#include "studies/convergence/truth.hpp"
#include "studies/report/figure.hpp"

/// Errors as n grows: the machinery of the convergence study and of the paper's comparisons.
namespace scatkern::detail {

struct Measurement : ErrorSample {
  double evaluations = 0;
  std::optional<double> bound;
};

/// One method in one precision, for one mode and one entry of its block, in one norm.
struct Trace {
  Scheme scheme;
  Precision precision;
  int m;
  Norm norm;
  std::vector<Measurement> points = {};
  std::size_t entry = 0;

  [[nodiscard]] std::vector<ErrorSample> samples() const { return {points.begin(), points.end()}; }
  [[nodiscard]] RateFit fit() const { return fit_rate(samples()); }
  [[nodiscard]] Curve error_curve(std::string label, std::string colour,
                                  Stroke stroke = Stroke::line_and_dots) const;
  /// As far down as the errors go.
  [[nodiscard]] Curve bound_curve(std::string label, std::string colour) const;
};

/// `count` whole numbers from `first` to `last`, in even steps or even ratios.
std::vector<int> spread_sizes(int first, int last, int count, bool geometric);

/// The n from which a method is exact for P_m of a polynomial; nothing for any other case.
std::optional<int> exact_size(const Traits& traits, Scheme scheme, int m);

/// One size: a measurement for each mode of the site, each entry and each norm, in that order.
std::vector<Measurement> measure_size(const Engine& engine, const Truth& truth, const Site& site,
                                      const Task& task, const std::vector<Norm>& norms, bool with_bounds);

/// How many sizes like this one take a fraction of a second. It counts work, so that a study can be repeated
/// exactly.
int affordable_tries(const Engine& engine, const Site& site, Scheme scheme, const Measurement& near);

/// Sizes that take a method down to its rounding floor, or as far as a study can afford.
std::vector<int> choose_sizes(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme,
                              int threads);

/// A trace for each mode of the site, each entry and each norm, in that order.
std::vector<Trace> measure_sizes(const Engine& engine, const Truth& truth, const Site& site, Scheme scheme,
                                 const std::vector<int>& sizes, const std::vector<Norm>& norms, int threads,
                                 const Progress& progress = {}, bool with_bounds = true);

/// The trapezoidal rule's absolute errors at one point, one trace a mode. No sizes means choose_sizes().
std::vector<Trace> trapezoid_traces(const std::string& spec, std::string_view x, std::string_view y,
                                    const std::vector<int>& modes, const Precision& precision,
                                    const std::vector<int>& sizes, int threads);

/// 4 pi / (exp(alpha n) - 1) over a trace's sizes, as far down as its errors go.
Curve estimate_curve(const Trace& trace, double alpha, std::string label, std::string colour);

}  // namespace scatkern::detail
