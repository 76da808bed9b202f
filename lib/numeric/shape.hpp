#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace scatkern::detail {

/// The lengths of the axes of an array that is kept flat, with the last axis the fastest. For example, entry
/// (k, i, j) of Shape{modes, rows, columns} is at shape(k, i, j).
template <std::size_t rank>
struct Shape {
  std::array<std::size_t, rank> lengths;

  template <class... Indices>
  constexpr std::size_t operator()(Indices... indices) const {
    static_assert(sizeof...(Indices) == rank);
    std::size_t at = 0;
    std::size_t axis = 0;
    ((at = (at * lengths[axis++]) + indices), ...);
    return at;
  }

  /// The indices of the entry at this place.
  [[nodiscard]] constexpr std::array<std::size_t, rank> indices(std::size_t at) const {
    std::array<std::size_t, rank> found{};
    for (std::size_t axis = rank; axis-- > 0; at /= lengths[axis]) found[axis] = at % lengths[axis];
    return found;
  }

  [[nodiscard]] constexpr std::size_t size() const {
    std::size_t product = 1;
    for (const std::size_t length : lengths) product *= length;
    return product;
  }
};

template <class... Lengths>
Shape(Lengths...) -> Shape<sizeof...(Lengths)>;

/// The starts of the planes in an array of planes of this size, as fill_matrices() takes them.
template <class Real>
std::vector<Real*> planes_of(std::vector<Real>& numbers, std::size_t plane_size) {
  std::vector<Real*> starts;
  for (std::size_t at = 0; at < numbers.size(); at += plane_size) starts.push_back(&numbers[at]);
  return starts;
}

}  // namespace scatkern::detail
