#include "python/module.hpp"

PYBIND11_MODULE(_core, module) {  // NOLINT: the macro's own code
  namespace python = scatkern::detail::python;
  module.attr("version") = SCATKERN_VERSION;
  python::prepare_for_exit();
  python::define_phases(module);
  python::define_kernels(module);
  python::define_solvers(module);
  python::define_tools(module);
}
