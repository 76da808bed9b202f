#include "studies/benchmarks/accuracy/sweep.hpp"

#include <fmt/ranges.h>

#include <random>

#include "kernel/methods.hpp"
#include "numeric/format.hpp"
#include "reference/proof/certifier.hpp"
#include "reference/proof/rounding.hpp"
#include "scatkern/scatkern.hpp"

namespace scatkern::detail::accuracy {
namespace {

/// Only the engine's raw output is used, since the standard's distributions differ among libraries.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double between(double from, double to) {
    return from + ((to - from) * static_cast<double>(engine_() >> 11U) * 0x1p-53);
  }
  double decades(double from, double to) { return pow(10.0, between(from, to)); }
  int below(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }
  double sign() { return below(2) == 0 ? 1 : -1; }

  template <class... Values>
  static std::string call(std::string_view name, const std::tuple<Values...>& values) {
    return std::apply(
        [&](const auto&... value) {
          return fmt::format("{}({})", name, fmt::join(std::array{fmt::format("{}", value)...}, ","));
        },
        values);
  }

  std::string asymmetry(double closest) {
    if (below(8) == 0) return below(4) == 0 ? "0" : fmt::format("{:.3g}", sign() * decades(-8, -1));
    const Exact g =
        1 - require_exact(fmt::format("{:.2e}", decades(below(2) == 0 ? closest : -2, -0.01)), "g");
    return exact_text(below(3) == 0 ? -g : g);
  }

  static std::string short_text(double value) { return fmt::format("{:.3g}", value); }

  std::string term() {
    using std::tuple;
    switch (below(16)) {
      case 0:
        return call("f1", tuple{short_text(between(-1.05, 1.05)), short_text(decades(-5, 0)),
                                below(2) == 0 ? "3" : short_text(decades(-1, 0.8))});
      case 1:
        return call("f2", tuple{short_text(between(-1, 1)), short_text(decades(-5, 0))});
      case 2:
        return call("draine", tuple{asymmetry(-10), short_text(between(-1, 3))});
      case 3:
        return call("gegenbauer", tuple{asymmetry(-10), below(3) == 0 ? short_text(0.5 * below(4))
                                                                      : short_text(between(-0.49, 4))});
      case 4:
        return call("vmf", tuple{short_text(sign() * decades(-3, 6))});
      case 5:
        return call("rutherford", tuple{short_text(decades(-14, 1))});
      case 6:
        return call("fournier_forand", tuple{short_text(between(1.02, 1.5)), short_text(between(3.05, 4.9))});
      case 7:
        return call("mie", tuple{short_text(decades(-1, 1.3)), short_text(between(1.05, 2)),
                                 below(2) == 0 ? "0" : short_text(decades(-3, 0))});
      case 8:
        return below(4) == 0 ? formula() : call("rayleigh", tuple{short_text(between(0, 1))});
      default:
        return "hg(" + asymmetry(-14) + ")";
    }
  }

  std::string formula() {
    const std::string centre = short_text(between(-0.9, 0.9));
    const std::string width = short_text(decades(-4, 0));
    const std::array texts = {"abs(t-({0}))+{1}", "exp(({0})*t)/(1+{1}-t)^1.5",
                              "1+100*exp(-((t-({0}))/{1})^2)", "sqrt(1-t)+{1}*cos(9*t)^2",
                              "1/({1}+(t*t-abs({0}))^2)"};
    return fmt::format(
        "formula({})",
        fmt::format(fmt::runtime(texts.at(static_cast<std::size_t>(below(texts.size())))), centre, width));
  }

  std::string spec() {
    std::string text = term();
    if (below(8) == 0) text += " + " + short_text(decades(-3, 0)) + "*" + term();
    return text;
  }

  double cosine() {
    if (below(5) > 0) return between(-1, 1);
    const double side = sign();
    return side * (below(4) == 0 ? below(2) : 1 - decades(-15, -1));
  }

  /// Often on or beside a diagonal, where the peaks are.
  double partner(double x) {
    if (below(2) == 0) return cosine();
    const double side = below(3) == 0 ? -1 : 1;
    const double step = below(3) == 0 ? 0 : decades(-15, -1);
    return std::clamp((side * x) + (sign() * step), -1.0, 1.0);
  }

  std::vector<int> modes(bool high) {
    const std::array hard = {1, 2, 7, 63, 86, 151, 500, 2000};
    const int other = high ? hard.at(static_cast<std::size_t>(below(hard.size()))) : below(40);
    const int low = 1 + below(3);
    if (other <= low) return {0, low};
    return {0, low, other};
  }

 private:
  std::mt19937_64 engine_;
};

template <class Real>
class Trial {
 public:
  Trial(std::uint64_t seed, SweepResult& result)
      : dice_(seed),
        spec_(dice_.spec()),
        phase_(spec_),
        x_(dice_.cosine()),
        y_(dice_.partner(x_)),
        result_(result) {
    const std::vector<Component>& components = Access::description(spec_).components;
    is_hg_ = std::ranges::all_of(components, [](const Component& c) { return c.family == "hg"; });
    is_series_ = std::ranges::all_of(
        components, [](const Component& c) { return c.family == "mie" || c.family == "rayleigh"; });
    modes_ = dice_.modes(is_hg_ || dice_.below(8) == 0);
    find_truth();
  }

  void run() {
    if (isinf(truth_[0])) return;
    const bool is_singular = x_ == y_ && spec_.text().find("fournier") != std::string::npos;
    for (const Method method : {Method::automatic, Method::closed_form, Method::trapezoid, Method::legendre,
                                Method::mapped, Method::graded}) {
      const bool samples_ends = method == Method::trapezoid || method == Method::mapped;
      if ((method == Method::closed_form && !is_hg_) || (is_singular && samples_ends)) continue;
      if (is_affordable(method)) {
        check_point({.method = method});
        check_point({.method = method, .tolerance = Tolerance::digits(dice_.between(1, digits<Real>() + 1))});
      }
      if (method >= Method::trapezoid && dice_.below(2) == 0) {
        check_point({.method = method, .n = 1 + dice_.below(method == Method::graded ? 20 : 60)});
      }
    }
    check_matrix({.threads = 1});
    check_matrix({.tolerance = Tolerance::digits(dice_.between(2, digits<Real>() - 4)), .threads = 1});
  }

 private:
  /// A plain rule on a sharp peak only runs into its limit, slowly. Unit tests cover that.
  [[nodiscard]] bool is_affordable(Method method) const {
    const double reach = std::is_same_v<Real, double> ? 1e-3 : 2e-2;
    if (method == Method::legendre) {
      const bool has_rate =
          trapezoid_bound(phase_, 0, 0, 0, 8) && spec_.text().find("vmf") == std::string::npos;
      return is_series_ || (has_rate && strip_half_width(phase_, 0, 0) > (is_hg_ ? reach : 0.2));
    }
    const bool is_plain = method == Method::trapezoid || (method == Method::mapped && !is_hg_);
    return !is_plain || strip_half_width(phase_, x_, y_) > reach;
  }

  void find_truth() {
    const int count = digits<Real>() + 8;
    const proof::Certifier certifier(spec_, count, Convention::mean);
    const proof::Point point{{Exact(x_)}, {Exact(y_)}};
    const ScopedDigits scope(count + 10);
    std::vector<proof::Ball> balls;
    const auto is_sharp = [&](std::size_t k) {
      return arb_rel_accuracy_bits(balls[k].get()) > proof::bits_for_digits(count - 3) ||
             balls[k].log2_upper() < -1e9 || isinf(balls[k].approximate());
    };
    for (slong extra = 32;
         extra < 5000 && (balls.empty() || !is_sharp(0) || (is_hg_ && !is_sharp(balls.size() - 1)));
         extra *= 4) {
      const proof::ScopedBits wide(proof::bits_for_digits(count) + extra);
      balls = certifier.enclose_modes(point, modes_);
    }
    for (const proof::Ball& ball : balls) {
      truth_.push_back(proof::midpoint(ball));
      proof::Ball radius;
      arb_get_rad_arb(radius.get(), ball.get());
      doubt_.push_back(proof::midpoint(radius));
    }
    if (!is_sharp(0)) fault("the judge", {}, 0, "has no sharp enclosure");
  }

  void check_point(const Options& options) {
    const std::vector<Result<Real>> results = kernel_modes(phase_, x_, y_, modes_, options);
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      judge(std::string(name(options.method)), options, k, results[k].value, results[k].error,
            results[k].status);
    }
  }

  /// The point is an entry of a grid with both symmetries, outside the part that is computed as often as not.
  void check_matrix(const Options& options) {
    const std::vector<Real> grid = {x_, y_, -y_, -x_};
    std::vector<std::array<Real, 16>> storage(2 * modes_.size());
    std::array<std::vector<Real*>, 2> planes;
    for (std::size_t k = 0; k < storage.size(); ++k) planes[k / modes_.size()].push_back(storage[k].data());
    const MatrixReport<Real> report =
        fill_matrices(phase_, grid, grid, modes_, planes[0], options, planes[1]);
    const std::size_t entry =
        std::array<std::size_t, 4>{1, 4, 11, 14}.at(static_cast<std::size_t>(dice_.below(4)));
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      judge("matrix", options, k, planes[0][k][entry], planes[1][k][entry],
            report.status == Status::infinite ? Status::ok : report.status);
    }
  }

  void judge(const std::string& method, const Options& options, std::size_t k, const Real& value,
             const Real& stated, Status status) {
    const int own_digits = digits<Real>();
    const Real own_eps = epsilon<Real>();
    const ScopedDigits scope(own_digits + 18);
    const Mpfr eps = convert<Mpfr>(own_eps);
    const Mpfr underflow = 4 * convert<Mpfr>(tiny<Real>());
    const Mpfr error = max<Mpfr>(0, abs(convert<Mpfr>(value) - truth_[k]) - doubt_[k]);
    const Mpfr claim = convert<Mpfr>(stated);
    const bool is_default = !options.tolerance && !options.n;
    const bool has_long_series = spec_.text().find("mie") != std::string::npos;
    const Mpfr scale = max<Mpfr>(abs(truth_[0]), is_default && has_long_series ? 1 : 0);
    const Mpfr allowed =
        (options.tolerance ? exp(Mpfr(options.tolerance->log())) : default_tolerance_ulps * eps) * scale;

    if (isnan(value) || isnan(stated) || error > claim) {
      fault(method, options, k,
            fmt::format("error {} above the stated {}", error_text(error), error_text(claim)));
    }
    if (status == Status::ok && claim > 1.6 * allowed + underflow) {
      fault(method, options, k, "is marked ok above its tolerance");
    }
    if (is_default && status != Status::ok && (method == "auto" || method == "matrix")) {
      fault(method, options, k, "misses the default tolerance");
    }
    const bool is_closed = is_hg_ && Access::description(spec_).components.size() == 1 &&
                           (method == "closed-form" || (method == "matrix" && is_default));
    if (is_closed && error > closed_form_ulps(modes_[k]) * eps * abs(truth_[k]) + underflow) {
      fault(method, options, k, "is not accurate relative to its entry");
    }
    Tally& tally = result_.by_method[method];
    ++tally.cases;
    if (!options.n && claim > 1e10 * underflow) {
      tally.tightest = max(tally.tightest, to_double(error / claim));
    }
    if (!is_default || scale * eps < underflow) return;
    tally.missed_default += static_cast<std::size_t>(status != Status::ok);
    if (status != Status::ok) return;
    const double ulps = to_double(error / (eps * scale));
    ++tally.at_default;
    tally.largest = max(tally.largest, ulps);
    tally.sum += ulps;
  }

  void fault(const std::string& method, const Options& options, std::size_t k, const std::string& what) {
    result_.faults.push_back(
        fmt::format("{} {}: --phase '{}' --x {} --y {} --m {} (mode {}){}{}", method, what, spec_.text(),
                    exact_text(Exact(x_)), exact_text(Exact(y_)), fmt::join(modes_, ","), modes_[k],
                    options.n ? fmt::format(" --n {}", *options.n) : "",
                    options.tolerance ? fmt::format(" --tol {:.3g}", exp(options.tolerance->log())) : ""));
  }

  Dice dice_;
  Spec spec_;
  Phase<Real> phase_;
  double x_;
  double y_;
  SweepResult& result_;
  bool is_hg_ = false;
  bool is_series_ = false;
  std::vector<int> modes_;
  std::vector<Mpfr> truth_;
  std::vector<Mpfr> doubt_;
};

}  // namespace

SweepResult run_sweep(const Precision& precision, std::size_t points, std::uint32_t seed) {
  std::vector<SweepResult> parts(points);
  dispatch(precision, [&]<class Real>() {
    parallel_for(points, 0,
                 [&](std::size_t k) { Trial<Real>((std::uint64_t{seed} << 32U) + k, parts[k]).run(); });
  });
  SweepResult total;
  for (const SweepResult& part : parts) {
    total.faults.insert(total.faults.end(), part.faults.begin(), part.faults.end());
    for (const auto& [method, own] : part.by_method) {
      Tally& all = total.by_method[method];
      all = {all.cases + own.cases, all.at_default + own.at_default,         max(all.largest, own.largest),
             all.sum + own.sum,     all.missed_default + own.missed_default, max(all.tightest, own.tightest)};
    }
  }
  return total;
}

}  // namespace scatkern::detail::accuracy
