#include "phase/files/angle_rows.hpp"

#include <numeric>

#include "io/table_lines.hpp"
#include "phase/families/common/interpolant.hpp"
#include "phase/files/checks.hpp"

namespace scatkern::detail {
namespace {

/// The largest angle in radians that is still pi, rounded.
Exact rounded_pi() { return {315, 100}; }

class TableChecker {
 public:
  TableChecker(const AngleTable& table, const std::vector<std::size_t>& lines, const std::string& source)
      : table_(table), lines_(lines), source_(source) {}

  void check_rows() const {
    const bool cosine = table_.unit == AngleUnit::cosine;
    const Exact most = table_.unit == AngleUnit::degrees ? Exact(180) : (cosine ? Exact(1) : rounded_pi());
    const Exact largest = std::ranges::max(table_.values);
    const Exact least_ratio = *parse_exact("1e-200");
    for (std::size_t k = 0; k < table_.angles.size(); ++k) {
      const Exact& value = table_.values[k];
      if (table_.angles[k] > most || table_.angles[k] < (cosine ? -1 : 0)) {
        refuse(k, fmt::format("the angle {:.10g} is out of range for the unit '{}'; pass unit=, or angle= if "
                              "another column holds the angles",
                              round_to<double>(table_.angles[k]), name_in(angle_units, table_.unit)));
      }
      if (value < 0) {
        refuse(
            k,
            fmt::format(
                "the value {:.6g} is negative, and p never is; if it marks a missing value, remove its row",
                round_to<double>(value)));
      }
      if (value > 0 && value < least_ratio * largest) {
        refuse(k, "the value is 1e200 below the largest; write 0");
      }
    }
  }

  /// The rows from forward to backward, each angle once.
  [[nodiscard]] AngleTable ordered() const {
    std::vector<std::size_t> order(table_.angles.size());
    std::iota(order.begin(), order.end(), 0);
    if ((table_.angles.front() > table_.angles.back()) != (table_.unit == AngleUnit::cosine)) {
      std::ranges::reverse(order);
    }
    const auto key = [&](std::size_t k) {
      if (table_.unit == AngleUnit::cosine) return Exact(-table_.angles[k]);
      return table_.unit == AngleUnit::radians && half_turns(table_, k) ? rounded_pi() : table_.angles[k];
    };
    const Exact least_step = *parse_exact("1e-15");
    AngleTable result{table_.unit, {}, {}};
    for (std::size_t i = 0; i < order.size(); ++i) {
      const std::size_t k = order[i];
      const Exact step = i == 0 ? Exact(1) : key(k) - key(order[i - 1]);
      if (step == 0 && table_.values[k] == result.values.back()) continue;
      if (step < least_step) {
        refuse(k,
               fmt::format("the angle {:.10g} {}; the angles must rise or fall throughout",
                           round_to<double>(table_.angles[k]), step < 0 ? "is out of order" : "comes twice"));
      }
      result.angles.push_back(table_.angles[k]);
      result.values.push_back(table_.values[k]);
      result.origins.push_back(table_.origins[k]);
    }
    return result;
  }

 private:
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const {
    if (lines_.empty()) fail("{}, row {}: {}", source_, row + 1, message);
    throw LineError(lines_[row], fmt::format("{}, line {}: {}", source_, lines_[row], message));
  }

  const AngleTable& table_;
  const std::vector<std::size_t>& lines_;
  const std::string& source_;
};

}  // namespace

AngleUnit unit_from_range(const Exact& least, const Exact& most, const std::string& source) {
  // Below -1.5 it is no cosine that has overshot.
  if (least < 0 && least > Exact(-3, 2) && most < 2) return AngleUnit::cosine;
  const Exact largest = max<Exact>(most, -least);
  if (abs(largest - Exact(6283, 1000)) < Exact(1, 200)) return AngleUnit::radians;
  if (largest > rounded_pi()) return AngleUnit::degrees;
  if (largest > Exact(5, 2)) return AngleUnit::radians;
  fail(
      "{}: angles from {:.6g} to {:.6g} could be in more than one unit; pass unit=degrees, unit=radians or "
      "unit=cosine",
      source, round_to<double>(least), round_to<double>(most));
}

AngleTable rows_in_order(const AngleTable& table, const std::vector<std::size_t>& lines,
                         const std::string& source) {
  const TableChecker checker(table, lines, source);
  checker.check_rows();
  return checker.ordered();
}

}  // namespace scatkern::detail
