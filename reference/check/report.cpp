#include "reference/check/report.hpp"

#include "io/row_format.hpp"
#include "numeric/format.hpp"
#include "reference/check/causes/diagnosis.hpp"

namespace scatkern::detail::check {
namespace {

std::string worst_entries(const Comparison& comparison, bool passed, bool is_polarised) {
  constexpr std::size_t shown = 5;
  std::vector<Cells> rows;
  for (const KeptEntry& entry : comparison.tally.worst()) {
    if (!rows.empty() && (entry.passes || rows.size() == shown)) break;
    // The second digit must be clear of the truth's own error.
    const bool is_known = entry.error > 100 * entry.doubt || entry.doubt == 0;
    const std::string error = entry.digits > 300 && isfinite(entry.digits)
                                  ? fmt::format("< 1e-{:.0f}", floor(entry.digits))
                                  : fmt::format("{}{:.2g}", is_known ? "" : "< ",
                                                is_known ? entry.error : 1.05 * (entry.error + entry.doubt));
    rows.push_back({fmt::format("  {:.10g}", entry.x), fmt::format("{:.10g}", entry.y),
                    std::to_string(entry.m), entry.given_text.substr(0, 70), error,
                    passed ? "" : entry.truth_text});
    if (is_polarised) rows.back().insert(rows.back().begin() + 3, entry_name(entry.place.entry));
  }
  RowFormat format{Format::table,
                   "",
                   {},
                   {{"  x"},
                    {"y"},
                    {"m"},
                    {"yours"},
                    {fmt::format("error/{}", comparison.scale_name())},
                    {passed ? "" : "right"}}};
  if (is_polarised) format.columns.insert(format.columns.begin() + 3, Column{"entry"});
  return format.aligned(rows);
}

std::string truth_words(const Comparison& comparison) {
  std::string finer = "at precision " + comparison.precision.name();
  if (!comparison.began_in_double) return finer;
  if (comparison.judged_finely == 0) return "in double, whose error is counted";
  return fmt::format("in double, and {} for {} values in doubt", finer, comparison.judged_finely);
}

std::string non_number_words(const Tally& tally, bool is_polarised) {
  const std::optional<KeptEntry>& first = tally.first_non_number();
  if (!first) return {};
  const std::string place = fmt::format("x = {:.10g}, y = {:.10g}, m = {}{}", first->x, first->y, first->m,
                                        is_polarised ? ", " + entry_name(first->place.entry) : "");
  if (tally.non_numbers() == 1) {
    return fmt::format("the value at {} is {}", place, isnan(first->given) ? "NaN" : "infinite");
  }
  return fmt::format("{} values are NaN or infinite, such as that at {}", tally.non_numbers(), place);
}

std::string cause_lines(const Attempt& attempt, const std::string& cause) {
  const Tally& tally = attempt.comparison.tally;

  std::string text = cause.empty() ? "" : fmt::format("Likely cause: {}.\n", cause);
  if (!attempt.cause.faults.empty() || tally.count().failures == 0) return text;
  if (attempt.comparison.is_too_coarse_for_causes()) {
    return text + "The size integral is too coarse to tell a cause; a tolerance buys it more work.\n";
  }
  // No solver is content with less than two digits.
  const std::string remedy = tally.count().worst > 0.01
                                 ? ""
                                 : fmt::format(" If this is your solver's own accuracy, pass --tol {}.",
                                               sufficient_tolerance(attempt.comparison));
  return text + fmt::format("No known cause fits{}.{}\n{}", cause.empty() ? "" : " the other failures",
                            remedy, error_location(attempt.comparison));
}

}  // namespace

CheckReport report_of(const Attempt& attempt) {
  const Submission& submission = *attempt.submission;
  const Comparison& comparison = attempt.comparison;
  CheckReport report{attempt.failures() == 0, {}, submission.notes, comparison.tally.map()};
  if (report.passed && comparison.unknown_truths > 0) {
    fail(
        "the callable's own kernel is too uncertain in double to judge {}; give it as a 'formula(...)', or "
        "loosen the tolerance",
        counted(static_cast<double>(comparison.unknown_truths), "value"));
  }
  if (comparison.left_in_doubt > 0) {
    report.notes.push_back(
        fmt::format("{} values are too near the tolerance for double to tell, and count as within it",
                    comparison.left_in_doubt));
  }
  if (comparison.saved_by_rounding > 0) {
    report.notes.push_back(fmt::format(
        "the cosines are taken as rounded to {} digits, and what that does to the values is allowed for",
        submission.cosine_digits));
  }
  if (comparison.form && comparison.form->form == KernelForm::conservative) {
    report.notes.emplace_back(
        "on the corrected diagonal, P_0 counts as at least 1/w, since the sum of a row is rounded");
  }
  constexpr std::size_t w34 = 11;
  if (report.passed && comparison.tally.of_entry(w34).values > 0 && !comparison.tally.shows_sign_of_v()) {
    report.notes.emplace_back(
        "these values would pass with the other sign of V too; to test that sign, take a matrix with b2, "
        "such as mie(2,1.5)");
  }
  const std::string tolerance = comparison.tolerance_digits < 300
                                    ? fmt::format("{:.2g}", pow(10.0, -comparison.tolerance_digits))
                                    : fmt::format("1e-{:.0f}", comparison.tolerance_digits);
  const double printed = max(submission.printing.trusted_digits(), submission.printing.shortest_digits);
  report.least_digits = min(printed, comparison.tally.digits_of(0));
  report.median_digits = min(printed, comparison.tally.digits_of(0.5));
  if (report.passed && report.least_digits < 2 && comparison.tolerance_digits > 2 &&
      !comparison.has_stated_errors) {
    report.notes.push_back(warning(
        "{}",
        comparison.size_doubts > 0 && printed > 3
            ? "the size integral is so coarse that some passes show little; a tolerance buys it more work"
            : "some values have so few digits that their pass shows little; print more"));
  }
  report.cause =
      Cause{joined(attempt.cause.faults, {non_number_words(comparison.tally, submission.stokes > 1)}),
            attempt.cause.remark}
          .text();
  report.scale_name = comparison.scale_name();
  report.text = fmt::format(
      "{}: {} of {} values are within the tolerance {} of {}{}, beyond the rounding of their {} printed "
      "digits.\n"
      "Digits that are right, relative to {}: at least {:.1f} in every value, and {:.1f} in half of them.\n"
      "The truth is {}from the method auto {}, in the convention '{}'.\n{}:\n{}{}",
      report.passed ? "PASS" : "FAIL", attempt.values() - attempt.failures(), attempt.values(), tolerance,
      comparison.has_absolute_part ? "max(P_0, 1)" : "P_0",
      comparison.has_stated_errors ? " or their stated error" : "", submission.printing.trusted_digits(),
      comparison.scale_name(), report.least_digits, report.median_digits,
      comparison.form ? fmt::format("the form {}, ", name(comparison.form->form)) : "",
      truth_words(comparison), name(submission.convention),
      attempt.failures() > 1 ? "The worst entries" : "The worst entry",
      worst_entries(comparison, report.passed, submission.stokes > 1), cause_lines(attempt, report.cause));
  return report;
}

}  // namespace scatkern::detail::check
