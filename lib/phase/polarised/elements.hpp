#pragma once

#include <array>
#include <string>
#include <vector>

/// A scattering matrix has six elements, and a mode of its kernel is a block of 4 by 4, kept by rows.
namespace scatkern::detail {

/// The places of the elements, and of their coefficients alpha1 to beta2.
namespace element {
enum Index : std::size_t { a1, a2, a3, a4, b1, b2 };
}  // namespace element

template <class Item>
using Six = std::array<Item, 6>;

/// [element][l], all of one length, and with the factor 2l+1.
template <class Number>
using MatrixSeries = Six<std::vector<Number>>;

constexpr std::size_t block_size = 16;

template <class Real>
using Block = std::array<Real, block_size>;

/// The entries that join I or Q with U or V are odd in the azimuth. They take sin(ms) below the diagonal, and
/// -sin(ms) above it; the others take cos(ms).
constexpr bool is_odd_entry(std::size_t entry) { return (entry / 4 < 2) != (entry % 4 < 2); }

/// Such as "W12".
inline std::string entry_name(std::size_t entry) {
  return "W" + std::to_string(11 + (10 * (entry / 4)) + (entry % 4));
}

/// What symmetry can tell of a point.
struct PointSymmetry {
  bool x_at_pole = false;
  bool y_at_pole = false;
  bool both_zero = false;

  template <class Real>
  static PointSymmetry at(const Real& x, const Real& y) {
    return {x == 1 || x == -1, y == 1 || y == -1, x == 0 && y == 0};
  }

  /// At a pole, I and V have the mode 0 alone, and Q and U the mode 2.
  [[nodiscard]] constexpr bool is_zero(int m, std::size_t entry) const {
    const auto survives = [m](std::size_t stokes) { return m == (stokes % 3 == 0 ? 0 : 2); };
    return entry == 3 || entry == 12 || (is_odd_entry(entry) && (m == 0 || both_zero)) ||
           (x_at_pole && !survives(entry / 4)) || (y_at_pole && !survives(entry % 4));
  }
};

/// The entries of a block's corner of `stokes` by `stokes`, by rows.
inline std::vector<std::size_t> corner_entries(int stokes) {
  std::vector<std::size_t> entries;
  for (int k = 0; k < stokes * stokes; ++k) {
    entries.push_back(static_cast<std::size_t>((4 * (k / stokes)) + (k % stokes)));
  }
  return entries;
}

}  // namespace scatkern::detail
