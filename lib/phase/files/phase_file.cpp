#include "phase/files/phase_file.hpp"

#include "io/netcdf.hpp"
#include "io/npy.hpp"
#include "io/text_file.hpp"
#include "phase/files/advice.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/choose_set.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"
#include "phase/files/matrix_layout.hpp"

namespace scatkern::detail {
namespace {

constexpr std::size_t head_size = 1U << 14U;

DataKind other_than(DataKind kind) { return kind == DataKind::moments ? DataKind::table : DataKind::moments; }

/// Such as: 'f.txt' holds Legendre moments; read it with moments("f.txt").
std::string use_other_kind(const FileRequest& request, std::string_view verb) {
  return fmt::format("{} {} {}; read it with {}", quote(request.path), verb,
                     request.kind == DataKind::table ? "Legendre moments" : "values of p against the angle",
                     spec_for(other_than(request.kind), request.path,
                              request.lines.empty() ? "" : lines_option(request.lines)));
}

bool is_clearly_other_kind(const FileContent& content, const FileRequest& request) {
  try {
    const PhaseFile other = read_phase_file(content, {other_than(request.kind), request.path});
    return other.kind != request.kind && other.is_convincing;
  } catch (const InputError&) {
    return false;
  }
}

/// Every layout has the factor 2l+1, unless the file or the user says otherwise.
MatrixSource take_matrix(SetNumbers& numbers, const FileRequest& request, const std::string& source) {
  MatrixSource matrix{source, std::move(numbers.other_elements), request.layout.value_or(numbers.layout),
                      numbers.obstacle};
  matrix.is_array = request.path.empty();
  matrix.columns.insert(matrix.columns.begin() +
                            static_cast<std::ptrdiff_t>(min(numbers.elements_before, matrix.columns.size())),
                        {"a1", {}});
  if (request.layout && !numbers.layout.empty() && request.layout != numbers.layout &&
      !MatrixLayout::parse(*request.layout).is_spelt_out) {
    fail("{} has the layout {} by its format, and not {}; leave layout= out, or spell the columns out",
         source, numbers.layout, *request.layout);
  }
  if (request.kind == DataKind::table || numbers.values.empty()) return matrix;
  if (!matrix.layout.empty() && numbers.form == MomentForm::detect) {
    numbers.form = MomentForm::beta;
    numbers.form_reason = "as in this layout (form= overrides it)";
  }
  matrix.zeroth = numbers.values.front();
  matrix.has_factor = (request.form == MomentForm::detect ? numbers.form : request.form) != MomentForm::chi;
  const auto is_short = [&](const MatrixElement& column) {
    return !column.values.empty() && column.values.size() + 1 == numbers.values.size();
  };
  if (request.start == 1 || (numbers.layout.empty() && std::ranges::any_of(matrix.columns, is_short))) {
    matrix.obstacle = "a matrix needs its row l = 0, which holds the zeroth moment of a4; add that row";
  }
  return matrix;
}

/// Puts the other elements in the order of the table's angles.
void follow_rows(MatrixSource& matrix, const std::vector<std::size_t>& origins) {
  if (origins.empty()) {
    matrix.obstacle = "a cumulative distribution has no scattering matrix; give the elements themselves";
  }
  for (MatrixElement& column : matrix.columns) {
    if (column.values.empty()) continue;
    std::vector<std::string> values;
    values.reserve(origins.size());
    for (const std::size_t row : origins) {
      values.push_back(row < column.values.size() ? column.values[row] : "");
    }
    column.values = std::move(values);
  }
}

}  // namespace

FileContent::FileContent(std::string bytes, std::string name)
    : name_(std::move(name)), is_text_(!is_npy(bytes) && !is_netcdf(bytes)) {
  content_ = is_text_ ? decode_text(bytes, name_) : std::move(bytes);
  if (is_text_) head_ = lowercase(content().substr(0, head_size));
}

FileContent FileContent::only(const std::vector<LineRange>& lines) const {
  if (!is_text_) fail("{} is not text, so it has no lines; leave lines= out", quote(name_));
  const std::vector<std::string_view> all = split(content_, '\n');
  std::vector<bool> is_kept(all.size());
  for (const auto& [first, last] : lines) {
    if (first > all.size()) fail("{} has no line {}; give lines= that it has", quote(name_), first);
    std::fill_n(is_kept.begin() + static_cast<std::ptrdiff_t>(first) - 1, min(last, all.size()) + 1 - first,
                true);
  }
  FileContent kept({}, name_);
  for (std::size_t k = 0; k < all.size(); ++k) kept.content_.append(is_kept[k] ? all[k] : "") += '\n';
  kept.head_ = lowercase(kept.content().substr(0, head_size));
  return kept;
}

PhaseFile read_phase_file(const FileContent& content, const FileRequest& request) {
  if (content.content().starts_with('{') && content.mentions("\"scatkern-")) {
    fail("{} is JSON, which is not read as a phase function; write it as CSV", quote(content.name()));
  }
  for (const auto read :
       {read_netcdf, read_npy, read_shdom_table, read_shdom_properties, read_rt3, read_meerhoff, read_vlidort,
        read_libradtran_layer, read_six_s, read_aeronet, read_radmc, read_angles_then_values}) {
    if (std::optional<PhaseFile> file = read(content, request)) return std::move(*file);
  }
  return read_any_layout(content, request);
}

Component component_of(const DataSet& set, const FileRequest& request, const std::string& source,
                       Notes& notes) {
  SetNumbers numbers = set.load(notes);
  MatrixSource matrix = take_matrix(numbers, request, source);
  const auto check = request.kind == DataKind::moments ? checked_moments : checked_table;
  Component component = check(std::move(numbers), request, source, notes);
  if (matrix.columns.size() == 1) return component;
  if (component.table) follow_rows(matrix, component.table->origins);
  component.matrix = std::make_shared<const MatrixSource>(std::move(matrix));
  return component;
}

Component component_from_file(const FileContent& whole, const FileRequest& request, Notes& notes) {
  const std::optional<FileContent> part =
      request.lines.empty() ? std::nullopt : std::optional(whole.only(request.lines));
  const FileContent& content = part ? *part : whole;
  // An option of its own kind shows that the user knows what the file holds.
  bool is_in_doubt = request.form == MomentForm::detect && request.unit == AngleUnit::detect &&
                     !request.start && !request.skip && !request.angle_column && !request.layout &&
                     !request.span && !request.value;
  // Other lines are no remedy for a file of the other kind, or for a set that is yet to be chosen.
  bool may_advise = true;
  try {
    const PhaseFile file = read_phase_file(content, request);
    may_advise = !file.is_convincing;
    is_in_doubt = is_in_doubt && !file.is_convincing;
    if (file.kind != request.kind) fail("{}", use_other_kind(request, "holds"));
    if ((request.value || request.span) && !file.has_applied_column) {
      fail("{} is read as \"{}\", to which {} does not apply; leave it out", quote(request.path), file.format,
           request.value ? "value=" : "span=");
    }
    notes.insert(notes.end(), file.notes.begin(), file.notes.end());
    const DataSet& set = choose_set(file, request, notes);
    may_advise = true;
    Component component = component_of(set, request, source_of(file, set, request), notes);
    if (is_in_doubt && is_clearly_other_kind(content, request)) {
      warn(notes, "{}", use_other_kind(request, "looks like"));
    }
    return component;
  } catch (const InputError& error) {
    const std::string advice = may_advise ? readable_lines(whole, request, error) : "";
    if (advice.empty() && is_in_doubt && is_clearly_other_kind(content, request)) {
      fail("{}", use_other_kind(request, "holds"));
    }
    fail("{}{}", error.what(), advice);
  }
}

}  // namespace scatkern::detail
