#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <vector>

namespace scatkern::detail::python {

namespace py = pybind11;

/// A NumPy array of doubles or ints, in C order. It is reached through Python's buffer protocol, and not
/// through NumPy's C structures, which differ between NumPy 1 and 2. So one build serves both.
///
/// Making, copying and destroying one needs the GIL. Using its numbers does not.
template <class Item>
class Array {
 public:
  Array() = default;

  /// Its numbers are not set.
  static Array of_shape(const std::vector<py::ssize_t>& shape) {
    return from_numpy("empty", py::cast(shape));
  }

  /// NumPy would let go of the GIL to copy them, so they are copied here.
  static Array copy_of(const std::vector<Item>& items) {
    Array array = of_shape({std::ssize(items)});
    std::ranges::copy(items, array.mutable_data());
    return array;
  }

  /// Shares the memory of `source` if that has the right type and order.
  static Array viewing(const py::handle& source) { return from_numpy("ascontiguousarray", source); }

  [[nodiscard]] const Item* data() const { return data_; }
  [[nodiscard]] Item* mutable_data() { return data_; }
  [[nodiscard]] py::ssize_t size() const { return size_; }
  [[nodiscard]] const std::vector<py::ssize_t>& shape() const { return shape_; }
  [[nodiscard]] const py::object& object() const { return object_; }

 private:
  static Array from_numpy(const char* function, const py::handle& argument) {
    Array array;
    array.object_ = py::module_::import("numpy").attr(function)(argument, py::format_descriptor<Item>::value);
    // NumPy keeps an array's memory in place while there is another reference to the array.
    const py::buffer_info memory = py::buffer(array.object_).request();
    array.data_ = static_cast<Item*>(memory.ptr);
    array.size_ = memory.size;
    array.shape_ = memory.shape;
    return array;
  }

  py::object object_;
  Item* data_ = nullptr;
  py::ssize_t size_ = 0;
  std::vector<py::ssize_t> shape_;
};

template <class Item>
std::vector<Item> to_vector(const Array<Item>& array) {
  return {array.data(), array.data() + array.size()};
}

}  // namespace scatkern::detail::python

template <class Item>
struct pybind11::detail::type_caster<scatkern::detail::python::Array<Item>> {
  PYBIND11_TYPE_CASTER(scatkern::detail::python::Array<Item>, const_name("numpy.ndarray"));

  bool load(handle source, bool /*convert*/) {
    value = scatkern::detail::python::Array<Item>::viewing(source);
    return true;
  }

  static handle cast(const scatkern::detail::python::Array<Item>& array, return_value_policy /*policy*/,
                     handle /*parent*/) {
    return array.object().inc_ref();
  }
};
