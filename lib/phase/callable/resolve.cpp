#include "phase/callable/resolve.hpp"

#include <span>

#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "phase/callable/scan.hpp"

// f ~ the sum of c_k T_k(z) on each piece, by interpolation. With no bound on f, the last c_k stand for the
// rest.
namespace scatkern::detail {
namespace {

/// The nodes of a first try, and all that a piece gets in double.
constexpr std::size_t few_nodes = 32;

template <class Real>
class CallableResolver {
  using Piece = PolynomialPiece<Real>;
  /// Sums in double have guard digits, so that the coefficients show the function's noise and not their own.
  using Sum = std::conditional_t<std::is_same_v<Real, double>, long double, Real>;

 public:
  explicit CallableResolver(const BatchFunction<Real>& function) : function_(function) {
    grids_.emplace_back(few_nodes);
    // Two nodes a digit resolve a function whose singularity is half the piece's length away.
    if (digits<Real>() > 16) {
      grids_.emplace_back(few_nodes * static_cast<std::size_t>(1 + (digits<Real>() / 15)));
    }
  }

  ResolvedCallable<Real> run() && {
    scan();
    resolve({task_for(true, 0, 1), task_for(false, 0, 1)});
    resolve_between_breaks();
    spread_noise();
    PolynomialPieces<Real> pieces;
    for (Found& found : found_) pieces[found.piece.backward ? 1 : 0].push_back(std::move(found.piece));
    std::ranges::reverse(pieces[0]);
    return {std::move(pieces), exponent_};
  }

 private:
  struct Task {
    Real from;
    Real to;
    /// The last coefficients of the piece that it is a half of, and for how many halvings they have not
    /// fallen.
    Real tail_before;
    std::size_t grid;
    int stalls;
    bool backward;
  };

  struct Found {
    Piece piece;
    bool is_noisy;

    [[nodiscard]] Real width() const { return piece.to - piece.from; }
  };

  static Task task_for(bool backward, const Real& from, const Real& to) {
    return {from, to, infinity, 0, 0, backward};
  }

  /// Afterwards found_ ascends in t.
  void resolve(std::vector<Task> tasks) {
    while (!tasks.empty()) tasks = work_on(tasks);
    std::ranges::sort(found_, [](const Found& a, const Found& b) {
      if (a.piece.backward != b.piece.backward) return a.piece.backward;
      return a.piece.backward ? a.piece.from < b.piece.from : a.piece.from > b.piece.from;
    });
  }

  /// Halving leaves some forty pieces around each kink or jump. The narrowest of them hold it, and what lies
  /// between those is resolved afresh, into few.
  void resolve_between_breaks() {
    std::vector<Found> breaks;
    for (std::size_t first = 0, end = 0; first < found_.size(); first = end) {
      const Real width = found_[first].width();
      while (end < found_.size() && found_[end].width() == width) ++end;
      const bool is_least =
          first > 0 && end < found_.size() && min(found_[first - 1].width(), found_[end].width()) > width;
      for (std::size_t k = first; k < end && is_least && width < 0x1p-20; ++k) breaks.push_back(found_[k]);
    }
    if (breaks.empty()) return;
    std::vector<Task> gaps;
    for (const bool backward : {true, false}) {
      std::vector<Real> edges = {0, 1};
      for (const Found& found : breaks) {
        if (found.piece.backward == backward) edges.insert(edges.end(), {found.piece.from, found.piece.to});
      }
      std::ranges::sort(edges);
      for (std::size_t k = 0; k < edges.size(); k += 2) {
        if (edges[k] < edges[k + 1]) gaps.push_back(task_for(backward, edges[k], edges[k + 1]));
      }
    }
    found_ = std::move(breaks);
    resolve(std::move(gaps));
  }

  /// Where a function cancels to its last bits, it is a staircase, whose steps look like exact constants.
  /// They get the noise of the piece that leads into them.
  void spread_noise() {
    for (int pass = 0; pass < 2; ++pass) {
      Real noise = 0;
      for (Found& found : found_) {
        Piece& piece = found.piece;
        Real variation = piece.error;
        for (std::size_t k = 1; k < piece.coefficients.size(); ++k) variation += abs(piece.coefficients[k]);
        const bool is_step = variation <= staircase_factor * noise;
        if (is_step) piece.error = max(piece.error, noise);
        if (found.is_noisy) noise = is_step ? max(noise, piece.error) : piece.error;
        if (!found.is_noisy && !is_step) noise = 0;
      }
      std::ranges::reverse(found_);
    }
  }

  /// What the samples of a task say.
  struct Reading {
    std::vector<Sum> values;
    Real least;
    Real largest;
    Real slope;  ///< the largest |df/dz|
    Real noise;  ///< of one sample
    Real tail;   ///< the largest of the last coefficients
  };

  static Real cosine_of(bool backward, const Real& w) { return backward ? w - 1 : 1 - w; }

  void scan() {
    for (const bool backward : {true, false}) {
      std::vector<Real> values;
      values.reserve(scan_distances().size());
      for (const double w : scan_distances()) values.push_back(cosine_of(backward, w));
      function_(values);
      std::vector<double>& kept = scanned_[backward ? 1 : 0];
      std::ranges::transform(values, std::back_inserter(kept), to_double<Real>);
      largest_ = max(largest_, std::ranges::max(kept));
    }
    // Within 2^+-64 there is room enough on both sides, and the pass over each sample is spared.
    if (largest_ == 0 || abs(std::ilogb(largest_)) < 64) return;
    exponent_ = -std::ilogb(largest_);
    for (std::vector<double>& kept : scanned_) {
      for (double& value : kept) value = ldexp(value, exponent_);
    }
    largest_ = ldexp(largest_, exponent_);
    underflow_ = ldexp(underflow_, max(exponent_, 0));
  }

  void rescale(std::vector<Real>& values) const {
    for (Real& value : values) {
      value = ldexp(value, exponent_);
      if (isinf(value)) {
        fail(
            "the phase function has a narrow peak over 1e308 times as high as the rest; give it as a "
            "'formula(...)'");
      }
    }
  }

  /// Samples all the tasks in one call, each at its nodes and its two ends. Returns those that remain.
  std::vector<Task> work_on(const std::vector<Task>& tasks) {
    std::vector<Real> values;
    for (const Task& task : tasks) {
      const ChebyshevGrid<Sum>& grid = grids_[task.grid];
      for (std::size_t j = 0; j < grid.size(); ++j) {
        const Sum w = task.from + (Sum(task.to) - task.from) * grid.share(j);
        values.push_back(static_cast<Real>(task.backward ? w - 1 : 1 - w));
      }
      values.insert(values.end(), {cosine_of(task.backward, task.from), cosine_of(task.backward, task.to)});
    }
    function_(values);
    if (exponent_ != 0) rescale(values);
    std::vector<Task> remaining;
    std::span<const Real> rest = values;
    for (const Task& task : tasks) {
      poll_interrupt();
      const std::size_t count = grids_[task.grid].size() + 2;
      judge(task, rest.first(count), remaining);
      rest = rest.subspan(count);
    }
    if (found_.size() + remaining.size() > limits::callable_pieces) {
      fail(
          "the phase function is too rough or noisy near t = {:.6g} to fit in {} pieces; give it as a "
          "'formula(...)' or a table",
          to_double(cosine_of(tasks.back().backward, tasks.back().from)), limits::callable_pieces);
    }
    return remaining;
  }

  [[nodiscard]] Reading read(const Task& task, std::span<const Real> samples) const {
    const ChebyshevGrid<Sum>& grid = grids_[task.grid];
    const std::size_t n = grid.size();
    Reading reading{
        {samples.begin(), samples.end() - 2}, std::ranges::min(samples), std::ranges::max(samples), 0, 0, 0};
    // Nodes close to an end are too close for the rounding of t, so slopes are taken over a few.
    const std::size_t stride = n / 8;
    for (std::size_t j = stride; j < n; ++j) {
      const Real rise =
          abs(samples[j] - samples[j - stride]) / static_cast<Real>(grid.share(j) - grid.share(j - stride));
      reading.slope = max<Real>(reading.slope, chord_slope_factor * rise);
    }
    const Real steps = (1 - task.from) / (task.to - task.from);  // |t| in units of the width
    reading.noise = eps_ * (callable_ulps * reading.largest + 2 * steps * reading.slope) + underflow_;
    for (std::size_t k = n - (few_nodes / 4); k < n; ++k) {
      reading.tail =
          max<Real>(reading.tail, abs(static_cast<Real>(grid.coefficient(reading.values.data(), k))));
    }
    return reading;
  }

  /// The interpolant of samples that are each within `noise`, without the coefficients that are lost in it.
  [[nodiscard]] Piece fit(const Task& task, const Reading& reading, const Real& noise) const {
    const ChebyshevGrid<Sum>& grid = grids_[task.grid];
    Piece piece{task.backward, task.from, task.to, {}, 0, reading.slope};
    std::vector<Real>& c = piece.coefficients;
    c = grid.template coefficients<Real>(reading.values.data());
    piece.error = drop_chebyshev_tail<Real>(c, noise / 4);
    // Independent errors grow by sqrt 2 in the interpolant, and what the scan then measures is held against
    // this.
    piece.error += interpolated_noise_factor * noise + eps_ * chebyshev_sum_ulps(c);
    return piece;
  }

  /// How far a piece is from the function at its own ends, and at the scan's points as far as double can
  /// tell.
  [[nodiscard]] Real mismatch(const Piece& piece, std::span<const Real> samples) const {
    PolynomialPiece<double> rough{piece.backward, to_double(piece.from), to_double(piece.to), {}, 0, 0};
    std::ranges::transform(piece.coefficients, std::back_inserter(rough.coefficients), to_double<Real>);
    double scanned = rough.from < rough.to ? scan_mismatch(rough, scanned_[piece.backward ? 1 : 0]) : 0;
    if constexpr (!std::is_same_v<Real, double>) {
      scanned -= (4 * epsilon<double>() * (chebyshev_sum_ulps(rough.coefficients) + to_double(piece.slope))) +
                 tiny<double>();
    }
    return max<Real>({scanned, abs(chebyshev_sum<Real>(piece.coefficients, -1) - samples[samples.size() - 2]),
                      abs(chebyshev_sum<Real>(piece.coefficients, 1) - samples.back())});
  }

  /// The piece for a task, or nothing if it needs more nodes or is to be halved.
  [[nodiscard]] std::optional<Found> try_piece(const Task& task, const Reading& reading,
                                               std::span<const Real> samples, int stalls) const {
    const Real width = task.to - task.from;
    const Real spread = reading.largest - reading.least;
    if (width <= 16 * eps_) {
      // t cannot be divided further, as at a jump.
      const Real error = spread + eps_ * reading.largest;
      return Found{{task.backward, task.from, task.to, {reading.least + spread / 2}, error, 0}, false};
    }
    // A random error e in the samples puts about e sqrt(2/n) into each coefficient.
    const bool has_decayed = reading.tail <= reading.noise / 2;
    // A fast oscillation looks like noise too, so a large one is followed for longer before it counts as
    // that.
    const double widest_noisy = reading.tail < 1e-6 * largest_ ? 0x1p-9 : 0x1p-13;
    const bool is_noisy = !has_decayed && stalls >= 2 && width < widest_noisy &&
                          task.grid + 1 == grids_.size() && looks_like_noise(task, reading);
    // Values far below the range of double, relative to the largest, are not followed.
    const bool is_negligible = width < 0x1p-9 && reading.largest / largest_ < 1e-8 * tiny<double>();
    if (!has_decayed && !is_noisy && !is_negligible) return {};
    Piece piece =
        fit(task, reading, has_decayed ? reading.noise : Real(reading.noise + plateau_factor * reading.tail));
    const Real missed = mismatch(piece, samples);
    // The error of high values should not swamp the low ones, short of a zero.
    const bool is_steep = has_decayed && piece.error > 512 * eps_ * reading.least + 64 * underflow_ &&
                          reading.largest > 4 * reading.least && width > 0x1p-16;
    if ((missed > 3 * piece.error || is_steep) && !is_negligible) return {};
    piece.error = max<Real>(piece.error, mismatch_factor * missed);
    return Found{std::move(piece), is_noisy};
  }

  void judge(const Task& task, std::span<const Real> samples, std::vector<Task>& remaining) {
    const Reading reading = read(task, samples);
    // Noise does not fall when a piece is halved. Nor does a jump, but that is in one place.
    const int stalls = 3 * reading.tail > task.tail_before ? task.stalls + 1 : 0;
    if (std::optional<Found> found = try_piece(task, reading, samples, stalls)) {
      found_.push_back(std::move(*found));
    } else if (reading.tail > reading.noise / 2 && task.grid + 1 < grids_.size()) {
      remaining.push_back(task);
      ++remaining.back().grid;
    } else {
      const Real middle = (task.from + task.to) / 2;
      remaining.push_back({task.from, middle, reading.tail, 0, stalls, task.backward});
      remaining.push_back({middle, task.to, reading.tail, 0, stalls, task.backward});
    }
  }

  /// Whether the upper half of the series is a plateau, and about as large in each quarter of a piece.
  [[nodiscard]] bool looks_like_noise(const Task& task, const Reading& reading) const {
    const ChebyshevGrid<Sum>& grid = grids_[task.grid];
    const std::size_t n = grid.size();
    // The taper keeps a jump from ringing through the whole piece.
    std::vector<Sum> upper(n, Sum(0));
    for (std::size_t k = n / 2; k < n; ++k) {
      const Sum taper = pow(sin(std::numbers::pi * (static_cast<double>(2 * k) / static_cast<double>(n))), 2);
      const Sum coefficient = grid.coefficient(reading.values.data(), k);
      if (abs(coefficient) > 8 * reading.tail) return false;
      upper[k] = taper * coefficient;
    }
    std::array<Sum, 4> quarters{};
    for (std::size_t j = 0; j < n; ++j) {
      quarters[4 * j / n] =
          max<Sum>(quarters[4 * j / n], abs(chebyshev_sum<Sum>(upper, 2 * grid.share(j) - 1)));
    }
    return 16 * std::ranges::min(quarters) > std::ranges::max(quarters);
  }

  Real eps_ = epsilon<Real>();
  /// The absolute error of a value that underflows gradually.
  Real underflow_ = is_mpfr<Real> ? tiny<Real>() : Real(4 * eps_ * tiny<Real>());
  const BatchFunction<Real>& function_;
  std::vector<ChebyshevGrid<Sum>> grids_;
  std::array<std::vector<double>, 2> scanned_;
  double largest_ = 0;
  int exponent_ = 0;
  std::vector<Found> found_;
};

}  // namespace

template <class Real>
ResolvedCallable<Real> resolve_callable(const BatchFunction<Real>& function) {
  return CallableResolver<Real>(function).run();
}

#define SCATKERN_INSTANTIATE(Real) \
  template ResolvedCallable<Real> resolve_callable(const BatchFunction<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
