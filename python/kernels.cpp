#include "entry/files.hpp"
#include "entry/probe.hpp"
#include "python/module.hpp"
#include "reference/proof/certifier.hpp"
#include "scatkern/scatkern.hpp"

// Kernels, matrices, moments, grids and certified values: in double on arrays, and in any other precision on
// text.
namespace scatkern::detail::python {
namespace {

Options make_options(const std::string& method, const std::optional<std::string>& tolerance,
                     std::optional<int> n, const std::string& convention, int threads) {
  const FloatEnvironment environment;
  std::optional<Tolerance> allowed;
  // Text such as 1e-500 is below the range of double.
  if (tolerance) {
    allowed =
        number_value(*tolerance) == 0 ? parse_tolerance(*tolerance) : Tolerance(number_value(*tolerance));
  }
  return {parse_method(method), allowed, n, parse_convention(convention), threads};
}

/// Calls `work(first, end)` for each run of equal points, whose modes share their work.
template <class Cosine>
void for_each_point(std::span<const Cosine> x, std::span<const Cosine> y, std::size_t size, int threads,
                    const std::function<void(std::size_t, std::size_t)>& work) {
  if (x.size() != size || y.size() != size) fail("x, y and m must have one size");
  std::vector<std::size_t> starts;
  for (std::size_t k = 0; k <= size; ++k) {
    if (k == 0 || k == size || x[k] != x[k - 1] || y[k] != y[k - 1]) starts.push_back(k);
  }
  const std::size_t points = starts.size() - 1;
  const std::size_t block = 1 + (points / 1024);
  parallel_for((points + block - 1) / block, threads, [&](std::size_t index) {
    for (std::size_t point = index * block; point < std::min(points, (index + 1) * block); ++point) {
      poll_interrupt();
      work(starts[point], starts[point + 1]);
    }
  });
}

std::size_t entries_for(int stokes) { return corner_entries(checked_stokes(stokes)).size(); }

/// Returns the remedy, if the tolerance was missed.
template <class Real>
std::string evaluate_into(const Phase<Real>& phase, std::span<const Real> x, std::span<const Real> y,
                          const Array<int>& m, int stokes, const Options& options, Real* values,
                          Real* errors) {
  std::vector<Status> worst(x.size() + 1, Status::ok);
  const std::size_t width = entries_for(stokes);
  const auto work = [&](std::size_t first, std::size_t end) {
    std::size_t at = first * width;
    for (const Result<Real>& result :
         entry_results(phase, x[first], y[first], {m.data() + first, m.data() + end}, stokes, options)) {
      values[at] = result.value;
      errors[at++] = result.error;
      worst[first] = max(worst[first], result.status);
    }
  };
  for_each_point(x, y, static_cast<std::size_t>(m.size()), options.threads, work);
  return remedy(std::ranges::max(worst), options, choices_of(phase));
}

/// `errors` may be null.
template <class Real>
std::string matrices_into(const Phase<Real>& phase, const std::vector<Real>& x, const std::vector<Real>& y,
                          const Array<int>& modes, int stokes, const Options& options, Real* values,
                          Real* errors) {
  const auto planes = [&](Real* first) {
    std::vector<Real*> starts(first == nullptr ? 0 : static_cast<std::size_t>(modes.size()));
    for (std::size_t k = 0; k < starts.size(); ++k) {
      starts[k] = first + (k * x.size() * y.size() * entries_for(stokes));
    }
    return starts;
  };
  return remedy(
      fill_polarised_matrices(phase, x, y, to_vector(modes), stokes, planes(values), options, planes(errors))
          .status,
      options, choices_of(phase));
}

py::tuple evaluate(const Phase<double>& phase, const Array<double>& x, const Array<double>& y,
                   const Array<int>& m, int stokes, const Options& options) {
  auto values = Array<double>::of_shape({x.size() * static_cast<py::ssize_t>(entries_for(stokes))});
  auto errors = Array<double>::of_shape(values.shape());
  const auto span = [](const Array<double>& array) {
    return std::span(array.data(), static_cast<std::size_t>(array.size()));
  };
  const std::string missed = interruptibly([&] {
    return evaluate_into(phase, span(x), span(y), m, stokes, options, values.mutable_data(),
                         errors.mutable_data());
  });
  return py::make_tuple(values, errors, missed);
}

py::tuple matrices(const Phase<double>& phase, const Array<double>& x, const Array<double>& y,
                   const Array<int>& modes, int stokes, const Options& options, bool with_errors) {
  check_matrix_size(static_cast<std::size_t>(x.size()), static_cast<std::size_t>(y.size()),
                    static_cast<std::size_t>(modes.size()));
  const py::ssize_t width = y.size() * static_cast<py::ssize_t>(entries_for(stokes));
  auto values = Array<double>::of_shape({modes.size(), x.size(), width});
  auto errors = Array<double>::of_shape({with_errors ? modes.size() : 0, x.size(), width});
  const std::string missed = interruptibly([&] {
    return matrices_into(phase, to_vector(x), to_vector(y), modes, stokes, options, values.mutable_data(),
                         with_errors ? errors.mutable_data() : nullptr);
  });
  return py::make_tuple(values, errors, missed);
}

template <class Real>
std::vector<Real> cosines_of(const Texts& texts, std::string_view what) {
  std::vector<Real> cosines;
  cosines.reserve(texts.size());
  for (const std::string& text : texts) cosines.push_back(parse_cosine(text, what).rounded<Real>());
  return cosines;
}

template <class Real>
Texts texts_of(const std::vector<Real>& numbers, bool are_errors = false) {
  Texts texts;
  texts.reserve(numbers.size());
  for (const Real& number : numbers) texts.push_back(are_errors ? error_text(number) : value_text(number));
  return texts;
}

/// chi_l or beta_l, each with its absolute error.
template <class Real>
std::pair<std::vector<Real>, std::vector<Real>> moments_in(const Phase<Real>& phase, int count,
                                                           bool as_beta) {
  const Moments<Real> found = moments(phase, count);
  std::vector<Real> values = found.chi;
  std::vector<Real> errors(values.size(), found.error);
  for (std::size_t l = 1; as_beta && l < values.size(); ++l) {
    values[l] *= (2 * l) + 1;
    errors[l] = (errors[l] * ((2 * l) + 1)) + (epsilon<Real>() * abs(values[l]));
  }
  return {values, errors};
}

/// The coefficients of its matrix by rows, each with its absolute error.
template <class Real>
std::pair<std::vector<Real>, std::vector<Real>> coefficients_in(const Phase<Real>& phase, int count,
                                                                const std::string& layout) {
  const PolarisedMoments<Real> found = polarised_moments(phase, count, layout);
  std::vector<Real> values;
  std::vector<Real> errors;
  for (std::size_t l = 0; l < found.rows.size(); ++l) {
    values.insert(values.end(), found.rows[l].begin(), found.rows[l].end());
    errors.resize(values.size(), found.error * ((2 * l) + 1));
  }
  return {values, errors};
}

/// A phase function in quad or MPFR. Each call gives values, errors and a remedy.
class FinePhase {
 public:
  using Answer = std::tuple<Texts, Texts, std::string>;

  FinePhase(const Spec& spec, const std::string& precision) : precision_(Precision::parse(precision)) {
    without_gil([&] {
      const ScopedDigits scope(precision_.digits);
      if (precision_ == Precision::quad()) {
        quad_.emplace(spec);
      } else {
        mpfr_.emplace(spec);
      }
    });
  }

  [[nodiscard]] Answer evaluate(const Texts& x, const Texts& y, const Array<int>& m, int stokes,
                                const Options& options) const {
    return answer(
        static_cast<double>(x.size() * entries_for(stokes)),
        [&]<class Real>(const Phase<Real>& phase, std::vector<Real>& values, std::vector<Real>& errors) {
          return evaluate_into<Real>(phase, cosines_of<Real>(x, "x"), cosines_of<Real>(y, "y"), m, stokes,
                                     options, values.data(), errors.data());
        });
  }

  [[nodiscard]] Answer matrices(const Texts& x, const Texts& y, const Array<int>& modes, int stokes,
                                const Options& options) const {
    const double count = static_cast<double>(x.size() * entries_for(stokes)) * static_cast<double>(y.size()) *
                         static_cast<double>(modes.size());
    return answer(count, [&]<class Real>(const Phase<Real>& phase, std::vector<Real>& values,
                                         std::vector<Real>& errors) {
      return matrices_into(phase, cosines_of<Real>(x, "x"), cosines_of<Real>(y, "y"), modes, stokes, options,
                           values.data(), errors.data());
    });
  }

  [[nodiscard]] Answer moments(int count, bool as_beta) const {
    return answer(max(count, 0), [&]<class Real>(const Phase<Real>& phase, std::vector<Real>& values,
                                                 std::vector<Real>& errors) {
      std::tie(values, errors) = moments_in(phase, count, as_beta);
      return std::string();
    });
  }

  [[nodiscard]] Answer coefficients(int count, const std::string& layout) const {
    return answer(
        0, [&]<class Real>(const Phase<Real>& phase, std::vector<Real>& values, std::vector<Real>& errors) {
          std::tie(values, errors) = coefficients_in(phase, count, layout);
          return std::string();
        });
  }

 private:
  template <class Work>
  [[nodiscard]] Answer answer(double count, const Work& work) const {
    // With its error, a Decimal and its text take about 400 bytes and 3 for each digit.
    if (const double most = 4e9 / (400 + (3 * precision_.digits)); count > most) {
      fail("{:.3g} values at precision {} are past the limit of {:.3g} for one call; ask for fewer at a time",
           count, precision_.name(), most);
    }
    const auto run = [&]<class Real>(const Phase<Real>& phase) {
      const ScopedDigits scope(precision_.digits);
      std::vector<Real> values(static_cast<std::size_t>(count));
      std::vector<Real> errors(values.size());
      const std::string missed = work(phase, values, errors);
      // The text of a value is rounded too.
      for (std::size_t k = 0; k < values.size(); ++k) {
        if (errors[k] > 0) errors[k] += epsilon<Real>() * abs(values[k]) / 8;
      }
      return Answer{texts_of(values), texts_of(errors, true), missed};
    };
    return interruptibly([&] { return quad_ ? run(*quad_) : (mpfr_ ? run(*mpfr_) : Answer{}); });
  }

  Precision precision_;
  std::optional<Phase<Quad>> quad_;
  std::optional<Phase<Mpfr>> mpfr_;
};

/// Doubles cross as they are, since Python would read their text in the caller's rounding mode.
using Rule = std::variant<std::pair<std::vector<double>, std::vector<double>>, std::pair<Texts, Texts>>;

/// Even steps get the weights of the trapezoidal rule.
Rule named_rule(const std::string& grid, const std::string& precision) {
  if (!is_named_grid(grid)) {
    fail("the grid {} is not known; give gauss:N, double-gauss:N or uniform:N", quote(grid));
  }
  Notes notes;
  const Grid parsed = Grid::parse(grid, notes);
  const std::vector<Node>& nodes = parsed.nodes;
  const int size = static_cast<int>(nodes.size());
  return dispatch(Precision::parse(precision), [&]<class Real>() {
    std::vector<Real> weights(nodes.size(), Real(2) / max(1, size - 1));
    weights.front() = weights.back() = weights.front() / 2;
    if (parsed.has_weights()) weights = parsed.rule<Real>().weights;
    if constexpr (std::is_same_v<Real, double>) {
      return Rule(std::pair(round_nodes<Real>(nodes), weights));
    } else {
      return Rule(std::pair(texts_of(round_nodes<Real>(nodes)), texts_of(weights)));
    }
  });
}

/// The value, the error and the reason of each.
std::vector<std::array<std::string, 3>> certified(const Spec& spec, const Texts& x, const Texts& y,
                                                  const Array<int>& m, int digit_count, int stokes,
                                                  const Options& options) {
  std::vector<std::array<std::string, 3>> rows(x.size() * entries_for(stokes));
  without_gil([&] {
    const proof::Certifier certifier(spec, digit_count, options.convention, stokes);
    for_each_point<std::string>(
        x, y, static_cast<std::size_t>(m.size()), options.threads, [&](std::size_t k, std::size_t end) {
          std::size_t at = k * entries_for(stokes);
          for (const CertifiedValue& value : certifier.certify(
                   {parse_cosine(x[k], "x"), parse_cosine(y[k], "y")}, {m.data() + k, m.data() + end})) {
            rows[at++] = {value.value, value.error, proof::reason_for(value)};
          }
        });
  });
  return rows;
}

}  // namespace

void define_kernels(py::module_& module) {
  py::class_<Options>(module, "Options").def(py::init(&make_options));
  py::class_<FinePhase>(module, "FinePhase")
      .def(py::init<const Spec&, const std::string&>())
      .def("evaluate", &FinePhase::evaluate)
      .def("matrices", &FinePhase::matrices)
      .def("moments", &FinePhase::moments)
      .def("coefficients", &FinePhase::coefficients);
  module.def("evaluate", evaluate);
  module.def("matrices", matrices);
  module.def("moments", [](const Phase<double>& phase, int count, bool as_beta) {
    return interruptibly([&] { return moments_in(phase, count, as_beta); });
  });
  module.def("coefficients", [](const Phase<double>& phase, int count, const std::string& layout) {
    return interruptibly([&] { return coefficients_in(phase, count, layout); });
  });
  module.def("rule", [](const std::string& grid, const std::string& precision) {
    return interruptibly([&] { return named_rule(grid, precision); });
  });
  module.def("certified", certified);
}

}  // namespace scatkern::detail::python
