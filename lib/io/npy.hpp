#pragma once

#include <string>
#include <string_view>
#include <vector>

/// NumPy's .npy format (numpy.lib.format).
namespace scatkern::detail {

/// The bytes that precede float64 data of this shape, in C order.
std::string npy_header(const std::vector<std::size_t>& shape);

/// The numbers of a .npy file, where they lie in its bytes.
struct NpyView {
  std::vector<std::size_t> shape;
  std::string_view data;
  bool single_precision = false;
  bool fortran_order = false;
  bool swapped = false;

  /// The number at this position in the file.
  [[nodiscard]] double operator[](std::size_t position) const;
};

struct NpyArray {
  std::vector<std::size_t> shape;
  std::vector<double> values;  ///< in C order
};

bool is_npy(std::string_view bytes);

/// Reads float32 and float64 of either byte order and either array order.
NpyView view_npy(std::string_view bytes, const std::string& name);
NpyArray parse_npy(std::string_view bytes, const std::string& name);

}  // namespace scatkern::detail
