#include <map>
#include <numeric>

#include "numeric/limits.hpp"
#include "phase/families/common/interpolant.hpp"
#include "phase/files/angle_rows.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/layouts.hpp"
#include "phase/files/table_integral.hpp"

// Angles and values as a file has them, to a table from forward to backward: the unit, the order, the
// direction, and whether the values are p at all.
namespace scatkern::detail {
namespace {

/// Whether values rise steadily to 1, or to 100 per cent, from near 0.
bool rises_to_one(const AngleTable& table) {
  const double last = round_to<double>(table.values.back());
  return table.values.size() > 4 && std::ranges::is_sorted(table.values) &&
         (abs(last - 1) < 0.002 || abs(last - 100) < 0.2) &&
         table.values.front() < table.values.back() * 3 / 5;
}

/// Turns a distribution that is summed from the backward direction into one from the forward direction.
AngleTable summed_from_forward(AngleTable table) {
  const Exact whole = table.values.front();
  for (Exact& value : table.values) value = whole - value;
  return table;
}

/// A p that rises to 1 scatters backward, and is still low at 90 degrees. A distribution that is high by then
/// is that of forward scattering, which is far more common.
bool is_high_early(const AngleTable& table) {
  std::size_t row = 0;
  while (row + 1 < table.angles.size() && degrees_of(table, row + 1) <= 90.001) ++row;
  return 2 * (table.values[row] - table.values.front()) >= table.values.back() - table.values.front();
}

void mirror(AngleTable& table) {
  if (table.unit == AngleUnit::radians) {
    // pi has no decimal, so these go to degrees.
    for (std::size_t k = 0; k < table.angles.size(); ++k) {
      table.angles[k] = *parse_exact(fmt::format("{:.12g}", degrees_of(table, k)));
    }
    table.unit = AngleUnit::degrees;
  }
  for (Exact& angle : table.angles) {
    angle = table.unit == AngleUnit::cosine ? Exact(-angle) : Exact(180 - angle);
  }
  std::ranges::reverse(table.angles);
  std::ranges::reverse(table.values);
  std::ranges::reverse(table.origins);
}

class TableReading {
 public:
  TableReading(SetNumbers numbers, const FileRequest& request, const std::string& source, Notes& notes)
      : numbers_(std::move(numbers)), request_(request), source_(source), notes_(notes) {}

  Component run() && {
    table_ = {request_.unit == AngleUnit::detect ? numbers_.unit : request_.unit, std::move(numbers_.angles),
              std::move(numbers_.values)};
    if (table_.angles.size() != table_.values.size() || table_.angles.size() < 2 ||
        table_.angles.size() > limits::table_rows) {
      fail("{} has {} angles and {} values; give as many of each, from 2 to {}", source_,
           table_.angles.size(), table_.values.size(), limits::table_rows);
    }
    table_.origins.resize(table_.angles.size());
    std::iota(table_.origins.begin(), table_.origins.end(), 0);
    const bool detected = table_.unit == AngleUnit::detect;
    const bool falls = table_.angles.front() > table_.angles.back();
    if (detected) {
      table_.unit =
          unit_from_range(std::ranges::min(table_.angles), std::ranges::max(table_.angles), source_);
    }
    unit_ = table_.unit;
    keep_half_circle();
    check_heading();
    table_ = rows_in_order(table_, numbers_.lines, source_);
    if (table_.angles.size() < 2) fail("{} has only one angle; a table needs at least two", source_);
    if (std::ranges::max(table_.values) == 0) {
      fail("{}: the values are all zero; a table needs a positive one{}", source_,
           is_array() ? "" : ". column= chooses another column");
    }
    check_that_these_are_angles(falls);
    const std::size_t count = table_.angles.size();
    if (is_cumulative()) {
      table_ = density_of_distribution(table_);
      table_.origins.clear();
    }
    settle_direction();
    const TableIntegral integral(table_);
    note_reading(count, detected, integral);
    check_fill_values();
    check_steps(integral);
    check_range(integral);
    return {1, "table", {}, {}, std::make_shared<const AngleTable>(std::move(table_))};
  }

 private:
  [[nodiscard]] bool is_array() const { return request_.path.empty(); }

  /// As for moments, a file's note gives g, and an array's has no number that would differ between layers.
  void note_reading(std::size_t count, bool is_unit_detected, const TableIntegral& integral) const {
    const double first = degrees_of(table_, 0);
    const double last = degrees_of(table_, table_.angles.size() - 1);
    if (request_.unit != AngleUnit::detect && first == 0 && last >= 179.99) return;
    std::string note = fmt::format(
        "{}: {} read as {}{}", source_, is_array() ? "the angles are" : fmt::format("{} angles", count),
        name_in(angle_units, unit_), is_unit_detected ? ", by their range (unit= overrides it)" : "");
    if (!is_array()) note += fmt::format("; g = {:.6g}", integral.asymmetry());
    if (first > 0) note += fmt::format("; p is held constant below {:.4g} degrees", first);
    if (last < 179.99) note += fmt::format("; p is held constant above {:.5g} degrees", last);
    notes_.push_back(note + fmt::format("; errors are those of the kernel of the monotone cubic through {}",
                                        is_logarithmic(table_) ? "log p" : "p"));
  }

  /// Any column of numbers up to 180 could be angles, such as the heights of a profile, which often fall to
  /// 0.
  void check_that_these_are_angles(bool falls) const {
    if (is_array() || request_.unit != AngleUnit::detect || request_.angle_column) return;
    const std::string& heading = numbers_.foreign_heading;
    const bool is_doubtful =
        !heading.empty() || (falls && !numbers_.says_angle && unit_ == AngleUnit::degrees);
    if (!(is_doubtful && !covers_sphere(table_)) && !names_height(heading)) return;
    const auto [least, most] = std::ranges::minmax(table_.angles);
    fail(
        "{}: the column that would be the angles {}runs from {:.4g} to {:.4g}, so this may be another table, "
        "such as a "
        "profile. If they are angles, pass unit={}; angle= chooses another column",
        source_, heading.empty() ? "" : fmt::format("is headed {} and ", quote(heading)),
        round_to<double>(least), round_to<double>(most), name_in(angle_units, unit_));
  }

  /// Of angles from -180 to 180 degrees, or from 0 to 360, those from 0 to 180 are used.
  void keep_half_circle() {
    if (table_.unit == AngleUnit::cosine) return;
    const double half = table_.unit == AngleUnit::degrees ? 180 : std::numbers::pi;
    const double least = round_to<double>(std::ranges::min(table_.angles)) / half;
    const double most = round_to<double>(std::ranges::max(table_.angles)) / half;
    const bool goes_round = least >= 0 && least < 0.1 && most > 1.85 && most < 2.003;
    if (!goes_round && (least > -0.1 || least < -1.003 || most > 1.003)) return;
    if (most <= 0) {
      for (Exact& angle : table_.angles) angle = -angle;
      return;
    }
    // By the angle in 1e-5 of a half turn.
    std::map<std::int64_t, double> other_half;
    AngleTable kept{table_.unit, {}, {}};
    std::vector<std::size_t> lines;
    const auto key_of = [&](const Exact& angle) {
      return std::llround(1e5 * abs(std::remainder(round_to<double>(angle) / half, 2)));
    };
    for (std::size_t k = 0; k < table_.angles.size(); ++k) {
      if (table_.angles[k] < 0 || table_.angles[k] > Exact(half * 1.00001)) {
        other_half[key_of(table_.angles[k])] = round_to<double>(table_.values[k]);
        continue;
      }
      kept.angles.push_back(table_.angles[k]);
      kept.values.push_back(table_.values[k]);
      kept.origins.push_back(table_.origins[k]);
      if (!numbers_.lines.empty()) lines.push_back(numbers_.lines[k]);
    }
    if (kept.angles.size() < 2) return;
    double difference = 0;
    for (std::size_t k = 0; k < kept.angles.size(); ++k) {
      const auto twin = other_half.find(key_of(kept.angles[k]));
      const double value = round_to<double>(kept.values[k]);
      if (twin != other_half.end() && twin->second != value) {
        difference = max(difference, abs(twin->second - value) / max(abs(twin->second), abs(value)));
      }
    }
    notes_.push_back(source_ + ": the angles go round the circle, and those from 0 to 180 degrees are used");
    if (difference > 0.05) {
      warn(notes_,
           "{}: the two halves of the circle differ by up to {:.0f}%, so this is no function of the "
           "scattering angle alone; average them first",
           source_, 100 * difference);
    }
    table_ = std::move(kept);
    numbers_.lines = std::move(lines);
  }

  void check_heading() const {
    if (numbers_.says_logarithm) {
      warn(notes_, "{}: the heading says that the values are logarithms, but they are taken as p; {}",
           source_, numbers_.value_advice);
    }
    if (numbers_.says_sine) {
      warn(notes_, "{}: the heading says that the values hold sin(theta), but they are taken as p; {}",
           source_, numbers_.value_advice);
    }
  }

  /// Monte Carlo codes sum a distribution from the cosine -1.
  void settle_backward_sum() {
    if (request_.is_cumulative == false || std::ranges::is_sorted(table_.values) ||
        !std::ranges::is_sorted(table_.values, std::greater())) {
      return;
    }
    if (request_.is_cumulative || numbers_.says_cumulative) {
      table_ = summed_from_forward(std::move(table_));
    } else if (table_.values.back() == 0 && rises_to_one(summed_from_forward(table_))) {
      warn(notes_,
           "{}: from the backward direction the values rise steadily from 0 to {:.4g}, like a cumulative "
           "distribution. They are taken as p itself. {}",
           source_, round_to<double>(table_.values.front()),
           is_array() ? "If they are one, give its derivative in cos(angle)"
                      : "Pass values=cumulative if they are one, or values=density if not");
    }
  }

  bool is_cumulative() {
    settle_backward_sum();
    const bool rises = std::ranges::is_sorted(table_.values);
    if (request_.is_cumulative == true && !rises) {
      fail("{}: the values both rise and fall, so they are no cumulative distribution; leave values= out",
           source_);
    }
    if (request_.is_cumulative) return *request_.is_cumulative;
    if (numbers_.says_cumulative && rises) {
      notes_.push_back(
          source_ +
          ": the values are a cumulative distribution, as the header says, and p is its derivative");
      return true;
    }
    if (!rises_to_one(table_)) return false;
    const bool is_likely = is_high_early(table_) && !is_array();
    const char* const advice =
        is_array() ? "If they are one, give its derivative in cos(angle)"
        : is_likely
            ? "So p is taken as its derivative. Pass values=cumulative to confirm that, or values=density if "
              "they are p itself"
            : "They are taken as p itself. Pass values=cumulative if they are one, or values=density if not";
    warn(notes_, "{}: the values rise steadily to {:.4g}, like a cumulative distribution. {}", source_,
         round_to<double>(table_.values.back()), advice);
    return is_likely;
  }

  /// The phase angle is 180 degrees less the scattering angle, but some use the word for the latter.
  void settle_direction() {
    if (request_.from_backward == true) mirror(table_);
    if (request_.from_backward || !numbers_.says_phase_angle) return;
    const double g = TableIntegral(table_).asymmetry();
    if (g < 0) mirror(table_);
    warn(notes_,
         "{}: the heading says \"phase angle\", which is measured from the backward direction. from=backward "
         "gives g = {:.4g}, and from=forward g = {:.4g}; the {} is used",
         source_, -g, g, g < 0 ? "first" : "second");
  }

  /// No p leaps to a plateau at its largest value, but a mark for missing values such as 9999 does.
  void check_fill_values() const {
    const std::vector<Exact>& values = table_.values;
    const Exact& largest = *std::ranges::max_element(values);
    for (std::size_t k = 1; k + 1 < values.size() && largest >= 999; ++k) {
      const Exact lower = min(values[k - 1], values[k + 1]);
      if (values[k] != largest || max(values[k - 1], values[k + 1]) != largest || lower == 0 ||
          100 * lower > largest) {
        continue;
      }
      warn(notes_,
           "{}: at {:.4g} degrees p leaps to {:.6g} and stays there; if that marks missing values, remove "
           "their rows",
           source_, degrees_of(table_, k), round_to<double>(largest));
      return;
    }
  }

  /// Where p falls by 4 in one step, the curve between is a guess. It counts if the step holds much of the
  /// light.
  void check_steps(const TableIntegral& integral) {
    for (std::size_t k = 0; k + 1 < table_.values.size(); ++k) {
      const auto [low, high] = std::minmax(table_.values[k], table_.values[k + 1]);
      const double share = integral.share_of_step(k);
      if (share < 0.05 || high <= 4 * low || (low == 0 && high < std::ranges::max(table_.values))) continue;
      warn(notes_,
           "{}: the steps are too coarse for the peak. From {:.4g} to {:.4g} degrees p goes from {:.4g} to "
           "{:.4g}, and that one step holds {:.0f}% of the light, so g and the kernels depend on the "
           "interpolation. Give finer steps there, or moments",
           source_, degrees_of(table_, k), degrees_of(table_, k + 1), round_to<double>(table_.values[k]),
           round_to<double>(table_.values[k + 1]), 100 * share);
      return;
    }
  }

  void check_range(const TableIntegral& integral) const {
    if (covers_sphere(table_)) return;
    warn(notes_,
         "{}: the angles cover only {:.4g} to {:.4g} degrees, and {:.0f}% of the light is where p is held "
         "constant. {}",
         source_, degrees_of(table_, 0), degrees_of(table_, table_.angles.size() - 1),
         100 * integral.share_beyond_rows(),
         is_array() ? "Check that the angles come first, and their unit"
                    : "Check that the file is whole; unit= and angle= choose another reading");
  }

  SetNumbers numbers_;
  const FileRequest& request_;
  const std::string& source_;
  Notes& notes_;
  AngleTable table_{};
  AngleUnit unit_ = AngleUnit::detect;  ///< of the file; the table may change to degrees
};

}  // namespace

Component checked_table(SetNumbers numbers, const FileRequest& request, const std::string& source,
                        Notes& notes) {
  return TableReading(std::move(numbers), request, source, notes).run();
}

}  // namespace scatkern::detail
