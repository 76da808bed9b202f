#include "io/free_format.hpp"
#include "numeric/limits.hpp"
#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// RADMC-3D's dustkapscatmat files. Three lines give the format's number, the number of wavelengths and the
// number of angles. Then come "wavelength, absorption, scattering, g" for each wavelength; the angles in
// degrees; and Z11, Z12, Z22, Z33, Z34 and Z44 for each wavelength and angle.
namespace scatkern::detail {
namespace {

constexpr std::size_t bulk_numbers = 4;
constexpr std::size_t z_elements = 6;

struct RadmcNumbers {
  std::string name;
  std::size_t wavelengths;
  std::size_t angles;
  std::vector<std::string> all;  ///< after the three counts

  [[nodiscard]] std::size_t expected() const {
    return (bulk_numbers * wavelengths) + angles + (wavelengths * angles * z_elements);
  }

  [[nodiscard]] SetNumbers set(std::size_t wavelength, bool has_known_signs) const {
    SetNumbers numbers{.values = {}, .layout = has_known_signs ? "radmc" : "", .unit = AngleUnit::degrees};
    numbers.other_elements = {{"Z12", {}}, {"Z22", {}}, {"Z33", {}}, {"Z34", {}}, {"Z44", {}}};
    for (std::size_t k = 0; k < angles; ++k) {
      const std::size_t row =
          (bulk_numbers * wavelengths) + angles + (((wavelength * angles) + k) * z_elements);
      numbers.angles.push_back(
          require_exact(all[(bulk_numbers * wavelengths) + k], quote(name) + ": an angle"));
      numbers.values.push_back(require_exact(all[row], quote(name) + ": a value of Z11"));
      for (std::size_t e = 1; e < z_elements; ++e) {
        numbers.other_elements[e - 1].values.push_back(all[row + e]);
      }
    }
    return numbers;
  }
};

}  // namespace

std::optional<PhaseFile> read_radmc(const FileContent& content, const FileRequest& /*request*/) {
  RecordReader reader(content.content());
  std::array<std::size_t, 3> counts{};
  for (std::size_t& count : counts) {
    if (!reader.next_line() || reader.numbers().size() != 1 || !count_in(reader.numbers()[0])) return {};
    count = *count_in(reader.numbers()[0]);
  }
  const auto [format, wavelengths, angles] = counts;
  RadmcNumbers read{content.name(), wavelengths, angles, {}};
  if (format > 1 || wavelengths == 0 || angles < 2 || max(wavelengths, angles) > limits::file_sets) return {};
  while (reader.next_line()) {
    const bool is_in_signature = read.all.size() <= bulk_numbers * wavelengths;
    if (is_in_signature &&
        reader.numbers().size() != (read.all.size() < bulk_numbers * wavelengths ? bulk_numbers : 1)) {
      return {};
    }
    read.all.insert(read.all.end(), reader.numbers().begin(), reader.numbers().end());
  }
  if (read.all.size() <= bulk_numbers * wavelengths) return {};
  if (read.all.size() != read.expected()) {
    fail(
        "{} is a RADMC-3D file whose {} wavelengths and {} angles need {} numbers, but it has {}; it is cut "
        "or damaged",
        quote(content.name()), wavelengths, angles, read.expected(), read.all.size());
  }
  const auto shared = std::make_shared<const RadmcNumbers>(std::move(read));
  PhaseFile file{"RADMC-3D scattering matrices", DataKind::table};
  for (std::size_t k = 0; k < wavelengths; ++k) {
    const double wavelength = cell_value({0, {shared->all[bulk_numbers * k]}}, 0);
    // RADMC-3D itself has the format 1. Other programs write the same rows under 0, with signs of their own.
    file.sets.push_back({fmt::format("wavelength {:.7g}", wavelength), wavelength,
                         [shared, k, is_own = format == 1](Notes&) { return shared->set(k, is_own); }});
  }
  return file;
}

}  // namespace scatkern::detail
