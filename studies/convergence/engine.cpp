#include "studies/convergence/engine.hpp"

#include <ctime>

#include "entry/families.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "studies/paper/printed_forms.hpp"

namespace scatkern::detail {
namespace {

constexpr std::array<Named<Scheme>, 8> scheme_names = {{{"auto", Scheme::automatic},
                                                        {"closed-form", Scheme::closed_form},
                                                        {"trapezoid", Scheme::trapezoid},
                                                        {"legendre", Scheme::legendre},
                                                        {"mapped", Scheme::mapped},
                                                        {"graded", Scheme::graded},
                                                        {"delta-m", Scheme::delta_m},
                                                        {"printed", Scheme::printed}}};

/// The compiler warns of a scheme that is missing here.
Method method_of(Scheme scheme) {
  switch (scheme) {
    case Scheme::closed_form:
    case Scheme::printed:
      return Method::closed_form;
    case Scheme::trapezoid:
      return Method::trapezoid;
    case Scheme::legendre:
    case Scheme::delta_m:
      return Method::legendre;
    case Scheme::mapped:
      return Method::mapped;
    case Scheme::graded:
      return Method::graded;
    case Scheme::automatic:
      break;
  }
  return Method::automatic;
}

template <class Real>
std::vector<Real> rounded_all(const std::vector<Exact>& values) {
  std::vector<Real> rounded;
  rounded.reserve(values.size());
  for (const Exact& value : values) rounded.push_back(round_to<Real>(value));
  return rounded;
}

/// The processor time of this thread, which other work on the machine does not add to.
double thread_seconds() {
  timespec now{};
  static_cast<void>(clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now));
  return static_cast<double>(now.tv_sec) + (1e-9 * static_cast<double>(now.tv_nsec));
}

/// The least time of some calls, each after `prepare`; without that, of one call.
double least_seconds(const std::function<void()>& call, const std::function<void()>& prepare) {
  double best = infinity;
  double spent = 0;
  for (int round = 0; round == 0 || (prepare && round < 25 && spent < 0.015); ++round) {
    if (prepare) prepare();
    const double start = thread_seconds();
    call();
    const double seconds = thread_seconds() - start;
    best = min(best, seconds);
    spent += seconds;
  }
  return best;
}

template <class Real>
class EngineIn final : public Engine {
 public:
  EngineIn(const study::Subject& subject, const Precision& precision, int stokes)
      : Engine(precision), subject_(subject), probe_(subject.phase<Real>()), stokes_(stokes) {
    traits_ = probe_.traits(stokes);
  }

  [[nodiscard]] Run run(const Site& site, const Task& task) const override {
    const DigitsScope<Real> scope(precision_.digits);
    const std::vector<Real> x = rounded_all<Real>(site.x);
    const std::vector<Real> y = rounded_all<Real>(site.y);
    std::vector<Real> values(site.modes.size() * site.size());
    Run result;
    Probe<Real> own = probe_;
    const auto call = [&] { result = compute(own, x, y, site.modes, task, values); };
    const double first =
        least_seconds(call, task.timed ? [&] { own = probe_.afresh(); } : std::function<void()>());
    // A slow call gains too little from what it keeps to be timed again.
    const double later = task.timed && first < 0.1 ? least_seconds(call, [] {}) : first;
    result.seconds = first;
    result.reuse_seconds = min(first, later);
    const ScopedDigits wide(precision_.digits + 2);
    result.values.reserve(values.size());
    for (const Real& value : values) result.values.push_back(convert<Mpfr>(value));
    return result;
  }

  [[nodiscard]] double setup_seconds() const override {
    const DigitsScope<Real> scope(precision_.digits);
    return least_seconds([&] { static_cast<void>(subject_.phase<Real>()); }, [] {});
  }

  [[nodiscard]] std::vector<double> bounds(const Site& site, Scheme scheme, int n) const override {
    if (!traits_.has_strip_bound || (scheme != Scheme::trapezoid && scheme != Scheme::legendre)) return {};
    std::vector<double> all;
    if (scheme == Scheme::legendre) {
      all.assign(site.modes.size() * site.size(), probe_.series_truncation(n));
      return all;
    }
    for (const int m : site.modes) {
      for (const Exact& x : site.x) {
        for (const Exact& y : site.y) all.push_back(probe_.trapezoid_truncation(range_at(x, y), m, n));
      }
    }
    return all;
  }

  [[nodiscard]] std::vector<double> moment_sizes(int count) const override {
    const DigitsScope<Real> scope(precision_.digits);
    std::vector<double> sizes;
    for (const auto& chi : probe_.moments(count).chi) sizes.push_back(abs(to_double(chi)));
    return sizes;
  }

  [[nodiscard]] double least_of_cut_series(Scheme scheme, int n) const override {
    const DigitsScope<Real> scope(precision_.digits);
    const Probe<Real> cut = cut_series(scheme, n);
    const int samples = std::clamp(6 * n, 180, 3000);
    double least = infinity;
    for (int k = 0; k <= samples; ++k) {
      least = min(least, to_double(cut.phase()(Real(cos(std::numbers::pi * k / samples)))));
    }
    return least;
  }

 private:
  /// Delta-M takes f = chi_n from each moment. This is its smooth part, (1 - f) p*, which
  /// approximates the kernel away from the peak.
  [[nodiscard]] Probe<Real> cut_series(Scheme scheme, int n) const {
    std::vector<Wide<Real>> chi = probe_.moments(n + 1).chi;
    if (const WideScope<Real> scope(precision_.digits); scheme == Scheme::delta_m) {
      for (std::size_t l = 0; l + 1 < chi.size(); ++l) chi[l] -= chi.back();
    }
    chi.pop_back();
    return Probe<Real>::of_series(chi);
  }

  Run compute(const Probe<Real>& own, const std::vector<Real>& x, const std::vector<Real>& y,
              const std::vector<int>& modes, const Task& task, std::vector<Real>& values) const {
    if (task.scheme == Scheme::printed) return compute_printed(x, y, modes, values);
    if (task.scheme == Scheme::delta_m) {
      Run result = compute(cut_series(task.scheme, task.n.value_or(1)), x, y, modes,
                           {Scheme::legendre, task.n, {}, task.threads}, values);
      const double of_moments =
          own.moments(task.n.value_or(1)).ulps * task.n.value_or(1) * exp(log_epsilon<Real>());
      result.stated_error += of_moments / abs(to_double(values[0]));
      for (double& rounding : result.roundings) rounding += of_moments;
      return result;
    }
    const bool samples_ends = task.scheme == Scheme::trapezoid || task.scheme == Scheme::mapped;
    if (samples_ends && traits_.infinite_at_end && !traits_.infinite_on_diagonal && x.size() > 1) {
      return compute_off_diagonal(own, x, y, modes, task, values);
    }
    const Options options{method_of(task.scheme), task.tolerance, task.n, Convention::mean, task.threads};
    BareRun<Real> bare = own.run(x, y, modes, options, task.n && !task.timed, stokes_);
    values = std::move(bare.values);
    const MatrixReport<Real>& report = bare.report;
    Run result{{},
               to_double(report.relative_error),
               static_cast<double>(report.evaluations),
               0,
               report.converged(),
               report.method};
    if (!task.timed) {
      std::ranges::transform(bare.errors, std::back_inserter(result.roundings), to_double<Real>);
    }
    return result;
  }

  /// A rule that samples t = 1 refuses the diagonal. No norm counts it, so it is left at 0.
  Run compute_off_diagonal(const Probe<Real>& own, const std::vector<Real>& x, const std::vector<Real>& y,
                           const std::vector<int>& modes, const Task& task, std::vector<Real>& values) const {
    Run total{.values = {}, .roundings = std::vector<double>(values.size())};
    for (std::size_t i = 0; i < x.size(); ++i) {
      std::vector<Real> others = y;
      std::erase(others, x[i]);
      std::vector<Real> row;
      const Run part = others.empty() ? Run{} : compute(own, {x[i]}, others, modes, task, row);
      total.evaluations += part.evaluations;
      for (std::size_t k = 0, next = 0; k < modes.size() * y.size(); ++k) {
        const auto [mode, j] = Shape{modes.size(), y.size()}.indices(k);
        if (y[j] == x[i]) continue;
        const std::size_t at = Shape{modes.size(), x.size(), y.size()}(mode, i, j);
        if (!part.roundings.empty()) total.roundings[at] = part.roundings[next];
        values[at] = row[next++];
      }
    }
    return total;
  }

  Run compute_printed(const std::vector<Real>& x, const std::vector<Real>& y, const std::vector<int>& modes,
                      std::vector<Real>& values) const {
    const std::optional<Spec>& spec = subject_.spec();
    if (!spec || !traits_.has_closed_form || traits_.terms > 1 || modes.back() > 0) {
      fail("the method 'printed' is the paper's formula for P_0 of one hg(g); leave it out here");
    }
    const Real g = round_to<Real>(Access::description(*spec).components[0].parameters[0]);
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = printed_kernel(x[k / y.size()], y[k % y.size()], g);
    }
    return {{}, infinity, 1, 0, true, "printed"};
  }

  study::Subject subject_;
  Probe<Real> probe_;
  int stokes_;
};

}  // namespace

std::string_view scheme_name(Scheme scheme) { return name_in(scheme_names, scheme); }

Site Site::of(const std::vector<Node>& x, const std::vector<Node>& y, std::vector<int> modes,
              const Precision& coarsest) {
  Site site{{}, {}, modes_with_zero(std::move(modes))};
  dispatch(coarsest, [&]<class Real>() {
    for (const Node& node : x) site.x.push_back(to_exact(node.rounded<Real>()));
    for (const Node& node : y) site.y.push_back(to_exact(node.rounded<Real>()));
  });
  return site;
}

Site Site::at(std::string_view x, std::string_view y, const std::vector<int>& modes,
              const Precision& coarsest) {
  return of({parse_cosine(x, "x")}, {parse_cosine(y, "y")}, modes, coarsest);
}

std::shared_ptr<const Engine> Engine::make(const study::Subject& subject, const Precision& precision,
                                           int stokes) {
  return dispatch(precision, [&]<class Real>() -> std::shared_ptr<const Engine> {
    return std::make_shared<EngineIn<Real>>(subject, precision, stokes);
  });
}

int Engine::size_limit(Scheme scheme, const Site& site) const {
  const bool is_double = precision_.kind == Precision::Kind::binary64;
  const int shrink = site.is_point() ? 1 : 1 + static_cast<int>(site.size() / 64);
  if (scheme == Scheme::graded) return 16 + precision_.digits;
  if (scheme == Scheme::legendre || scheme == Scheme::delta_m) {
    // The coefficients of a matrix take a time that grows like the square of their number.
    if (site.stokes > 1) return 2048;
    if (!traits_.has_exact_moments) return is_double ? 4095 : 767;
    return max(1024, (is_double ? 100'000 : 20'000) / shrink);
  }
  const int most = (is_double ? 400'000 : 60'000) / (scheme == Scheme::mapped ? 20 : 1) /
                   (traits_.has_strip_bound ? 1 : 8);
  return max(is_double ? 2048 : 512, most / shrink) + (2 * site.modes.back());
}

Range range_at(const Exact& x, const Exact& y) { return range_at(round_to<double>(x), round_to<double>(y)); }

bool meets_knot(const Traits& traits, const Site& site, Scheme scheme) {
  // The panels end at the knots, and the moments see all of [-1, 1].
  if (scheme == Scheme::graded) return false;
  const auto holds_knot = [&](const Range& range) {
    return std::ranges::any_of(
        traits.knots, [&](double t) { return t > range.backward_gap - 1 && t < 1 - range.forward_gap; });
  };
  if (scheme == Scheme::legendre || scheme == Scheme::delta_m) return holds_knot({});
  return std::ranges::any_of(site.x, [&](const Exact& x) {
    return std::ranges::any_of(site.y, [&](const Exact& y) { return holds_knot(range_at(x, y)); });
  });
}

std::optional<double> predicted_rate(const Traits& traits, const Site& site, bool is_first_entry) {
  if (!traits.singularities_known) return {};
  double least = infinity;
  for (const Exact& x : site.x) {
    for (const Exact& y : site.y) {
      const bool is_masked = traits.infinite_at_end && x == y && !site.is_point();
      if (abs(x) != 1 && abs(y) != 1 && !is_masked) {
        least = min(least, strip_width(traits.singularities, range_at(x, y)));
        if (!is_first_entry) least = min(least, strip_width(traits.matrix_singularities, range_at(x, y)));
      }
    }
  }
  return least;
}

}  // namespace scatkern::detail
