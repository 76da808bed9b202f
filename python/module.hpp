#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>

#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "python/array.hpp"

namespace pybind11::detail {

/// pybind11 reports a list that memory does not suffice for as a TypeError or a RuntimeError.
template <class Item>
struct LongListCaster : list_caster<std::vector<Item>, Item> {
  static handle cast(const std::vector<Item>& items, return_value_policy /*policy*/, handle /*parent*/) {
    auto all = reinterpret_steal<object>(PyList_New(std::ssize(items)));
    if (!all) throw error_already_set();
    for (ssize_t k = 0; k < std::ssize(items); ++k) {
      const handle item =
          make_caster<Item>::cast(items[static_cast<std::size_t>(k)], return_value_policy::copy, {});
      if (!item) throw error_already_set();
      PyList_SetItem(all.ptr(), k, item.ptr());
    }
    return all.release();
  }
};

template <>
struct type_caster<std::vector<double>> : LongListCaster<double> {};
template <>
struct type_caster<std::vector<std::string>> : LongListCaster<std::string> {};

}  // namespace pybind11::detail

/// The compiled half of the Python package, whose types scatkern/_core.pyi lists.
namespace scatkern::detail::python {

/// Numbers of any precision cross as text.
using Texts = std::vector<std::string>;

/// Runs `work` without the GIL. The main thread takes it back now and then to look for Ctrl-C.
void without_gil(const std::function<void()>& work);

template <class Work>
auto interruptibly(const Work& work) {
  std::optional<decltype(work())> result;
  without_gil([&] { result.emplace(work()); });
  return std::move(result)
      .value();  // NOLINT(bugprone-unchecked-optional-access): work() has set it or thrown
}

/// `function` takes an array of cosines and returns one of values. The result may be called, copied and
/// destroyed without the GIL.
std::function<void(std::vector<double>&)> batch_function(const py::function& function);

void prepare_for_exit();
void define_phases(py::module_& module);
void define_kernels(py::module_& module);
void define_solvers(py::module_& module);
void define_tools(py::module_& module);

}  // namespace scatkern::detail::python
