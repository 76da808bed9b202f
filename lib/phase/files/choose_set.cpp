#include "phase/files/choose_set.hpp"

#include "phase/files/checks.hpp"

namespace scatkern::detail {
namespace {

using SetList = std::vector<const DataSet*>;

/// Blocks count the tables of a file that has several, and otherwise its sets.
std::size_t block_of(const PhaseFile& file, const DataSet& set) {
  return file.sets.back().table > 1 ? set.table : static_cast<std::size_t>(&set - file.sets.data()) + 1;
}

std::string listing(const PhaseFile& file, const SetList& sets, std::size_t most, std::string_view lead) {
  std::string text;
  for (std::size_t k = 0; k < min(sets.size(), most); ++k) {
    text += fmt::format("{}{}: {}", lead, options_for(file, *sets[k]), sets[k]->label);
  }
  return sets.size() > most ? fmt::format("{}{}and {} more", text, lead, sets.size() - most) : text;
}

[[noreturn]] void refuse_with_list(const PhaseFile& file, const FileRequest& request, const SetList& sets,
                                   const std::string& what) {
  const bool by_wavelength =
      std::ranges::any_of(sets, [&](const DataSet* set) { return set->wavelength != sets[0]->wavelength; });
  if (file.sets.size() == 1) {
    fail("{} {}. It holds one set ({}); leave the option out", quote(request.path), what, sets[0]->label);
  }
  fail("{} {}; choose one with block={}{}, or see them all with 'scatkern inspect'{}", quote(request.path),
       what, by_wavelength ? " or wavelength=" : "",
       sets.size() > 1 && sets[0]->column != sets[1]->column ? " or column=" : "",
       listing(file, sets, 100, "\n  "));
}

bool is_in_column(const DataSet& set, const std::string& column) {
  return set.column > 0 &&
         (column == std::to_string(set.column) || (set.wavelength && parse_exact(column) &&
                                                   round_to<double>(*parse_exact(column)) == set.wavelength));
}

}  // namespace

const DataSet& choose_set(const PhaseFile& file, const FileRequest& request, Notes& notes) {
  SetList left;
  for (const DataSet& set : file.sets) left.push_back(&set);
  if (left.empty()) {
    fail("{} is a file of the kind \"{}\" that holds no phase function", quote(request.path), file.format);
  }
  const auto keep = [&](const auto& fits, const std::string& name) {
    SetList kept;
    std::ranges::copy_if(left, std::back_inserter(kept), [&](const DataSet* set) { return fits(*set); });
    if (kept.empty()) refuse_with_list(file, request, left, "has no set with " + name);
    left = std::move(kept);
  };
  if (request.column && !file.has_applied_column) {
    keep([&](const DataSet& set) { return is_in_column(set, *request.column); },
         "column=" + quote(*request.column));
  }
  if (const std::optional<double> wanted = request.wavelength) {
    // Files hold wavelengths in single precision.
    keep(
        [&](const DataSet& set) {
          return set.wavelength && abs(*set.wavelength - *wanted) <= 1e-6 * *wanted;
        },
        fmt::format("wavelength={} in the file's own unit", *wanted));
  }
  if (request.block) {
    keep([&](const DataSet& set) { return block_of(file, set) == static_cast<std::size_t>(*request.block); },
         fmt::format("block={}", *request.block));
  }
  const DataSet& first = *left.front();
  if (left.size() == 1) return first;
  if (!file.has_default_column || first.column == 0 || left.back()->table != first.table) {
    refuse_with_list(file, request, left, fmt::format("holds {} sets", left.size()));
  }
  if (first.wavelength) {
    warn(notes, "{} holds {} sets, and the first is used; choose one with wavelength=, block= or column={}",
         quote(request.path), left.size(), listing(file, left, 8, "; "));
  } else {
    notes.push_back(fmt::format("{}: using column {}, the first of {} sets; column= chooses another",
                                quote(request.path), first.column, left.size()));
  }
  return first;
}

std::string options_for(const PhaseFile& file, const DataSet& set) {
  if (file.sets.size() == 1) return {};
  const bool shares_table = (&set != &file.sets.front() && (&set - 1)->table == set.table) ||
                            (&set != &file.sets.back() && (&set + 1)->table == set.table);
  const bool needs_column = file.sets.back().table > 1 && shares_table;
  return fmt::format("block={}{}", block_of(file, set),
                     needs_column ? fmt::format(", column={}", set.column) : "");
}

std::string spec_for(DataKind kind, const std::string& path, const std::string& options) {
  std::string name;
  for (const char c : path) name.append(c == '"' ? 2 : 1, c);
  return fmt::format("{}(\"{}\"{}{})", kind == DataKind::moments ? "moments" : "table", name,
                     options.empty() ? "" : ", ", options);
}

std::string source_of(const PhaseFile& file, const DataSet& set, const FileRequest& request) {
  if (file.sets.size() == 1) return quote(request.path);
  return fmt::format("{}, block {} ({})", quote(request.path), block_of(file, set), set.label);
}

}  // namespace scatkern::detail
