#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <set>

#include "io/row_format.hpp"
#include "numeric/parallel.hpp"
#include "reference/point_set.hpp"
#include "scatkern/reference.hpp"

namespace scatkern::detail {

namespace proof {
class Certifier;
}

/// The K-th of N runs of consecutive points, counted from 1.
struct Shard {
  int index = 1;
  int count = 1;

  /// As the header of its table has it.
  [[nodiscard]] std::string setting(std::size_t rows) const {
    return fmt::format("{}/{} with {} rows", index, count, rows);
  }
  static Shard parse(std::string_view text);
  /// The points [first, end) of `total` that are this shard's.
  [[nodiscard]] std::pair<std::size_t, std::size_t> range(std::size_t total) const;
};

/// A grid's nodes, with enough digits to tell a table's reader where a value belongs.
std::vector<Coordinate> grid_coordinates(const std::vector<Node>& nodes, int digit_count);

/// How many rows are not certified digits, by the reason.
using Doubts = std::map<std::string, std::size_t>;

void count_doubt(Doubts& doubts, const CertifiedValue& value);

/// The rows of one table of certified values.
class TableJob {
 public:
  /// `source` is the options that gave the points, such as {"grid", "gauss:8"}.
  TableJob(PointSet points, Settings source, int digit_count, Convention convention,
           std::optional<Shard> shard);

  /// Only what decides the rows enters the header, so that a rerun gives the same bytes.
  [[nodiscard]] RowFormat row_format(Format format) const;
  /// What the proofs are about, where that is narrower than a phase function as it is usually meant.
  [[nodiscard]] std::set<std::string> caveats() const;
  [[nodiscard]] std::size_t row_count() const;
  /// As PointSet::key().
  [[nodiscard]] Cells key(std::size_t row) const;

  /// Hands the rows from `first_row` on to `emit`, in order and a few at a time.
  Doubts run(std::size_t first_row, int threads, const Progress& progress,
             const std::function<void(std::vector<Cells>)>& emit);

 private:
  [[nodiscard]] std::size_t point_of(std::size_t row) const;
  std::vector<CertifiedValue> values_at(const PointRequest& point);

  PointSet points_;
  Settings source_;
  int digits_;
  Convention convention_;
  std::optional<Shard> shard_;
  std::size_t first_point_ = 0;
  std::size_t end_point_ = 0;
  std::vector<std::shared_ptr<const proof::Certifier>> certifiers_;
  /// Values of a grid that symmetry will ask for again, up to a fixed amount.
  std::map<std::pair<Node, Node>, std::vector<CertifiedValue>> remembered_;
  std::mutex mutex_;
};

constexpr std::string_view reference_kind = "scatkern-reference";

}  // namespace scatkern::detail
