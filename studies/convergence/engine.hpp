#pragma once

#include <memory>

#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "entry/probe.hpp"
#include "scatkern/study.hpp"

/// Studies handle all precisions at once. An Engine hides one of them, and answers in Mpfr.
namespace scatkern::detail {

/// The library's methods, and two that exist to be studied.
enum class Scheme { automatic, closed_form, trapezoid, legendre, mapped, graded, delta_m, printed };

std::string_view scheme_name(Scheme scheme);

/// One point or a grid, and its modes. The cosines are fractions that the precisions in use hold exactly.
struct Site {
  std::vector<Exact> x;
  std::vector<Exact> y;
  std::vector<int> modes = {0};  ///< ascending, from 0
  int stokes = 1;                ///< more only at a point

  /// Rounds the nodes to a precision, so that it and every finer one see the same points.
  static Site of(const std::vector<Node>& x, const std::vector<Node>& y, std::vector<int> modes,
                 const Precision& coarsest);
  static Site at(std::string_view x, std::string_view y, const std::vector<int>& modes,
                 const Precision& coarsest);

  [[nodiscard]] std::size_t size() const { return x.size() * y.size(); }
  /// How many entries a run gives for each mode and point.
  [[nodiscard]] std::size_t width() const { return stokes > 1 ? block_size : 1; }
  [[nodiscard]] bool is_point() const { return size() == 1; }
};

struct Task {
  Scheme scheme = Scheme::automatic;
  std::optional<int> n = {};
  std::optional<Tolerance> tolerance = {};
  int threads = 1;
  /// Repeats it for its times.
  bool timed = false;
};

struct Run {
  std::vector<Mpfr> values;  ///< [mode][entry of the block][i][j]
  /// The largest stated error, relative to P_0. With a fixed n it is rounding alone.
  double stated_error = 0;
  double evaluations = 0;
  /// The processor time of the calling thread in a first call, which computes the moments or pieces that it
  /// needs.
  double seconds = 0;
  bool converged = true;
  std::string method = {};
  /// With a fixed n, the bound on the rounding of each value.
  std::vector<double> roundings = {};
  double reuse_seconds = 0;  ///< of a later call
};

class Engine {
 public:
  static std::shared_ptr<const Engine> make(const study::Subject& subject, const Precision& precision,
                                            int stokes = 1);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  [[nodiscard]] const Precision& precision() const { return precision_; }
  [[nodiscard]] const Traits& traits() const { return traits_; }

  /// The values keep their own precision, whatever digits are in force.
  [[nodiscard]] virtual Run run(const Site& site, const Task& task) const = 0;

  /// The time of making the phase function from its spec, which a run does not include.
  [[nodiscard]] virtual double setup_seconds() const = 0;

  /// The rigorous bound on truncation, in the layout of Run::values; empty where there is none.
  [[nodiscard]] virtual std::vector<double> bounds(const Site& site, Scheme scheme, int n) const = 0;

  /// |chi_l| for l < count.
  [[nodiscard]] virtual std::vector<double> moment_sizes(int count) const = 0;

  /// The least value of p after its series is cut at n terms.
  [[nodiscard]] virtual double least_of_cut_series(Scheme scheme, int n) const = 0;

  /// The largest n that a study should ask of a scheme.
  [[nodiscard]] int size_limit(Scheme scheme, const Site& site) const;

 protected:
  explicit Engine(const Precision& precision) : precision_(precision) {}
  Precision precision_;
  Traits traits_;
};

/// alpha at a point, or the least on a grid without a diagonal on which p is infinite. Nothing where the
/// singularities are not known. Those of the other elements of a matrix count for all entries but W11.
std::optional<double> predicted_rate(const Traits& traits, const Site& site, bool is_first_entry = false);

/// Whether a method integrates across a knot of p, at which it is not analytic. Its error then falls as a
/// power of n.
bool meets_knot(const Traits& traits, const Site& site, Scheme scheme);

Range range_at(const Exact& x, const Exact& y);

}  // namespace scatkern::detail
