#include <map>

#include "io/netcdf.hpp"
#include "io/text_file.hpp"
#include "numeric/format.hpp"
#include "numeric/limits.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// Phase functions in netCDF. Both layouts have moments with the factor 2l+1.
//
//     libRadtran  pmom(nlam, nreff, nphamat, nmommax) with the counts nmom; phase and theta with ntheta
//     AT3D        legcoef or legendre(stokes_index, legendre_index, ...)
//
// One dimension runs along the series, one may count the elements of the matrix, and each other one counts
// sets.
namespace scatkern::detail {
namespace {

/// An index for each dimension, by its name.
using NetcdfPlace = std::map<std::string, std::size_t>;

/// What the sets of one file share.
struct NetcdfSeries {
  std::shared_ptr<const NetcdfFile> file;
  std::string name;
  const NetcdfVariable* values;
  const NetcdfVariable* angles;  ///< null for moments
  const NetcdfVariable* counts;  ///< or null
  std::string along;
  std::string elements;
  std::vector<std::string> element_names;

  [[nodiscard]] std::vector<double> read(const NetcdfVariable& variable, NetcdfPlace place,
                                         bool whole_run) const {
    std::vector<std::size_t> start;
    for (const std::string& dimension : variable.dimensions) start.push_back(place[dimension]);
    const auto run =
        static_cast<std::size_t>(std::ranges::find(variable.dimensions, along) - variable.dimensions.begin());
    if (whole_run && run == start.size()) {
      fail("{}: {} lacks the dimension {}", quote(name), quote(variable.name), quote(along));
    }
    return file->read(variable, start, whole_run ? run : 0, whole_run ? variable.sizes[run] : 1);
  }

  /// Up to its count. The rest is fill values, among which some writers do not declare their -999.
  [[nodiscard]] std::vector<double> run(const NetcdfVariable& variable, const NetcdfPlace& place) const {
    std::vector<double> numbers = read(variable, place, true);
    const double count = counts == nullptr ? 0 : read(*counts, place, false).front();
    if (count >= 1 && count < static_cast<double>(numbers.size())) {
      numbers.resize(static_cast<std::size_t>(count));
    }
    while (!numbers.empty() && (isnan(numbers.back()) || numbers.back() == -999)) numbers.pop_back();
    return numbers;
  }

  [[nodiscard]] std::vector<Exact> exact_run(const NetcdfVariable& variable, const NetcdfPlace& place) const {
    std::vector<Exact> exact;
    for (const double number : run(variable, place)) {
      if (!isfinite(number)) {
        fail("{}: number {} in this set of {} is missing or not finite; choose another set", quote(name),
             exact.size() + 1, quote(variable.name));
      }
      exact.emplace_back(number);
    }
    if (exact.empty()) fail("{}: this set of {} is empty; choose another", quote(name), quote(variable.name));
    return exact;
  }

  /// libRadtran's degrees, if the file names no unit.
  [[nodiscard]] AngleUnit angle_unit() const {
    if (angles == nullptr || trim(angles->units, " -").empty()) return AngleUnit::degrees;
    return unit_named_in(lowercase(angles->units));
  }

  [[nodiscard]] SetNumbers load(NetcdfPlace place, const std::optional<std::string>& layout) const {
    SetNumbers numbers{.values = exact_run(*values, place),
                       .form = MomentForm::beta,
                       .form_reason = "as in every file of this format",
                       .starts_at_zeroth = true,
                       .unit = angle_unit(),
                       // AT3D's tables for single radii hold the moments times the scattering cross-section.
                       .is_unnormalised = values->name == "legendre"};
    if (const MomentForm said = form_named_in(values->units); said != MomentForm::detect) {
      numbers.form = said;
      numbers.form_reason = "as their units say";
    } else if (values->name == "pmom" && std::ranges::count(values->dimensions, elements) == 0) {
      // DISORT's moments have this name too.
      numbers.form = MomentForm::detect;
    }
    if (angles != nullptr) numbers.angles = exact_run(*angles, place);
    while (angles == nullptr && numbers.values.size() > 1 && numbers.values.back() == 0) {
      numbers.values.pop_back();
    }
    const std::vector<double> of_first = angles == nullptr ? std::vector<double>() : run(*angles, place);
    const auto axis = std::ranges::find(values->dimensions, elements);
    const std::size_t count =
        axis == values->dimensions.end()
            ? 1
            : values->sizes[static_cast<std::size_t>(axis - values->dimensions.begin())];
    for (std::size_t k = 1; k < min(count, element_names.size() + 1); ++k) {
      place[elements] = k;
      MatrixElement& element = numbers.other_elements.emplace_back(MatrixElement{element_names[k - 1], {}});
      for (const double value : run(*values, place)) element.values.push_back(full_text(value));
      if (angles != nullptr && run(*angles, place) != of_first) {
        numbers.obstacle = "its elements have angles of their own; read its moments(...)";
      }
    }
    if (elements == "nphamat" && count > 1) numbers.layout = "rt3";
    // AT3D's own tables have de Rooij's signs, but it also converts those of others.
    if (elements == "stokes_index" && count > 1) numbers.layout = layout.value_or("de_rooij");
    return numbers;
  }
};

/// The variable that gives a dimension's values: the one of its name, or else libRadtran's. It may be null.
const NetcdfVariable* coordinate_of(const NetcdfFile& file, const std::string& dimension) {
  for (const std::string name : {dimension.c_str(), "wavelen", "wavelength", "reff", "hum"}) {
    const NetcdfVariable* const variable = file.find(name);
    if (variable != nullptr && variable->dimensions == std::vector{dimension}) return variable;
  }
  return nullptr;
}

/// Makes each set into one for each index of a further dimension.
void multiply_sets(const NetcdfSeries& series, std::size_t axis,
                   std::vector<std::pair<DataSet, NetcdfPlace>>& sets) {
  const std::string& dimension = series.values->dimensions[axis];
  const std::size_t size = series.values->sizes[axis];
  if (static_cast<double>(sets.size()) * static_cast<double>(size) > limits::netcdf_sets) {
    fail("{} has more than the limit of {} phase functions; extract a part", quote(series.name),
         limits::netcdf_sets);
  }
  const NetcdfVariable* const coordinate = coordinate_of(*series.file, dimension);
  const std::vector<double> values =
      coordinate == nullptr ? std::vector<double>() : series.file->read(*coordinate, {0}, 0, size);
  const bool is_wavelength = coordinate != nullptr && coordinate->name.starts_with("wavel");
  const std::string name =
      is_wavelength ? "wavelength" : short_label(coordinate == nullptr ? dimension : coordinate->name);
  std::vector<std::pair<DataSet, NetcdfPlace>> more;
  for (const auto& before : sets) {
    for (std::size_t k = 0; k < size; ++k) {
      auto& [set, place] = more.emplace_back(before);
      place[dimension] = k;
      set.label += fmt::format("{}{} {:.7g}", set.label.empty() ? "" : ", ", name,
                               values.empty() ? static_cast<double>(k + 1) : values[k]);
      if (is_wavelength) set.wavelength = values[k];
    }
  }
  sets = std::move(more);
}

NetcdfSeries find_series(const FileContent& content, DataKind wanted) {
  const auto file = std::make_shared<const NetcdfFile>(content.content(), content.name());
  const auto find = [&](const char* name) {
    const NetcdfVariable* const variable = file->find(name);
    return variable == nullptr || variable->dimensions.empty() ? nullptr : variable;
  };
  const std::vector<std::string> of_libradtran = {"b1", "a3", "b2", "a2", "a4"};
  const NetcdfVariable* const moments = find("pmom");
  if (find("phase") != nullptr && find("theta") != nullptr &&
      (wanted == DataKind::table || moments == nullptr)) {
    return {file,          content.name(),       find("phase"),
            find("theta"), file->find("ntheta"), find("theta")->dimensions.back(),
            "nphamat",     of_libradtran};
  }
  if (moments != nullptr) {
    // The last dimension, unless another is named for the moments.
    std::string along = moments->dimensions.back();
    for (const std::string& dimension : moments->dimensions) {
      along = dimension.starts_with("nmom") ? dimension : along;
    }
    return {file, content.name(), moments, nullptr, file->find("nmom"), along, "nphamat", of_libradtran};
  }
  for (const char* name : {"legcoef", "legendre"}) {
    if (find(name) == nullptr) continue;
    return {file,    content.name(),   find(name),     nullptr,
            nullptr, "legendre_index", "stokes_index", {"P22", "P33", "P44", "P12", "P34"}};
  }
  std::string names;
  for (std::size_t k = 0; k < min<std::size_t>(file->variables().size(), 20); ++k) {
    names += " " + quote(file->variables()[k].name);
  }
  fail(
      "{} is netCDF, but has none of pmom, phase with theta, legcoef and legendre. Save its moments or its "
      "table as text or .npy. It has:{}",
      quote(content.name()), names.empty() ? " nothing" : names);
}

}  // namespace

std::optional<PhaseFile> read_netcdf(const FileContent& content, const FileRequest& request) {
  if (!is_netcdf(content.content())) return {};
  const auto series = std::make_shared<const NetcdfSeries>(find_series(content, request.kind));
  std::vector<std::pair<DataSet, NetcdfPlace>> sets(1);
  for (std::size_t axis = 0; axis < series->values->dimensions.size(); ++axis) {
    const std::string& dimension = series->values->dimensions[axis];
    if (dimension != series->along && dimension != series->elements) multiply_sets(*series, axis, sets);
  }
  PhaseFile file{series->elements == "nphamat" ? "netCDF in libRadtran's layout" : "netCDF in AT3D's layout",
                 series->angles == nullptr ? DataKind::moments : DataKind::table};
  for (auto& [set, place] : sets) {
    set.load = [series, own = std::move(place), layout = request.layout](Notes&) {
      return series->load(own, layout);
    };
    file.sets.push_back(std::move(set));
  }
  return file;
}

}  // namespace scatkern::detail
