#include "reference/check/own_tables.hpp"

#include "io/lists.hpp"
#include "io/text_file.hpp"
#include "kernel/moment_table.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "reference/tables/table_file.hpp"

namespace scatkern::detail::check {
namespace {

std::string required_setting(const TextTable& table, const std::string& key) {
  const std::optional<std::string> value = table.setting(key);
  if (!value) fail("{} lacks the line '{}:' of its header; make the table again", quote(table.name), key);
  return *value;
}

/// The job that a table's header describes. Points that came from a file are taken from the rows, which hold
/// them exactly.
TableJob job_of(const TextTable& table, const PointColumns& columns) {
  const auto required = [&](const std::string& key) { return required_setting(table, key); };
  const int digit_count = parse_whole(required("digits"), "the table's number of digits", 1, limits::digits);
  const Convention convention = parse_convention(required("convention"));
  const std::optional<std::string> shard = table.setting("shard");
  const std::string grid = table.setting("grid").value_or("");
  const std::string grid_y = table.setting("grid-y").value_or(grid);
  const int stokes =
      parse_whole(table.setting("stokes").value_or("1"), "the table's Stokes parameters", 1, 4);
  const auto with_blocks = [&](PointSet points) {
    points.set_stokes(stokes);
    return points;
  };
  if (!is_named_grid(grid) && !is_named_grid(grid_y)) {
    TextTable first_entries = table;
    std::erase_if(first_entries.rows, [&](const TableRow& row) {
      return stokes > 1 && (row.cell(4) != "1" || row.cell(5) != "1");
    });
    return {with_blocks(PointSet::of_table(first_entries, columns, {}, {})), {}, digit_count, convention, {}};
  }
  Notes notes;
  return {with_blocks(PointSet::of_grids(
              required("phase"), grid_coordinates(parse_grid(grid, notes), digit_count),
              grid_coordinates(parse_grid(grid_y, notes), digit_count), parse_modes(required("m")))),
          {},
          digit_count,
          convention,
          shard ? std::optional(Shard::parse(split(*shard, ' ')[0])) : std::nullopt};
}

}  // namespace

CheckReport certify_again(const TableStream& stream, const CheckOptions& options, const Progress& progress) {
  const TextTable table = stream.whole();
  const PointColumns columns = PointColumns::find(table, true);
  TableJob job = job_of(table, columns);
  const std::optional<std::string> shard = table.setting("shard");
  const std::string rows = std::to_string(table.rows.size());
  const bool complete = shard ? shard == Shard::parse(split(*shard, ' ')[0]).setting(table.rows.size())
                              : table.setting("row count") == rows;
  if (!complete || job.row_count() != table.rows.size()) {
    return {false,
            fmt::format("FAIL: the table has {} rows, which is not what its header says. It was cut or "
                        "edited; make it again.\n",
                        rows)};
  }
  std::size_t index = 0;
  std::size_t failures = 0;
  std::string listed;
  job.run(0, options.threads, progress, [&](const std::vector<Cells>& fresh_rows) {
    for (const Cells& fresh : fresh_rows) {
      const TableRow& row = table.rows[index++];
      // An enclosure's error depends on the version of Arb; its digits must still agree.
      const std::size_t compared =
          fresh.back() == name(Certainty::enclosure) ? fresh.size() - 2 : fresh.size();
      if (row.cells.size() >= compared &&
          std::equal(fresh.begin() + 1, fresh.begin() + static_cast<std::ptrdiff_t>(compared),
                     row.cells.begin() + 1) &&
          one_line(fresh[0]) == row.cells[0]) {
        continue;
      }
      if (constexpr std::size_t shown = 5; ++failures <= shown) {
        listed += fmt::format("  line {} has  {}  but should be {}", row.line, csv_line(row.cells),
                              csv_line(fresh));
      }
    }
  });
  Notes notes;
  if (tells_of_cut_sphere(table.setting("certified for").value_or(""))) {
    notes.push_back(fmt::format("the table {}. Run its command with --resume", cut_sphere_caveat));
  }
  return {failures == 0,
          fmt::format("{}: {} of {} rows of this reference table were proven again, digit for digit.\n{}",
                      failures == 0 ? "PASS" : "FAIL", index - failures, index, listed),
          notes};
}

CheckReport check_moments(const TableStream& stream, const CheckOptions& options, bool is_polarised) {
  const TextTable table = stream.whole();
  const auto phases =
      options.phases ? options.phases : std::make_shared<Phases>(Spec(required_setting(table, "phase")));
  const std::string stated = required_setting(table, is_polarised ? "error over 2l+1" : "error of each chi");
  if (!is_decimal(stated)) {
    fail("{} gives its error as {}; make the table again", quote(table.name), quote(stated));
  }
  const int digit_count = Precision::parse(required_setting(table, "precision")).digits;
  const int finer = digit_count + 6;
  const ScopedDigits scope(finer);
  const PolarisedMoments<Mpfr> truth =
      moment_table(phases->in<Mpfr>(), static_cast<int>(table.rows.size()),
                   is_polarised ? std::optional(required_setting(table, "layout")) : std::nullopt);
  const Mpfr error = Mpfr(stated) + truth.error + phases->rule_rounding();
  Notes notes = phases->notes(is_polarised ? 4 : 1);
  if (options.tolerance) {
    notes.emplace_back("a table of moments is held to its stated error, and not to --tol");
  }
  std::vector<std::size_t> wrong;
  for (std::size_t l = 0; l < table.rows.size(); ++l) {
    bool is_right = table.rows[l].cell(0) == std::to_string(l);
    for (std::size_t k = 0; k < truth.names.size(); ++k) {
      const std::string& cell = table.rows[l].cell(k + 1);
      // Every column but chi has the factor 2l+1, and a number is printed to its last digit.
      const std::size_t factor = is_polarised || k > 0 ? (2 * l) + 1 : 1;
      const Mpfr allowed =
          error * factor + abs(truth.rows[l][k]) * pow(Mpfr(10), (is_polarised ? 0 : 1) - digit_count);
      is_right = is_right && is_decimal(cell) && abs(Mpfr(cell) - truth.rows[l][k]) <= allowed;
    }
    if (!is_right) wrong.push_back(table.rows[l].line);
  }
  return {wrong.empty(),
          fmt::format("{}: {} of {} {} are within their stated error {} of those at precision {}.\n{}",
                      wrong.empty() ? "PASS" : "FAIL", table.rows.size() - wrong.size(), table.rows.size(),
                      is_polarised ? "rows of coefficients" : "moments", stated, finer,
                      wrong.empty() ? "" : fmt::format("The first wrong one is on line {}.\n", wrong[0])),
          notes};
}

}  // namespace scatkern::detail::check
