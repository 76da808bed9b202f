#pragma once

#include <string>
#include <string_view>
#include <vector>

/// NumPy's .npy format (numpy.lib.format).
namespace scatkern::detail {

/// The bytes that precede float64 data of this shape, in C order.
std::string npy_header(const std::vector<std::size_t>& shape);

struct NpyArray {
  std::vector<std::size_t> shape;
  std::vector<double> values;  ///< in C order
  bool single_precision = false;
};

bool is_npy(std::string_view bytes);

/// Reads float32 and float64 of either byte order and either array order.
NpyArray parse_npy(std::string_view bytes, const std::string& name);

}  // namespace scatkern::detail
