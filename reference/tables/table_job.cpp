#include "reference/tables/table_job.hpp"

#include <fmt/ranges.h>

#include <chrono>
#include <ranges>
#include <set>

#include "io/lists.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/format.hpp"
#include "reference/proof/certifier.hpp"
#include "reference/proof/rounding.hpp"

namespace scatkern::detail {
namespace {

/// The one of (x,y), (y,x), (-x,-y) and (-y,-x) that stands for all four.
std::pair<Node, Node> canonical_pair(const Node& x, const Node& y) {
  return std::min({std::pair(x, y), std::pair(y, x), std::pair(-x, -y), std::pair(-y, -x)});
}

}  // namespace

Shard Shard::parse(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, '/');
  if (parts.size() != 2) fail("the shard is {}; write it as K/N, such as 3/8", quote(text));
  const int count = parse_whole(parts[1], "the number of shards", 1, 1'000'000);
  return {parse_whole(parts[0], "the shard K of K/N", 1, count), count};
}

std::pair<std::size_t, std::size_t> Shard::range(std::size_t total) const {
  const auto edge = [&](int k) {
    return total * static_cast<std::size_t>(k) / static_cast<std::size_t>(count);
  };
  return {edge(index - 1), edge(index)};
}

std::vector<Coordinate> grid_coordinates(const std::vector<Node>& nodes, int digit_count) {
  const int shown = std::max(digit_count, 17) + 3;
  const ScopedDigits scope(shown + 30);
  const proof::ScopedBits wide(bits<Mpfr>());
  std::vector<Coordinate> coordinates;
  coordinates.reserve(nodes.size());
  for (const Node& node : nodes) {
    coordinates.push_back({node, node.is_fraction()
                                     ? exact_text(node.offset, shown)
                                     : significant_text(proof::midpoint(proof::enclose(node)), shown)});
  }
  return coordinates;
}

TableJob::TableJob(PointSet points, Settings source, int digit_count, Convention convention,
                   std::optional<Shard> shard)
    : points_(std::move(points)),
      source_(std::move(source)),
      digits_(digit_count),
      convention_(convention),
      shard_(shard) {
  constexpr std::size_t most_rows = 1'000'000'000;
  if (const std::size_t rows = points_.rows_before(points_.size()); rows > most_rows) {
    fail("a table of {} rows is past the limit of {}; use a smaller grid or fewer modes", rows, most_rows);
  }
  std::tie(first_point_, end_point_) = shard.value_or(Shard{}).range(points_.size());
  for (const Spec& spec : points_.specs()) {
    certifiers_.push_back(
        std::make_shared<proof::Certifier>(spec, digit_count, convention, points_.stokes()));
  }
}

void count_doubt(Doubts& doubts, const CertifiedValue& value) {
  if (value.certainty >= Certainty::enclosure) {
    ++doubts[fmt::format("'{}': {}", name(value.certainty), proof::reason_for(value))];
  }
}

std::set<std::string> TableJob::caveats() const {
  std::set<std::string> said;
  for (const Spec& spec : points_.specs()) {
    for (std::string& caveat : proof::caveats(spec, points_.stokes() > 1)) said.insert(std::move(caveat));
  }
  return said;
}

RowFormat TableJob::row_format(Format format) const {
  Settings settings = source_;
  settings.insert(settings.end(),
                  {{"digits", std::to_string(digits_)}, {"convention", std::string(name(convention_))}});
  if (points_.stokes() > 1) settings.emplace_back("stokes", std::to_string(points_.stokes()));
  std::string command = "scatkern reference";
  for (const auto& [option, value] : settings) command += fmt::format(" --{} {}", option, shell_word(value));
  settings.insert(settings.begin(), {"command", command + (format == Format::json ? " --format json" : "")});
  if (const std::set<std::string> said = caveats(); !said.empty()) {
    settings.emplace_back("certified for", fmt::to_string(fmt::join(said, "; ")));
  }
  if (!points_.notes().empty()) {
    settings.emplace_back("notes", fmt::to_string(fmt::join(lines_of(points_.notes()), " | ")));
  }
  settings.emplace_back("input digest", points_.digest());
  settings.emplace_back("row count", std::to_string(points_.rows_before(points_.size())));
  if (shard_) {
    settings.emplace_back("shard", shard_->setting(row_count()));
  }
  return with_stokes({format,
                      std::string(reference_kind),
                      settings,
                      {{"phase", true},
                       {"x", true},
                       {"y", true},
                       {"m"},
                       {"value", true},
                       {"error", true},
                       {"status", true}}},
                     points_.stokes());
}

std::size_t TableJob::row_count() const {
  return points_.rows_before(end_point_) - points_.rows_before(first_point_);
}

std::size_t TableJob::point_of(std::size_t row) const {
  const std::size_t overall = row + points_.rows_before(first_point_);
  std::size_t low = first_point_;
  for (std::size_t high = end_point_ + 1; high - low > 1;) {
    const std::size_t middle = (low + high) / 2;
    (points_.rows_before(middle) <= overall ? low : high) = middle;
  }
  return low;
}

Cells TableJob::key(std::size_t row) const {
  const std::size_t index = point_of(row);
  return points_.key(points_.at(index), row + points_.rows_before(first_point_) - points_.rows_before(index));
}

std::vector<CertifiedValue> TableJob::values_at(const PointRequest& point) {
  // A block has these symmetries only up to signs and a transposition.
  if (points_.stokes() > 1) {
    return certifiers_[point.phase]->certify({point.x.node, point.y.node}, point.modes);
  }
  const std::pair<Node, Node> pair = canonical_pair(point.x.node, point.y.node);
  if (const std::scoped_lock lock(mutex_); remembered_.contains(pair)) return remembered_[pair];
  std::vector<CertifiedValue> values =
      certifiers_[point.phase]->certify({pair.first, pair.second}, point.modes);
  constexpr std::size_t memory = std::size_t{32} << 20U;
  const std::size_t bytes_each = 600 + (values.size() * (static_cast<std::size_t>(digits_) + 120));
  const std::scoped_lock lock(mutex_);
  if (points_.is_grid() && (remembered_.size() + 1) * bytes_each <= memory) remembered_[pair] = values;
  return values;
}

Doubts TableJob::run(std::size_t first_row, int threads, const Progress& progress,
                     const std::function<void(std::vector<Cells>)>& emit) {
  using Clock = std::chrono::steady_clock;
  const auto workers = static_cast<std::size_t>(thread_count(threads));
  const auto fraction = [&](std::size_t point) {
    return static_cast<double>(point - first_point_) / static_cast<double>(end_point_ - first_point_);
  };
  std::size_t row = first_row + points_.rows_before(first_point_);
  Doubts doubts;
  // Batches grow until they take a good part of a second: little is lost to a kill, and little to waiting.
  for (std::size_t first = point_of(first_row), batch = workers; first < end_point_;) {
    const Clock::time_point start = Clock::now();
    const std::size_t end = std::min(first + batch, end_point_);
    std::vector<std::vector<CertifiedValue>> values(end - first);
    parallel_for(
        values.size(), threads, [&](std::size_t k) { values[k] = values_at(points_.at(first + k)); },
        progress_between(progress, fraction(first), fraction(end)));
    std::vector<Cells> rows;
    for (std::size_t index = first; index < end; ++index) {
      const PointRequest point = points_.at(index);
      for (; row < points_.rows_before(index + 1); ++row) {
        const std::size_t k = row - points_.rows_before(index);
        CertifiedValue& value = values[index - first][k];
        count_doubt(doubts, value);
        Cells& cells = rows.emplace_back(points_.key(point, k));
        cells.insert(cells.end(),
                     {std::move(value.value), std::move(value.error), std::string(name(value.certainty))});
      }
    }
    const bool quick = Clock::now() - start < std::chrono::milliseconds(250) && rows.size() < 4096;
    batch = quick ? 2 * batch : std::max(workers, batch * 3 / 4);
    emit(std::move(rows));
    first = end;
  }
  return doubts;
}

}  // namespace scatkern::detail
