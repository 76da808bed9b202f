#include "entry/families.hpp"
#include "entry/files.hpp"
#include "entry/probe.hpp"
#include "python/module.hpp"
#include "reference/proof/certifier.hpp"

// Specs and phase functions in double.
namespace scatkern::detail::python {
namespace {

/// Where a spec leaves an option out, Python names it "detect".
template <class Choice, std::size_t count>
Choice value_or_detect(std::string_view what, std::string_view given,
                       const std::array<Named<Choice>, count>& table) {
  std::vector<Named<Choice>> choices = {{"detect", Choice::detect}};
  choices.insert(choices.end(), table.begin(), table.end());
  return value_named(what, given, choices);
}

/// The weights are fractions, as text, that sum to 1.
Spec mixed_spec(const std::string& text, const std::vector<std::pair<std::string, Spec>>& terms) {
  Description description{text, {}, {}};
  for (const auto& [weight, spec] : terms) {
    for (Component component : Access::description(spec).components) {
      component.weight *= Exact(weight);
      description.components.push_back(std::move(component));
    }
    std::ranges::copy(notes_of(spec), std::back_inserter(description.notes));
    description.is_text_a_spec = description.is_text_a_spec && Access::description(spec).is_text_a_spec;
  }
  if (description.components.size() > limits::mixture_terms) {
    fail("a mixture may have {} terms; use a table", limits::mixture_terms);
  }
  return Access::make_spec(std::move(description));
}

Phase<double> mixed_callable(const std::vector<std::pair<std::string, Phase<double>>>& given) {
  std::vector<std::pair<Exact, Phase<double>>> terms;
  terms.reserve(given.size());
  for (const auto& [weight, phase] : given) terms.emplace_back(Exact(weight), phase);
  return interruptibly([&] { return mixed_phase(terms); });
}

/// `held` is "kernel" or "moments": what the tolerance of the options is about.
Spec spec_with_sizes(const Spec& spec, const Options& options, const std::string& precision,
                     const std::string& held) {
  return interruptibly([&] {
    return resolve_sizes(spec,
                         SizeRequest::of(options, Precision::parse(precision).digits,
                                         static_cast<Held>(choose("use", held, {"kernel", "moments"}))));
  });
}

/// A file's name, and so a note, need not be UTF-8.
std::vector<std::vector<py::bytes>> spec_state(const Spec& spec) {
  std::vector<std::vector<py::bytes>> state;
  for (const std::vector<std::string>& field : stored(spec)) state.emplace_back(field.begin(), field.end());
  return state;
}

Array<double> values_at(const Phase<double>& phase, const Array<double>& t) {
  std::vector<double> values = to_vector(t);
  without_gil([&] { parallel_for(values.size(), 1, [&](std::size_t k) { values[k] = phase(values[k]); }); });
  return Array<double>::copy_of(values);
}

}  // namespace

void define_phases(py::module_& module) {
  py::class_<Note>(module, "Note")
      .def(py::init(
          [](const std::string& text, bool is_warning) { return is_warning ? warning("{}", text) : text; }))
      .def("__eq__", &Note::operator==)
      .def("line", &Note::line)
      .def_readonly("text", &Note::text)
      .def_property_readonly("is_warning", &Note::is_warning);
  py::class_<Spec>(module, "Spec")
      .def(py::init([](const std::string& text) { return interruptibly([&] { return Spec(text); }); }))
      .def_static("from_moments",
                  [](const Array<double>& moments, const std::string& form) {
                    return Spec::from_moments(to_vector(moments),
                                              value_or_detect("form", form, moment_forms));
                  })
      .def_static("from_table",
                  [](const Array<double>& angles, const Array<double>& values, const std::string& unit) {
                    return Spec::from_table(to_vector(angles), to_vector(values),
                                            value_or_detect("unit", unit, angle_units));
                  })
      .def_static("from_coefficients",
                  [](const std::vector<std::vector<double>>& rows, const std::string& layout) {
                    return Spec::from_coefficients(rows, layout);
                  })
      .def_static("mixed", mixed_spec)
      .def_static("from_state", restored)
      .def("state", spec_state)
      .def_property_readonly("text", &Spec::text)
      .def_property_readonly("is_sum",
                             [](const Spec& spec) { return Access::description(spec).components.size() > 1; })
      .def_property_readonly("has_distribution", has_distribution)
      .def("with_sizes", spec_with_sizes)
      .def("caveats",
           [](const Spec& spec, bool is_polarised) {
             return interruptibly([&] { return proof::caveats(spec, is_polarised); });
           })
      .def("notes", [](const Spec& spec, int stokes) {
        return interruptibly([&] { return notes_of(spec, stokes); });
      });
  module.def("merged_notes", merged_notes);
  py::class_<Phase<double>>(module, "Phase")
      .def(py::init([](const Spec& spec) { return interruptibly([&] { return Phase<double>(spec); }); }))
      .def_static("from_callable",
                  [](const py::function& function) {
                    const auto batch = batch_function(function);
                    return interruptibly([&] { return Access::from_batch_function<double>(batch); });
                  })
      .def_static("mixed", mixed_callable)
      .def("values", values_at);
}

}  // namespace scatkern::detail::python
