#pragma once

#include <array>
#include <map>
#include <set>

#include "phase/polarised/elements.hpp"
#include "reference/check/submission.hpp"

/// All that is kept of a comparison, in memory that does not grow with the file.
namespace scatkern::detail::check {

/// One submitted value beside the truth.
struct Entry {
  Place place;
  double given;
  double truth;
  double scale;    ///< P_0 at its point, times the convention's factor for its mode
  double error;    ///< relative to the scale, as are the next two; infinite for NaN
  double doubt;    ///< the truth's own error
  double allowed;  ///< the tolerance, and the rounding of printed digits
  double digits;   ///< -log10(error + doubt), also below the range of double
  bool passes;
};

/// An entry that outlives its batch. Its place is that in the whole matrix.
struct KeptEntry : Entry {
  std::shared_ptr<Phases> phases;
  double x;
  double y;
  int m;
  std::string given_text = {};
  std::string truth_text = {};
};

struct Count {
  std::size_t values = 0;
  std::size_t failures = 0;
  double worst = 0;   ///< of the finite errors
  double excess = 0;  ///< the most by which one passes what is allowed

  void add(const Count& other) {
    values += other.values;
    failures += other.failures;
    worst = max(worst, other.worst);
    excess = max(excess, other.excess);
  }
};

/// Where kernels are hard, as bits. "Near" is within 0.2 radians, and a pole reaches as far.
namespace regions {
constexpr unsigned diagonal = 1;
constexpr unsigned near_diagonal = 2;
constexpr unsigned near_backward = 4;
constexpr unsigned near_pole = 8;
}  // namespace regions

struct ErrorPixel {
  double error = 0;
  bool passes = true;
};

using ErrorMap = std::map<std::pair<double, double>, ErrorPixel>;

class Tally {
 public:
  Tally(int stokes, bool with_map) : stokes_(stokes), with_map_(with_map) {}

  void begin(const Batch& batch);
  /// Returns its copy if it is among the worst so far, for the caller to add the texts.
  KeptEntry* add(const Entry& entry);

  /// Of the entries in all of the regions `inside` and in none of `outside`.
  [[nodiscard]] Count count(unsigned inside = 0, unsigned outside = 0) const;
  /// By m.
  [[nodiscard]] const std::vector<Count>& modes() const { return modes_; }
  /// Of one entry of all blocks.
  [[nodiscard]] Count of_entry(std::size_t entry) const {
    return stokes_ == 1 && entry == 0 ? count() : entries_[entry];
  }
  /// How many entries that symmetry makes 0 in every block are far from 0. They show axes in a wrong order.
  [[nodiscard]] std::size_t misplaced() const { return misplaced_; }
  /// Whether an entry that changes with the sign of V stands well above what is allowed to it.
  [[nodiscard]] bool shows_sign_of_v() const { return shows_sign_of_v_; }
  /// The digits, in tenths, that this share of the entries falls short of at most.
  [[nodiscard]] double digits_of(double share) const;
  /// Failures first, the worst first.
  [[nodiscard]] std::vector<KeptEntry> worst() const;
  /// A few hundred finite entries that fill a grid and the lowest modes, if the file does; and the worst.
  [[nodiscard]] std::vector<KeptEntry> sample() const;
  /// Those that are NaN, or infinite where the truth is not; the first of them stands for all.
  [[nodiscard]] std::size_t non_numbers() const { return non_numbers_; }
  [[nodiscard]] const std::optional<KeptEntry>& first_non_number() const { return first_non_number_; }
  /// The distinct |x| and |y|, unless they are thousands.
  [[nodiscard]] const std::set<double>& cosines() const { return cosines_; }
  [[nodiscard]] const ErrorMap& map() const { return map_; }

 private:
  struct Marks {
    double angle;
    std::uint32_t rank;  ///< a hash; the sample is the entries of the lowest
  };

  [[nodiscard]] KeptEntry kept(const Entry& entry) const;
  [[nodiscard]] unsigned regions_of(const Place& place) const;
  void add_to_entries(const Entry& entry, const Count& one, int m);
  void add_to_sample(const Entry& entry, std::uint32_t rank);
  void add_to_map(const Entry& entry);
  KeptEntry* add_to_worst(const Entry& entry);

  int stokes_;
  bool with_map_;
  const Batch* batch_ = nullptr;
  std::vector<Marks> x_;
  std::vector<Marks> y_;
  std::vector<std::uint32_t> mode_ranks_;
  std::array<Count, 16> by_region_{};
  std::vector<Count> modes_;
  Block<Count> entries_{};
  std::size_t misplaced_ = 0;
  bool shows_sign_of_v_ = false;
  std::vector<std::size_t> tenths_;
  std::vector<KeptEntry> worst_;
  std::size_t mildest_ = 0;
  std::multimap<std::uint32_t, KeptEntry> sample_;
  std::uint32_t rank_limit_ = std::numeric_limits<std::uint32_t>::max();
  std::size_t non_numbers_ = 0;
  std::optional<KeptEntry> first_non_number_;
  std::set<double> cosines_;
  ErrorMap map_;
  bool is_binned_ = false;
};

}  // namespace scatkern::detail::check
