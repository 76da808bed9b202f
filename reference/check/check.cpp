#include "reference/check/check.hpp"

#include "io/npy.hpp"
#include "numeric/fail.hpp"
#include "reference/check/causes/diagnosis.hpp"
#include "reference/check/own_tables.hpp"
#include "reference/check/reading/matrices.hpp"
#include "reference/check/reading/open_table.hpp"
#include "reference/check/reading/rows.hpp"
#include "reference/tables/table_job.hpp"

namespace scatkern::detail::check {

CheckReport check_readings(const std::vector<Submission>& readings, const CheckOptions& options,
                           const Progress& progress) {
  std::vector<Attempt> attempts;
  for (const Submission& reading : readings) {
    attempts.push_back({&reading, compare(reading, options, progress)});
    if (attempts.back().comparison.tally.count().failures > 0) continue;
    if (!options.is_order_given || !reading.order_fault || readings.front().order_fault) {
      return report_of(attempts.back());
    }
    attempts.front().cause = {{*reading.order_fault}};
    return report_of(attempts.front());
  }
  const auto misplaced = [](const Attempt& attempt) { return attempt.comparison.tally.misplaced(); };
  const std::size_t fewest = misplaced(*std::ranges::min_element(attempts, {}, misplaced));
  std::erase_if(attempts, [&](const Attempt& attempt) { return misplaced(attempt) > fewest; });
  if (const auto best = std::ranges::min_element(attempts, {}, &Attempt::failures); best->is_mostly_right()) {
    attempts = {*best};
  }
  // One reading's cause may be that another is meant, so that with the fewest faults is taken.
  const Attempt* simplest = nullptr;
  for (Attempt& attempt : attempts) {
    if (attempt.comparison.is_too_coarse_for_causes() ||
        (simplest != nullptr && simplest->cause.faults.size() == 1)) {
      break;
    }
    attempt.cause = diagnose(*attempt.submission, attempt.comparison);
    if (attempt.cause.faults.empty()) continue;
    if (simplest == nullptr || attempt.cause.faults.size() < simplest->cause.faults.size()) {
      simplest = &attempt;
    }
  }
  if (simplest != nullptr) return report_of(*simplest);
  const Attempt& first = attempts.front();
  if (first.submission->shape_refusal && !first.is_mostly_right()) {
    fail("{}", *first.submission->shape_refusal);
  }
  return report_of(first);
}

CheckReport check_matrices(Numbers numbers, const CheckOptions& options, const Progress& progress) {
  return check_readings(matrix_readings(std::make_shared<const Numbers>(std::move(numbers)), options),
                        options, progress);
}

CheckReport check_file(const std::string& path, const CheckOptions& options, const Progress& progress) {
  const auto file = std::make_shared<const MappedFile>(path);
  if (is_npy(file->bytes())) return check_matrices(npy_numbers(file, options.stokes > 1), options, progress);
  const TableStream stream = open_table(file);
  std::string kind = table_kind(stream.head());
  const bool has_blocks = kind.ends_with("-stokes");
  if (has_blocks) kind.erase(kind.rfind('-'));
  const bool as_it_stands = !options.phases && !options.tolerance && !options.convention;
  if (kind == reference_kind && as_it_stands) return certify_again(stream, options, progress);
  if (kind == "scatkern-moments") return check_moments(stream, options, has_blocks);
  if (!kind.empty() && kind != reference_kind && kind != "scatkern-eval" && kind != "scatkern-matrix") {
    fail(
        "{} is a table of the kind {}, which holds no kernel; give one from eval, matrix, moments or "
        "reference",
        quote(path), quote(kind));
  }
  if (!kind.empty() || holds_rows(stream.head(), options)) {
    CheckOptions own = options;
    if (!kind.empty()) own.stokes = has_blocks ? 4 : 1;
    if (const auto form = stream.head().setting("kernel");
        form && kind == "scatkern-matrix" && !options.form) {
      own.form = solver_form(*form, options.grid ? options.grid : stream.head().setting("grid"));
    }
    return check_readings(read_rows(stream, own), own, progress);
  }
  Notes ignored;
  const auto cosines = [&](const std::optional<std::string>& grid) {
    return grid ? GridAxis::parse(*grid, ignored).cosines() : std::vector<double>();
  };
  return check_matrices(text_numbers(*file, stream.head().dialect, cosines(options.grid),
                                     cosines(options.grid_y ? options.grid_y : options.grid)),
                        options, progress);
}

}  // namespace scatkern::detail::check
