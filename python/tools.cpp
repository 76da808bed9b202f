#include "cli/program.hpp"
#include "entry/files.hpp"
#include "entry/options.hpp"
#include "entry/probe.hpp"
#include "python/module.hpp"
#include "reference/check/check.hpp"
#include "reference/check/reading/rows.hpp"
#include "studies/convergence/study_by_name.hpp"

// The checker, the studies and the command.
namespace scatkern::detail::python {
namespace {

/// Whether it passed, the least and the median digits, the cause, the text and the notes.
using Verdict = std::tuple<bool, double, double, std::string, std::string, Notes>;

Verdict verdict_of(const check::CheckReport& report) {
  return {report.passed, report.least_digits, report.median_digits, report.cause, report.text, report.notes};
}

check::CheckOptions check_options(const std::optional<Spec>& spec, const std::optional<Phase<double>>& phase,
                                  const Options& options) {
  const SizeRequest request = SizeRequest::of(options, digits<double>(), Held::kernel);
  return {interruptibly([&] { return std::make_shared<check::Phases>(spec, phase, request); }),
          {},
          {},
          {},
          options.convention,
          options.tolerance,
          options.threads};
}

/// A grid's name, or cosines as text.
using GivenAxis = std::variant<std::string, Texts>;

check::GridAxis axis_of(const GivenAxis& given, std::string_view what) {
  Notes notes;
  if (const auto* name = std::get_if<std::string>(&given)) return check::GridAxis::parse(*name, notes);
  std::vector<Node> nodes;
  for (const std::string& text : std::get<Texts>(given)) nodes.push_back(parse_cosine(text, what));
  return check::GridAxis::of(nodes, true);
}

/// `texts` are the values with all their digits, if they are not binary.
Verdict check_matrices(const Array<double>& values, const Texts& texts, bool is_single, const GivenAxis& x,
                       const GivenAxis& y, const std::optional<std::vector<int>>& modes,
                       check::CheckOptions options) {
  check::Numbers numbers{"values", static_cast<std::size_t>(values.size()),
                         [data = values.data()](std::size_t n) { return data[n]; }};
  numbers.shape.assign(values.shape().begin(), values.shape().end());
  options.modes = modes;
  options.is_order_given = true;
  return interruptibly([&] {
    if (texts.empty()) numbers.printing = check::Printing::of_binary(is_single);
    if (!texts.empty()) numbers.text = [&](std::size_t n) { return texts[n]; };
    for (const std::string& text : texts) numbers.printing.add(text);
    numbers.x = axis_of(x, "x");
    numbers.y = axis_of(y, "y");
    return verdict_of(check::check_matrices(numbers, options, {}));
  });
}

/// Rows of x, y, m and the value. `is_single` is nothing if the values are not binary.
Verdict check_points(const std::vector<Texts>& rows, std::optional<bool> is_single,
                     const check::CheckOptions& options) {
  return interruptibly([&] {
    TextTable table;
    table.name = "values";
    table.headers = {{"x", "y", "m", "value"}};
    for (const Texts& row : rows) {
      static_cast<void>(parse_cosine(row.at(0), "x"));
      static_cast<void>(parse_cosine(row.at(1), "y"));
      table.rows.push_back({table.rows.size() + 1, row});
    }
    const TableStream stream(std::move(table));
    check::Submission submission = check::read_rows(stream, options).front();
    if (is_single) submission.printing = check::Printing::of_binary(*is_single);
    return verdict_of(check::check_readings({submission}, options, {}));
  });
}

/// Makes a Phase anew at each call, as a study of cost needs to time it.
study::Subject subject_in_double(const std::string& name,
                                 const std::vector<std::pair<std::string, py::object>>& terms) {
  std::vector<std::pair<Exact, std::function<Phase<double>()>>> makers;
  for (const auto& [weight, source] : terms) {
    if (py::isinstance<Spec>(source)) {
      makers.emplace_back(Exact(weight), [own = source.cast<Spec>()] { return Phase<double>(own); });
    } else {
      makers.emplace_back(Exact(weight), [batch = batch_function(source)] {
        return Access::from_batch_function<double>(batch);
      });
    }
  }
  return study::Subject::in_double(name, [makers] {
    std::vector<std::pair<Exact, Phase<double>>> parts;
    parts.reserve(makers.size());
    for (const auto& [weight, make] : makers) parts.emplace_back(weight, make());
    return mixed_phase(parts);
  });
}

void run_study(const std::string& kind, const study::Subject& subject, const std::string& folder,
               std::map<std::string, std::string> given, int threads) {
  const study::Settings settings{given["x"],
                                 given["y"],
                                 given["grid"],
                                 given["m"],
                                 given["method"],
                                 given["precision"],
                                 given["n"],
                                 given["tol"],
                                 given["sweep"],
                                 threads,
                                 {},
                                 given["stokes"]};
  without_gil([&] { study_named(kind)(subject, folder, settings); });
}

void run_slab_study(const std::vector<std::tuple<std::string, std::string, study::Subject>>& given_layers,
                    const std::string& folder, std::map<std::string, std::string> given, int threads) {
  std::vector<study::Layer> layers;
  layers.reserve(given_layers.size());
  for (const auto& [tau, omega, subject] : given_layers) layers.push_back({tau, omega, subject});
  const study::SlabSettings settings{given["mu0"], given["albedo"],  given["mu"],
                                     given["phi"], given["streams"], given["kernel"],
                                     given["n"],   given["tol"],     threads};
  without_gil([&] { study::slab(layers, folder, settings); });
}

int run_command(Texts words) {
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  return cli::command_main(static_cast<int>(words.size()), arguments.data());
}

}  // namespace

void define_tools(py::module_& module) {
  py::class_<check::CheckOptions>(module, "CheckOptions")
      .def(py::init(&check_options))
      .def("set_stokes",
           [](check::CheckOptions& options, int stokes) { options.stokes = checked_stokes(stokes); })
      .def("set_form", [](check::CheckOptions& options, const std::string& form, const Grid& grid) {
        options.form = {parse_kernel_form(form), grid};
      });
  module.def("check_matrices", check_matrices);
  module.def("check_points", check_points);
  py::class_<study::Subject>(module, "Subject")
      .def(py::init<const Spec&>())
      .def_static("in_double", subject_in_double);
  module.def("study", run_study);
  module.def("study_slab", run_slab_study);
  module.def("command", run_command);
}

}  // namespace scatkern::detail::python
