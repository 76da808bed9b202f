#include "io/npy.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";
constexpr char native_order = std::endian::native == std::endian::little ? '<' : '>';

/// What follows a key of the header's dictionary.
std::string_view npy_field(std::string_view header, std::string_view key) {
  const std::size_t at = header.find(':', header.find(key));
  return at == std::string_view::npos ? std::string_view() : trim(header.substr(at + 1), " '\"(");
}

template <class Number>
double npy_number(std::string_view bytes, bool swapped) {
  std::array<char, sizeof(Number)> copy{};
  std::copy_n(bytes.begin(), copy.size(), copy.begin());
  if (swapped) std::ranges::reverse(copy);
  return std::bit_cast<Number>(copy);
}

std::size_t fortran_position(std::size_t index, const std::vector<std::size_t>& shape) {
  std::size_t position = 0;
  for (std::size_t axis = shape.size(); axis-- > 0; index /= shape[axis]) {
    position = (position * shape[axis]) + (index % shape[axis]);
  }
  return position;
}

}  // namespace

std::string npy_header(const std::vector<std::size_t>& shape) {
  std::string text = fmt::format("{{'descr': '{}f8', 'fortran_order': False, 'shape': ({},), }}",
                                 native_order, fmt::join(shape, ", "));
  text.append(63 - ((text.size() + 10) % 64), ' ');
  text += '\n';
  return std::string(npy_magic) + '\1' + '\0' + static_cast<char>(text.size() % 256) +
         static_cast<char>(text.size() / 256) + text;
}

bool is_npy(std::string_view bytes) { return bytes.starts_with(npy_magic); }

double NpyView::operator[](std::size_t position) const {
  return single_precision ? npy_number<float>(data.substr(4 * position), swapped)
                          : npy_number<double>(data.substr(8 * position), swapped);
}

NpyView view_npy(std::string_view bytes, const std::string& name) {
  const auto refuse = [&] {
    fail("{} is a damaged or cut .npy file; write it again with numpy.save", quote(name));
  };
  if (bytes.size() < 12) refuse();
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  std::size_t length = 0;
  for (std::size_t k = start; k-- > 8;) length = (length * 256) + static_cast<unsigned char>(bytes[k]);
  if (length > bytes.size() - start) refuse();
  const std::string_view header = bytes.substr(start, length);
  const std::string_view data = bytes.substr(start + length);
  const std::string_view field = npy_field(header, "descr");
  const std::string_view type = field.substr(0, field.find_first_of("'\"", 1));
  if (type.starts_with('[')) {
    fail("{} holds records with named fields; save a plain array of float64", quote(name));
  }
  if (!type.ends_with("f8") && !type.ends_with("f4")) {
    fail("{} holds numbers of the type {}; save them as float64 or float32", quote(name), quote(type));
  }
  NpyView array{{},
                data,
                type.ends_with("f4"),
                npy_field(header, "fortran_order").starts_with("True"),
                type[0] != native_order};
  const std::size_t width = array.single_precision ? 4 : 8;
  const std::string_view sizes = npy_field(header, "shape");
  double count = 1;
  for (const std::string_view part : split(sizes.substr(0, sizes.find(')')), ',')) {
    const std::string_view text = trim(part);
    if (text.empty()) continue;
    if (std::from_chars(text.data(), text.data() + text.size(), array.shape.emplace_back()).ec !=
        std::errc()) {
      refuse();
    }
    count *= static_cast<double>(array.shape.back());
  }
  if (array.shape.size() > 32 || count * static_cast<double>(width) != static_cast<double>(data.size())) {
    refuse();
  }
  return array;
}

NpyArray parse_npy(std::string_view bytes, const std::string& name) {
  const NpyView view = view_npy(bytes, name);
  NpyArray array{view.shape, std::vector<double>(view.data.size() / (view.single_precision ? 4 : 8))};
  for (std::size_t k = 0; k < array.values.size(); ++k) {
    array.values[k] = view[view.fortran_order ? fortran_position(k, view.shape) : k];
  }
  return array;
}

}  // namespace scatkern::detail
