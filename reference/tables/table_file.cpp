#include "reference/tables/table_file.hpp"

#include <fcntl.h>

#include <fstream>
#include <map>

#include "io/lists.hpp"
#include "io/row_writer.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {
namespace {

/// Reads the lines that were written whole.
class LineReader {
 public:
  explicit LineReader(const std::string& path) : stream_(path, std::ios::binary) {
    if (!stream_ || !std::filesystem::is_regular_file(path)) {
      fail("cannot read {}; check the path", quote(path));
    }
  }

  /// With its line end.
  std::optional<std::string> next() {
    std::string line;
    if (!std::getline(stream_, line) || stream_.eof()) return {};
    return line + "\n";
  }

 private:
  std::ifstream stream_;
};

/// The last three cells of a row of CSV or JSON, if the row is whole.
std::optional<CertifiedValue> value_of(std::string_view line) {
  const std::vector<std::string_view> cells = split(line, ',');
  const auto from_end = [&](std::size_t back) {
    const std::string_view cell = cells[cells.size() - back];
    return std::string(trim(cell.substr(cell.find(':') + 1), "\" "));
  };
  for (const Certainty certainty :
       {Certainty::certified, Certainty::zero, Certainty::enclosure, Certainty::infinite}) {
    const std::string_view word = name(certainty);
    const bool whole =
        line.ends_with(fmt::format(",{}\n", word)) || line.ends_with(fmt::format("\"{}\"}}\n", word));
    if (whole && cells.size() > 3 && line.find('\0') == std::string_view::npos) {
      return CertifiedValue{from_end(3), from_end(2), certainty};
    }
  }
  return {};
}

bool has_key(std::string_view line, std::string_view key) {
  return line.starts_with(fmt::format("# {}: ", key)) || line.starts_with(fmt::format("\"{}\": ", key));
}

/// Whether a line of a header only describes the table, so that another version may word it otherwise. The
/// others fix its rows: the digest is of the numbers as they were read.
bool is_description(std::string_view line) {
  return has_key(line, "program") || has_key(line, "notes") || has_key(line, "certified for");
}

/// The one thing in a description that the digest lacks: the unit of each table of angles.
std::string units_in(std::string_view line) {
  constexpr std::string_view lead = " angles read as ";
  std::string units;
  for (std::size_t at = line.find(lead); at != std::string_view::npos; at = line.find(lead, at + 1)) {
    units += std::string(line.substr(at + lead.size(), 3)) + " ";
  }
  return has_key(line, "notes") ? units : "";
}

bool is_of_cut_sphere(std::string_view line) {
  return has_key(line, "certified for") && tells_of_cut_sphere(line);
}

struct Finished {
  std::size_t bytes = 0;
  std::size_t rows = 0;
  Doubts doubts = {};
};

/// Reads past the header of an interrupted table, and refuses one of other settings. Returns its length, or 0
/// if the table is to be begun again.
std::size_t resumable_header(LineReader& reader, const std::string& path, const std::string& header,
                             const Notify& notify) {
  std::size_t bytes = 0;
  bool is_ours = false;
  bool may_stay = true;
  std::string units;
  std::string wanted_units;
  for (const std::string_view wanted : split(header, '\n')) {
    wanted_units += units_in(wanted);
    if (wanted.empty() || is_description(wanted)) continue;
    std::optional<std::string> line = reader.next();
    for (; line && is_description(*line); line = reader.next()) {
      bytes += line->size();
      units += units_in(*line);
      may_stay = may_stay && !is_of_cut_sphere(*line);
    }
    if (!line && (is_ours || header.starts_with(read_bytes(path)))) return 0;
    if (!line || as_utf8(trim(*line, "\n")) != as_utf8(wanted)) {
      fail(
          "{} was made with other settings, so it cannot be resumed: it has\n  {}\nwhere this run has\n  {}\n"
          "Give the same options, or write to another file",
          quote(path), one_line(line.value_or("")).substr(0, 400), wanted.substr(0, 400));
    }
    bytes += line->size();
    is_ours = is_ours || has_key(wanted, "format");
  }
  if (units != wanted_units) {
    fail(
        "{} was made from angles in another unit, so it cannot be resumed; give unit=, or write to another "
        "file",
        quote(path));
  }
  if (!may_stay) notify(fmt::format("{} {}. Its rows are proven again", quote(path), cut_sphere_caveat));
  return may_stay ? bytes : 0;
}

/// How much of an interrupted table can stay.
Finished finished_part(const std::string& path, const TableJob& job, const RowFormat& format,
                       const Notify& notify) {
  LineReader reader(path);
  Finished finished{resumable_header(reader, path, format.header(), notify)};
  if (finished.bytes == 0) return finished;
  while (finished.rows < job.row_count()) {
    const std::optional<std::string> line = reader.next();
    const std::optional<CertifiedValue> value = line ? value_of(*line) : std::nullopt;
    const std::string key = format.row(job.key(finished.rows), finished.rows == 0);
    if (!value || !line->starts_with(std::string(trim(key, "}\n")) + ",")) break;
    finished.bytes += line->size();
    ++finished.rows;
    count_doubt(finished.doubts, *value);
  }
  return finished;
}

Doubts write_resumably(TableJob& job, const RowFormat& format, const std::string& path, bool resume,
                       int threads, const Progress& progress, const Notify& notify) {
  namespace fs = std::filesystem;
  const std::string partial = path + ".partial";
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) {
    fail("cannot write {}: it is a folder; give a file's name", quote(path));
  }
  const bool has_partial = fs::exists(partial, ignored);
  if (has_partial && !resume) {
    fail("{} holds the rows of an unfinished run; pass --resume to go on, or delete it to start afresh",
         quote(partial));
  }
  const std::string earlier = has_partial ? partial : path;
  Finished finished =
      resume && fs::exists(earlier, ignored) ? finished_part(earlier, job, format, notify) : Finished{};
  if (!has_partial && finished.bytes > 0) move_file(fs::canonical(path), partial);
  OutputFile file(partial, O_CREAT | O_APPEND, quote(path));
  file.take_permissions_of(path);
  if (!file.lock()) fail("another run is writing {}; wait for it, or write to another file", quote(partial));
  fs::resize_file(partial, finished.bytes);
  try {
    if (finished.bytes == 0) file.write(format.header());
    const Doubts doubts = job.run(finished.rows, threads, progress, [&](const std::vector<Cells>& rows) {
      std::string text;
      for (const Cells& cells : rows) text += format.row(cells, finished.rows++ == 0);
      file.write(text);
    });
    for (const auto& [reason, count] : doubts) finished.doubts[reason] += count;
    file.write(format.trailer());
    file.finish();
  } catch (const InputError& error) {
    fail("{}. The finished rows are kept in {}; add --resume to go on", error.what(), quote(partial));
  }
  move_file(partial, path);
  return finished.doubts;
}

struct ShardHeader {
  std::string text;    ///< without the line that says which shard it is
  std::string shared;  ///< the lines that all shards of a table have alike
  Shard shard;
  std::size_t rows = 0;
  bool is_json = false;
  bool is_of_cut_sphere = false;
};

ShardHeader read_shard_header(LineReader& reader, const std::string& path) {
  ShardHeader header;
  bool has_shard = false;
  for (int count = 0; count < 100; ++count) {
    const std::optional<std::string> line = reader.next();
    if (!line) break;
    if (has_key(*line, "shard")) {
      const std::vector<std::string_view> words =
          split(trim(std::string_view(*line).substr(9), "\",\n"), ' ');
      header.shard = Shard::parse(words[0]);
      header.rows = static_cast<std::size_t>(
          parse_whole(words.size() > 2 ? words[2] : "", "the shard's row count", 0, 1'000'000'000));
      has_shard = true;
      continue;
    }
    header.text += *line;
    header.shared += is_description(*line) ? units_in(*line) : as_utf8(*line);
    header.is_of_cut_sphere = header.is_of_cut_sphere || is_of_cut_sphere(*line);
    const std::string_view format =
        has_key(*line, "format") ? trim(std::string_view(*line).substr(9), " \",\n") : "";
    if (format.starts_with(reference_kind) && !format.ends_with(fmt::format(" {}", table_format_version))) {
      fail("{} has the format {}, which this version does not know; update scatkern", quote(path),
           quote(format));
    }
    header.is_json = header.shared.starts_with('{');
    if (has_shard && header.shared.find(reference_kind) != std::string::npos) return header;
  }
  fail("{} is no shard of a reference table; make shards with 'scatkern reference --shard K/N'", quote(path));
}

void copy_shard(const std::string& path, AtomicFile& out, bool& is_first, Doubts& doubts) {
  LineReader reader(path);
  const ShardHeader header = read_shard_header(reader, path);
  for (std::size_t row = 0; row < header.rows; ++row) {
    std::optional<std::string> line = reader.next();
    const std::optional<CertifiedValue> value = line ? value_of(*line) : std::nullopt;
    if (!value) fail("{} has {} of its {} rows; finish it with --resume", quote(path), row, header.rows);
    if (header.is_json) line->front() = is_first ? ' ' : ',';
    is_first = false;
    count_doubt(doubts, *value);
    out.write(*line);
  }
  if (const auto rest = reader.next(); rest && *rest != "]}\n") {
    fail("{} has more than its {} rows; make it again", quote(path), header.rows);
  }
}

}  // namespace

Doubts write_reference_table(TableJob& job, Format format, const std::string& path, bool resume, int threads,
                             const Progress& progress, const Notify& notify) {
  if (!is_stream(path) && format != Format::table) {
    return write_resumably(job, job.row_format(format), path, resume, threads, progress, notify);
  }
  if (resume) fail("--resume goes on with a file of CSV or JSON; name it with -o FILE");
  RowWriter writer(path, job.row_format(format));
  Doubts doubts = job.run(0, threads, progress, [&](std::vector<Cells> rows) {
    for (Cells& cells : rows) writer.add(std::move(cells));
  });
  writer.commit();
  return doubts;
}

Doubts merge_shards(const std::vector<std::string>& shards, const std::string& path, const Notify& notify) {
  std::map<int, std::string> by_index;
  std::optional<ShardHeader> first;
  for (const std::string& shard : shards) {
    LineReader reader(shard);
    const ShardHeader header = read_shard_header(reader, shard);
    if (!first) first = header;
    if (header.shared != first->shared || header.shard.count != first->shard.count) {
      fail("{} is a shard of another table than {}: their headers differ; leave it out", quote(shard),
           quote(shards[0]));
    }
    if (header.is_of_cut_sphere != first->is_of_cut_sphere) {
      fail("{} {}, and the other shards are not; run it again with --resume",
           quote(header.is_of_cut_sphere ? shard : shards[0]), cut_sphere_caveat);
    }
    if (const auto [known, is_new] = by_index.emplace(header.shard.index, shard); !is_new) {
      fail("{} and {} are both shard {}; give each shard once", quote(known->second), quote(shard),
           header.shard.index);
    }
  }
  if (!first) fail("there are no shards to merge; name their files");
  std::vector<int> missing;
  for (int index = 1; index <= first->shard.count; ++index) {
    if (!by_index.contains(index)) missing.push_back(index);
  }
  if (!missing.empty()) {
    fail("of {} shards, these are missing: {}; run them with --shard K/{}", first->shard.count,
         whole_list_text(missing), first->shard.count);
  }
  if (first->is_of_cut_sphere) {
    notify(fmt::format("the table {}. Run its command with --resume", cut_sphere_caveat));
  }
  if (path.ends_with(first->is_json ? ".csv" : ".json")) {
    notify(fmt::format("{} holds {}, as its shards do, whatever its name; rename it", quote(path),
                       first->is_json ? "JSON" : "CSV"));
  }
  AtomicFile out(path);
  LineReader opening(by_index.at(1));
  out.write(read_shard_header(opening, by_index.at(1)).text);
  Doubts doubts;
  bool is_first = true;
  for (const auto& entry : by_index) copy_shard(entry.second, out, is_first, doubts);
  if (first->is_json) out.write("]}\n");
  out.commit();
  return doubts;
}

}  // namespace scatkern::detail
