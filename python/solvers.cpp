#include "entry/families.hpp"
#include "entry/files.hpp"
#include "python/module.hpp"

// Kernels in a solver's form, slabs, and cross-sections. In double the numbers go back as their bytes, and
// otherwise as text.
namespace scatkern::detail::python {
namespace {

/// A phase function in double, or the spec from which to make it in another precision.
using Source = std::variant<const Phase<double>*, const Spec*>;

template <class Real>
Phase<Real> phase_from(const Source& source) {
  if constexpr (std::is_same_v<Real, double>) {
    return *std::get<const Phase<double>*>(source);
  } else {
    return Phase<Real>(*std::get<const Spec*>(source));
  }
}

/// One of the two lists is in use. It needs no GIL until it is converted.
struct Numbers {
  std::vector<double> doubles;
  Texts texts;

  template <class Real>
  void add(const Real& number, bool is_error = false) {
    if constexpr (std::is_same_v<Real, double>) {
      doubles.push_back(number);
    } else {
      texts.push_back(is_error ? error_text(number) : value_text(number));
    }
  }

  [[nodiscard]] py::object converted() const {
    if (!texts.empty()) return py::cast(texts);
    // Asking NumPy for an array from here would take a tenth of the time of a small slab.
    return py::bytearray(reinterpret_cast<const char*>(doubles.data()), doubles.size() * sizeof(double));
  }
};

/// The values are the matrices, and then the forward fraction; the errors end with the energy defect.
py::tuple solver_matrices(const Source& source, const std::string& precision, const Grid& grid,
                          const std::string& form, const std::vector<int>& modes, const Options& options) {
  Numbers values;
  Numbers errors;
  const Status status = interruptibly([&] {
    const std::size_t size = grid.nodes.size() * grid.nodes.size();
    check_matrix_size(grid.nodes.size(), grid.nodes.size(), modes.size());
    return dispatch(Precision::parse(precision), [&]<class Real>() {
      std::vector<Real> found(modes.size() * size);
      std::vector<Real> stated = found;
      const auto report =
          fill_solver_matrices(phase_from<Real>(source), grid.rule<Real>(), parse_kernel_form(form), modes,
                               planes_of(found, size), options, planes_of(stated, size));
      for (std::size_t at = 0; at < found.size(); ++at) {
        values.add(found[at]);
        errors.add(stated[at], true);
      }
      values.add(report.forward_fraction);
      errors.add(report.energy_defect, true);
      return report.status;
    });
  });
  return py::make_tuple(values.converted(), errors.converted(), remedy(status, options, {.precision = true}));
}

/// The values and the errors, in the order of named_quantities().
py::tuple particle_values(const Spec& spec, const std::string& precision) {
  Numbers values;
  Numbers errors;
  without_gil([&] {
    dispatch(Precision::parse(precision), [&]<class Real>() {
      for (const auto& [name, quantity] : named_quantities(particle<Real>(spec))) {
        values.add(quantity.value);
        errors.add(quantity.error, true);
      }
    });
  });
  return py::make_tuple(values.converted(), errors.converted());
}

slab::Problem make_problem(const std::vector<std::tuple<slab::Typed, slab::Typed, std::size_t>>& layers,
                           slab::Typed mu0, slab::Typed albedo, std::vector<slab::Typed> depths,
                           std::vector<slab::Typed> mu, std::vector<slab::Typed> phi, int stokes) {
  slab::Problem problem{
      {}, std::move(mu0), std::move(albedo), std::move(depths), std::move(mu), std::move(phi), stokes};
  for (const auto& [tau, omega, phase] : layers) problem.layers.push_back({tau, omega, phase});
  return problem;
}

SlabOptions slab_options(const Options& kernel, const std::optional<std::string>& form,
                         std::optional<int> streams, std::optional<int> grading, bool estimate_error,
                         double work) {
  return {kernel.tolerance,
          streams,
          form ? parse_kernel_form(*form) : KernelForm::conservative,
          grading,
          kernel.method,
          kernel.n,
          estimate_error,
          kernel.threads,
          {},
          form.has_value(),
          work};
}

/// The values and the errors are the three fluxes at all depths, and then the radiances.
py::tuple slab_values(const slab::Problem& problem, const std::vector<Source>& sources,
                      const std::string& precision, const SlabOptions& options, bool has_sizes) {
  Numbers values;
  Numbers errors;
  Notes notes = slab::option_notes(options);
  const auto [status, how] = interruptibly([&] {
    return dispatch(Precision::parse(precision), [&]<class Real>() {
      std::vector<Phase<Real>> phases;
      std::ranges::transform(sources, std::back_inserter(phases), phase_from<Real>);
      const SlabResult<Real> result = solve_slab(problem.rounded(phases), options);
      for (const auto* list :
           {&result.flux_up, &result.flux_down_diffuse, &result.flux_down_total, &result.radiance}) {
        for (const SlabValue<Real>& found : *list) {
          values.add(found.value);
          if (options.estimate_error) errors.add(found.error, true);
        }
      }
      add_new_notes(notes, slab::tolerance_notes(options, result.tolerance));
      const std::optional<double> log_tolerance =
          result.tolerance ? std::optional(result.tolerance->log()) : std::nullopt;
      return std::pair(result.status, std::tuple(result.streams, result.grading, result.modes,
                                                 name(result.form), log_tolerance));
    });
  });
  return py::make_tuple(values.converted(), errors.converted(), how, notes,
                        slab::remedy(status, options, std::get<0>(how), has_sizes));
}

}  // namespace

void define_solvers(py::module_& module) {
  py::class_<Grid>(module, "Grid")
      .def(py::init([](const std::string& name) {
        Notes notes;
        return interruptibly([&] { return Grid::parse(name, notes, NodeOrder::as_in_file); });
      }))
      .def(py::init([](const Texts& cosines, const Texts& weights) {
        Grid grid{"of these cosines", {}};
        for (const std::string& text : cosines) grid.nodes.push_back(parse_cosine(text, "a cosine"));
        for (const std::string& text : weights) grid.weights.push_back(require_exact(text, "a weight"));
        return grid;
      }))
      .def("__len__", [](const Grid& grid) { return grid.nodes.size(); });
  py::class_<slab::Problem>(module, "Problem")
      .def(py::init(&make_problem))
      .def("depths", &slab::Problem::depths_or_ends);
  py::class_<SlabOptions>(module, "SlabOptions")
      .def(py::init(&slab_options))
      .def("first_sizes", [](const SlabOptions& options, const Spec& spec, const std::string& precision) {
        return interruptibly(
            [&] { return slab::with_first_sizes(spec, options, Precision::parse(precision).digits); });
      });
  module.def("solver_matrices", solver_matrices);
  module.def("slab", slab_values);
  module.def("particle", particle_values);
}

}  // namespace scatkern::detail::python
